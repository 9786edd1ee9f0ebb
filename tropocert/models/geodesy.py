"""Positions on the WGS 84 ellipsoid."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats

SEMI_MAJOR_AXIS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS_KM = 6371.0088
_LATITUDE_ITERATIONS = 8


def distance_km(lat1_deg: ArrayLike, lon1_deg: ArrayLike, lat2_deg: ArrayLike, lon2_deg: ArrayLike) -> Floats:
    """Along a great circle of the mean sphere, which is within 0.6 % of the geodesic."""
    lat1, lon1, lat2, lon2 = (np.radians(angle) for angle in (lat1_deg, lon1_deg, lat2_deg, lon2_deg))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    distance: Floats = 2 * MEAN_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return distance


def wrapped_lon_deg(lon_deg: float) -> float:
    """In [-180, 180). A longitude already there keeps every digit."""
    return lon_deg if -180 <= lon_deg < 180 else (lon_deg + 180) % 360 - 180


def geodetic(x_m: float, y_m: float, z_m: float) -> tuple[float, float, float]:
    """Latitude and longitude in degrees and ellipsoidal height in metres, for a point near the surface."""
    from_axis_m = math.hypot(x_m, y_m)
    lat = math.atan2(z_m, from_axis_m * (1 - ECCENTRICITY_SQUARED))
    for _ in range(_LATITUDE_ITERATIONS):
        normal_m = SEMI_MAJOR_AXIS_M / math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
        lat = math.atan2(z_m + ECCENTRICITY_SQUARED * normal_m * math.sin(lat), from_axis_m)
    height_m = from_axis_m * math.cos(lat) + z_m * math.sin(lat) - SEMI_MAJOR_AXIS_M**2 / normal_m
    return math.degrees(lat), wrapped_lon_deg(math.degrees(math.atan2(y_m, x_m))), height_m


def mean_curvature_radius_m(lat_deg: ArrayLike) -> Floats:
    """Gauss's radius: the ellipsoid's curvature averaged over azimuth."""
    flattened = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat_deg)) ** 2
    radius_m: Floats = SEMI_MAJOR_AXIS_M * math.sqrt(1 - ECCENTRICITY_SQUARED) / flattened
    return radius_m
