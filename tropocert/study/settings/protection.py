"""The study file's [protection] table."""

from tropocert.study.settings.base import Section


class ProtectionSettings(Section):
    pass
