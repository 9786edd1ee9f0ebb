"""Another analysis of the same station as evidence.

Two solutions from one receiver can share a fault, so agreement keeps a day but does not prove it sound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.screening.continuity import CONSTANT_M, FEWEST_SAMPLES
from tropocert.screening.observed import (
    HOUR_S,
    Delays,
    Evidence,
    Observed,
    between,
    clock,
    interval_s,
    median,
    mm,
)
from tropocert.screening.rules import Rules
from tropocert.times import DAY_S, day_starts

LONGEST_GAP_S = 3 * HOUR_S
#: With fewer common days, a faulty one could set the offset itself.
FEWEST_DAYS = 3
#: One sample must differ by this many times the limit of a day's median.
SINGLE_SAMPLE_FACTOR = 3
LAG_S = HOUR_S


@dataclass(frozen=True)
class Agreement:
    """Reference minus second product over the whole record."""

    product: str
    epochs_compared: int
    days_compared: int
    offset_m: float
    #: These three are of the difference after the offset is removed.
    median_difference_m: float
    rms_difference_m: float
    p99_difference_m: float


def _interpolated(time_s: Ints, known_s: Ints, known_m: Floats) -> Floats:
    """NaN outside the series and inside its gaps."""
    if not len(known_s):
        return np.full(len(time_s), np.nan)
    gaps = np.flatnonzero(np.diff(known_s) > LONGEST_GAP_S) + 1
    knots_s, knots_m = np.insert(known_s, gaps, known_s[gaps] - 1), np.insert(known_m, gaps, np.nan)
    return np.asarray(np.interp(time_s, knots_s, knots_m, left=np.nan, right=np.nan))


def _ranked(values: Floats, share: float) -> float:
    """The least value that this share of them do not exceed."""
    rank = math.ceil(share * len(values)) - 1
    return float(np.partition(values, rank)[rank])


class ProductComparison:
    """Compares at the epochs of the coarser series, so that interpolation cannot pass for disagreement."""

    def __init__(self, observed: Observed, second: Delays, rules: Rules):
        self.second, self._observed, self._rules = second, observed, rules
        self._interval_s = interval_s(observed.time_s)
        self._at_second = interval_s(second.time_s) > self._interval_s

    def _differences(self, start_s: float, end_s: float) -> tuple[Ints, Floats]:
        ours, theirs = (self._observed.time_s, self._observed.ztd_m), (self.second.time_s, self.second.ztd_m)
        coarse, fine = (theirs, ours) if self._at_second else (ours, theirs)
        rows = between(coarse[0], start_s, end_s)
        near = between(fine[0], start_s - LONGEST_GAP_S, end_s + LONGEST_GAP_S)
        time_s = coarse[0][rows]
        difference_m = coarse[1][rows] - _interpolated(time_s, fine[0][near], fine[1][near])
        known = np.isfinite(difference_m)
        return time_s[known], difference_m[known] * (-1 if self._at_second else 1)

    @cached_property
    def agreement(self) -> Agreement | None:
        """None if the two have no epoch in common."""
        ours, theirs = self._observed.time_s, self.second.time_s
        if not len(theirs):
            return None
        time_s, difference_m = self._differences(max(ours[0], theirs[0]), min(ours[-1], theirs[-1]) + 1)
        if not len(time_s):
            return None
        count = len(time_s)
        offset_m = _ranked(difference_m, 0.5)
        size_m = np.abs(difference_m - offset_m)
        sizes_m = _ranked(size_m, 0.5), float(np.sqrt(np.mean(size_m**2))), _ranked(size_m, 0.99)
        return Agreement(self.second.name, count, len(day_starts(time_s)[0]), offset_m, *sizes_m)

    def aligned(self, start_s: float, end_s: float) -> Delays:
        """That span of the second product, moved by the usual offset."""
        rows = between(self.second.time_s, start_s, end_s)
        offset_m = self.agreement.offset_m if self.agreement else 0.0
        return Delays(self.second.name, self.second.time_s[rows], self.second.ztd_m[rows] + offset_m)

    def at(self, time_s: Ints) -> Floats:
        """The same at these epochs, and NaN in its gaps."""
        near = self.aligned(time_s[0] - LONGEST_GAP_S, time_s[-1] + LONGEST_GAP_S + 1)
        return _interpolated(time_s, near.time_s, near.ztd_m)

    def _beyond_m(self, row: int) -> float:
        """How far a sample lies outside all that the second product does within an hour of it.

        Products smooth a sharp front differently, so a difference at one epoch alone proves no fault. Zero
        unless the second product has a value at about that epoch.
        """
        epoch_s, ztd_m = int(self._observed.time_s[row]), self._observed.ztd_m[row]
        near = self.aligned(epoch_s - LAG_S, epoch_s + LAG_S + 1)
        if not (np.abs(near.time_s - epoch_s) <= self._interval_s / 2).any():
            return 0.0
        return float(max(ztd_m - near.ztd_m.max(), near.ztd_m.min() - ztd_m, 0))

    def on(self, suspect: int) -> Evidence:
        """On the day of the row most in doubt. Agreement at other hours does not vouch for that row."""
        suspect_s = int(self._observed.time_s[suspect])
        day = suspect_s // DAY_S
        name, usual = self.second.name, self.agreement
        time_s, difference_m = self._differences(day * DAY_S, (day + 1) * DAY_S)
        own_m = self.aligned(day * DAY_S, (day + 1) * DAY_S).ztd_m
        if usual is None or not len(time_s):
            return Evidence("unavailable", f"{name} has no data on the day.")
        if usual.days_compared < FEWEST_DAYS:
            return Evidence("unavailable", f"{name} shares too few days to fix its offset.")
        if len(own_m) >= FEWEST_SAMPLES and np.ptp(own_m) < CONSTANT_M:
            return Evidence("unavailable", f"{name} is constant on the day.")
        size_m = np.abs(difference_m - usual.offset_m)
        close = np.abs(time_s - suspect_s) < min(self._interval_s, LONGEST_GAP_S)
        typical_m, suspect_m = median(size_m), float(size_m[close].max(initial=0))
        numbers = {"median_difference_m": typical_m, "usual_difference_m": usual.median_difference_m}
        facts = f"a median {mm(typical_m)} (usual: {mm(usual.median_difference_m)})"
        if close.any():
            numbers["suspect_difference_m"] = suspect_m
            facts += f", and {mm(suspect_m)} at {clock(suspect_s)}"
        limit_m = max(
            self._rules.second_product_m, self._rules.second_product_ratio * usual.median_difference_m
        )
        all_day = len(time_s) >= FEWEST_SAMPLES and typical_m > limit_m
        if all_day or self._beyond_m(suspect) > SINGLE_SAMPLE_FACTOR * limit_m:
            return Evidence("fault", f"{name} disagrees by {facts}.", numbers)
        if close.any() and max(typical_m, suspect_m) <= limit_m:
            return Evidence("weather", f"{name} agrees to {facts}.", numbers)
        gap = "" if close.any() else f" It has no value at {clock(suspect_s)}."
        return Evidence("inconclusive", f"{name} differs by {facts}.{gap}", numbers)


def cross_check(comparisons: list[ProductComparison], suspect: int) -> Evidence:
    """All second products together. One that agrees outweighs any that disagree."""
    if not comparisons:
        return Evidence("unavailable", "The station has no second product.")
    items = [comparison.on(suspect) for comparison in comparisons]
    leading = min(
        items, key=lambda item: ("weather", "inconclusive", "fault", "unavailable").index(item.points_to)
    )
    return Evidence(leading.points_to, " ".join(item.text for item in items), leading.numbers)
