"""The study file's [screening] table."""

from tropocert.study.settings.base import Section


class ScreeningSettings(Section):
    pass
