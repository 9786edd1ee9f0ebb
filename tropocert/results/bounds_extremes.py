"""The band models of bounds.json."""

from typing import Annotated, Literal, NotRequired

from pydantic import AfterValidator, Field

from tropocert.results.base import Closed

LEAST_SIGMA_M = 1e-6
_LARGEST = 1e12
_Size = Annotated[float, Field(ge=0, le=_LARGEST, strict=True)]
_Amplitude = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST, strict=True)]
_Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
ComponentName = Literal["total", "hydrostatic", "wet"]


class Bsm(Closed):
    """σ(D) = offset_m/5.199 + sigma_n·(mean_sigma_m + annual_m·cos θ + semiannual_m·cos 2θ),
    with θ = 2π(D − phase_day)/365.25 and D the day of the year. It must be positive on every day."""

    offset_m: _Size
    sigma_n: _Size
    mean_sigma_m: _Size
    annual_m: _Amplitude
    semiannual_m: _Amplitude
    phase_day: Annotated[float, Field(ge=-366, le=366, strict=True)]


class Band(Closed):
    """Applies from `lat_min_deg` up to but not including `lat_max_deg`; the north pole is included."""

    lat_min_deg: _Latitude
    lat_max_deg: _Latitude
    component: NotRequired[Annotated[ComponentName, Field(default="total")]]
    bcm_sigma_m: NotRequired[Annotated[float, Field(ge=LEAST_SIGMA_M, le=_LARGEST, strict=True)] | None]
    bsm: NotRequired[Bsm | None]


def _testable(band: Band) -> Band:
    if band["lat_min_deg"] >= band["lat_max_deg"]:
        raise ValueError("lat_min_deg must be below lat_max_deg")
    if band.get("bcm_sigma_m") is None and band.get("bsm") is None:
        raise ValueError("a band needs bcm_sigma_m or bsm, or there is nothing to test")
    return band


class BandModels(Closed):
    bands: list[Annotated[Band, AfterValidator(_testable)]]
