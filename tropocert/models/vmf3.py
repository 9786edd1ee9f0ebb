"""The Vienna mapping function 3: Landskron and Böhm (2018), Journal of Geodesy 92, 349."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.models import niell, seasons
from tropocert.models.base import Place, Split
from tropocert.times import day_of_year

_DEGREE = 12
_NAMES = ("bh", "bw", "ch", "cw")
_TERMS = [(n, m) for n in range(_DEGREE + 1) for m in range(n + 1)]
_SEASONAL_TERMS = 5
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


@lru_cache(maxsize=1)
def parse_coefficients(data: bytes) -> Floats:
    """The series for b and c, by coefficient, cosine or sine, degree and order, and seasonal term."""
    text = data.decode("utf-8-sig", "replace")
    try:
        series = _from_routine(text) if "anm_bh" in text else _from_table(text)
        if series.shape != (len(_NAMES), 2, len(_TERMS), _SEASONAL_TERMS) or not np.isfinite(series).all():
            raise ValueError
    except (ValueError, KeyError, IndexError):
        raise InputError(
            "the file given as vmf3 does not hold VMF3's b and c coefficients to degree and order 12",
            cure="Give TU Wien's vmf3_ht.m, or the table that docs/methods/models.md describes.",
        ) from None
    return series


def _from_routine(text: str) -> Floats:
    """Only the numbers of the eight matrices are read. Nothing is executed."""
    matrices = dict(re.findall(r"\b([ab]nm_[bc][hw])\s*=\s*\[([^\[\]]*)\]", text))
    numbers = [[_NUMBER.findall(matrices[f"{kind}nm_{name}"]) for kind in "ab"] for name in _NAMES]
    return np.array(numbers, np.float64).reshape(len(_NAMES), 2, -1, _SEASONAL_TERMS)


def _from_table(text: str) -> Floats:
    cells = (line.split(",") for line in text.strip().splitlines()[1:])
    rows = {(row[0], int(row[1]), int(row[2])): row[3:] for row in cells}
    numbers = np.array([[rows[name, n, m] for n, m in _TERMS] for name in _NAMES], np.float64)
    return numbers.reshape(len(_NAMES), len(_TERMS), 2, _SEASONAL_TERMS).swapaxes(1, 2)


def _spherical_harmonics(lat_deg: float, lon_deg: float) -> Floats:
    """Unnormalised, and without the sign (−1)^m."""
    sine, cosine = math.sin(math.radians(lat_deg)), math.cos(math.radians(lat_deg))
    legendre: dict[tuple[int, int], float] = {}
    for n, m in _TERMS:
        if n == m:
            legendre[n, m] = math.prod(range(1, 2 * m, 2)) * cosine**m
        else:
            below = (n + m - 1) * legendre.get((n - 2, m), 0.0)
            legendre[n, m] = ((2 * n - 1) * sine * legendre[n - 1, m] - below) / (n - m)
    angles = np.array([m for _, m in _TERMS]) * math.radians(lon_deg)
    harmonics: Floats = np.array(list(legendre.values())) * np.stack([np.cos(angles), np.sin(angles)])
    return harmonics


def factors(series: Floats, a: Split, place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    """The hydrostatic `a` must refer to zero height, as in the grids, not to the site. NaN below 3°."""
    at_place = np.einsum("ckts,kt->cs", series, _spherical_harmonics(place.lat_deg, place.lon_deg))
    bh, bw, ch, cw = at_place @ seasons.harmonics(day_of_year(time_s))
    return niell.factors((a.hydrostatic, bh, ch), (a.wet, bw, cw), place.height_ell_m, elevation_deg)
