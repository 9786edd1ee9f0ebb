"""Epochs. Everywhere a time is `time_s`: whole UTC seconds since 1970, without leap seconds."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY_S = 86_400
YEAR_DAYS = 365.25
_MJD_OF_1970 = 40_587
T = TypeVar("T")


def frozen(time_s: NDArray[np.int64]) -> NDArray[np.int64]:
    """Marks a record's epochs as final, so that its models and stages can share what follows from them."""
    time_s.flags.writeable = False
    return time_s


def shared(function: Callable[[NDArray[np.int64]], T]) -> Callable[[NDArray[np.int64]], T]:
    """Keeps the result for `frozen` epochs as long as they live. It must not be changed."""
    results: dict[int, T] = {}

    @wraps(function)
    def sharing(time_s: NDArray[np.int64]) -> T:
        if time_s.flags.writeable or not time_s.flags.owndata:
            return function(time_s)
        if id(time_s) not in results:
            results[id(time_s)] = function(time_s)
            weakref.finalize(time_s, results.pop, id(time_s), None)
        return results[id(time_s)]

    return sharing


def year_of(time_s: ArrayLike) -> NDArray[np.int64]:
    return np.asarray(time_s, np.int64).astype("M8[s]").astype("M8[Y]").astype(np.int64) + 1970


def year_start_s(year: ArrayLike) -> NDArray[np.int64]:
    return (np.asarray(year, np.int64) - 1970).astype("M8[Y]").astype("M8[s]").astype(np.int64)


def day_of_year(time_s: ArrayLike) -> NDArray[np.float64]:
    """With the fraction of the day: 1 January 00:00 is 1.0."""
    return (np.asarray(time_s, np.int64) - year_start_s(year_of(time_s))) / DAY_S + 1.0


def mjd(time_s: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(time_s, np.float64) / DAY_S + _MJD_OF_1970


def iso(time_s: int | np.integer) -> str:
    """As in results.json: 2011-01-21T03:15:00Z."""
    return f"{np.datetime64(int(time_s), 's')}Z"


def iso_date(time_s: int | np.integer) -> str:
    return iso(time_s)[:10]


def from_iso(text: str) -> int:
    """The inverse of `iso` and `iso_date`."""
    return int(np.datetime64(text.removesuffix("Z"), "s").astype(np.int64))


def year_slices(time_s: NDArray[np.int64]) -> dict[int, slice]:
    """The rows of each calendar year that has any. `time_s` must be in order."""
    if not len(time_s):
        return {}
    years = np.arange(int(year_of(time_s[0])), int(year_of(time_s[-1])) + 2)
    edges = np.searchsorted(time_s, year_start_s(years)).tolist()
    return {int(y): slice(a, b) for y, a, b in zip(years, edges, edges[1:], strict=False) if b > a}


@shared
def day_starts(time_s: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The days with data, from 1970, and their first rows, for `reduceat`. `time_s` must be in order."""
    if not len(time_s):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    days = np.arange(time_s[0] // DAY_S, time_s[-1] // DAY_S + 2)
    edges = np.searchsorted(time_s, days * DAY_S)
    filled = edges[1:] > edges[:-1]
    return days[:-1][filled], edges[:-1][filled]
