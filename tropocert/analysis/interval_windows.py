"""Daily intervals of the weather, from the quantiles of a sliding window (Su and Schön 2022, section 3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tropocert.analysis.interval import Interval
from tropocert.analysis.interval_budget import WEATHER
from tropocert.arrays import Floats, Ints
from tropocert.models.saastamoinen import Air
from tropocert.times import DAY_S

Quantiles = Literal["min/max", "0.15-99.85", "5-95"]
Window = Literal["centred", "trailing"]
#: The share of a window's readings that may lie beyond each end, in parts per 10,000.
TAILS: dict[Quantiles, int] = {"min/max": 0, "0.15-99.85": 15, "5-95": 500}
WINDOWS: tuple[Window, ...] = ("centred", "trailing")
#: Quantiles are rounded outward to this, in hPa or K, as weather is reported. The extremes are exact.
STEP = 0.1
#: So many windows share one table of counts, which keeps it small however long the record is.
_BLOCK_DAYS = 256


@dataclass(frozen=True)
class WindowRule:
    days: int = 61
    #: The share of a window's days that must have readings.
    coverage: float = 0.5

    def last_day(self, day: Ints, window: Window) -> Ints:
        """A trailing window ends on the eve of the day that it bounds."""
        return day + self.days // 2 if window == "centred" else day - 1


def daily_intervals(
    time_s: Ints, air: Air, day: Ints, rule: WindowRule
) -> dict[tuple[Window, Quantiles], dict[str, Interval]]:
    """For each of these days, counted from 1970, each variable's interval; NaN where the window is too empty.

    `time_s` must be in order. A row that lacks any of the three variables is not used.
    """
    whole = np.isfinite(air[0]) & np.isfinite(air[1]) & np.isfinite(air[2])
    reading_day = time_s[whole] // DAY_S
    last_day = np.unique([rule.last_day(day, window) for window in WINDOWS])
    ends = {
        name: _window_ends(reading_day, values[whole], last_day, rule)
        for name, values in zip(WEATHER, air, strict=True)
    }
    rows = {window: np.searchsorted(last_day, rule.last_day(day, window)) for window in WINDOWS}
    return {
        (window, pair): {name: Interval(*ends[name][index])[rows[window]] for name in WEATHER}
        for window in WINDOWS
        for index, pair in enumerate(TAILS)
    }


def _window_ends(day: Ints, values: Floats, last_day: Ints, rule: WindowRule) -> Floats:
    """By (pair of quantiles, end, window)."""
    ends = np.full((len(TAILS), 2, len(last_day)), np.nan)
    for block in np.unique(last_day // _BLOCK_DAYS).tolist():
        start = block * _BLOCK_DAYS
        first = start - rule.days + 1
        readings = slice(*np.searchsorted(day, [first, start + _BLOCK_DAYS]))
        if readings.stop > readings.start:
            windows = slice(*np.searchsorted(last_day, [start, start + _BLOCK_DAYS]))
            found = _block_ends(day[readings] - first, values[readings], rule)
            ends[..., windows] = found[..., last_day[windows] - start]
    return ends


def _block_ends(day: Ints, values: Floats, rule: WindowRule) -> Floats:
    """Window i holds the days from i to i + rule.days − 1. Counts by day and step replace sorting."""
    days = _BLOCK_DAYS + rule.days - 1
    starts = np.flatnonzero(np.diff(day, prepend=-1))
    lows, highs = np.full(days, np.inf), np.full(days, -np.inf)
    lows[day[starts]], highs[day[starts]] = (
        np.minimum.reduceat(values, starts),
        np.maximum.reduceat(values, starts),
    )
    low, high = (np.lib.stride_tricks.sliding_window_view(daily, rule.days) for daily in (lows, highs))
    enough = np.isfinite(low).sum(axis=1) >= rule.coverage * rule.days
    least, greatest = low.min(axis=1), high.max(axis=1)

    cell = np.floor(values / STEP).astype(np.int64)
    first_cell = int(cell.min())
    cells = int(cell.max()) - first_cell + 1
    counts = np.bincount((day + 1) * cells + cell - first_cell, minlength=(days + 1) * cells)
    so_far = counts.reshape(days + 1, cells).cumsum(axis=0)
    # The windows' histograms end to end, so that one search finds a rank in each.
    ranks = (so_far[rule.days :] - so_far[: -rule.days]).cumsum()
    after = ranks[cells - 1 :: cells]
    size = np.diff(after, prepend=0)
    beyond = size * np.array(list(TAILS.values()))[:, None] // 10_000
    offset = first_cell - cells * np.arange(_BLOCK_DAYS)
    lower = (np.searchsorted(ranks, after - size + beyond + 1) + offset) * STEP
    upper = (np.searchsorted(ranks, after - beyond) + offset + 1) * STEP
    ends = np.stack(
        [
            np.where(beyond > 0, np.maximum(lower, least), least),
            np.where(beyond > 0, np.minimum(upper, greatest), greatest),
        ],
        axis=1,
    )
    return np.where(enough, ends, np.nan)
