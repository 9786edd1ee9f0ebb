"""The study file's [extremes] table."""

from tropocert.study.settings.base import Section


class ExtremesSettings(Section):
    pass
