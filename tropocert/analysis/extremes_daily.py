"""A residual series reduced for the study of its extremes: a row a day, and a histogram by season."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tropocert.analysis.tally import Tally, added, tally
from tropocert.arrays import Floats, Ints, Mask
from tropocert.times import DAY_S, day_of_year, day_starts, year_of

#: The histogram keeps each run of this many days of the year apart.
PERIOD_DAYS = 15
PERIODS = 25
CELL_M = 0.002


@dataclass(frozen=True)
class Daily:
    """One row for each UTC day that has data. The extremes are exact; the moments have seven digits."""

    #: Counted from 1970.
    day: NDArray[np.int32]
    count: NDArray[np.int32]
    mean_m: NDArray[np.float32]
    #: About the day's own mean, with divisor `count`.
    variance_m2: NDArray[np.float32]
    min_m: Floats
    max_m: Floats
    #: When in the day the residual is largest in size.
    peak_second: NDArray[np.int32]

    @property
    def time_s(self) -> Ints:
        return self.day.astype(np.int64) * DAY_S

    @property
    def year(self) -> Ints:
        return self._by_day(year_of)

    @property
    def day_of_year(self) -> Ints:
        """From 1 to 366."""
        return self._by_day(day_of_year)

    @property
    def peak_m(self) -> Floats:
        return np.maximum(self.max_m, -self.min_m)

    def peak_time_s(self, row: int) -> int:
        return int(self.day[row]) * DAY_S + int(self.peak_second[row])

    def _by_day(self, calendar: Callable[[Ints], NDArray[Any]]) -> Ints:
        """Many stations share each date, and the calendar is slow, so it is asked once a date."""
        first, last = int(self.day.min()), int(self.day.max())
        return calendar(np.arange(first, last + 1) * DAY_S).astype(np.int64)[self.day - first]

    def select(self, rows: Mask) -> Daily:
        return Daily(*(getattr(self, column.name)[rows] for column in fields(self)))


@dataclass(frozen=True)
class SeasonalCounts:
    """`count` samples lie in [cell, cell + 1)·CELL_M, on the days of the year in `period`."""

    period: NDArray[np.int8]
    cell: Floats
    count: NDArray[np.int32]

    @property
    def size_m(self) -> Floats:
        """No sample of the cell is larger in size."""
        return np.maximum(-self.cell, self.cell + 1) * CELL_M

    @property
    def all_year(self) -> Tally:
        return added([Tally(CELL_M, self.cell, self.count.astype(np.int64))])


def daily(time_s: Ints, residual_m: Floats) -> Daily:
    """The series must be finite, in time order and not empty."""
    days, starts = day_starts(time_s)
    count = np.diff(starts, append=len(time_s))
    low, high = np.minimum.reduceat(residual_m, starts), np.maximum.reduceat(residual_m, starts)
    mean = np.add.reduceat(residual_m, starts) / count
    variance = np.maximum(np.add.reduceat(residual_m * residual_m, starts) / count - mean**2, 0)
    peaks = np.flatnonzero(residual_m == np.repeat(np.where(high > -low, high, low), count))
    peak_second = time_s[peaks[np.searchsorted(peaks, starts)]] % DAY_S
    return Daily(
        days.astype(np.int32),
        count.astype(np.int32),
        mean.astype(np.float32),
        variance.astype(np.float32),
        low,
        high,
        peak_second.astype(np.int32),
    )


def joined(records: list[Daily]) -> Daily:
    """The station-days of several stations, one after another."""
    return Daily(*(np.concatenate([getattr(r, column.name) for r in records]) for column in fields(Daily)))


def seasonal_counts(days: Daily, residual_m: Floats) -> SeasonalCounts:
    """The histogram of the series that `days` was made from."""
    period = (days.day_of_year - 1) // PERIOD_DAYS
    edges = np.append(0, np.cumsum(days.count)).tolist()
    runs = np.append(np.flatnonzero(np.diff(period, prepend=-1)), len(period)).tolist()
    pieces: dict[int, list[Floats]] = {}
    for first, last in pairwise(runs):
        pieces.setdefault(int(period[first]), []).append(residual_m[edges[first] : edges[last]])
    tallies = {key: tally(np.concatenate(pieces[key]), CELL_M) for key in sorted(pieces)}
    return SeasonalCounts(
        np.repeat(np.array(list(tallies), np.int8), [len(t.cell) for t in tallies.values()]),
        np.concatenate([t.cell for t in tallies.values()]),
        np.concatenate([t.count for t in tallies.values()]).astype(np.int32),
    )


def group_mean(key: NDArray[np.integer[Any]], values: NDArray[np.floating[Any]]) -> tuple[Ints, Floats]:
    """The distinct keys, which must lie close together, and the mean of the values at each."""
    first = int(key.min())
    count = np.bincount(key - first)
    present = np.flatnonzero(count)
    return present + first, np.asarray(np.bincount(key - first, values)[present] / count[present], np.float64)
