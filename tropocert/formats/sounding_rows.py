"""From the soundings of any format to one series of delays a station."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from tropocert.analysis.profiles import Profiles, geometric_m, geopotential_m, rise_m
from tropocert.analysis.soundings import Levels, usable_profile
from tropocert.errors import InputError
from tropocert.formats import reference_rows
from tropocert.formats.base import Document, Reading, ReadOptions, Series, Site
from tropocert.models.geodesy import distance_km, wrapped_lon_deg

NO_TIME = "sounding without a time"
ELSEWHERE = "sounding launched away from the station"
#: A launch site that has moved this little is still the station, and its profiles are carried to one height.
_SAME_KM, _SAME_HEIGHT_M = 30.0, 150.0
_NOTE = (
    "A row is one sounding, integrated from the station's height, with the air above its last level added."
)


class Sounding(NamedTuple):
    station: str
    time_s: int | None
    levels: Levels
    #: Latitude and longitude in degrees, if the file gives them.
    position: tuple[float, float] | None = None
    #: The station's height above sea level, if the file gives it apart from the levels.
    height_m: float | None = None


Usable = list[tuple[Sounding, Profiles]]


def gathered(
    format_name: str, document: Document, soundings: Iterable[Sounding], options: ReadOptions
) -> Reading:
    reading = Reading(format_name, notes=[_NOTE, reference_rows.REFRACTIVITY_NOTE])
    by_station: dict[str, Usable] = defaultdict(list)
    for sounding in soundings:
        reading.rows_read += 1
        profile = NO_TIME if sounding.time_s is None else usable_profile(sounding.levels)
        if isinstance(profile, str):
            reading.set_aside[profile] += 1
        else:
            by_station[sounding.station].append((sounding, profile))
    for station, usable in by_station.items():
        site = _site(document, station, usable, options)
        here = _launched_at(site, usable)
        if len(here) < len(usable):
            reading.set_aside[ELSEWHERE] += len(usable) - len(here)
        if here:
            reading.series.append(_series(site, here, options.elevation_deg))
    return reading


def _site(document: Document, station: str, usable: Usable, options: ReadOptions) -> Site:
    """A station list comes first, as everywhere in a study; then the file's own usual position."""
    positions = [sounding.position for sounding, _ in usable if sounding.position]
    usual = sorted(positions)[len(positions) // 2] if positions else None
    # IGRA names a station that has a WMO number by its country, M000 and that number.
    by_number = (site for site in options.sites if site.code[2:] == f"M000{station}")
    for listed in chain((site for site in options.sites if site.code == station), by_number):
        if usual is None or distance_km(*usual, listed.lat_deg, listed.lon_deg) <= _SAME_KM:
            return replace(listed, code=station)
    heights_m = np.array([profile.geopotential_m[0, 0] for _, profile in usable])
    if usual is None or np.isnan(heights_m).all():
        cause = f"the file does not say where station {station} is, and the delay depends on gravity there"
        raise InputError(cause, document.name, cure=reference_rows.LIST_CURE)
    height_m = usable[-1][0].height_m
    if height_m is None:
        height_m = round(float(np.nanmedian(geometric_m(heights_m, usual[0]))), 0)
    return Site(station, usual[0], wrapped_lon_deg(usual[1]), height_m, "msl")


def _launched_at(site: Site, usable: Usable) -> Usable:
    """A sounding that reports no height at all is taken to start at the station's."""
    ground_m = geopotential_m(reference_rows.place_of(site).height_msl_m, site.lat_deg)
    lat_deg, lon_deg = np.transpose([one.position or (site.lat_deg, site.lon_deg) for one, _ in usable])
    near = distance_km(lat_deg, lon_deg, site.lat_deg, site.lon_deg) <= _SAME_KM
    here = []
    for (sounding, profile), is_near in zip(usable, near, strict=True):
        if np.isnan(profile.geopotential_m[0, 0]):
            profile = replace(profile, geopotential_m=ground_m + rise_m(*profile.quantities[:3]))
        if is_near and abs(profile.geopotential_m[0, 0] - ground_m) <= _SAME_HEIGHT_M:
            here.append((sounding, profile))
    return here


def _series(site: Site, usable: Usable, elevation_deg: float | None) -> Series:
    profiles = [profile for _, profile in usable]
    step = max(1, reference_rows.LEVELS_AT_ONCE // max(one.pressure_hpa.size for one in profiles))
    parts = [
        reference_rows.integrated(Profiles.stacked(profiles[at : at + step]), site, elevation_deg)
        for at in range(0, len(profiles), step)
    ]
    time_s = np.array([sounding.time_s for sounding, _ in usable], np.int64)
    return Series(site.code, time_s, reference_rows.joined(parts), site)
