"""How much room a band model has at a band's stations, and how far it must be widened.

A zero-mean model has no envelope to test: any median other than zero would break it. It must hold every
residual within Kσ ("containment") and keep the integrity risk ("risk").
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tropocert.analysis.extremes_daily import PERIOD_DAYS, PERIODS, Daily, SeasonalCounts
from tropocert.analysis.extremes_seasonal import BandModel, K
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats
from tropocert.protection.risk import Magnitudes
from tropocert.protection.risk_seasonal import seasonal_risk

_DAYS_OF_YEAR = np.arange(1, 367)
#: Keeps a widened model clear of the tolerance to which the risk is solved.
_HEADROOM = 1.001


@dataclass(frozen=True)
class BandRecord:
    """One component of a station's residuals."""

    days: Daily
    counts: SeasonalCounts
    #: None for a record too short to have a distribution. Its samples must still lie inside a band's model.
    magnitudes: Magnitudes | None


@dataclass(frozen=True)
class Limit:
    """The station that leaves a model least room, with its sample nearest to Kσ."""

    #: By how much σ could shrink and still pass. Below 1 the model fails.
    factor: float
    station: str
    time_s: int
    #: How far that sample lies beyond Kσ; negative inside.
    beyond_m: float


@dataclass(frozen=True)
class SafeModel:
    model: BandModel
    #: 1 if the fit needed none. The test and the limit are those that left the fit least room.
    widening: float
    test: str
    limit: Limit


def safe_model(records: Mapping[str, BandRecord], fitted: BandModel) -> SafeModel:
    """One factor, the least that passes every test, scales both, so the BCM stays the BSM's peak."""
    limits = [
        *seasonal_limits(records, fitted).items(),
        *constant_limits(records, fitted.constant_sigma_m).items(),
    ]
    test, least = min(limits, key=lambda pair: pair[1].factor)
    widening = round_up(_HEADROOM / least.factor, 3) if least.factor < _HEADROOM else 1.0
    offset_m, sigma_n = round_up(fitted.offset_m * widening), round_up(fitted.sigma_n * widening, 3)
    return SafeModel(BandModel(offset_m, sigma_n, fitted.seasonal), widening, test, least)


def seasonal_limits(records: Mapping[str, BandRecord], model: BandModel) -> dict[str, Limit]:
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


def constant_limits(records: Mapping[str, BandRecord], sigma_m: float) -> dict[str, Limit]:
    if not records:
        return {}
    nearest = _nearest_samples(records, np.full(len(_DAYS_OF_YEAR), sigma_m))
    limits = {"containment": min(nearest.values(), key=lambda limit: limit.factor)}
    factors = {key: r.magnitudes.factor(0.0, sigma_m) for key, r in records.items() if r.magnitudes}
    if factors:
        key = min(factors, key=factors.__getitem__)
        limits["risk"] = replace(nearest[key], factor=factors[key])
    return limits


def _nearest_samples(records: Mapping[str, BandRecord], sigma_by_day_m: Floats) -> dict[str, Limit]:
    nearest = {}
    for key, record in records.items():
        level_m, peak_m = K * sigma_by_day_m[record.days.day_of_year - 1], record.days.peak_m
        row = int(np.argmax(peak_m / level_m))
        factor = float(level_m[row] / peak_m[row]) if peak_m[row] else math.inf
        nearest[key] = Limit(factor, key, record.days.peak_time_s(row), float(peak_m[row] - level_m[row]))
    return nearest
