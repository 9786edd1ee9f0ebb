"""The "extremes" part of bounds.json."""

from __future__ import annotations

from collections.abc import Mapping

from tropocert.analysis.extremes_seasonal import BandModel, SeasonalSigma
from tropocert.models.base import Place
from tropocert.protection.band_limits import BandRecord
from tropocert.results.bounds_extremes import Band, Bsm
from tropocert.results.extremes import BandPlace
from tropocert.stages.extremes.summary import ExtremesSummary


def from_published(bsm: Bsm) -> BandModel:
    seasonal = SeasonalSigma(bsm["mean_sigma_m"], bsm["annual_m"], bsm["semiannual_m"], bsm["phase_day"])
    return BandModel(bsm["offset_m"], bsm["sigma_n"], seasonal)


def to_published(model: BandModel) -> Bsm:
    return {
        "offset_m": model.offset_m,
        "sigma_n": model.sigma_n,
        "mean_sigma_m": model.seasonal.mean_m,
        "annual_m": model.seasonal.annual_m,
        "semiannual_m": model.seasonal.semiannual_m,
        "phase_day": model.seasonal.phase_day,
    }


def members(
    band: Band | BandPlace, stations: Mapping[str, ExtremesSummary], places: Mapping[str, Place]
) -> dict[str, BandRecord]:
    """The records that a band's model applies to."""
    component = band.get("component", "total")
    south_deg, north_deg = band["lat_min_deg"], band["lat_max_deg"]
    return {
        key: summary.components[component]
        for key, summary in stations.items()
        if component in summary.components
        and (south_deg <= places[key].lat_deg < north_deg or places[key].lat_deg == north_deg == 90)
    }


def band_name(band: Band | BandPlace) -> str:
    """Such as "30°N–40°N wet"."""
    south, north = (
        f"{abs(lat):g}°{'S' if lat < 0 else 'N' if lat else ''}"
        for lat in (band["lat_min_deg"], band["lat_max_deg"])
    )
    return f"{south}–{north} {band.get('component', 'total')}"
