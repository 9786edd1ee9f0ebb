"""How much room a band model has at a band's stations, and how far it must be widened.

A zero-mean model has no envelope to test: any median other than zero would break it. It must hold every
residual within Kσ ("containment") and keep the integrity risk ("risk"). The risk must hold on each station's
whole record, and on each of its slices alone: a receiver knows the date, and meets one year's weather.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from tropocert.analysis.extremes_daily import PERIOD_DAYS, PERIODS, Daily, SeasonalCounts
from tropocert.analysis.extremes_seasonal import BandModel, K
from tropocert.analysis.extremes_slices import SliceCounts
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats
from tropocert.protection.risk import Magnitudes
from tropocert.protection.risk_seasonal import seasonal_risk
from tropocert.results.paired import SliceKind

EVERY_SLICE: tuple[SliceKind, ...] = ("whole", "weighted", "year", "month")
_DAYS_OF_YEAR = np.arange(1, 367)
#: Keeps a widened model clear of the tolerance to which the risk is solved.
_HEADROOM = 1.001


@dataclass(frozen=True)
class BandRecord:
    """One component of a station's residuals."""

    days: Daily
    counts: SeasonalCounts
    #: Both None for a record too short to have a distribution. Its samples must still lie inside a model.
    magnitudes: Magnitudes | None
    slices: SliceCounts | None
    #: Whether it can pass a model: it has a distribution, and data in every season.
    covers_seasons: bool


@dataclass(frozen=True)
class BandLimit:
    """The station that leaves a model least room, with its sample nearest to Kσ."""

    #: By how much σ could shrink and still pass. Below 1 the model fails.
    factor: float
    station: str
    time_s: int
    #: How far that sample lies beyond Kσ; negative inside.
    beyond_m: float
    #: The slice that sets a risk.
    kind: SliceKind = "whole"
    label: int = 0


@dataclass(frozen=True)
class SafeModel:
    model: BandModel
    #: 1 if the fit needed none. The test and the limit are those that left the fit least room.
    widening: float
    test: str
    limit: BandLimit


def safe_model(
    records: Mapping[str, BandRecord], fitted: BandModel, kinds: Collection[SliceKind] = EVERY_SLICE
) -> SafeModel:
    """One factor, the least that passes every test, scales both, so the BCM stays the BSM's peak."""
    limits = [
        *seasonal_limits(records, fitted, kinds).items(),
        *constant_limits(records, fitted.constant_sigma_m, kinds).items(),
    ]
    test, least = min(limits, key=lambda pair: pair[1].factor)
    widening = round_up(_HEADROOM / least.factor, 3) if least.factor < _HEADROOM else 1.0
    offset_m, sigma_n = round_up(fitted.offset_m * widening), round_up(fitted.sigma_n * widening, 3)
    return SafeModel(BandModel(offset_m, sigma_n, fitted.seasonal), widening, test, least)


def seasonal_limits(
    records: Mapping[str, BandRecord], model: BandModel, kinds: Collection[SliceKind] = EVERY_SLICE
) -> dict[str, BandLimit]:
    """By kind of test. There is no "risk" unless some record is long enough to have one of these slices."""
    nearest = _nearest_samples(records, model.least_sigma_m(_DAYS_OF_YEAR))
    sigma_m = model.least_sigma_m(1 + PERIOD_DAYS * np.arange(PERIODS), PERIOD_DAYS)
    return _least(nearest, _slice_risk(records, nearest, sigma_m, kinds))


def constant_limits(
    records: Mapping[str, BandRecord], sigma_m: float, kinds: Collection[SliceKind] = EVERY_SLICE
) -> dict[str, BandLimit]:
    """The same for a constant σ, which needs no seasons and so has a finer test of the whole record."""
    nearest = _nearest_samples(records, np.full(len(_DAYS_OF_YEAR), sigma_m))
    whole = [
        replace(nearest[key], factor=record.magnitudes.factor(0.0, sigma_m))
        for key, record in records.items()
        if record.magnitudes and "whole" in kinds
    ]
    return _least(nearest, whole + _slice_risk(records, nearest, np.array([sigma_m]), set(kinds) - {"whole"}))


def _least(nearest: Mapping[str, BandLimit], risks: list[BandLimit]) -> dict[str, BandLimit]:
    tests = {"containment": list(nearest.values()), "risk": risks}
    return {test: min(limits, key=lambda limit: limit.factor) for test, limits in tests.items() if limits}


def _slice_risk(
    records: Mapping[str, BandRecord],
    nearest: Mapping[str, BandLimit],
    sigma_m: Floats,
    kinds: Collection[SliceKind],
) -> list[BandLimit]:
    """The tightest of these slices, if any. `sigma_m` has a value for each period, or one for all."""
    names: list[tuple[str, SliceKind, int]] = []
    parts = []
    for key, record in records.items():
        whole, slices = record.counts, record.slices
        if slices is None:
            continue
        if "whole" in kinds:
            parts.append((np.full(len(whole.count), len(names)), whole.period, whole.size_m, whole.count))
            names.append((key, "whole", 0))
        chosen = np.array([kind in kinds for kind in slices.kind], bool)
        own = chosen[slices.row]
        rows = (len(names) + chosen.cumsum() - 1)[slices.row[own]]
        parts.append((rows, slices.period[own], slices.size_m[slices.level[own]], slices.weight[own]))
        names += [(key, slices.kind[row], slices.label[row]) for row in np.flatnonzero(chosen)]
    if not names:
        return []
    row, period, size_m, weight = (np.concatenate(column) for column in zip(*parts, strict=True))
    # Cells of one period and size merge, whatever their station and sign.
    sizes_m = np.unique(size_m)
    cell = (period % len(sigma_m)).astype(np.int64) * len(sizes_m) + sizes_m.searchsorted(size_m)
    filled = np.bincount(cell) > 0
    table = csr_array((weight.astype(np.float64), (row, (filled.cumsum() - 1)[cell])))
    periods, levels = np.divmod(np.flatnonzero(filled), len(sizes_m))
    risk = seasonal_risk(sizes_m[levels], sigma_m[periods], table)
    key, kind, label = names[risk.row]
    return [replace(nearest[key], factor=risk.factor, kind=kind, label=label)]


def _nearest_samples(records: Mapping[str, BandRecord], sigma_by_day_m: Floats) -> dict[str, BandLimit]:
    nearest = {}
    for key, record in records.items():
        level_m, peak_m = K * sigma_by_day_m[record.days.day_of_year - 1], record.days.peak_m
        row = int(np.argmax(peak_m / level_m))
        factor = float(level_m[row] / peak_m[row]) if peak_m[row] else math.inf
        nearest[key] = BandLimit(factor, key, record.days.peak_time_s(row), float(peak_m[row] - level_m[row]))
    return nearest
