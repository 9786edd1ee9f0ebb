"""Intervals against residuals: the bound-minus-residual values of Su and Schön (2022), equation 9."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tropocert.analysis.interval import Interval
from tropocert.analysis.tally import Tally, added, tally
from tropocert.arrays import Floats, Ints
from tropocert.results.base import Verdict

CELL_M = 0.002


@dataclass(frozen=True)
class Side:
    """The room between the residuals and one end of their intervals, negative for a miss."""

    room: Tally
    misses: int
    least_m: float
    most_m: float
    #: When the room is least.
    time_s: int

    @property
    def mean_m(self) -> float:
        return float(np.average(self.room.cell + 0.5, weights=self.room.count)) * CELL_M


@dataclass(frozen=True)
class Enclosure:
    """The upper bound-minus-residual value is the room above; the lower one is minus the room below."""

    n: int
    lower: Side
    upper: Side

    @property
    def misses(self) -> int:
        return self.lower.misses + self.upper.misses

    @property
    def tightest(self) -> Side:
        return min(self.lower, self.upper, key=lambda side: side.least_m)


def enclosure_verdict(misses: int, n: int, fewest: int) -> Verdict:
    """A few residuals can break an interval, but cannot show that it holds."""
    return "fail" if misses else "pass" if n >= fewest else "insufficient_data"


def enclosure(time_s: Ints, residual_m: Floats, interval_m: Interval) -> Enclosure | None:
    """Of the epochs that have both a residual and an interval; None if there are none."""
    below_m, above_m = residual_m - interval_m.low, interval_m.high - residual_m
    known = np.isfinite(below_m)
    if not known.all():
        time_s, below_m, above_m = time_s[known], below_m[known], above_m[known]
    return Enclosure(len(time_s), _side(time_s, below_m), _side(time_s, above_m)) if len(time_s) else None


def pooled(parts: Sequence[Enclosure]) -> Enclosure:
    lower, upper = _pooled([part.lower for part in parts]), _pooled([part.upper for part in parts])
    return Enclosure(sum(part.n for part in parts), lower, upper)


def _side(time_s: Ints, room_m: Floats) -> Side:
    row = int(room_m.argmin())
    misses = int(np.count_nonzero(room_m < 0))
    return Side(tally(room_m, CELL_M), misses, float(room_m[row]), float(room_m.max()), int(time_s[row]))


def _pooled(sides: Sequence[Side]) -> Side:
    least = min(sides, key=lambda side: side.least_m)
    return Side(
        added([side.room for side in sides]),
        sum(side.misses for side in sides),
        least.least_m,
        max(side.most_m for side in sides),
        least.time_s,
    )
