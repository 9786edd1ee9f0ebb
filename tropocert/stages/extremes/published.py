"""The "extremes" part of bounds.json."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from tropocert.analysis.extremes_seasonal import BandModel, SeasonalSigma
from tropocert.analysis.paired import round_up
from tropocert.arrays import Json
from tropocert.models.base import Place
from tropocert.stages.bounds.checks import Part
from tropocert.stages.extremes.summary import Component, ModelSummary
from tropocert.times import YEAR_DAYS

PUBLISHED_KEY = "extremes"
_LEAST_SIGMA_M = 1e-6
_LARGEST = 1e12


class Bsm(Part):
    """σ(D) = offset_m/5.199 + sigma_n·(mean_sigma_m + annual_m·cos θ + semiannual_m·cos 2θ),
    with θ = 2π(D − phase_day)/365.25 and D the day of the year."""

    offset_m: float = Field(ge=0, le=_LARGEST, strict=True)
    sigma_n: float = Field(ge=0, le=_LARGEST, strict=True)
    mean_sigma_m: float = Field(ge=0, le=_LARGEST, strict=True)
    annual_m: float = Field(ge=-_LARGEST, le=_LARGEST, strict=True)
    semiannual_m: float = Field(ge=-_LARGEST, le=_LARGEST, strict=True)
    phase_day: float = Field(ge=-366, le=366, strict=True)

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if from_published(self.model_dump()).least_sigma_m(0, 2 * YEAR_DAYS) < _LEAST_SIGMA_M:
            raise ValueError("the seasonal sigma must be positive on every day")
        return self


class Band(Part):
    """Applies from `lat_min_deg` up to but not including `lat_max_deg`; the north pole is included."""

    lat_min_deg: float = Field(ge=-90, le=90, strict=True)
    lat_max_deg: float = Field(ge=-90, le=90, strict=True)
    component: Literal["total", "hydrostatic", "wet"] = "total"
    bcm_sigma_m: float | None = Field(default=None, ge=_LEAST_SIGMA_M, le=_LARGEST, strict=True)
    bsm: Bsm | None = None

    @model_validator(mode="after")
    def _testable(self) -> Self:
        if self.lat_min_deg >= self.lat_max_deg:
            raise ValueError("lat_min_deg must be below lat_max_deg")
        if self.bcm_sigma_m is None and self.bsm is None:
            raise ValueError("a band needs bcm_sigma_m or bsm, or there is nothing to test")
        return self


class Published(Part):
    bands: list[Band]


def from_published(bsm: Json) -> BandModel:
    seasonal = SeasonalSigma(bsm["mean_sigma_m"], bsm["annual_m"], bsm["semiannual_m"], bsm["phase_day"])
    return BandModel(bsm["offset_m"], bsm["sigma_n"], seasonal)


def to_published(model: BandModel) -> Json:
    """Rounded for print. The rounding of σ(D) can go either way, so test what this returns, not `model`."""
    return {
        "offset_m": round_up(model.offset_m),
        "sigma_n": round_up(model.sigma_n, 3),
        "mean_sigma_m": round_up(model.seasonal.mean_m, 6),
        "annual_m": round(model.seasonal.annual_m, 6),
        "semiannual_m": round(model.seasonal.semiannual_m, 6),
        "phase_day": model.seasonal.phase_day,
    }


def members(
    band: Json, stations: Mapping[str, ModelSummary], places: Mapping[str, Place]
) -> dict[str, Component]:
    """The records that a band's model applies to."""
    component = band.get("component", "total")
    south_deg, north_deg = band["lat_min_deg"], band["lat_max_deg"]
    return {
        key: summary.components[component]
        for key, summary in stations.items()
        if component in summary.components
        and (south_deg <= places[key].lat_deg < north_deg or places[key].lat_deg == north_deg == 90)
    }


def band_name(band: Json) -> str:
    """Such as "30°N–40°N wet"."""
    south, north = (
        f"{abs(lat):g}°{'S' if lat < 0 else 'N' if lat else ''}"
        for lat in (band["lat_min_deg"], band["lat_max_deg"])
    )
    return f"{south}–{north} {band.get('component', 'total')}"
