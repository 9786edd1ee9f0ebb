"""Interval arithmetic on arrays (Moore 1966), as far as Saastamoinen's formula needs it.

A formula in which each variable stands once gives its exact image. The ends are rounded to nearest, not
outward, so a caller widens its result once. NaN stands for "no interval" and spreads.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tropocert.arrays import Floats, Ints

Real: TypeAlias = Floats | float


@dataclass(frozen=True)
class Interval:
    low: Floats
    high: Floats

    #: Makes `array * interval` an interval, and not an array of intervals.
    __array_ufunc__ = None

    @classmethod
    def around(cls, centre: Real, radius: float) -> Interval:
        return cls(np.asarray(centre - radius), np.asarray(centre + radius))

    @property
    def width(self) -> Floats:
        return self.high - self.low

    def widened(self, radius: float) -> Interval:
        return Interval(self.low - radius, self.high + radius)

    def __getitem__(self, rows: Ints | slice) -> Interval:
        return Interval(self.low[rows], self.high[rows])

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __add__(self, other: Interval | Real) -> Interval:
        if isinstance(other, Interval):
            return Interval(self.low + other.low, self.high + other.high)
        return Interval(self.low + other, self.high + other)

    __radd__ = __add__

    def __sub__(self, other: Real) -> Interval:
        return Interval(self.low - other, self.high - other)

    def __mul__(self, other: Interval | Real) -> Interval:
        if isinstance(other, Interval):
            one, two = self * other.low, self * other.high
            return Interval(np.minimum(one.low, two.low), np.maximum(one.high, two.high))
        first, second = self.low * other, self.high * other
        if isinstance(other, float) and other >= 0:
            return Interval(first, second)
        return Interval(np.minimum(first, second), np.maximum(first, second))

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Interval:
        """Only the reciprocal, which is unbounded where the interval holds zero."""
        if exponent != -1:
            return NotImplemented
        holds_zero = (self.low <= 0) & (self.high >= 0)
        with np.errstate(divide="ignore"):
            low, high = 1 / self.high, 1 / self.low
        if holds_zero.any():
            return Interval(np.where(holds_zero, -np.inf, low), np.where(holds_zero, np.inf, high))
        return Interval(low, high)

    def cos(self) -> Interval:
        first, second, turn = np.cos(self.low), np.cos(self.high), 2 * np.pi
        return Interval(
            np.where((np.pi - self.low) % turn <= self.width, -1.0, np.minimum(first, second)),
            np.where(-self.low % turn <= self.width, 1.0, np.maximum(first, second)),
        )


def rounded_outward(ends: Floats, steps_per_unit: Floats) -> Floats:
    """The last axis holds a low and a high end for each of `steps_per_unit`. No interval shrinks."""
    outward, steps = np.tile([-1.0, 1.0], len(steps_per_unit)), steps_per_unit.repeat(2)
    return np.asarray(outward * np.ceil(outward * ends * steps) / steps + 0.0)
