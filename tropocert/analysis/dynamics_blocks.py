"""Cuts a record into evenly sampled blocks, after Gallon, Joerger and Pervan (2020), section III.B.

The paper's weeks do not overlap, so the taper hides whatever lies at their ends. Here a block starts at every
midnight UTC. Where an outage or an end of the record leaves too little of a week, the block is shorter: its
samples keep their places under the week's taper, and the rest is padding. So a day beside an outage is still
the middle of a block.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tropocert.arrays import Floats, Ints, Mask
from tropocert.times import DAY_S

_T = TypeVar("_T", bound=np.generic)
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
    """The blocks of one sampling interval. Each matrix has a row a day and a column an epoch."""

    interval_s: int
    #: The record's row at each epoch.
    rows: Ints
    #: Where it has none; those epochs; and how far each is from a sample.
    missing: Mask
    missing_time_s: Ints
    distance_s: Ints
    #: For each block: its start, its first row of the matrices, and whether it is a nearly whole week.
    start_s: Ints
    first_day: Ints
    whole: Mask

    @property
    def calendar(self) -> Mask:
        """The paper's blocks: the whole weeks that start on a Monday."""
        return np.asarray(self.whole & (week_start_s(self.start_s) == self.start_s))

    def values(self, time_s: Ints, residual_m: Floats) -> Floats:
        """By day. A missing epoch lies on the straight line between the samples around it."""
        values_m = residual_m.take(self.rows)
        if len(self.missing_time_s):
            after = time_s.searchsorted(self.missing_time_s)
            around = np.unique(np.clip([after - 1, after], 0, len(time_s) - 1))
            values_m[self.missing] = np.interp(self.missing_time_s, time_s[around], residual_m[around])
        return values_m

    def whole_days(self) -> Ints:
        """A row of the matrices for each date that lies in a whole block."""
        within = np.arange(BLOCK_DAYS)
        dates = self.start_s[self.whole, None] // DAY_S + within
        return np.asarray(
            (self.first_day[self.whole, None] + within).take(np.unique(dates, return_index=True)[1])
        )

    def totals(self, by_day: Floats | Ints) -> Floats:
        """Each block's sum of a value that each day has."""
        return np.asarray(sliding_window_view(by_day, BLOCK_DAYS).sum(axis=1)[self.first_day], np.float64)


@dataclass(frozen=True)
class BlockLayout:
    by_interval: list[Blocks]
    #: The calendar weeks that have samples, but too few or too far apart to be whole, and those samples.
    weeks_unused: int
    samples_unused: int
    #: The most whole blocks that do not overlap, and the samples that lie in no whole block.
    separate_weeks: int
    samples_outside: int
    #: The midnight that starts each day with data in a whole block.
    days_inside_s: Ints


@dataclass(frozen=True)
class _Mesh:
    """Even epochs over the days of some blocks."""

    #: The blocks, by their number, with each one's first row in `epoch_s`.
    block: Ints
    first_day: Ints
    epoch_s: Ints
    rows: Ints
    distance_s: Ints


def week_start_s(time_s: Ints) -> Ints:
    return time_s - (time_s - _A_MONDAY_S) % BLOCK_S


def weeks_from(by_day: NDArray[_T]) -> NDArray[_T]:
    """A view of a matrix of days, whose row i is the week that starts at day i."""
    return sliding_window_view(by_day.ravel(), BLOCK_DAYS * by_day.shape[1])[:: by_day.shape[1]]


