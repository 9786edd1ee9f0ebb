"""Chooses the few points of a long line that a figure needs. No extreme is ever dropped."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints


def thin(values: Floats, points: int = 400) -> Ints:
    """Indices, in order, of both ends and of the extremes of each of about `points / 2` stretches.

    NaN is never chosen as an extreme, but a stretch of nothing else keeps one, so that a gap stays a gap.
    """
    count = len(values)
    if count <= points:
        return np.arange(count, dtype=np.int64)
    width = -(-count // max(1, points // 2 - 1))
    stretches = np.concatenate([values, np.full(-count % width, np.nan)]).reshape(-1, width)
    missing = np.isnan(stretches)
    starts = np.arange(len(stretches), dtype=np.int64) * width
    least = starts + np.where(missing, np.inf, stretches).argmin(axis=1)
    greatest = starts + np.where(missing, -np.inf, stretches).argmax(axis=1)
    return np.unique(np.concatenate([[0, count - 1], least, greatest]))


def thin_sorted(count: int, points: int = 200) -> Ints:
    """Indices into a sorted sample of `count`: all at the two ends, and ever fewer towards the median."""
    if count <= points:
        return np.arange(count, dtype=np.int64)
    ranks = np.geomspace(1, (count + 1) // 2, max(1, points // 2)).round().astype(np.int64) - 1
    return np.unique(np.concatenate([ranks, count - 1 - ranks]))
