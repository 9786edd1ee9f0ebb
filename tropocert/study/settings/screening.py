"""The study file's [screening] table."""

from pydantic import Field

from tropocert.screening.rules import Rules
from tropocert.study.settings.base import Section


class ScreeningSettings(Section, Rules):
    enabled: bool = Field(
        default=True, description="Screen the reference delays. If false, no sample is excluded."
    )
    decisions: str | None = Field(
        default=None, min_length=1, description="The file of recorded decisions, relative to the study file."
    )
    neighbour_km: float = Field(
        default=150, ge=0, le=1000, description="Stations this near serve as neighbours."
    )
    weather_km: float = Field(
        default=50, ge=0, le=500, description="The farthest weather station that is paired."
    )
    weather_height_m: float = Field(
        default=300, ge=0, le=3000, description="The largest height difference to a paired weather station."
    )
    matters_share: float = Field(
        default=0.01,
        ge=0,
        lt=1,
        description="An undecided episode matters if a published number would fall by more without it.",
    )
    panels: int = Field(
        default=20,
        ge=1,
        le=1000,
        description="The most days with a full panel. Three times as many may have a small one.",
    )