def layout(time_s: Ints, max_missing_share: float) -> BlockLayout:
    """A block takes the shortest of its own intervals at which at most that share of epochs is missing.

    If there is none and its middle day has data, it is a shorter block at the interval that fills most of it.
    `time_s` must ascend and have an epoch.
    """
    midnight_s = DAY_S * np.arange(time_s[0] // DAY_S - BLOCK_DAYS, time_s[-1] // DAY_S + BLOCK_DAYS + 1)
    edges = time_s.searchsorted(midnight_s)
    start_s, first, end = midnight_s[:-BLOCK_DAYS], edges[:-BLOCK_DAYS], edges[BLOCK_DAYS:]
    middle = np.diff(edges)[BLOCK_DAYS // 2 :][: len(start_s)] > 0
    # For each block: the interval at which it is whole, and the one that fills most of it.
    whole_at_s, usual_s, most_s = np.zeros((3, len(start_s)), np.int64)
    meshes: dict[int, list[_Mesh]] = {}
    for interval_s, filled_s, phase_s in _intervals(time_s, start_s, first, end):
        tried = (filled_s >= _LEAST_SHARE_OF_AN_INTERVAL * BLOCK_S) & (whole_at_s == 0)
        usual_s[tried & (filled_s > most_s)] = interval_s
        most_s = np.maximum(most_s, filled_s)
        for phase in np.unique(phase_s[tried]):
            mesh = _mesh(time_s, midnight_s + phase, np.flatnonzero(tried & (phase_s == phase)), interval_s)
            missing = np.count_nonzero(2 * mesh.distance_s >= interval_s, axis=1)
            in_week = sliding_window_view(missing, BLOCK_DAYS).sum(axis=1)[mesh.first_day]
            whole_at_s[mesh.block[in_week / (BLOCK_S // interval_s) <= max_missing_share]] = interval_s
            meshes.setdefault(interval_s, []).append(mesh)
    whole = whole_at_s > 0
    chosen_s = np.where(whole, whole_at_s, usual_s * middle)
    by_interval = [
        _blocks(interval_s, found, chosen_s == interval_s, start_s, whole)
        for interval_s, found in meshes.items()
        if interval_s in chosen_s
    ]
    unused = (end - first)[~whole & (week_start_s(start_s) == start_s)]
    samples, inside = np.diff(edges), np.convolve(whole, np.ones(BLOCK_DAYS)) > 0
    return BlockLayout(
        by_interval,
        int(np.count_nonzero(unused)),
        int(unused.sum()),
        _separate(whole),
        int(samples[~inside].sum()),
        midnight_s[:-1][inside & (samples > 0)],
    )


def _intervals(time_s: Ints, start_s: Ints, first: Ints, end: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    """From the shortest up: how much of each block such steps fill, and the phase of its first one."""
    steps_s = np.diff(time_s)
    runs = np.flatnonzero(np.append(len(steps_s) > 0, steps_s[1:] != steps_s[:-1]))
    lengths = np.diff(runs, append=len(steps_s))
    of_run_s = _INTERVALS_S[_BETWEEN_INTERVALS_S.searchsorted(steps_s[runs])]
    last = np.maximum(end - 1, first)
    even = runs.searchsorted(first, "right") == runs.searchsorted(last - 1, "right")
    for interval_s in np.unique(of_run_s[of_run_s <= LONGEST_INTERVAL_S]).tolist():
        own = of_run_s == interval_s
        if lengths[own].sum() * interval_s < _LEAST_SHARE_OF_AN_INTERVAL * BLOCK_S:
            continue
        steps = np.flatnonzero(np.repeat(own, lengths))
        before = steps.searchsorted(first)
        count = steps.searchsorted(last) - before
        phase_s = (time_s[steps.take(before, mode="clip")] - start_s) % interval_s
        # An epoch stamped a moment early belongs to the start of the grid, unless the week is full as it is.
        full = even & ((count + 1) * interval_s == BLOCK_S)
        yield interval_s, count * interval_s, phase_s - interval_s * ((phase_s > 0.99 * interval_s) & ~full)


def _mesh(time_s: Ints, day_s: Ints, block: Ints, interval_s: int) -> _Mesh:
    days = np.unique(block[:, None] + np.arange(BLOCK_DAYS))
    epoch_s = day_s[days, None] + np.arange(0, DAY_S, interval_s)
    # On most days the samples are the epochs, one after another, and only the other days need a search.
    rows = time_s.searchsorted(epoch_s[:, :1]) + np.arange(epoch_s.shape[1])
    np.minimum(rows, len(time_s) - 1, out=rows)
    distance_s = time_s[rows]
    distance_s -= epoch_s
    uneven = distance_s.any(axis=1)
    sought_s = epoch_s[uneven]
    after = np.minimum(time_s.searchsorted(sought_s), len(time_s) - 1)
    before = np.maximum(after - 1, 0)
    rows[uneven] = nearest = np.where(sought_s - time_s[before] <= time_s[after] - sought_s, before, after)
    distance_s[uneven] = np.abs(time_s[nearest] - sought_s)
    return _Mesh(block, days.searchsorted(block), epoch_s, rows, distance_s)


def _blocks(interval_s: int, meshes: list[_Mesh], chosen: Mask, start_s: Ints, whole: Mask) -> Blocks:
    offsets = np.cumsum([0, *(len(mesh.rows) for mesh in meshes)])
    block = np.concatenate([mesh.block for mesh in meshes])
    first_day = np.concatenate([mesh.first_day + at for mesh, at in zip(meshes, offsets, strict=False)])
    order = np.argsort(block)
    order = order[chosen[block[order]]]
    missing = [2 * mesh.distance_s >= interval_s for mesh in meshes]
    return Blocks(
        interval_s,
        np.concatenate([mesh.rows for mesh in meshes]),
        np.concatenate(missing),
        np.concatenate([mesh.epoch_s[gaps] for mesh, gaps in zip(meshes, missing, strict=True)]),
        np.concatenate([mesh.distance_s[gaps] for mesh, gaps in zip(meshes, missing, strict=True)]),
        start_s[block[order]],
        first_day[order],
        whole[block[order]],
    )


def _separate(whole: Mask) -> int:
    count, free = 0, 0
    for day in np.flatnonzero(whole).tolist():
        if day >= free:
            count, free = count + 1, day + BLOCK_DAYS
    return count
