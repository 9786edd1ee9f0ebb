"""The study file's [bounds] table."""

from tropocert.study.settings.base import Section


class BoundsSettings(Section):
    pass
