"""The EGM96 geoid (Lemoine and others 1998), which relates ellipsoidal height to height above sea level."""

from __future__ import annotations

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tropocert.errors import InputError
from tropocert.models import packing
from tropocert.models.base import Place
from tropocert.models.geodesy import wrapped_lon_deg

_STEP_DEG = 0.25


@cache
def _packed_cm() -> NDArray[np.uint8]:
    return packing.load(packing.GEOID_FILE)["packed"]


def undulation_m(lat_deg: float, lon_deg: float) -> float:
    """The geoid's height above the ellipsoid: bilinear in the 15′ grid, which is kept to the centimetre."""
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 360):
        raise InputError(
            f"latitude {lat_deg:g}°, longitude {lon_deg:g}° is not a place on Earth",
            cure="Give degrees north and east, latitude first.",
        )
    north, east = (lat_deg + 90) / _STEP_DEG, (lon_deg + 180) % 360 / _STEP_DEG
    row, column = min(int(north), _packed_cm().shape[1] - 2), int(east)
    corners_cm = packing.unpack(_packed_cm()[:, row : row + 2]).take(
        [column, column + 1], axis=1, mode="wrap"
    )
    up, across = north - row, east - column
    return float(np.array([1 - up, up]) @ corners_cm @ np.array([1 - across, across])) / 100


def place(
    lat_deg: float, lon_deg: float, height_m: float, height_kind: Literal["ellipsoidal", "msl"]
) -> Place:
    """A position with both its heights, from the one that is known."""
    undulation = undulation_m(lat_deg, lon_deg)
    if height_kind == "msl":
        return Place(lat_deg, wrapped_lon_deg(lon_deg), height_m + undulation, height_m)
    return Place(lat_deg, wrapped_lon_deg(lon_deg), height_m, height_m - undulation)
