"""Tests band models against a network's residuals. A zero-mean model has no envelope to test: any median
other than zero would break it. It must hold every residual within Kσ and keep the integrity risk."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tropocert.analysis.extremes_daily import PERIOD_DAYS, PERIODS
from tropocert.analysis.extremes_seasonal import BandModel, K
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.evidence.checks import Check, Verdict
from tropocert.protection.risk import K_V
from tropocert.protection.risk_seasonal import seasonal_risk
from tropocert.stages.base import Network
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.extremes.published import PUBLISHED_KEY, band_name, from_published, members
from tropocert.stages.extremes.summary import Component, of_model
from tropocert.text import counted
from tropocert.times import iso

_DAYS_OF_YEAR = np.arange(1, 367)
_TITLES = {"bsm": "band seasonal model", "bcm": "band constant model"}
_CLAIMS = {"containment": "holds every residual", "risk": "keeps the integrity risk"}
_CRITERIA = {
    "containment": f"|residual| ≤ {K:.3f}·σ for every sample of every station in the band",
    "risk": f"risk ≤ 2Q({K_V}) in every geometry, at each station with {FEWEST_SAMPLES} samples or more",
}


@dataclass(frozen=True)
class Limit:
    """The station that leaves a model least room, with its sample nearest to Kσ."""

    #: By how much σ could shrink and still pass. Below 1 the model fails.
    factor: float
    station: str
    time_s: int
    #: How far that sample lies beyond Kσ; negative inside.
    beyond_m: float


def seasonal_limits(records: dict[str, Component], model: BandModel) -> dict[str, Limit]:
    """By kind of test. There is no "risk" unless some record is long enough."""
    if not records:
        return {}
    nearest = _nearest_samples(records, model.least_sigma_m(_DAYS_OF_YEAR))
    limits = {"containment": min(nearest.values(), key=lambda limit: limit.factor)}
    counts = {key: record.counts for key, record in records.items() if record.magnitudes}
    if counts:
        # Cells of one period and size merge, whatever their station and sign. Complex numbers sort as pairs.
        pairs = np.concatenate([part.period + 1j * part.size_m for part in counts.values()])
        cells, column = np.unique(pairs, return_inverse=True)
        row = np.repeat(np.arange(len(counts)), [len(part.count) for part in counts.values()])
        table = np.zeros((len(counts), len(cells)))
        np.add.at(
            table, (row, column), np.concatenate([part.count for part in counts.values()]).astype(float)
        )
        sigma_m = model.least_sigma_m(1 + PERIOD_DAYS * np.arange(PERIODS), PERIOD_DAYS)
        risk = seasonal_risk(cells.imag, sigma_m[cells.real.astype(np.intp)], table)
        limits["risk"] = replace(nearest[list(counts)[risk.station]], factor=risk.factor)
    return limits


def constant_limits(records: dict[str, Component], sigma_m: float) -> dict[str, Limit]:
    if not records:
        return {}
    nearest = _nearest_samples(records, np.full(len(_DAYS_OF_YEAR), sigma_m))
    limits = {"containment": min(nearest.values(), key=lambda limit: limit.factor)}
    factors = {key: r.magnitudes.factor(0.0, sigma_m) for key, r in records.items() if r.magnitudes}
    if factors:
        key = min(factors, key=factors.__getitem__)
        limits["risk"] = replace(nearest[key], factor=factors[key])
    return limits


def test(network: Network, published: Json) -> list[Check]:
    summaries = network.summaries("extremes")
    checks = []
    for model, parts in published["models"].items():
        stations = of_model(summaries, model)
        found: dict[str, list[tuple[Json, dict[str, Limit]]]] = {"bsm": [], "bcm": []}
        uncovered = {form: set(stations) for form in found}
        seasonal, calls = [], []
        for band in (parts.get(PUBLISHED_KEY) or {}).get("bands", []):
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


def _nearest_samples(records: Mapping[str, Component], sigma_by_day_m: Floats) -> dict[str, Limit]:
    nearest = {}
    for key, record in records.items():
        level_m, peak_m = K * sigma_by_day_m[record.days.day_of_year - 1], record.days.peak_m
        row = int(np.argmax(peak_m / level_m))
        factor = float(level_m[row] / peak_m[row]) if peak_m[row] else math.inf
        nearest[key] = Limit(factor, key, record.days.peak_time_s(row), float(peak_m[row] - level_m[row]))
    return nearest


def _check(
    model: str, form: str, kind: str, bands: list[tuple[Json, dict[str, Limit]]], uncovered: int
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
