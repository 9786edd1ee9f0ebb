"""The study file's [intervals] table."""

from tropocert.study.settings.base import Section


class IntervalsSettings(Section):
    pass
