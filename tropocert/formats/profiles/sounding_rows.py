"""From the soundings of any format to one series of delays a station."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from tropocert.analysis.profiles import Profiles, geometric_m, geopotential_m
from tropocert.analysis.soundings import ELSEWHERE, Ascent, Levels, ascent
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Series, Site
from tropocert.formats.profiles import rows as reference_rows
from tropocert.models.geodesy import distance_km, wrapped_lon_deg

NO_TIME = "sounding without a time"
#: A launch site that has moved this little is still the station.
_SAME_KM = 30.0
_NOTE = (
    "A row is one sounding, integrated from the station's height, with the air above its last level added. "
    "Soundings come a few times a day at most, so they can miss the worst hour of a storm."
)


class Sounding(NamedTuple):
    station: str
    time_s: int | None
    levels: Levels
    #: Latitude and longitude in degrees, if the file gives them.
    position: tuple[float, float] | None = None
    #: The station's height above sea level, if the file gives it apart from the levels.
    height_m: float | None = None


Usable = list[tuple[Sounding, Ascent]]


def gathered(
    format_name: str, document: Document, soundings: Iterable[Sounding], options: ReadOptions
) -> Reading:
    reading = Reading(format_name, notes=[_NOTE, reference_rows.REFRACTIVITY_NOTE])
    by_station: dict[str, Usable] = defaultdict(list)
    stations = set()
    for sounding in soundings:
        reading.rows_read += 1
        stations.add(sounding.station)
        outcome = NO_TIME if sounding.time_s is None else ascent(sounding.levels)
        if isinstance(outcome, str):
            reading.set_aside[outcome] += 1
        else:
            by_station[sounding.station].append((sounding, outcome))
    for station, usable in by_station.items():
        site = _site(document, station, usable, options)
        pairs = list(zip((sounding for sounding, _ in usable), _at_station(site, usable), strict=True))
        reading.set_aside.update(reason for _, reason in pairs if isinstance(reason, str))
        here = [(sounding, profile) for sounding, profile in pairs if not isinstance(profile, str)]
        if here:
            reading.series.append(_series(site, here, options.elevation_deg))
    # One bad sounding in a file of its own says nothing of the station.
    if reading.rows_read > 1 and not reading.series:
        reading.notes.append(f"A file of {', '.join(sorted(stations))} holds no usable sounding.")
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
    heights_m = np.array([one.likely_m for _, one in usable])
    if usual is None or np.isnan(heights_m).all():
        cause = f"the file does not say where station {station} is, and the delay depends on gravity there"
        raise InputError(cause, document.name, cure=reference_rows.LIST_CURE)
    height_m = usable[-1][0].height_m
    if height_m is None:
        height_m = round(float(np.nanmedian(geometric_m(heights_m, usual[0]))), 0)
    return Site(station, usual[0], wrapped_lon_deg(usual[1]), height_m, "msl")


def _at_station(site: Site, usable: Usable) -> Iterator[Profiles | str]:
    station_m = geopotential_m(reference_rows.place_of(site).height_msl_m, site.lat_deg)
    lat_deg, lon_deg = np.transpose([one.position or (site.lat_deg, site.lon_deg) for one, _ in usable])
    near = distance_km(lat_deg, lon_deg, site.lat_deg, site.lon_deg) <= _SAME_KM
    for (_, one), is_near in zip(usable, near, strict=True):
        yield one.at_station(station_m) if is_near else ELSEWHERE


def _series(site: Site, usable: list[tuple[Sounding, Profiles]], elevation_deg: float | None) -> Series:
    profiles = [profile for _, profile in usable]
    step = max(1, reference_rows.LEVELS_AT_ONCE // max(one.pressure_hpa.size for one in profiles))
    parts = [
        reference_rows.integrated(Profiles.stacked(profiles[at : at + step]), site, elevation_deg)
        for at in range(0, len(profiles), step)
    ]
    time_s = np.array([sounding.time_s for sounding, _ in usable], np.int64)
    return Series(site.code, time_s, reference_rows.joined(parts), site)
