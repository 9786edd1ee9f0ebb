"""The thresholds of screening. The study file's [screening] table sets them."""

from pydantic import BaseModel, Field


class Rules(BaseModel):
    threshold_m: float = Field(
        default=0.28,
        gt=0,
        le=5,
        description="A day with a larger residual is examined. This never excludes it.",
    )
    scatter_ratio: float = Field(
        default=6,
        ge=2,
        le=1000,
        description="A day is rough if it scatters this many times more than is usual.",
    )
    jump_m: float = Field(
        default=0.09,
        ge=0.02,
        le=5,
        description="A larger step in 30 minutes is a jump. The limit grows with the root of the interval.",
    )
    jump_ratio: float = Field(
        default=10, ge=2, le=1000, description="A jump must also be this many times the station's usual step."
    )
    formal_error_m: float = Field(
        default=0.01, gt=0, le=5, description="A day's mean formal error is large above this."
    )
    formal_error_ratio: float = Field(
        default=5,
        ge=1,
        le=1000,
        description="A large formal error must also be this many times the usual one.",
    )
    disowned_m: float = Field(
        default=0.05,
        ge=0.01,
        le=1000,
        description="A sample is excluded if its formal error is above this, and large by the ratio above.",
    )
    network_step_m: float = Field(
        default=0.05,
        ge=0.02,
        le=5,
        description="The least median step that counts when distant stations take it at one instant.",
    )
    below_hydrostatic_m: float = Field(
        default=0.04,
        ge=0.01,
        le=5,
        description="A delay this far below the measured pressure's hydrostatic delay is impossible.",
    )
    unconfirmed_factor: float = Field(
        default=2,
        ge=1,
        le=100,
        description="Without a second product, a sign must be this many times its limit to exclude a day.",
    )
    brief_event_km: float = Field(
        default=10,
        ge=0,
        le=500,
        description="Weather measured further away cannot show that a jump had no cause in the air.",
    )
    weather_sigmas: float = Field(
        default=3,
        gt=0,
        le=6,
        description="Weather is unusual this many standard deviations from the season's median.",
    )
    storm_pressure_hpa: float = Field(
        default=12,
        gt=0,
        le=100,
        description="Pressure this far below the season's, or changing this much in a day, is a storm.",
    )
    storm_rain_mm: float = Field(default=10, gt=0, le=1000, description="This much rain in a day is a storm.")
    storm_wind_m_s: float = Field(default=15, gt=0, le=100, description="A wind this strong is a storm.")
    squall_k: float = Field(
        default=5,
        gt=0,
        le=100,
        description="Cooling by this much in an hour, near the doubtful epoch, is a squall.",
    )
    squall_hpa: float = Field(
        default=2, gt=0, le=100, description="So is a rise of pressure by this much in an hour."
    )
    surge_m: float = Field(
        default=0.07,
        gt=0,
        le=5,
        description="A day that stays this far above the fortnight's delay for hours may hold a storm.",
    )
    cyclone_km: float = Field(
        default=1000,
        ge=0,
        le=5000,
        description="A tropical cyclone or its remains this near, within a day, is a storm.",
    )
    second_product_m: float = Field(
        default=0.02,
        gt=0,
        le=5,
        description="A second product disagrees if a day's median difference is above this.",
    )
    second_product_ratio: float = Field(
        default=5, ge=1, le=1000, description="That difference must also be this many times the usual one."
    )
