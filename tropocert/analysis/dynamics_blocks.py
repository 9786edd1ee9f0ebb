"""Cuts a record into evenly sampled weeks: Gallon, Joerger and Pervan (2020), section III.B.

Blocks are calendar weeks, from Monday 00:00 UTC, so that new data never moves the other blocks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.times import DAY_S

BLOCK_DAYS = 7
BLOCK_S = BLOCK_DAYS * DAY_S
LONGEST_INTERVAL_S = 6 * 3600
_A_MONDAY_S = 4 * DAY_S
_INTERVALS_S = np.flatnonzero(DAY_S % np.arange(1, DAY_S + 1) == 0) + 1
_BETWEEN_INTERVALS_S = np.sqrt(_INTERVALS_S[:-1] * _INTERVALS_S[1:])
#: A step between samples is a sampling interval, and not a gap, if such steps fill this much of the week.
_LEAST_SHARE_OF_AN_INTERVAL = 0.1


@dataclass(frozen=True)
class Blocks:
    """The weeks of one sampling interval. Each matrix has a row a week and a column an epoch."""

    interval_s: int
    start_s: Ints
    #: The record's row at each epoch.
    rows: Ints
    #: Where it has none, and those epochs.
    missing: Mask
    missing_time_s: Ints

    def values(self, time_s: Ints, residual_m: Floats) -> Floats:
        """A missing epoch lies on the straight line between the samples around it."""
        values_m = residual_m.take(self.rows)
        if len(self.missing_time_s):
            values_m[self.missing] = np.interp(self.missing_time_s, time_s, residual_m)
        return values_m


@dataclass(frozen=True)
class BlockLayout:
    by_interval: list[Blocks]
    #: The weeks that have samples, but too few or too far apart for a spectrum, and those samples.
    weeks_unused: int
    samples_unused: int


@dataclass(frozen=True)
class _Week:
    interval_s: int
    rows: Ints
    missing: Mask
    missing_time_s: Ints


def week_start_s(time_s: Ints) -> Ints:
    return time_s - (time_s - _A_MONDAY_S) % BLOCK_S


def layout(time_s: Ints, max_missing_share: float) -> BlockLayout:
    """Each week takes the shortest of its own intervals at which at most that share of epochs is missing.

    `time_s` must ascend and have an epoch.
    """
    first_s, last_s = week_start_s(time_s[[0, -1]])
    starts_s = np.arange(first_s, last_s + 2 * BLOCK_S, BLOCK_S)
    edges = time_s.searchsorted(starts_s)
    weeks: dict[int, dict[int, _Week]] = {}
    unused = []
    for index in np.flatnonzero(np.diff(edges)):
        start_s, first, end = int(starts_s[index]), int(edges[index]), int(edges[index + 1])
        if week := _week(time_s[first:end], first, start_s, max_missing_share):
            weeks.setdefault(week.interval_s, {})[start_s] = week
        else:
            unused.append(end - first)
    by_interval = [
        Blocks(
            interval_s,
            np.array(list(found)),
            np.array([week.rows for week in found.values()]),
            np.array([week.missing for week in found.values()]),
            np.concatenate([week.missing_time_s for week in found.values()]),
        )
        for interval_s, found in sorted(weeks.items())
    ]
    return BlockLayout(by_interval, len(unused), sum(unused))


def _week(time_s: Ints, first_row: int, start_s: int, max_missing_share: float) -> _Week | None:
    count = len(time_s)
    steps_s = time_s[1:] - time_s[:-1]
    even_s = BLOCK_S // count
    whole = even_s <= LONGEST_INTERVAL_S and count * even_s == BLOCK_S and not count % BLOCK_DAYS
    if whole and (steps_s == even_s).all():
        return _Week(even_s, np.arange(first_row, first_row + count), np.zeros(count, bool), time_s[:0])
    kind = _BETWEEN_INTERVALS_S.searchsorted(steps_s)
    filled_s = np.bincount(kind, minlength=len(_INTERVALS_S)) * _INTERVALS_S
    usual = (filled_s >= _LEAST_SHARE_OF_AN_INTERVAL * BLOCK_S) & (_INTERVALS_S <= LONGEST_INTERVAL_S)
    for candidate in np.flatnonzero(usual):
        interval_s = int(_INTERVALS_S[candidate])
        phase_s = (time_s[(kind == candidate).argmax()] - start_s) % interval_s
        # An epoch stamped a moment early belongs to the start of the grid, not to its end.
        phase_s -= interval_s * (phase_s > 0.99 * interval_s)
        grid_s = np.arange(start_s + phase_s, start_s + phase_s + BLOCK_S, interval_s)
        nearest = (time_s[:-1] + steps_s // 2).searchsorted(grid_s)
        missing = 2 * np.abs(time_s[nearest] - grid_s) >= interval_s
        if missing.mean() <= max_missing_share:
            return _Week(interval_s, first_row + nearest, missing, grid_s[missing])
    return None
