"""Positions that a file gives twice, for every epoch, or for a period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tropocert.formats.base import Site
from tropocert.models.geodesy import distance_km, wrapped_lon_deg

#: Weather columns: the barometer's height at each row, where it is not that of the series' site.
BAROMETER_ELL, BAROMETER_MSL = "barometer_height_ell_m", "barometer_height_msl_m"
#: A weather station that moves further than this is another station.
MOVE_KM, MOVE_M = 10.0, 500.0
#: Ten metres of height are 3 mm of delay.
SAME_KM, SAME_M = 1.0, 10.0
ROUGH = "A file's approximate position is over 1 km or 10 m from its X, Y and Z, which are used."
SWAPPED = "A file's approximate position has latitude and longitude swapped. Its X, Y and Z are used."
#: The IGS's own approximate positions are up to 75 km out. No geoid undulation reaches 150 m.
_ROUGH_KM, _ROUGH_M = 100.0, 150.0
_KM_PER_DEG = 111.2


@dataclass(frozen=True)
class DatedSite(Site):
    """One entry in a station's history, valid until the next."""

    since_s: int = 0


def dated(site: Site, since_s: int) -> DatedSite:
    return DatedSite(site.code, site.lat_deg, site.lon_deg, site.height_m, site.height_kind, since_s)


def site_on(entries: Sequence[Site], time_s: int) -> Site:
    """Of one station's entries, that valid at this time; the first if none is dated."""
    history = sorted((one for one in entries if isinstance(one, DatedSite)), key=lambda one: one.since_s)
    return next((one for one in reversed(history) if one.since_s <= time_s), (history or entries)[0])


def within(one: Site, other: Site, reach_km: float, reach_m: float) -> bool:
    """On a flat map, since a million daily files ask."""
    east_deg = ((one.lon_deg - other.lon_deg + 180) % 360 - 180) * math.cos(math.radians(one.lat_deg))
    apart_km = _KM_PER_DEG * math.hypot(one.lat_deg - other.lat_deg, east_deg)
    return apart_km <= reach_km and abs(one.height_m - other.height_m) <= reach_m


def compared(exact: Site, rough: Site | None) -> tuple[str, ...]:
    """Notes on a file's two positions of one station. Raises ValueError if they are two places."""
    if rough is None:
        return ()
    # A height of zero is a placeholder, and one above sea level is no match for an ellipsoidal one.
    if rough.height_m == 0 or (
        rough.height_kind == "msl" and abs(rough.height_m - exact.height_m) < _ROUGH_M
    ):
        rough = replace(rough, height_m=exact.height_m)
    if within(exact, rough, SAME_KM, SAME_M):
        return ()
    if within(exact, replace(rough, lat_deg=rough.lon_deg, lon_deg=rough.lat_deg), SAME_KM, _ROUGH_M):
        return (SWAPPED,)
    # Whole degrees of zero cannot carry a minus sign in most programs.
    southern = replace(rough, lat_deg=-rough.lat_deg) if 0 < rough.lat_deg < 1 else rough
    if any(within(exact, one, _ROUGH_KM, _ROUGH_M) for one in (rough, southern)):
        return (ROUGH,)
    raise ValueError(f"the file puts {exact.code} in two places: {spelled(exact)} and {spelled(rough)}")


def spelled(site: Site) -> str:
    return f"{site.lat_deg:.4f}°N {site.lon_deg:.4f}°E at {site.height_m:.0f} m"


def fixed_site(sites: Sequence[Site | None]) -> Site | None:
    """The median of a solution's positions, one an epoch. Raises ValueError for an antenna that travels."""
    known = [site for site in sites if site]
    if not known:
        return None
    first = known[0]
    lat_deg, east_deg, height_m = np.transpose(
        [(s.lat_deg, s.lon_deg - first.lon_deg, s.height_m) for s in known]
    )
    lon_deg = first.lon_deg + (east_deg + 180) % 360 - 180
    lat, lon, height = (float(np.median(values)) for values in (lat_deg, lon_deg, height_m))
    away = (distance_km(lat, lon, lat_deg, lon_deg) > SAME_KM) | (np.abs(height_m - height) > 2 * SAME_M)
    # A filter's first few epochs may be far out.
    if away.mean() > 0.1:
        raise ValueError(
            f"the antenna moves: {away.mean():.0%} of its positions are over 1 km or 20 m from the rest"
        )
    return Site(first.code, lat, wrapped_lon_deg(lon), height)
