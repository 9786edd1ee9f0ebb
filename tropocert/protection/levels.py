"""Protection levels: those of RTCA DO-229, appendix J, and the correlated forms of Lai et al. (2023), eq. 16.

Both use the MOPS weights, which take the troposphere as 0.12 m·m(E), independent between satellites.
The correlated forms treat it as one zenith error common to all. Neither holds a horizontal gradient.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.geometry import Skies
from tropocert.protection.risk import K_V

#: The horizontal multipliers for precision approach, and for en route through non-precision approach.
K_H = {"precision": 6.0, "non_precision": 6.18}
#: A normal matrix scaled to a mean diagonal of 1 is singular below this determinant; rounding gives 1e-16.
_LEAST_DETERMINANT = 1e-13


@dataclass(frozen=True)
class Projection:
    """How range errors reach the position. Each array has a column for each geometry that has a solution."""

    #: Of all the geometries, those with a solution. The rest are singular.
    solved: Mask
    #: Vertical and major-axis deviations under the MOPS assumption.
    mops_vertical_m: Floats
    mops_major_m: Floats
    #: The non-tropospheric covariance: rows east², north², east·north, up².
    other_m2: Floats
    #: Position error for each metre of zenith error: rows east, north, up. `abs(gain[2])` is Lai's f.
    gain: Floats

    @property
    def mops_vpl_m(self) -> Floats:
        return K_V * self.mops_vertical_m

    @property
    def vertical_gain(self) -> Floats:
        gain: Floats = np.abs(self.gain[2])
        return gain

    def mops_hpl_m(self, k_h: float) -> Floats:
        return k_h * self.mops_major_m

    def vpl_m(self, beta_m: float, sigma_m: float) -> Floats:
        gain = self.vertical_gain
        level_m: Floats = K_V * np.sqrt(self.other_m2[3] + (sigma_m * gain) ** 2) + beta_m * gain
        return level_m

    def hpl_m(self, beta_m: float, sigma_m: float, k_h: float) -> Floats:
        east, north = self.gain[:2]
        common = sigma_m**2 * np.stack([east**2, north**2, east * north])
        level_m: Floats = k_h * _major_m(*(self.other_m2[:3] + common)) + beta_m * np.sqrt(east**2 + north**2)
        return level_m

    def understatement(self) -> Floats:
        """The true vertical deviation over the MOPS one, when the 0.12 m is common to all satellites."""
        return self.vpl_m(0.0, ZENITH_SIGMA_M) / self.mops_vpl_m

    def horizontal_understatement(self) -> Floats:
        return self.hpl_m(0.0, ZENITH_SIGMA_M, 1.0) / self.mops_major_m

    def availability(self, vpl_m: Floats, hpl_m: Floats, limits_m: Floats, horizontal_m: float) -> Floats:
        """The share of geometries within the horizontal limit and each vertical one; none is singular."""
        usable_m = vpl_m[hpl_m <= horizontal_m]
        return np.asarray(np.count_nonzero(usable_m <= limits_m[:, None], axis=1) / len(self.solved))

    def shortfall_m(self, limits_m: Floats) -> Floats:
        """The most that the MOPS VPL falls short of the correlated one, among geometries within each limit.

        NaN where no geometry is within the limit; zero where MOPS is never the smaller.
        """
        order = np.argsort(self.mops_vpl_m)
        short_m = np.maximum(self.vpl_m(0.0, ZENITH_SIGMA_M) - self.mops_vpl_m, 0.0)[order]
        within = np.searchsorted(self.mops_vpl_m[order], limits_m, "right")
        return np.append(np.nan, np.maximum.accumulate(short_m))[within]


def project(skies: Skies, other_variance_m2: Floats) -> Projection:
    """Solve every geometry with MOPS weights, given each satellite's non-tropospheric variance."""
    weight = 1 / (other_variance_m2 + (ZENITH_SIGMA_M * skies.mapping) ** 2)
    solved, covariance, solution = least_squares(skies, weight)
    east, north, up = solution.transpose(1, 0, 2)
    other = other_variance_m2[solved]
    pairs = ((east, east), (north, north), (east, north), (up, up))
    return Projection(
        solved=solved,
        mops_vertical_m=np.sqrt(covariance[:, 2, 2]),
        mops_major_m=_major_m(covariance[:, 0, 0], covariance[:, 1, 1], covariance[:, 0, 1]),
        other_m2=np.stack([np.einsum("gs,gs,gs->g", a, b, other) for a, b in pairs]),
        gain=np.einsum("gas,gs->ag", solution, skies.mapping[solved], order="C"),
    )


def least_squares(skies: Skies, weight: Floats) -> tuple[Mask, Floats, Floats]:
    """Which geometries have a solution, and for those (GᵀWG)⁻¹ and the position rows of (GᵀWG)⁻¹GᵀW."""
    weighted = skies.design * (weight * skies.used)[:, None, :]
    normal = weighted @ skies.design.transpose(0, 2, 1)
    diagonal = np.einsum("gii->gi", normal)
    scale = diagonal.mean(axis=1)
    # A constellation with no satellite in view leaves its clock out of the problem.
    diagonal[:, 3:] += (diagonal[:, 3:] == 0) * scale[:, None]
    covariance, determinant = _inverted(normal)
    solved = determinant > _LEAST_DETERMINANT * scale ** normal.shape[1]
    if not solved.all():
        covariance, weighted = covariance[solved], weighted[solved]
    return solved, covariance, covariance[:, :3] @ weighted


def _inverted(normal: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants, by Gauss-Jordan on all at once, as LAPACK is slow on tiny matrices.

    A positive definite matrix needs no pivoting. Any other gets a determinant of zero or NaN.
    """
    work, determinant = normal.transpose(1, 2, 0).copy(), np.ones(len(normal))
    with np.errstate(all="ignore"):
        for index, row in enumerate(work):
            pivot = row[index].copy()
            determinant *= np.maximum(pivot, 0.0)
            row[index] = 1
            row /= pivot
            for other in (*work[:index], *work[index + 1 :]):
                share = other[index].copy()
                other[index] = 0
                other -= share * row
    return np.ascontiguousarray(work.transpose(2, 0, 1)), determinant


def _major_m(east_m2: Floats, north_m2: Floats, cross_m2: Floats) -> Floats:
    return np.sqrt((east_m2 + north_m2) / 2 + np.sqrt(((east_m2 - north_m2) / 2) ** 2 + cross_m2**2))
