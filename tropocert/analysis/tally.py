"""Histograms on a fixed grid, so that those of different stations can be added."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints

#: Wider data, which only a wild value gives, is sorted instead of being counted into an array of every cell.
_MOST_DENSE_CELLS = 100_000


@dataclass(frozen=True)
class Tally:
    """`count` values lie in [cell, cell + 1)·width. The cells are whole, ascending and never empty."""

    width: float
    cell: Floats
    count: Ints

    def quantile(self, probability: ArrayLike) -> Floats:
        """The middle of the cell that holds each quantile."""
        cumulative = np.cumsum(self.count)
        rows = np.searchsorted(cumulative, np.asarray(probability) * cumulative[-1])
        return np.asarray((self.cell[np.minimum(rows, len(self.cell) - 1)] + 0.5) * self.width)


def tally(values: Floats, width: float) -> Tally:
    """The values must be finite, and there must be some."""
    cells = np.floor(values * (1 / width))
    first = cells.min()
    if cells.max() - first > _MOST_DENSE_CELLS:
        return Tally(width, *np.unique(cells, return_counts=True))
    cells -= first
    count = np.bincount(cells.astype(np.intp))
    filled = np.flatnonzero(count)
    return Tally(width, filled + first, count[filled])


def added(tallies: Sequence[Tally]) -> Tally:
    """All must have one width. Their cells may repeat and be in any order."""
    cell, rows = np.unique(np.concatenate([t.cell for t in tallies]), return_inverse=True)
    count = np.bincount(rows, np.concatenate([t.count for t in tallies]))
    return Tally(tallies[0].width, cell, count.astype(np.int64))
