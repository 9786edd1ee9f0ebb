"""Errors that no zenith bound holds: horizontal gradients, and the error of the mapping function.

A gradient G adds m_g(E)·(G_N cos A + G_E sin A) to a range (Chen and Herring 1997). It differs between
satellites, so the scan over ρ does not cover it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.climate_bias import YEAR_S
from tropocert.arrays import Floats, Ints, Mask
from tropocert.models import gpt
from tropocert.models.base import Model, Place
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.geometry import Skies
from tropocert.protection.levels import least_squares

ELEVATIONS_DEG = (5.0, 10.0, 15.0)
_CHEN_HERRING = 0.0032
_REFERENCE = gpt.gpt2w({})
_BIN_M = 5e-5


@dataclass(frozen=True)
class GradientSizes:
    """A histogram of |G|, rounded up."""

    size_m: Floats
    count: Floats
    largest_m: float
    time_s: int

    @property
    def median_m(self) -> float:
        return float(self.size_m[self.count.cumsum().searchsorted(self.count.sum() / 2)])


@dataclass(frozen=True)
class GradientGain:
    """Position error for each metre of gradient: (geometry, east north up, the gradient's east and north)."""

    matrix: Floats

    @property
    def vertical(self) -> Floats:
        """In the worst direction."""
        return np.asarray(np.hypot(*self.matrix[:, 2].T))

    @property
    def horizontal(self) -> Floats:
        """In the worst direction: the larger singular value of a 2 × 2 matrix."""
        (a, b), (c, d) = self.matrix[:, :2].transpose(1, 2, 0)
        return np.asarray((np.hypot(a + d, c - b) + np.hypot(a - d, c + b)) / 2)

    def errors_m(self, size_m: Floats, azimuth_rad: Floats) -> tuple[Floats, Floats]:
        """Vertical and horizontal, with one gradient for each geometry."""
        gradient_m = size_m * np.stack([np.sin(azimuth_rad), np.cos(azimuth_rad)])
        east_m, north_m, up_m = np.einsum("gac,cg->ag", self.matrix, gradient_m)
        return np.abs(up_m), np.hypot(east_m, north_m)


def gradient_sizes(time_s: Ints, gradient_m: Floats, kept: Mask) -> GradientSizes | None:
    """Of the rows that are kept and have a gradient. None without any, or if all are zero."""
    known = kept & (gradient_m >= 0)
    if not known.all():
        time_s, gradient_m = time_s[known], gradient_m[known]
    if not gradient_m.any():
        return None
    row, count = gradient_m.argmax(), np.bincount((gradient_m / _BIN_M).astype(np.int64))
    size_m = np.minimum((np.flatnonzero(count) + 1) * _BIN_M, gradient_m[row])
    return GradientSizes(size_m, count[count > 0].astype(float), float(gradient_m[row]), int(time_s[row]))


def gradient_mapping(elevation_deg: ArrayLike) -> Floats:
    elevation = np.radians(elevation_deg)
    return np.asarray(1 / (np.sin(elevation) * np.tan(elevation) + _CHEN_HERRING))


def gradient_gain(skies: Skies, other_variance_m2: Floats) -> GradientGain:
    """Under the weights of `levels.project`, for the geometries that have a solution."""
    weight = 1 / (other_variance_m2 + (ZENITH_SIGMA_M * skies.mapping) ** 2)
    solved, _, solution = least_squares(skies, weight)
    azimuth = np.radians(skies.azimuth_deg[solved])
    toward = np.stack([np.sin(azimuth), np.cos(azimuth)], axis=2)
    return GradientGain(solution @ (gradient_mapping(skies.elevation_deg[solved])[..., None] * toward))


def mapping_errors_m(models: dict[str, Model], place: Place) -> dict[str, Floats]:
    """By model: its slant delay minus VMF1's from one and the same zenith delay, which is GPT2w's.

    A row for each of `ELEVATIONS_DEG`, with the least and the greatest of a year. NaN where it has no value.
    """
    time_s, elevation_deg = np.tile(YEAR_S, len(ELEVATIONS_DEG)), np.repeat(ELEVATIONS_DEG, len(YEAR_S))
    zenith, vmf1 = _REFERENCE.zenith(place, time_s, None), _REFERENCE.mapping(place, time_s, elevation_deg)
    errors = {}
    for name, model in models.items():
        own = model.mapping(place, time_s, elevation_deg)
        error_m = zenith.hydrostatic * (own.hydrostatic - vmf1.hydrostatic) + zenith.wet * (
            own.wet - vmf1.wet
        )
        by_elevation = error_m.reshape(len(ELEVATIONS_DEG), -1)
        errors[name] = np.stack([by_elevation.min(axis=1), by_elevation.max(axis=1)], axis=1)
    return errors
