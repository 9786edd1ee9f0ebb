"""How a record's samples lie in time: whether they cover the seasons, and the time that each stands for."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.times import day_starts, shared

SEASONS_RULE = "data on a quarter of the days of each of January–February … November–December, years pooled"
#: A sample stands for no more than this, however far its neighbours are.
LONGEST_WEIGHT_S = 7200
#: 29 February counts as a day of the year: with it or without, a quarter of the first pair is 15 days.
_PAIR_DAYS = np.array([60, 61, 61, 62, 61, 61])


def covers_seasons(time_s: Ints) -> bool:
    """By `SEASONS_RULE`. A date counts once, however many years have it. `time_s` must be in order."""
    day = day_starts(time_s)[0].astype("M8[D]")
    month = day.astype("M8[M]")
    seen = np.zeros((12, 31), bool)
    seen[month.astype(np.int64) % 12, (day - month).astype(np.int64)] = True
    return bool((4 * seen.reshape(6, -1).sum(axis=1) >= _PAIR_DAYS).all())


@shared
def time_weights_s(time_s: Ints) -> Floats:
    """The distance to each sample's nearer neighbour, up to two hours. `time_s` must rise."""
    gap_s = np.full(len(time_s) + 1, float(LONGEST_WEIGHT_S))
    np.minimum(np.diff(time_s), LONGEST_WEIGHT_S, out=gap_s[1:-1])
    return np.asarray(np.minimum(gap_s[:-1], gap_s[1:]))


def sorted_weights(values: Floats, ordered: Floats, weights: Floats) -> Floats | None:
    """The weights in the order of the sorted values, scaled to a mean of 1. None if they are all equal.

    Most samples share one weight, so only the others are sorted.
    """
    usual = np.sort(weights[:: max(1, len(weights) // 100)])
    found = np.full(len(weights), usual[len(usual) // 2])
    rows = np.flatnonzero(weights != found)
    if not len(rows):
        return None
    rows = rows[np.argsort(values[rows])]
    odd = values[rows]
    # Equal values take successive places.
    found[ordered.searchsorted(odd) + np.arange(len(odd)) - odd.searchsorted(odd)] = weights[rows]
    return np.asarray(found / found.mean())


def month_slices(time_s: Ints) -> dict[int, slice]:
    """The rows of each month that has any, counted from January 1970. `time_s` must be in order."""
    first, last = time_s[[0, -1]].astype("M8[s]").astype("M8[M]").astype(np.int64)
    months = np.arange(first, last + 2)
    edges = time_s.searchsorted(months.astype("M8[M]").astype("M8[s]").astype(np.int64)).tolist()
    return {m: slice(a, b) for m, a, b in zip(months.tolist(), edges, edges[1:], strict=False) if b > a}
