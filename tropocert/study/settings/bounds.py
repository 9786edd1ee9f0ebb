"""The study file's [bounds] table."""

from pydantic import AwareDatetime, Field

from tropocert.study.settings.base import Section


class BoundsSettings(Section):
    group_stations: int = Field(default=5, ge=1, le=10_000, description="Most stations in a latitude group.")
    group_span_deg: float = Field(
        default=5.0, gt=0, le=180, description="Greatest width of a latitude group, in degrees."
    )
    constant_bias_m: float = Field(
        default=0.15, ge=0, le=10, description="The bias at which the least sigma is found, in metres."
    )
    constant_sigma_m: float = Field(
        default=0.05, ge=0, le=10, description="The sigma at which the least bias is found, in metres."
    )
    excess_mass: float = Field(
        default=0.0025, ge=0, le=0.1, description="Excess probability mass allowed to the two-step bound."
    )
    new_data_after: tuple[AwareDatetime, ...] = Field(
        default=(),
        description="Also test the risk on the data after each of these times alone. `check` adds the end of "
        "each bound's record.",
    )
