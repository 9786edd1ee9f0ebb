"""Sites: stations so close that they share their weather, and count once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.models.geodesy import distance_km

SITE_KM = 100.0
SITE_HEIGHT_M = 500.0
TROPIC_DEG = 23.44


@dataclass(frozen=True)
class Positions:
    """Heights are above sea level."""

    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats

    def near(self, lat_deg: float, lon_deg: float, height_m: float) -> Mask:
        """Those that would share a site with this place."""
        apart_km = distance_km(self.lat_deg, self.lon_deg, lat_deg, lon_deg)
        return (apart_km <= SITE_KM) & (np.abs(self.height_m - height_m) <= SITE_HEIGHT_M)

    def select(self, rows: Mask | Ints) -> Positions:
        return Positions(self.lat_deg[rows], self.lon_deg[rows], self.height_m[rows])


def chained(stations: Positions) -> Ints:
    """Each station's site, numbered from 0 in order of first appearance. A neighbour's neighbour joins."""
    site = np.arange(len(stations.lat_deg))
    for position in zip(stations.lat_deg, stations.lon_deg, stations.height_m, strict=True):
        joined = site[stations.near(*position)]
        if joined.min() < joined.max():
            site[np.isin(site, joined)] = joined.min()
    return np.unique(site, return_inverse=True)[1]


def worst_of_each(site: Ints, factor: Floats) -> Ints:
    """For each site in order, the row of its largest factor."""
    order = np.lexsort((-factor, site))
    return order[np.diff(site[order], prepend=-1) > 0]


def regions(places: Positions) -> dict[str, Mask]:
    """Two ways to cut the world in three: by continent and by climate."""
    east_deg = (places.lon_deg + 170) % 360 - 170
    return {
        "the Americas": east_deg < -30,
        "Europe and Africa": (east_deg >= -30) & (east_deg < 60),
        "Asia and the Pacific": east_deg >= 60,
        "the tropics": np.abs(places.lat_deg) <= TROPIC_DEG,
        "north of the tropics": places.lat_deg > TROPIC_DEG,
        "south of the tropics": places.lat_deg < -TROPIC_DEG,
    }
