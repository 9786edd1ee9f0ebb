"""The mapping function and error model of RTCA DO-229, appendix A.4.2.4, after Black and Eisner (1984)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints
from tropocert.models.base import Place, Split

#: The standard deviation that the MOPS gives its own zenith delay.
ZENITH_SIGMA_M = 0.12
LOWEST_ELEVATION_DEG = 2.0


def factor(elevation_deg: ArrayLike) -> Floats:
    """With the extra term that applies below 4°. NaN below 2°, where the MOPS gives no value."""
    elevation = np.asarray(elevation_deg, np.float64)
    low_term = 1 + 0.015 * np.maximum(0, 4 - elevation) ** 2
    value = 1.001 / np.sqrt(0.002001 + np.sin(np.radians(elevation)) ** 2) * low_term
    return np.where(elevation >= LOWEST_ELEVATION_DEG, value, np.nan)


def mapping(_place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    """One factor for both parts, at every place and time."""
    value = factor(elevation_deg) * np.ones(np.shape(time_s))
    return Split(value, value)
