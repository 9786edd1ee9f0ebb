"""Signs of a broken solution in the delay series itself.

Steps and scatter need samples at most six hours apart, so soundings show none of these signs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.screening.observed import (
    HOUR_S,
    Evidence,
    Observed,
    between,
    clock,
    interval_s,
    median,
    mm,
    sample,
)
from tropocert.screening.rules import Rules
from tropocert.text import counted
from tropocert.times import DAY_S

LONGEST_STEP_S = 6 * HOUR_S
FEWEST_SAMPLES = 6
JUMP_INTERVAL_S = 1800
#: However short the interval, the limit of a jump stays at this share of `jump_m` or more.
LEAST_JUMP_SHARE = 5 / 9
#: Smoothed or rounded products scatter less than this, which would make any lively day look rough.
LEAST_SCATTER_M = 0.0005
CONSTANT_M = 1e-6
CONSTANT_SPAN_S = 12 * HOUR_S
#: A day can be constant by rounding unless the station's days usually span this many of its smallest steps.
RESOLVED_STEPS = 8
SEASON_S = 15 * DAY_S
LEVEL_S = 7 * DAY_S
#: When, after a reset, the solution is expected to have converged.
SETTLED_S = (2 * HOUR_S, 8 * HOUR_S)
_UNGRADED = {"constant", "flagged", "network_step"}

SignKind = Literal[
    "constant",
    "rough",
    "jump",
    "offset",
    "reset",
    "edge",
    "formal_error",
    "impossible",
    "flagged",
    "network_step",
]


@dataclass(frozen=True)
class Sign:
    day: int
    kind: SignKind
    #: The measured value over its limit.
    strength: float
    #: The sample that is most in doubt.
    row: int
    text: str
    #: For an offset day, how far it stands above the days on either side.
    offset_m: float = 0.0


class Continuity:
    """Whole-series passes pick out a few days, and only those are looked at one by one."""

    def __init__(self, observed: Observed, rules: Rules):
        self._observed, self._rules = observed, rules
        self._time_s, self._ztd_m = observed.time_s, observed.ztd_m
        self._days, self._starts = observed.days
        self._ends = np.append(self._starts[1:], len(self._time_s))
        #: Entry i is the step that leads to row i; zero at the first row and after a gap.
        self._steps_m = np.diff(self._ztd_m, prepend=self._ztd_m[0])
        self._intervals_s = np.diff(self._time_s, prepend=self._time_s[0] - DAY_S)
        self._joined = self._intervals_s <= LONGEST_STEP_S
        self._steps_m[~self._joined] = 0
        self._sizes_m = np.abs(self._steps_m)
        self._usual_scatter_m = self._scatter_m(sample(np.arange(len(self._time_s))))
        self.signs: dict[int, list[Sign]] = defaultdict(list)
        for sign in (
            *self._constant(),
            *self._rough(),
            *self._jumps(),
            *self._formal_errors(),
            *self._flags(),
        ):
            self.signs[sign.day].append(sign)
        for sign in list(self._edges()):
            self.signs[sign.day].append(sign)

    def evidence(self, day: int, signs: list[Sign]) -> Evidence:
        rows = self._observed.rows(day)
        numbers = {f"{sign.kind}_over_limit": sign.strength for sign in signs if sign.kind not in _UNGRADED}
        if signs:
            return Evidence("fault", " ".join(sign.text for sign in signs), numbers)
        ratio = self._scatter_m(np.arange(rows.start, rows.stop)) / self._usual_for_m(day)
        if np.isnan(ratio):
            return Evidence("unavailable", "The day has too few samples to judge its continuity.")
        largest_m = float(self._sizes_m[rows.start : rows.stop + 1].max())
        text = f"The delay is continuous: its scatter is {ratio:.1f} times the usual and its largest step is"
        return Evidence("weather", f"{text} {mm(largest_m)}.", {"scatter_ratio": ratio, "step_m": largest_m})

    def _scatter_m(self, rows: Ints) -> float:
        """The median change from one step to the next, which a steep but smooth front leaves small."""
        rows = rows[rows < len(self._time_s) - 1]
        rows = rows[self._joined[rows] & self._joined[rows + 1]]
        if len(rows) < FEWEST_SAMPLES:
            return np.nan
        return max(median(np.abs(self._steps_m[rows + 1] - self._steps_m[rows])), LEAST_SCATTER_M)

    def _usual_for_m(self, day: int) -> float:
        """The station's scatter or its month's, whichever is larger, at the day's own sampling interval.

        The delay changes more between samples that are further apart. A day sampled less often than the
        month around it is therefore compared with that month thinned alike.
        """
        season = between(self._time_s, day * DAY_S - SEASON_S, (day + 1) * DAY_S + SEASON_S)
        usual_m = np.fmax(self._usual_scatter_m, self._scatter_m(np.arange(season.start, season.stop)))
        time_s, ztd_m = self._time_s[season], self._ztd_m[season]
        own_s, theirs_s = interval_s(self._time_s[self._observed.rows(day)]), interval_s(time_s)
        if own_s <= theirs_s:
            return float(usual_m)
        rows = np.flatnonzero(time_s // DAY_S != day)
        around = np.searchsorted(time_s, time_s[rows] + np.array([[-own_s], [own_s]])).clip(
            0, len(time_s) - 1
        )
        spaced = (np.abs(np.abs(time_s[around] - time_s[rows]) - own_s) <= theirs_s).all(axis=0)
        thinned_m = median(np.abs(ztd_m[around].sum(axis=0) - 2 * ztd_m[rows])[spaced])
        # Water vapour moves at least like a random walk.
        return float(np.fmax(thinned_m, usual_m * np.sqrt(own_s / theirs_s)))

    def _constant(self) -> Iterator[Sign]:
        starts, ends = self._starts, self._ends
        range_m = np.maximum.reduceat(self._ztd_m, starts) - np.minimum.reduceat(self._ztd_m, starts)
        span_s = self._time_s[ends - 1] - self._time_s[starts]
        full = (ends - starts >= FEWEST_SAMPLES) & (span_s >= CONSTANT_SPAN_S)
        constant = full & (range_m < CONSTANT_M)
        if not constant.any():
            return
        varying = full & ~constant
        if constant.sum() > varying.sum() and np.ptp(self._ztd_m[starts[constant]]) > CONSTANT_M:
            return  # The product repeats one estimate through each day.
        if varying.any():
            resolution_m = self._sizes_m.min(where=self._sizes_m > CONSTANT_M, initial=np.inf)
            if median(range_m[varying]) < RESOLVED_STEPS * resolution_m:
                return
        for index in np.flatnonzero(constant):
            row = int(starts[index])
            text = f"All {ends[index] - row} samples are {mm(self._ztd_m[row])}."
            yield Sign(int(self._days[index]), "constant", 1.0, row, text)

    def _rough(self) -> Iterator[Sign]:
        bends_m = np.abs(np.diff(self._steps_m, append=0))
        counts = self._ends - self._starts
        limit_m = self._rules.scatter_ratio * self._usual_scatter_m
        # A median above the limit needs half of the values above it; gaps may void as many again.
        above = np.add.reduceat(bends_m > limit_m, self._starts, dtype=np.int64)
        for index in np.flatnonzero(4 * above >= counts):
            day, rows = int(self._days[index]), np.arange(self._starts[index], self._ends[index])
            usual_m = self._usual_for_m(day)
            ratio = float(self._scatter_m(rows) / usual_m)
            if ratio > self._rules.scatter_ratio:
                text = f"The delay scatters {ratio:.1f} times more than is usual ({mm(usual_m)})."
                yield Sign(day, "rough", ratio / self._rules.scatter_ratio, self._outlier(rows), text)

    def _outlier(self, rows: Ints) -> int:
        """The one of these rows that lies farthest from the level of the surrounding fortnight."""
        return int(rows[np.argmax(np.abs(self._ztd_m[rows] - self._level_m(int(rows[0]))))])

    def _level_m(self, row: int) -> float:
        return median(
            self._ztd_m[between(self._time_s, *(self._time_s[row] + np.array([-LEVEL_S, LEVEL_S])))]
        )

    def _over_limit(self, rows: Ints, usual_rows: Ints) -> Floats:
        """The steps that lead to `rows`, over the limit of a jump. Water vapour moves like a random walk."""
        usual_m = median(self._sizes_m[usual_rows[self._joined[usual_rows]]])
        if self._joined[usual_rows].sum() < FEWEST_SAMPLES:
            usual_m = 0.0
        share = np.maximum(np.sqrt(self._intervals_s[rows] / JUMP_INTERVAL_S), LEAST_JUMP_SHARE)
        limit_m = np.maximum(self._rules.jump_m * share, self._rules.jump_ratio * usual_m)
        return np.asarray(self._sizes_m[rows] / limit_m)

    def _jumps(self) -> Iterator[Sign]:
        rows = np.flatnonzero(self._sizes_m > self._rules.jump_m * LEAST_JUMP_SHARE)
        rows = rows[~np.isin(rows, self._starts)]
        if not len(rows):
            return
        strengths = self._over_limit(rows, sample(np.arange(len(self._time_s))))
        rows, strengths = rows[strengths > 1], strengths[strengths > 1]
        days = self._time_s[rows] // DAY_S
        for day in np.unique(days):
            worst = np.flatnonzero(days == day)[np.argmax(strengths[days == day])]
            row = int(rows[worst])
            text = (
                f"The delay jumps {mm(self._sizes_m[row])} in {self._intervals_s[row] / 60:.0f} minutes at "
                f"{clock(self._time_s[row])}."
            )
            yield Sign(
                int(day), "jump", float(strengths[worst]), self._outlier(np.array([row - 1, row])), text
            )

    def _formal_errors(self) -> Iterator[Sign]:
        sigma_m = self._observed.sigma_m
        if sigma_m is None:
            return
        usual_m = median(sample(sigma_m))
        limit_m = max(self._rules.formal_error_m, self._rules.formal_error_ratio * usual_m)
        for index in np.flatnonzero(np.fmax.reduceat(sigma_m, self._starts) > limit_m):
            rows = np.arange(self._starts[index], self._ends[index])
            mean_m = float(np.nanmean(sigma_m[rows]))
            if mean_m > limit_m:
                text = f"The formal error averages {mm(mean_m)} (usual: {mm(usual_m)})."
                yield Sign(
                    int(self._days[index]), "formal_error", mean_m / limit_m, self._outlier(rows), text
                )

    def _flags(self) -> Iterator[Sign]:
        flagged = self._observed.flagged
        if flagged is None:
            return
        for index in np.flatnonzero(np.logical_or.reduceat(flagged, self._starts)):
            rows = self._starts[index] + np.flatnonzero(flagged[self._starts[index] : self._ends[index]])
            text = f"The producer flags {counted(len(rows), 'sample')} as poor."
            yield Sign(int(self._days[index]), "flagged", 1.0, self._outlier(rows), text)

    def _edges(self) -> Iterator[Sign]:
        """A jump at midnight has a day on each side, and only one of them is blamed."""
        strengths = self._over_limit(self._starts, self._starts)
        jumps = set(np.flatnonzero(strengths > 1).tolist())
        for index in sorted(jumps):
            if {index, index + 1} <= jumps and (offset_m := self._offset_m(index)):
                jumps -= {index, index + 1}
                side = "above" if offset_m > 0 else "below"
                text = f"The whole day stands {mm(abs(offset_m))} {side} the days on either side."
                row = self._outlier(np.arange(self._starts[index], self._ends[index]))
                strength = float(strengths[index : index + 2].min())
                yield Sign(int(self._days[index]), "offset", strength, row, text, offset_m)
        for index in sorted(jumps):
            yield from self._edge(int(self._starts[index]), float(strengths[index]))

    def _offset_m(self, index: int) -> float:
        """Zero unless the day steps out and back, and it is the stranger rather than the two beside it."""
        first, after = int(self._starts[index]), int(self._starts[index + 1])
        out_m, back_m = self._steps_m[first], self._steps_m[after]
        beside = [int(self._days[index + shift]) for shift in (-1, 1)]
        if out_m * back_m > 0 or any(day in self.signs for day in beside):
            return 0.0
        offset_m = float(out_m - back_m) / 2
        before = index > 1 and self._sizes_m[self._starts[index - 1]] > abs(offset_m) / 2
        beyond = index + 2 < len(self._starts) and self._sizes_m[self._starts[index + 2]] > abs(offset_m) / 2
        return 0.0 if before or beyond else offset_m

    def _edge(self, row: int, strength: float) -> Iterator[Sign]:
        sides = {row - 1: row, row: row - 1}
        resets = [own for own, other in sides.items() if self._settles(own, other)]
        blamed = resets[0] if len(resets) == 1 else self._outlier(np.array([row - 1, row]))
        day, other_day = (int(self._time_s[each] // DAY_S) for each in (blamed, sides[blamed]))
        if other_day in self.signs:
            return
        text = f"The delay jumps {mm(self._sizes_m[row])} at the day's {'start' if blamed == row else 'end'}"
        if len(resets) == 1:
            yield Sign(day, "reset", strength, blamed, f"{text}, a departure that fades within hours.")
        else:
            yield Sign(day, "edge", strength, blamed, f"{text}.")

    def _settles(self, own: int, other: int) -> bool:
        """Whether, hours away from the jump, the delay is nearer to the other side's than to its own."""
        span_s = self._time_s[own] + (own - other) * np.array(SETTLED_S)
        later_m = median(self._ztd_m[between(self._time_s, span_s.min(), span_s.max())])
        return bool(abs(later_m - self._ztd_m[other]) < abs(later_m - self._ztd_m[own]))
