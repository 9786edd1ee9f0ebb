"""The integrity risk given the day. That of `risk.py` is an average over a record, and some days are worse.

A day whose residuals are all under some size passes if a day spent wholly at that size would. So only the
days with the largest peaks are kept, and only those that such a test cannot clear are scanned.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.protection.risk import assess, from_counts
from tropocert.times import DAY_S, day_starts

KEPT_DAYS = 80
#: A day is cut at these shares of its samples, from the largest down. Each part counts at its largest.
_CUTS = np.append([0, 0.01, 0.02], np.arange(1, 25) / 24)


@dataclass(frozen=True)
class LargestDays:
    """A station's days with the largest |residual|, the largest first."""

    #: From 1970, with the number of samples, and a row of falling sizes.
    day: Ints
    samples: Ints
    level_m: Floats
    #: The largest |residual| of all the other days, and the number of all days.
    rest_m: float
    days: int


@dataclass(frozen=True)
class WorstDay:
    days: int
    failing: int
    #: False if some station may have more failing days than were kept.
    complete: bool
    #: The least β that holds the risk on every day with the same σ, and no less than the β given.
    beta_m: float
    #: The failing day that needs the most, and the largest risk of any day over the allowed risk.
    station: str | None
    day: int | None
    worst_ratio: float | None


def largest_days(time_s: Ints, residual_m: Floats) -> LargestDays:
    days, starts = day_starts(time_s)
    peak_m = np.maximum(np.maximum.reduceat(residual_m, starts), -np.minimum.reduceat(residual_m, starts))
    order = np.argsort(-peak_m, kind="stable")
    kept, samples = order[:KEPT_DAYS], np.diff(starts, append=len(time_s))
    level_m = [
        np.sort(np.abs(residual_m[start : start + count]))[count - 1 - ranks[:-1]]
        for start, count, ranks in zip(starts[kept], samples[kept], _ranks(samples[kept]), strict=True)
    ]
    rest_m = float(peak_m[order[KEPT_DAYS:]].max(initial=0.0))
    return LargestDays(days[kept], samples[kept], np.array(level_m), rest_m, len(days))


def safe_size_m(beta_m: float, sigma_m: float) -> float:
    """A day with no |residual| above this passes."""
    return from_counts([1.0], [1.0], 0).factor(beta_m, sigma_m)


def worst_day(stations: Mapping[str, LargestDays], beta_m: float, sigma_m: float) -> WorstDay:
    safe_m, failing = safe_size_m(beta_m, sigma_m), []
    for key, days in stations.items():
        for row in np.flatnonzero(days.level_m[:, 0] > safe_m):
            count, day = np.diff(_ranks(days.samples[row : row + 1])[0]), int(days.day[row])
            sizes = from_counts(days.level_m[row], count, day * DAY_S)
            if sizes.factor(beta_m, sigma_m) < 1 and (found := assess({key: sizes}, beta_m, sigma_m)):
                failing.append((beta_m + found.shortfall_m, key, day, found.worst_ratio))
    rest_m = max(days.rest_m for days in stations.values())
    needed_m = max(beta_m, float(from_counts([rest_m], [1.0], 0).least_beta_m(sigma_m)))
    worst = max(failing, default=None)
    return WorstDay(
        days=sum(days.days for days in stations.values()),
        failing=len(failing),
        complete=rest_m <= safe_m,
        beta_m=max(needed_m, worst[0] if worst else 0.0),
        station=worst[1] if worst else None,
        day=worst[2] if worst else None,
        worst_ratio=max((ratio for *_, ratio in failing), default=None),
    )


def _ranks(samples: Ints) -> Ints:
    """Where each part of each day starts, counted from its largest sample, and where the last one ends."""
    ranks: Ints = (samples[:, None] * _CUTS + 1e-9).astype(np.int64)
    return ranks
