"""The sizes of a record's residuals by season, in each slice that a band model must hold alone.

The slices are those of `tropocert.protection.slices`. A seasonal σ needs each sample's day of the year as
well as its size, so they are kept as histograms here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tropocert.analysis.coverage import covers_seasons
from tropocert.analysis.extremes_daily import CELL_M, PERIOD_DAYS, PERIODS, Daily
from tropocert.analysis.paired_joint import FEWEST_SAMPLES
from tropocert.arrays import Floats, Ints, Mask
from tropocert.results.paired import SliceKind

#: The cell is halved until the RMS spans this many, so rounding sizes up costs a small record no more.
_CELLS_IN_RMS = 16
_MOST_HALVINGS = 10
#: Wider data, which only a wild value gives, is sorted instead of being counted into every cell.
_MOST_DENSE_CELLS = 2000


@dataclass(frozen=True)
class SliceCounts:
    """In slice `row`, a `weight` of samples is no larger than `size_m[level]`, on the days of `period`."""

    #: By slice. The label is the year, or the month from 1.
    kind: list[SliceKind]
    label: list[int]
    size_m: Floats
    row: NDArray[np.unsignedinteger]
    period: NDArray[np.uint8]
    level: NDArray[np.unsignedinteger]
    weight: NDArray[np.float32]


def slice_counts(days: Daily, residual_m: Floats, weights_s: Floats) -> SliceCounts:
    """Of the series that `days` was made from. A slice that equals the whole record is left out."""
    size_m, level = _levels(residual_m)
    month = days.day.astype("M8[D]").astype("M8[M]").astype(np.int64)
    # Each sample is counted once, into its run of days that share a month and a period.
    runs, run = np.unique(month * PERIODS + (days.day_of_year - 1) // PERIOD_DAYS, return_inverse=True)
    cell, shape = np.repeat(run * len(size_m), days.count), (len(runs), len(size_m))
    cell += level
    counts = np.bincount(cell, minlength=math.prod(shape)).reshape(shape)
    run_month, run_period = np.divmod(runs, PERIODS)

    def by_period(table: Floats | Ints, chosen: Mask) -> Floats:
        cells = run_period[chosen, None] * len(size_m) + np.arange(len(size_m))
        return np.bincount(cells.ravel(), table[chosen].ravel(), PERIODS * len(size_m)).astype(np.float64)

    tables: dict[tuple[SliceKind, int], Floats] = {}
    if weights_s.min() < weights_s.max():
        weighted = np.bincount(cell, weights_s, counts.size).reshape(shape)
        tables["weighted", 0] = by_period(weighted, np.ones(len(runs), bool))
    years, time_s = np.unique(month // 12).tolist(), days.time_s
    for year in years if len(years) > 1 else []:
        if covers_seasons(time_s[month // 12 == year]):
            tables["year", 1970 + year] = by_period(counts, run_month // 12 == year)
    for index in range(12):
        table = by_period(counts, run_month % 12 == index)
        if FEWEST_SAMPLES <= table.sum() < len(residual_m):
            tables["month", index + 1] = table
    stacked = np.array(list(tables.values())).reshape(-1, PERIODS, len(size_m))
    row, period, level = stacked.nonzero()
    return SliceCounts(
        [kind for kind, _ in tables],
        [label for _, label in tables],
        size_m,
        row.astype(np.min_scalar_type(len(tables))),
        period.astype(np.uint8),
        level.astype(np.min_scalar_type(len(size_m))),
        stacked[row, period, level].astype(np.float32),
    )


def _levels(residual_m: Floats) -> tuple[Floats, NDArray[np.integer]]:
    """Rising sizes, and for each sample the least that is not below it. Halved cells share their edges."""
    rms_m = math.sqrt(np.einsum("i,i", residual_m, residual_m) / len(residual_m))
    halvings = math.ceil(math.log2(_CELLS_IN_RMS * CELL_M / max(rms_m, 1e-100)))
    width_m = CELL_M / 2 ** min(max(halvings, 0), _MOST_HALVINGS)
    cells = np.abs(residual_m)
    cells *= 1 / width_m
    np.ceil(cells, out=cells)
    if (top := cells.max()) > _MOST_DENSE_CELLS:
        filled, level = np.unique(cells, return_inverse=True)
        return filled * width_m, level
    return width_m * np.arange(top + 1), cells.astype(np.int16)
