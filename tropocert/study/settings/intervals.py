"""The study file's [intervals] table."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from tropocert.study.settings.base import Section


class IntervalsSettings(Section):
    window_days: int = Field(
        default=61, ge=3, le=366, description="The length of the window behind each day's weather intervals."
    )
    window_coverage: float = Field(
        default=0.5, gt=0, le=1, description="Share of a window's days that must have weather."
    )
    map_date: date | None = Field(
        default=None,
        description="The day to map. By default, of the days with the most weather stations, the one with "
        "the widest intervals.",
    )
    map_window: Literal["centred", "trailing"] = Field(
        default="centred", description="The map's window: centred or trailing."
    )
    map_quantiles: Literal["min/max", "0.15-99.85", "5-95"] = Field(
        default="min/max", description="The map's pair of quantiles: min/max, 0.15-99.85 or 5-95."
    )
    map_gap_km: float = Field(
        default=500.0, gt=0, le=3000, description="The map is blank between weather stations farther apart."
    )
    map_meridians_deg: tuple[Annotated[float, Field(ge=-180, le=360)], ...] = Field(
        default=(),
        max_length=3,
        description="The meridians of the map's sections. By default, two across it.",
    )
