"""Slant delays through spherical shells of air, to a source far outside the atmosphere.

Along a ray, a = n r cos(elevation) is constant. With a = r₀ cos u, the delay at the geometric elevation E is

    ∫ (√(n²r² − a²) − √(r² − a²)) dr / r  +  r₀ (sin E − sin u + (u − E) cos u)

By Fermat's principle the true ray makes this stationary in u, so a small error in the ray costs nothing,
and no two long paths are subtracted.
"""

from __future__ import annotations

import numpy as np

from tropocert.analysis.profiles import Column
from tropocert.models.base import Split
from tropocert.models.geodesy import mean_curvature_radius_m

#: Below this a duct can trap the ray.
LOWEST_ELEVATION_DEG = 2.0
_SETTLED_RAD = 1e-8
_MOST_STEPS = 40


def slant_m(air: Column, elevation_deg: float) -> Split:
    """The hydrostatic part includes the length that bending adds, as in the Niell and Vienna functions."""
    if not LOWEST_ELEVATION_DEG <= elevation_deg <= 90:
        raise ValueError(f"rays are traced at elevations from {LOWEST_ELEVATION_DEG:g}° to 90°")
    elevation = np.radians(elevation_deg)
    earth_m = mean_curvature_radius_m(air.lat_deg)
    ground_m, radius_m = earth_m + air.ground_m, earth_m + air.height_m
    optical_m = (1 + air.hydrostatic + air.wet) * radius_m
    steps = air.thickness_m / radius_m

    angle = np.full(len(ground_m), elevation)
    for _ in range(_MOST_STEPS):
        invariant_m = ground_m * np.cos(angle)
        in_vacuum_m = np.sqrt(radius_m**2 - invariant_m[:, None] ** 2)
        in_air_m = np.sqrt(optical_m**2 - invariant_m[:, None] ** 2)
        better = elevation - invariant_m * np.vecdot(1 / in_vacuum_m - 1 / in_air_m, steps)
        if np.abs(better - angle).max() < _SETTLED_RAD:
            break
        angle = better
    else:
        raise ArithmeticError("the ray does not settle")

    total_m = np.vecdot(in_air_m - in_vacuum_m, steps)
    total_m += ground_m * (np.sin(elevation) - np.sin(angle) + (angle - elevation) * np.cos(angle))
    wet_m = np.vecdot(air.wet * optical_m / in_air_m, air.thickness_m)
    return Split(total_m - wet_m, wet_m)
