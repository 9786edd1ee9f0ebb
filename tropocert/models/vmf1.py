"""The Vienna mapping function 1: Böhm, Werl and Schuh (2006), with the IERS's corrected constants."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models import niell
from tropocert.models.base import Place, Split
from tropocert.times import YEAR_DAYS, mjd

_HYDROSTATIC_B = 0.0029
_WET_B, _WET_C = 0.00146, 0.04391
_MJD_OF_WINTER = 44_266
#: c10, c11 and the phase.
_NORTH, _SOUTH = (0.001, 0.005, 0.0), (0.002, 0.007, np.pi)


def factors(a: Split, place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    """The hydrostatic `a` must refer to zero height, as in the grids, not to the site. NaN below 3°."""
    c10, c11, phase = _NORTH if place.lat_deg >= 0 else _SOUTH
    winter = np.cos(2 * np.pi * (mjd(time_s) - _MJD_OF_WINTER) / YEAR_DAYS + phase)
    c = 0.062 + ((winter + 1) * c11 / 2 + c10) * (1 - np.cos(np.radians(place.lat_deg)))
    hydrostatic, wet = (a.hydrostatic, _HYDROSTATIC_B, c), (a.wet, _WET_B, _WET_C)
    return niell.factors(hydrostatic, wet, place.height_ell_m, elevation_deg)
