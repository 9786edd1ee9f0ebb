"""The study file's [extremes] table."""

from pydantic import Field

from tropocert.study.settings.base import Section


class ExtremesSettings(Section):
    return_period_years: float = Field(
        default=25.0, ge=2, le=10_000, description="The return period of the band models' levels, in years."
    )
    min_years: int = Field(
        default=5, ge=5, le=200, description="Fewest complete calendar years from which extremes are fitted."
    )
    season_coverage: float = Field(
        default=0.25,
        gt=0,
        le=1,
        description="Share of the days of every two-month season that must have data in a complete year.",
    )
    draws: int = Field(
        default=1000, ge=200, le=20_000, description="Bootstrap draws behind each interval and p-value."
    )
    cutoff_m: float = Field(
        default=0.20, gt=0, le=10, description="Residuals beyond this size are counted as extreme, in metres."
    )
