"""The far tail of one sign of a record, by a generalised Pareto law (Coles 2001, chapter 4).

Above a threshold u that a share ζ of the samples exceed, P(X > u + x) = ζ·(1 + θx)^(−1/ξ). The law is fitted
by maximum likelihood to the peaks of clusters. At a given θ the best ξ is the mean of log(1 + θx) (Grimshaw
1993), so one table of logarithms over a grid of θ serves every bootstrap sample.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.results.new_sites import Support
from tropocert.times import day_starts

#: The shares of the samples above each threshold.
SHARES = (0.02, 0.01, 0.005, 0.002)
#: Days of exceedance form one cluster until this many days pass without any.
QUIET_DAYS = 2
BLOCK_DAYS = 30
FEWEST_CLUSTERS = 20
#: Of days with data. A shorter record confirms nothing.
FEWEST_YEARS = 5.0
DRAWS = 200
#: Below the first the likelihood is irregular; from the second the law has no mean.
_SHAPES = (-0.5, 1.0)
#: θ times the largest excess. Over −1, so that no law ends below a value that was seen.
_GRID = np.expm1(np.linspace(-4.5, 5.5, 140))


@dataclass(frozen=True)
class Exceedances:
    """All that the fits need of a record."""

    threshold_m: Floats
    #: The share of the samples above each threshold.
    share: Floats
    #: The days above the lowest threshold, from 1970, and their peaks.
    day: Ints
    peak_m: Floats
    #: The blocks of days that have data.
    blocks: int


@dataclass(frozen=True)
class TailLevel:
    threshold_m: float
    clusters: int
    shape: float
    #: The value exceeded with the given probability, and its upper confidence limit.
    level_m: float
    upper_m: float


def exceedances(time_s: Ints, value_m: Floats, sorted_m: Floats) -> tuple[Exceedances, Exceedances]:
    """Of the negative tail, as positive sizes, and of the positive one."""
    days, starts = day_starts(time_s)
    blocks = 1 + int(np.count_nonzero(np.diff(days // BLOCK_DAYS)))
    ranks = (np.array(SHARES) * len(sorted_m)).astype(np.int64)
    low_m, high_m = sorted_m[ranks], sorted_m[-1 - ranks]
    beyond = sorted_m.searchsorted(low_m), len(sorted_m) - sorted_m.searchsorted(high_m, "right")
    peaks_m = -np.minimum.reduceat(value_m, starts), np.maximum.reduceat(value_m, starts)
    low, high = (
        Exceedances(at_m, count / len(sorted_m), days[peak_m > at_m[0]], peak_m[peak_m > at_m[0]], blocks)
        for at_m, count, peak_m in zip((-low_m, high_m), beyond, peaks_m, strict=True)
    )
    return low, high


def tail_levels(
    record: Exceedances, probability: float, confidence: float, rng: np.random.Generator
) -> list[TailLevel | None]:
    """At each threshold; None where it has too few clusters."""
    if not len(record.day):
        return [None] * len(record.threshold_m)
    block = np.unique(record.day // BLOCK_DAYS, return_inverse=True)[1]
    # How often each block is drawn, a row a sample. The first row is the record itself.
    picks = (
        rng.integers(record.blocks, size=(DRAWS, record.blocks)) + record.blocks * np.arange(DRAWS)[:, None]
    )
    drawn = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape)
    counts: Floats = np.vstack([np.ones(record.blocks), drawn.astype(float)])
    levels: list[TailLevel | None] = []
    for threshold_m, share in zip(record.threshold_m.tolist(), record.share.tolist(), strict=True):
        rows = np.flatnonzero(record.peak_m > threshold_m)
        starts = np.flatnonzero(np.diff(record.day[rows], prepend=-(10**9)) > QUIET_DAYS)
        if len(starts) < FEWEST_CLUSTERS:
            levels.append(None)
            continue
        excess_m = np.maximum.reduceat(record.peak_m[rows], starts) - threshold_m
        weight = counts[:, block[rows[starts]]]
        weight = weight[weight.any(axis=1)]
        shape, theta = fit(excess_m, weight)
        rarity = np.log(share * weight.mean(axis=1) / probability)
        level_m = threshold_m + np.expm1(shape * rarity) / theta
        upper_m = np.sort(level_m[1:])[int(confidence * (len(level_m) - 1))]
        top_m = max(upper_m, level_m[0], threshold_m + excess_m.max())
        levels.append(TailLevel(threshold_m, len(starts), float(shape[0]), float(level_m[0]), float(top_m)))
    return levels


def support(signs: Sequence[Sequence[TailLevel | None]], years: float, reach_m: float) -> Support:
    """What a record says of a bound that reaches `reach_m`. All the thresholds with a fit must agree."""
    fitted = [[level for level in levels if level] for levels in signs]
    if years < FEWEST_YEARS:
        return "too_short"
    if any(len(levels) > 1 and all(one.level_m > reach_m for one in levels) for levels in fitted):
        return "contradicts"
    if all(len(levels) > 1 and all(one.upper_m <= reach_m for one in levels) for levels in fitted):
        return "supports"
    return "undecided"


def fit(excess_m: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """ξ and θ = ξ/scale for each row of weights, which count how often each excess occurs."""
    theta = _GRID / excess_m.max()
    shape = weight @ np.log1p(excess_m[:, None] * theta) / weight.sum(axis=1, keepdims=True)
    held = np.clip(shape, *_SHAPES)
    best = (np.log(held / theta) + shape + shape / held).argmin(axis=1)
    return held[np.arange(len(best)), best], theta[best]
