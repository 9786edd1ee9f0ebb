"""Fronts, where the residual is not stationary: Gallon, Joerger and Pervan (2020), section III.B.4.

The paper leaves the detector to future work. This one compares the half day after each instant with the
half day before it. It looks ahead, so it describes a record and cannot serve a receiver.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints

BIN_S = 3 * 3600
_WINDOW_BINS = 4
WINDOW_S = _WINDOW_BINS * BIN_S


@dataclass(frozen=True)
class Steps:
    """A record in three-hour bins. Both series are NaN where data is lacking."""

    #: The start of each bin.
    time_s: Ints
    mean_m: Floats
    #: The mean of the window that starts here minus that of the window that ends here.
    step_m: Floats

    def fronts(self, threshold_m: float) -> Ints:
        """The bin of the largest step in each run of steps of one sign that reach the threshold."""
        bins = np.flatnonzero(np.abs(self.step_m) >= threshold_m)
        step_m = self.step_m[bins]
        first = (np.diff(bins, prepend=-2) > 1) | (np.diff(np.sign(step_m), prepend=0) != 0)
        largest_first = np.lexsort((-np.abs(step_m), first.cumsum()))
        return np.asarray(bins[largest_first][first])


def steps(time_s: Ints, residual_m: Floats) -> Steps:
    """A window needs samples in half of its bins. `time_s` must ascend and have an epoch."""
    edges_s = np.arange(time_s[0] // BIN_S - _WINDOW_BINS, time_s[-1] // BIN_S + _WINDOW_BINS + 2) * BIN_S
    edges = time_s.searchsorted(edges_s)
    counts = np.diff(edges)
    filled = counts > 0
    mean_m = np.zeros(len(counts))
    mean_m[filled] = np.add.reduceat(residual_m, edges[:-1][filled]) / counts[filled]
    bins, totals_m = (np.convolve(part, np.ones(_WINDOW_BINS), "valid") for part in (filled, mean_m))
    window_m = np.divide(totals_m, bins, out=np.full(len(bins), np.nan), where=2 * bins >= _WINDOW_BINS)
    step_m = window_m[_WINDOW_BINS:-1] - window_m[: -_WINDOW_BINS - 1]
    inner = slice(_WINDOW_BINS, -_WINDOW_BINS)
    return Steps(edges_s[:-1][inner], np.where(filled, mean_m, np.nan)[inner], step_m)
