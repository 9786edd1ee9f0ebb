"""The spans in which one station follows a step of the network, up to the step back.

A station that does not step, such as one from another producer, loses nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.screening.network_steps import ALIKE, LONGEST_INTERVAL_S
from tropocert.screening.observed import NetworkStep, between, median, mm
from tropocert.times import DAY_S, iso

LONGEST_SPAN_S = 21 * DAY_S
#: A station may leave or rejoin the network's level so many whole days sooner or later than the others.
_LAG_DAYS = 3
#: A station's step must be like the network's within the first factor, and the second times its usual step.
_TOGETHER, _ALONE = (ALIKE, 3), (1.4, 6)
#: The middle of a step lies half its size off the usual level, towards the fault. This share of it is clear.
_CLEAR = 0.25
#: For a step alone, it must also be more than weather commonly leaves in the level of a network.
_CLEAR_M = 0.04
_USUAL_DAYS = 15


@dataclass(frozen=True)
class Shift:
    """Rows that stand apart from the station's level, together with the network's."""

    start_s: int
    #: The first second after it.
    end_s: int
    #: Otherwise it is only in doubt.
    proven: bool
    text: str


@dataclass(frozen=True)
class _Mark:
    step: NetworkStep
    time_s: int
    #: Whether the station steps then. If not, a gap hides what it does.
    seen: bool
    #: Whether its step is so like the network's that it could vouch for a span by itself.
    close: bool

    @property
    def with_network(self) -> bool:
        return self.seen and self.time_s == self.step.time_s


def shifts(time_s: Ints, ztd_m: Floats, steps: Sequence[NetworkStep]) -> Iterator[Shift]:
    series = _Series(time_s, ztd_m, {step.time_s for step in steps})
    found = {mark.time_s: mark for mark in map(series.mark, steps) if mark}
    marks = [found[instant_s] for instant_s in sorted(found)]
    cuts = [index + 1 for index, pair in enumerate(pairwise(marks)) if not _may_pair(*pair)]
    for first, last in pairwise([0, *cuts, len(marks)]):
        chain = marks[first:last]
        pairs, level_agrees = _pairs(chain)
        yield from (_shift(*pair, level_agrees) for pair in pairs)
        left = (mark for mark in chain if not any(mark in pair for pair in pairs))
        yield from (series.closed_alone(mark, len(chain) == 1) for mark in left if mark.with_network)


@dataclass(frozen=True)
class _Series:
    time_s: Ints
    ztd_m: Floats
    #: Of the network's steps.
    instants_s: set[int]

    def _step_m(self, instant_s: int) -> float | None:
        """None if a gap hides it."""
        row = int(np.searchsorted(self.time_s, instant_s))
        seen = 0 < row < len(self.time_s) and self.time_s[row] - self.time_s[row - 1] <= LONGEST_INTERVAL_S
        return float(self.ztd_m[row] - self.ztd_m[row - 1]) if seen else None

    def _takes(self, instant_s: int, size_m: float, alone: bool) -> bool:
        """Whether the station steps about that much then. Without the network, the match must be closer."""
        own_m, (alike, distinct) = self._step_m(instant_s), _ALONE if alone else _TOGETHER
        if own_m is None or not 1 / alike < own_m / size_m < alike:
            return False
        around = between(self.time_s, instant_s - _LAG_DAYS * DAY_S, instant_s + _LAG_DAYS * DAY_S)
        usual_m = median(np.abs(np.diff(self.ztd_m[around])))
        if alone:  # a daily solution steps more at its midnights than within its days
            others_m = (self._step_m(instant_s + day * DAY_S) for day in range(-_USUAL_DAYS, _USUAL_DAYS + 1))
            usual_m = max(usual_m, median(np.abs([one for one in others_m if one is not None])))
        return abs(own_m) > distinct * usual_m

    def mark(self, step: NetworkStep) -> _Mark | None:
        if self._step_m(step.time_s) is None:
            return _Mark(step, step.time_s, seen=False, close=False)
        if self._takes(step.time_s, step.size_m, alone=False):
            return _Mark(
                step, step.time_s, seen=True, close=self._takes(step.time_s, step.size_m, alone=True)
            )
        others_s = (step.time_s + lag * DAY_S for lag in sorted(range(-_LAG_DAYS, _LAG_DAYS + 1), key=abs))
        taken_s = (
            one for one in others_s if one not in self.instants_s and self._takes(one, step.size_m, True)
        )
        return next((_Mark(step, instant_s, seen=True, close=True) for instant_s in taken_s), None)

    def closed_alone(self, mark: _Mark, lone: bool) -> Shift:
        """A step with no step back across the network. The station's own may close it, some whole days away,
        on the side that lies off the usual level. Otherwise the doubt falls on the day on that side."""
        step = mark.step
        apart = step.middle_m / step.size_m
        side = -1 if apart < 0 else 1
        clear = lone and mark.close and abs(step.middle_m) > _CLEAR_M and abs(apart) > _CLEAR
        for days in range(1, LONGEST_SPAN_S // DAY_S + 1) if clear else ():
            other_s = step.time_s + side * days * DAY_S
            if self._step_m(other_s) is None or other_s in self.instants_s:
                break
            if self._takes(other_s, -step.size_m, alone=True):
                text = f"{_described(step)}, which no weather can do. This station steps with them, and "
                text += f"{'back' if side > 0 else 'the other way'} at {_when(other_s)}."
                return Shift(min(step.time_s, other_s), max(step.time_s, other_s), True, text)
        start_s = step.time_s - DAY_S * (side < 0)
        text = f"{_described(step)}, this one among them, but no step back shows where the fault ends."
        return Shift(start_s, start_s + DAY_S, False, text)


def _may_pair(out: _Mark, back: _Mark) -> bool:
    return (
        back.time_s - out.time_s <= LONGEST_SPAN_S and 1 / ALIKE < -out.step.size_m / back.step.size_m < ALIKE
    )


def _pairs(chain: list[_Mark]) -> tuple[list[tuple[_Mark, _Mark]], bool]:
    """Of steps that go down and up in turn, those that enclose the faults, and whether the level agrees.

    Sound days between two faults are enclosed by steps too, but lie at the usual level. An even number of
    steps pair up from the first. An odd number leave the first or last over, and the level must be clear.
    """
    odd = len(chain) % 2
    for first in range(1 + odd):
        pairs = list(zip(chain[first::2], chain[first + 1 :: 2], strict=False))
        aparts = [(a.step.middle_m + b.step.middle_m) / (a.step.size_m - b.step.size_m) for a, b in pairs]
        if pairs and np.mean(aparts) > _CLEAR * odd and np.min(aparts) > -_CLEAR:
            return pairs, True
    return ([], False) if odd else (pairs, False)


def _when(time_s: int) -> str:
    return iso(time_s)[:16].replace("T", " ")


def _described(step: NetworkStep) -> str:
    return (
        f"{step.stations} stations up to {step.span_km:,.0f} km apart step "
        f"{'up' if step.size_m > 0 else 'down'} by about {mm(abs(step.size_m))} at {_when(step.time_s)}"
    )


def _shift(out: _Mark, back: _Mark, level_agrees: bool) -> Shift:
    both = out.with_network and back.with_network
    proven = both or any(mark.with_network and mark.close for mark in (out, back))
    text = f"{_described(out.step)}, which no weather can do, and back at {_when(back.step.time_s)}."
    own = "This station steps with them." if proven else "Gaps or unrest hide whether this station follows."
    own = own if level_agrees else "But the level does not show which side of the steps is the faulty one."
    return Shift(out.time_s, back.time_s, proven and level_agrees, f"{text} {own}")
