"""Tests the published band models against a network's residuals."""

from __future__ import annotations

import math

from tropocert.analysis.extremes_seasonal import K
from tropocert.analysis.paired import round_up
from tropocert.evidence.checks import Check, Verdict
from tropocert.protection.band_limits import Limit, constant_limits, seasonal_limits
from tropocert.protection.risk import K_V
from tropocert.results.bounds_extremes import Band
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.extremes.published import band_name, from_published, members
from tropocert.stages.extremes.summary import of_model, summarise
from tropocert.text import counted
from tropocert.times import iso

_TITLES = {"bsm": "band seasonal model", "bcm": "band constant model"}
_CLAIMS = {"containment": "holds every residual", "risk": "keeps the integrity risk"}
_CRITERIA = {
    "containment": f"|residual| ≤ {K:.3f}·σ for every sample of every station in the band",
    "risk": f"risk ≤ 2Q({K_V}) in every geometry, at each station with {FEWEST_SAMPLES} samples or more",
}


def test(network: Network, published: Published) -> list[Check]:
    summaries = network.summaries(summarise)
    checks = []
    for model, parts in published.items():
        stations = of_model(summaries, model)
        found: dict[str, list[tuple[Band, dict[str, Limit]]]] = {"bsm": [], "bcm": []}
        uncovered = {form: set(stations) for form in found}
        seasonal, calls = [], []
        for band in parts["extremes"]["bands"] if "extremes" in parts else []:
            records = members(band, stations, network.places)
            if bsm := band.get("bsm"):
                seasonal.append(band)
                calls.append((records, from_published(bsm)))
                uncovered["bsm"] -= records.keys()
            if (sigma_m := band.get("bcm_sigma_m")) is not None:
                found["bcm"].append((band, constant_limits(records, sigma_m)))
                uncovered["bcm"] -= records.keys()
        found["bsm"] += zip(seasonal, network.cached(seasonal_limits, calls), strict=True)
        checks += [
            _check(model, form, kind, bands, len(uncovered[form]))
            for form, bands in found.items()
            if bands
            for kind in _CLAIMS
        ]
    return checks


def _check(
    model: str, form: str, kind: str, bands: list[tuple[Band, dict[str, Limit]]], uncovered: int
) -> Check:
    heading = (f"{model}.{form}.{kind}", "extremes", f"Each {_TITLES[form]} {_CLAIMS[kind]}", _CRITERIA[kind])
    # A short record can break a model, but cannot show that it holds.
    tested = [
        (band, limits[kind])
        for band, limits in bands
        if "risk" in limits or (kind in limits and limits[kind].factor < 1)
    ]
    if not tested:
        reason = f"no station in these bands has {FEWEST_SAMPLES} samples"
        return Check(*heading, reason, "insufficient_data", margin_unit="factor", model=model)
    band, least = min(tested, key=lambda pair: pair[1].factor)
    failing = sum(limit.factor < 1 for _, limit in tested)
    untested = len(bands) - len(tested)
    verdict: Verdict = "fail" if failing else "insufficient_data" if untested else "pass"
    where = f"{least.station}, {band_name(band)}"
    if not failing:
        value = f"holds for {counted(len(tested), 'band model')}; least room at {where}"
    elif kind == "containment":
        value = f"{where}, at {iso(least.time_s)} lies {round_up(least.beyond_m):.4f} m beyond Kσ"
    else:
        value = f"{where}, needs σ {round_up(1 / least.factor, 3):,.3f} times as large"
    if failing:
        value += f"; broken for {failing:,} of {counted(len(tested), 'band model')}"
    if untested:
        value += f"; too little data to test {untested:,} more"
    if uncovered:
        value += f"; {counted(uncovered, 'station')} with no band model"
    return Check(
        *heading,
        value,
        verdict,
        margin=least.factor if math.isfinite(least.factor) else None,
        margin_unit="factor",
        model=model,
        station=least.station,
        epoch=iso(least.time_s),
        amount_m=least.beyond_m if failing and least.beyond_m > 0 else None,
    )
