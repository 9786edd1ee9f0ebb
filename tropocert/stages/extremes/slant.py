"""The band models along a line of sight (Rózsa 2018, equation 3.7)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.analysis.extremes_seasonal import K, slant_sigma_m
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.evidence.checks import Check
from tropocert.models import mops_mapping
from tropocert.models.base import Split
from tropocert.stages.base import Network
from tropocert.stages.extremes.published import band_name, from_published
from tropocert.stages.extremes.summary import ModelSummary
from tropocert.text import counted
from tropocert.times import DAY_S, from_iso, iso

ELEVATIONS_DEG = (5.0, 15.0, 30.0, 90.0)
#: The mapping functions repeat each year, so any one serves.
_MONTHLY_S = from_iso("2021-01-15") + 30 * DAY_S * np.arange(12)


def slant_rows(network: Network, model: str, bands: Sequence[Json]) -> list[Json]:
    """The constant models at a few elevations, with the year's largest mapping at a station of the band."""
    rows = []
    for parts in _by_latitude(bands):
        band = next(iter(parts.values()))
        time_s, elevation_deg = np.meshgrid(_MONTHLY_S, ELEVATIONS_DEG)
        place = network.places[band["stations"][0]]
        mapping = network.models[model].mapping(place, time_s.ravel(), elevation_deg.ravel())
        sigma_m = _slant({name: part["bcm_sigma_m"] for name, part in parts.items()}, mapping)
        rows += [
            {
                "lat_min_deg": band["lat_min_deg"],
                "lat_max_deg": band["lat_max_deg"],
                "from": " and ".join(parts),
                "elevation_deg": elevation,
                "sigma_m": float(monthly_m.max()),
                "mops_sigma_m": mops_mapping.ZENITH_SIGMA_M * float(mops_mapping.factor(elevation)),
            }
            for elevation, monthly_m in zip(ELEVATIONS_DEG, sigma_m.reshape(time_s.shape), strict=True)
        ]
    return rows


def slant_warning(title: str, bands: Sequence[Json]) -> str | None:
    """The equation takes the two parts as independent. Where they are not, it falls short of the total."""
    totals_m = {band["lat_min_deg"]: band["bcm_sigma_m"] for band in bands if band["component"] == "total"}
    shortfalls = []
    for parts in _by_latitude(bands):
        if "total" not in parts:
            band = parts["wet"] | {"component": "total"}
            zenith_m = math.hypot(*(part["bcm_sigma_m"] for part in parts.values()))
            shortfalls.append((totals_m[band["lat_min_deg"]] / zenith_m, band_name(band)))
    factor, name = max(shortfalls, default=(1.0, ""))
    if factor <= 1:
        return None
    return (
        f"{title}: the slant σ takes the hydrostatic and wet errors as independent, and at the zenith falls "
        f"short of the model of {name}. Multiply it by {round_up(factor, 3):g} to cover that model."
    )


def slant_finding(
    network: Network, model: str, bands: Sequence[Json], stations: Mapping[str, ModelSummary]
) -> Check | None:
    """Ray-traced residuals against the seasonal slant σ; None if no band with a model has any."""
    margins, days, exceeded = [], 0, 0
    for parts in _by_latitude(bands):
        for key in next(iter(parts.values()))["stations"]:
            slant, elevation_deg = stations[key].slant, stations[key].elevation_deg
            if slant is None or elevation_deg is None:
                continue
            elevations_deg = np.full(len(slant.day), elevation_deg)
            mapping = network.models[model].mapping(network.places[key], slant.time_s, elevations_deg)
            zenith_m = {
                n: from_published(p["bsm"]).least_sigma_m(slant.day_of_year) for n, p in parts.items()
            }
            margin_m = K * _slant(zenith_m, mapping) - slant.peak_m
            row = int(np.argmin(margin_m))
            margins.append((float(margin_m[row]), key, slant.peak_time_s(row)))
            days, exceeded = days + len(margin_m), exceeded + int((margin_m < 0).sum())
    if not margins:
        return None
    least_m, key, time_s = min(margins)
    return Check(
        f"{model}.bsm.slant",
        "extremes",
        "The slant σ of the band seasonal models holds the ray-traced residuals",
        f"|slant residual| ≤ {K:.3f}·σ on every station-day",
        f"exceeded on {exceeded:,} of {counted(days, 'station-day')}",
        "fail" if exceeded else "pass",
        margin=least_m,
        model=model,
        station=key,
        epoch=iso(time_s),
        amount_m=-least_m if exceeded else None,
    )


def _by_latitude(bands: Sequence[Json]) -> list[dict[str, Json]]:
    """The models that give each band's slant σ. The two parts serve only if they cover all its stations."""
    modelled: dict[float, dict[str, Json]] = {}
    for band in bands:
        if band["bsm"]:
            modelled.setdefault(band["lat_min_deg"], {})[band["component"]] = band
    chosen = []
    for parts in modelled.values():
        if total := parts.pop("total", None):
            covered = len(parts) == 2 and all(
                part["stations"] == total["stations"] for part in parts.values()
            )
            chosen.append(parts if covered else {"total": total})
    return chosen


def _slant(zenith_m: Mapping[str, Floats | float], mapping: Split) -> Floats:
    if "total" in zenith_m:
        return np.asarray(zenith_m["total"] * np.maximum(mapping.hydrostatic, mapping.wet))
    return slant_sigma_m(zenith_m["hydrostatic"], zenith_m["wet"], mapping.hydrostatic, mapping.wet)
