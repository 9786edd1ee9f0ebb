"""The band models along a line of sight (Rózsa 2018, equation 3.7)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.analysis.extremes_seasonal import BandModel, K, mapped_sigma_m
from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check
from tropocert.models import mops_mapping
from tropocert.results.extremes import BandResults, SlantSigma
from tropocert.stages.base import Network
from tropocert.stages.extremes.published import band_name, from_published
from tropocert.stages.extremes.summary import ExtremesSummary
from tropocert.text import counted
from tropocert.times import DAY_S, from_iso, iso

ELEVATIONS_DEG = (5.0, 15.0, 30.0, 90.0)
#: The mapping functions repeat each year, so any one serves.
_MONTHLY_S = from_iso("2021-01-15") + 30 * DAY_S * np.arange(12)


def slant_rows(network: Network, model: str, bands: Sequence[BandResults]) -> list[SlantSigma]:
    """The constant models at a few elevations, with the year's largest mapping at a station of the band."""
    rows: list[SlantSigma] = []
    for band, parts in _by_latitude(bands):
        time_s, elevation_deg = np.meshgrid(_MONTHLY_S, ELEVATIONS_DEG)
        place = network.places[band["stations"][0]]
        mapping = network.models[model].mapping(place, time_s.ravel(), elevation_deg.ravel())
        sigma_m = mapped_sigma_m(_constant_m(parts), mapping.hydrostatic, mapping.wet)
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


def slant_warning(title: str, bands: Sequence[BandResults]) -> str | None:
    """The equation takes the two parts as independent. Where they are not, it falls short of the total."""
    shortfalls = [
        (total_m / math.hypot(*_constant_m(parts).values()), band_name(total))
        for total, parts in _by_latitude(bands)
        if "total" not in parts and (total_m := total["bcm_sigma_m"])
    ]
    factor, name = max(shortfalls, default=(1.0, ""))
    if factor <= 1:
        return None
    return (
        f"{title}: the slant σ takes the hydrostatic and wet errors as independent, and at the zenith falls "
        f"short of the model of {name}. Multiply it by {round_up(factor, 3):g} to cover that model."
    )


def slant_finding(
    network: Network, model: str, bands: Sequence[BandResults], stations: Mapping[str, ExtremesSummary]
) -> Check | None:
    """Ray-traced residuals against the seasonal slant σ; None if no band with a model has any."""
    margins, days, exceeded = [], 0, 0
    for band, parts in _by_latitude(bands):
        for key in band["stations"]:
            slant, elevation_deg = stations[key].slant, stations[key].elevation_deg
            if slant is None or elevation_deg is None:
                continue
            elevations_deg = np.full(len(slant.day), elevation_deg)
            mapping = network.models[model].mapping(network.places[key], slant.time_s, elevations_deg)
            zenith_m = {name: part.least_sigma_m(slant.day_of_year) for name, part in parts.items()}
            margin_m = K * mapped_sigma_m(zenith_m, mapping.hydrostatic, mapping.wet) - slant.peak_m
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


def _by_latitude(bands: Sequence[BandResults]) -> list[tuple[BandResults, dict[str, BandModel]]]:
    """Each total band, with the models of its slant σ: the two parts, if they cover all its stations."""
    chosen = []
    for total in bands:
        if total["component"] == "total" and total["bsm"]:
            parts: dict[str, BandModel] = {
                band["component"]: from_published(band["bsm"])
                for band in bands
                if band["bsm"] and band["stations"] == total["stations"]
            }
            whole = {"total": parts.pop("total")}
            chosen.append((total, parts if len(parts) == 2 else whole))
    return chosen


def _constant_m(parts: Mapping[str, BandModel]) -> dict[str, float]:
    return {name: round_up(part.constant_sigma_m) for name, part in parts.items()}
