"""The study file's [protection] table."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tropocert.protection.budgets import BudgetName, Receiver
from tropocert.study.settings.base import Section

_Satellites = Annotated[int, Field(ge=4, le=60)]
_Sigma = Annotated[float, Field(ge=0, le=100)]
_Elevation = Annotated[float, Field(ge=0, le=90)]


class ProtectionSettings(Section):
    """None of these affects the integrity-risk check, which covers every geometry and budget."""

    budget: BudgetName = Field(
        "dual_frequency_sbas",
        description="The error budget for the cheapest point and the main tables: troposphere_only, "
        "l1_sbas, dual_frequency_sbas, araim or custom.",
    )
    udre_index: int = Field(5, ge=0, le=13, description="The broadcast UDRE index of both SBAS budgets.")
    give_index: int = Field(9, ge=0, le=14, description="The broadcast GIVE index of the L1 SBAS budget.")
    receiver: Receiver = Field(
        "designator_b",
        description="Airborne noise in the SBAS budgets: designator_a, designator_b, worst_case (0.36 m) or "
        "class_1 (5 m with multipath).",
    )
    ura_m: _Sigma = Field(0.75, description="The user range accuracy of the ARAIM budget.")
    custom_sigma_m: _Sigma | tuple[tuple[_Elevation, _Sigma], ...] = Field(
        (),
        description="Your own non-tropospheric range deviation: a number, or [elevation_deg, sigma_m] pairs "
        "to interpolate.",
    )
    approach: Literal["precision", "non_precision"] = Field(
        "precision", description="Sets the HPL's multiplier: 6.0 for precision, 6.18 for non_precision."
    )
    alert_limits_m: tuple[Annotated[float, Field(gt=0, le=1000)], ...] = Field(
        (50.0, 35.0, 20.0, 10.0), min_length=1, max_length=6, description="The vertical alert limits."
    )
    horizontal_alert_limit_m: float = Field(40.0, gt=0, le=10_000, description="The horizontal alert limit.")
    zenith_error_m: float = Field(
        0.28, gt=0, le=2, description="The zenith error that the figures project into the position."
    )
    geometries: int = Field(50_000, ge=100, le=200_000, description="How many random geometries to draw.")
    satellites: _Satellites = Field(12, description="The satellites in each random geometry.")
    other_satellite_counts: tuple[_Satellites, ...] = Field(
        (6, 8, 20, 30, 40),
        max_length=12,
        description="Further satellite counts to try, each on a fifth as many geometries.",
    )
    mask_deg: float = Field(5.0, ge=2, le=45, description="The lowest elevation in use.")
    grid_deg: float = Field(15.0, ge=10, le=90, description="The spacing of users under real orbits.")
    step_min: float = Field(20.0, ge=5, le=720, description="The time step through the day of real orbits.")
    combine_almanacs: bool = Field(
        False, description="Use the study's almanacs together, as one constellation each, instead of in turn."
    )

    @model_validator(mode="after")
    def _custom_budget_is_whole(self) -> Self:
        if self.budget == "custom" and not self.custom_table:
            raise ValueError('budget = "custom" needs custom_sigma_m')
        if any(high <= low for (low, _), (high, _) in pairwise(self.custom_table)):
            raise ValueError("the elevations in custom_sigma_m must rise")
        return self

    @property
    def custom_table(self) -> tuple[tuple[float, float], ...]:
        return (
            self.custom_sigma_m if isinstance(self.custom_sigma_m, tuple) else ((90.0, self.custom_sigma_m),)
        )
