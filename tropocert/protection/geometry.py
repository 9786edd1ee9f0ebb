"""Satellite geometries: seeded random ones, and those that orbits give a grid of users over a day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.models import mops_mapping
from tropocert.times import DAY_S

#: WGS 84, as IS-GPS-200 gives them.
_GM_M3_S2 = 3.986005e14
_EARTH_RATE_RAD_S = 7.2921151467e-5
_EQUATOR_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3
#: Newton's method from the mean anomaly converges well within this for any eccentricity up to 0.8.
_KEPLER_STEPS = 12


@dataclass(frozen=True)
class Skies:
    """Many geometries, a row each and a column a satellite. Columns that are not `used` are padding."""

    azimuth_deg: Floats
    elevation_deg: Floats
    used: Mask
    #: Which receiver clock each satellite needs, from 0: one a constellation.
    clock: Ints

    @classmethod
    def of_one_constellation(cls, azimuth_deg: Floats, elevation_deg: Floats) -> Skies:
        shape = elevation_deg.shape
        return cls(azimuth_deg, elevation_deg, np.ones(shape, bool), np.zeros(shape, np.int64))

    @cached_property
    def mapping(self) -> Floats:
        return mops_mapping.factor(self.elevation_deg)

    @cached_property
    def design(self) -> Floats:
        """G transposed: (geometry, east north up and the clocks, satellite)."""
        azimuth, elevation = np.radians(self.azimuth_deg), np.radians(self.elevation_deg)
        level = -np.cos(elevation)
        rows = [level * np.sin(azimuth), level * np.cos(azimuth), -np.sin(elevation)]
        clocks = [self.clock == index for index in range(self.clock.max() + 1)]
        return np.stack([*rows, *clocks], axis=1)


@dataclass(frozen=True)
class Orbits:
    """One constellation's almanac elements. `node_rad` is the node's longitude at the start of its week."""

    #: The reference time, in seconds of that week.
    toa_s: Floats
    #: From each satellite's reference time to the start of the simulated day.
    age_s: Floats
    semi_major_axis_m: Floats
    eccentricity: Floats
    inclination_rad: Floats
    node_rad: Floats
    node_rate_rad_s: Floats
    perigee_rad: Floats
    mean_anomaly_rad: Floats

    def positions_m(self, elapsed_s: Floats) -> Floats:
        """Earth-fixed (time, satellite, xyz), by the almanac algorithm of IS-GPS-200."""
        since_s = elapsed_s[:, None] + self.age_s
        e = self.eccentricity
        mean = self.mean_anomaly_rad + np.sqrt(_GM_M3_S2 / self.semi_major_axis_m**3) * since_s
        eccentric = mean
        for _ in range(_KEPLER_STEPS):
            eccentric = eccentric - (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        angle = np.arctan2(np.sqrt(1 - e**2) * np.sin(eccentric), np.cos(eccentric) - e) + self.perigee_rad
        radius_m = self.semi_major_axis_m * (1 - e * np.cos(eccentric))
        node = self.node_rad + self.node_rate_rad_s * since_s - _EARTH_RATE_RAD_S * (since_s + self.toa_s)
        along, across = radius_m * np.cos(angle), radius_m * np.sin(angle)
        flat = across * np.cos(self.inclination_rad)
        x, y = along * np.cos(node) - flat * np.sin(node), along * np.sin(node) + flat * np.cos(node)
        return np.stack([x, y, across * np.sin(self.inclination_rad)], axis=-1)


def random_skies(count: int, satellites: int, mask_deg: float, seed: int) -> Skies:
    """Azimuth uniform, and elevation uniform from the mask to the zenith."""
    rng = np.random.default_rng([seed, satellites])
    shape = (count, satellites)
    return Skies.of_one_constellation(rng.uniform(0, 360, shape), rng.uniform(mask_deg, 90, shape))


def user_grid(spacing_deg: float) -> tuple[Floats, Floats]:
    """Latitudes and longitudes over the globe, fewer towards the poles so that each has an equal area."""
    rings = round(180 / spacing_deg)
    lat_deg = (np.arange(rings) + 0.5) * 180 / rings - 90
    sizes = np.round(2 * rings * np.cos(np.radians(lat_deg))).astype(int)
    return np.repeat(lat_deg, sizes), np.concatenate([np.arange(size) * 360 / size - 180 for size in sizes])


def orbit_skies(
    constellations: Sequence[Orbits], lat_deg: Floats, lon_deg: Floats, step_s: float, mask_deg: float
) -> Skies:
    """What each user on the ellipsoid sees at each step of one day, with a clock for each constellation."""
    elapsed_s = np.arange(0, DAY_S, step_s, dtype=float)
    positions_m = np.concatenate([orbits.positions_m(elapsed_s) for orbits in constellations], axis=1)
    clock = np.repeat(np.arange(len(constellations)), [len(orbits.toa_s) for orbits in constellations])
    east, north, up = (part.reshape(-1, len(clock)) for part in _local_m(positions_m, lat_deg, lon_deg))
    visible = up >= np.tan(np.radians(mask_deg)) * np.sqrt(east**2 + north**2)
    order = np.argsort(~visible, axis=1, kind="stable")[:, : max(visible.sum(axis=1).max(), 1)]
    east, north, up = (np.take_along_axis(part, order, axis=1) for part in (east, north, up))
    used = np.take_along_axis(visible, order, axis=1)
    elevation_deg = np.where(used, np.degrees(np.arctan2(up, np.hypot(east, north))), 90.0)
    return Skies(np.degrees(np.arctan2(east, north)) % 360, elevation_deg, used, clock[order])


def _local_m(positions_m: Floats, lat_deg: Floats, lon_deg: Floats) -> list[Floats]:
    """East, north and up from each user to each satellite, each as (user, time, satellite)."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=1)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    normal_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    user_m = normal_m[:, None] * up * [1, 1, 1 - _ECCENTRICITY_SQUARED]
    return [
        np.tensordot(axis, positions_m, (1, 2)) - (axis * user_m).sum(axis=1)[:, None, None]
        for axis in (east, np.cross(up, east), up)
    ]
