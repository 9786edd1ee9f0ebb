"""The two ways in which the published models vary through the year."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.times import YEAR_DAYS, day_of_year

NORTHERN_WINTER_DAY = 28.0
SOUTHERN_WINTER_DAY = NORTHERN_WINTER_DAY + YEAR_DAYS / 2
_TABLE_LATITUDES_DEG = (15, 30, 45, 60, 75)


def winter_cosine(lat_deg: float, time_s: Ints, southern_day: float = SOUTHERN_WINTER_DAY) -> Floats:
    """1 in the depth of the local winter and −1 in high summer. The equator counts as north."""
    winter_day = NORTHERN_WINTER_DAY if lat_deg >= 0 else southern_day
    return np.cos(2 * np.pi * (day_of_year(time_s) - winter_day) / YEAR_DAYS)


def at_latitude(values: Sequence[float], lat_deg: float) -> float:
    """From a table for 15°, 30°, 45°, 60° and 75° north or south, holding its ends."""
    return float(np.interp(abs(lat_deg), _TABLE_LATITUDES_DEG, values))


def tabulated(means: Sequence[float], amplitudes: Sequence[float], lat_deg: float, winter: Floats) -> Floats:
    """The rule of Niell and the UNB models: the amplitude is subtracted in winter."""
    return at_latitude(means, lat_deg) - at_latitude(amplitudes, lat_deg) * winter


def harmonics(days: Floats) -> Floats:
    """The rule of the GPT models: five rows, for the mean and the annual and semi-annual cosine and sine."""
    angle = 2 * np.pi * days / YEAR_DAYS
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.stack([np.ones_like(angle), cosine, sine, cosine**2 - sine**2, 2 * sine * cosine])
