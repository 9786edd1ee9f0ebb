"""Paired Gaussian bounds: Lai, Blanch and Walter (2023), sections V and VI.

(β, σ) is a paired bound when |x − σz| ≤ β at every point of the quantile plot. The paper searches for it.
Each point is a linear constraint on (β, σ), so here the three problems are solved exactly, on every sample.
A bound describes the sample: it says nothing of probabilities that the sample is too short to resolve.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.paired_hull import QuantilePoints, hull, normal_quantile, spread_ranks
from tropocert.arrays import Floats

#: Bounds are published to 0.1 mm.
PUBLISHED_DECIMALS = 4
#: Differences below a picometre are rounding error.
_ROUNDING_M = 1e-12
_QUANTILES_OF_A_PART = 512


@dataclass(frozen=True)
class PairedBound:
    beta_m: float
    sigma_m: float


@dataclass(frozen=True)
class Solution:
    """A minimum-bias bound and the two points that it touches."""

    bound: PairedBound
    #: The point that a larger σ would not help.
    beta_point: int
    #: The point that a smaller σ would leave outside.
    sigma_point: int


@dataclass(frozen=True)
class Constraints:
    """β ≥ offset − σ·slope, twice for each point: first from above, then from below."""

    offset_m: Floats
    slope: Floats

    @classmethod
    def paired(cls, points: QuantilePoints) -> Constraints:
        """Two parallel lines: |x − σz| ≤ β."""
        return cls(np.append(points.residual_m, -points.residual_m), np.append(points.z, -points.z))

    @classmethod
    def envelope(cls, points: QuantilePoints) -> Constraints:
        """The paper's figure 11b, −β + σ·min(z, 0) ≤ x ≤ β + σ·max(z, 0), which a wider bound never fails."""
        paired = cls.paired(points)
        return cls(paired.offset_m, np.maximum(paired.slope, 0.0))

    def constant_sigma(self, sigma_m: float) -> tuple[float, int]:
        """The least β at this σ, and the point that sets it. An envelope with room to spare gives β < 0."""
        needed_m = self.offset_m - sigma_m * self.slope
        line = int(needed_m.argmax())
        return float(needed_m[line]), self._point(line)

    def bias_curve(self, sigma_m: Floats) -> Floats:
        """The least β at each σ."""
        curve_m: Floats = (self.offset_m - sigma_m[:, None] * self.slope).max(axis=1)
        return curve_m

    def constant_bias(self, beta_m: float) -> float | None:
        """The least σ at this β, or None if there is none."""
        helped = self.slope > 0
        sigma_m = float(((self.offset_m[helped] - beta_m) / self.slope[helped]).max(initial=0.0))
        return sigma_m if self.constant_sigma(sigma_m)[0] <= beta_m + _ROUNDING_M else None

    def bias_floor(self) -> float:
        """The β that the points whose constraint does not involve σ demand."""
        return float(self.offset_m[self.slope == 0].max(initial=0.0))

    def minimum_bias(self) -> Solution:
        """The least β of a paired bound, with the least σ on a tie.

        β(σ) is the upper edge of the constraints' lines. Cross one that falls with one that does not, and
        replace one of the two by the highest line at the crossing, until that line is not new.
        """
        offset_m, slope = self.offset_m, self.slope
        falling = rising = int(offset_m.argmax())
        sigma_m = 0.0
        if slope[falling] > 0:
            line, seen = int(slope.argmin()), {falling}
            while line not in seen:
                seen.add(line)
                falling, rising = (line, rising) if slope[line] > 0 else (falling, line)
                crossing_m = (offset_m[falling] - offset_m[rising]) / (slope[falling] - slope[rising])
                sigma_m = max(float(crossing_m), 0.0)
                line = int((offset_m - sigma_m * slope).argmax())
        bound = PairedBound(abs(self.constant_sigma(sigma_m)[0]), sigma_m)
        return Solution(bound, self._point(rising), self._point(falling))

    def _point(self, line: int) -> int:
        return line % (len(self.slope) // 2)


def minimum_bias(residual_m: ArrayLike) -> PairedBound:
    """The exact minimum-bias paired bound of finite residuals, in any order."""
    sorted_m = np.sort(np.asarray(residual_m, np.float64), axis=None)
    if not len(sorted_m) or not np.isfinite(sorted_m[[0, -1]]).all():
        raise ValueError("a paired bound needs at least one residual, and all must be finite")
    return Constraints.paired(hull(sorted_m)[0]).minimum_bias().bound


def leave_one_out(sorted_parts_m: Sequence[Floats]) -> list[PairedBound]:
    """For each of two or more parts, the minimum-bias bound of all the others pooled.

    It is solved on some hundreds of samples of each part, densest in the tails, at their true ranks in the
    pool. So β is never above the exact one. It is for trials only, and is never published.
    """
    picked = [part[spread_ranks(len(part), _QUANTILES_OF_A_PART)] for part in sorted_parts_m]
    owner = np.repeat(np.arange(len(picked)), [len(values) for values in picked])
    value_m = np.concatenate(picked)
    below = np.array([part.searchsorted(value_m, "left") for part in sorted_parts_m])
    up_to = below.copy()
    for part, rank in zip(sorted_parts_m, up_to, strict=True):
        # A search is slow, and only a value that the part holds needs the second.
        held = part.take(rank, mode="clip") == value_m
        rank[held] = part.searchsorted(value_m[held], "right")
    all_below, all_up_to, total = below.sum(axis=0), up_to.sum(axis=0), sum(map(len, sorted_parts_m))
    bounds = []
    for index, part in enumerate(sorted_parts_m):
        others = owner != index
        # Among equal values, the first limits the upper line and the last the lower.
        first = normal_quantile((all_below - below[index])[others], total - len(part))
        last = normal_quantile((all_up_to - up_to[index])[others] - 1, total - len(part))
        constraints = Constraints(np.append(value_m[others], -value_m[others]), np.append(first, -last))
        bounds.append(constraints.minimum_bias().bound)
    return bounds


def round_up(value: float, decimals: int = PUBLISHED_DECIMALS) -> float:
    """The least number of so many decimals that is not below `value`."""
    nearest = round(float(value), decimals)
    return nearest if nearest >= value else round(nearest + math.pow(10, -decimals), decimals)
