"""The study file's [dynamics] table."""

from tropocert.study.settings.base import Section


class DynamicsSettings(Section):
    pass
