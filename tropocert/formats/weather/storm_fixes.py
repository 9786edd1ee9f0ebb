"""Gathers the fixes of a best-track file into storms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tropocert.formats.base import Reading, StormTrack
from tropocert.models.geodesy import wrapped_lon_deg


class Fix(NamedTuple):
    identifier: str
    name: str
    time_s: int
    lat_deg: float
    lon_deg: float
    wind_kt: float
    tropical: bool


def tracks(format_name: str, fixes: Iterable[Fix | str]) -> Reading:
    """One track an identifier, since names recur, in time order. A string is a reason to set a row aside."""
    reading = Reading(format_name)
    storms: dict[str, list[Fix]] = {}
    for fix in fixes:
        reading.rows_read += 1
        if isinstance(fix, str):
            reading.set_aside[fix] += 1
        elif abs(fix.lat_deg) <= 90 and abs(fix.lon_deg) <= 360:
            storms.setdefault(fix.identifier, []).append(fix)
        else:
            reading.set_aside["no position"] += 1
    for identifier, rows in storms.items():
        rows.sort(key=lambda fix: fix.time_s)
        track = StormTrack(
            identifier,
            rows[0].name,
            time_s=np.array([fix.time_s for fix in rows], np.int64),
            lat_deg=np.array([fix.lat_deg for fix in rows]),
            lon_deg=np.array([wrapped_lon_deg(fix.lon_deg) for fix in rows]),
            wind_kt=np.array([fix.wind_kt for fix in rows]),
            tropical=np.array([fix.tropical for fix in rows]),
        )
        reading.storms.append(track)
    return reading
