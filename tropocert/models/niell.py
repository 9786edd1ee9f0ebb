"""Niell (1996), Journal of Geophysical Research 101, 3227, and the form that the Vienna functions share."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models import seasons
from tropocert.models.base import Place, Split

LOWEST_ELEVATION_DEG = 3.0

_HEIGHT_COEFFICIENTS = (2.53e-5, 5.49e-3, 1.14e-3)
# One row each for a, b and c.
_HYDROSTATIC_MEAN = (
    (1.2769934e-3, 1.2683230e-3, 1.2465397e-3, 1.2196049e-3, 1.2045996e-3),
    (2.9153695e-3, 2.9152299e-3, 2.9288445e-3, 2.9022565e-3, 2.9024912e-3),
    (62.610505e-3, 62.837393e-3, 63.721774e-3, 63.824265e-3, 64.258455e-3),
)
_HYDROSTATIC_AMPLITUDE = (
    (0, 1.2709626e-5, 2.6523662e-5, 3.4000452e-5, 4.1202191e-5),
    (0, 2.1414979e-5, 3.0160779e-5, 7.2562722e-5, 11.723375e-5),
    (0, 9.0128400e-5, 4.3497037e-5, 84.795348e-5, 170.37206e-5),
)
_WET = (
    (5.8021897e-4, 5.6794847e-4, 5.8118019e-4, 5.9727542e-4, 6.1641693e-4),
    (1.4275268e-3, 1.5138625e-3, 1.4572752e-3, 1.5007428e-3, 1.7599082e-3),
    (4.3472961e-2, 4.6729510e-2, 4.3908931e-2, 4.4626982e-2, 5.4736038e-2),
)

Coefficient: TypeAlias = Floats | float
Coefficients: TypeAlias = tuple[Coefficient, ...]


def _continued_fraction(sine: Floats, coefficients: Coefficients) -> Floats:
    a, b, c = coefficients
    return (1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c)))


def factors(hydrostatic: Coefficients, wet: Coefficients, height_m: float, elevation_deg: Floats) -> Split:
    """From each part's a, b and c, the hydrostatic ones referring to zero height. NaN below 3°."""
    sine = np.where(elevation_deg >= LOWEST_ELEVATION_DEG, np.sin(np.radians(elevation_deg)), np.nan)
    height_term = (1 / sine - _continued_fraction(sine, _HEIGHT_COEFFICIENTS)) * height_m / 1000
    hydrostatic_factor = _continued_fraction(sine, hydrostatic) + height_term
    return Split(hydrostatic_factor, _continued_fraction(sine, wet) * np.ones_like(hydrostatic_factor))


def mapping(place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    winter = seasons.winter_cosine(place.lat_deg, time_s)
    hydrostatic = tuple(
        seasons.tabulated(means, amplitudes, place.lat_deg, winter)
        for means, amplitudes in zip(_HYDROSTATIC_MEAN, _HYDROSTATIC_AMPLITUDE, strict=True)
    )
    wet = tuple(seasons.at_latitude(row, place.lat_deg) for row in _WET)
    return factors(hydrostatic, wet, place.height_msl_m, elevation_deg)
