"""The study file's [dynamics] table."""

from pydantic import Field

from tropocert.study.settings.base import Section


class DynamicsSettings(Section):
    max_missing_share: float = Field(
        default=0.15,
        ge=0,
        le=0.3,
        description="Largest share of a week's epochs that may be interpolated for its spectrum.",
    )
    front_step_m: float = Field(
        default=0.08,
        gt=0,
        le=10,
        description="Change between two half-day means that marks a front, in metres.",
    )
    second_order_tau_s: float = Field(
        default=10.0, ge=0, le=1e8, description="Time constant of the second-order model, in seconds."
    )
    latitude_bin_deg: float = Field(
        default=10.0, ge=1, le=90, description="Width of the bias table's latitude bins, in degrees."
    )
