"""Soundings of NOAA's Integrated Global Radiosonde Archive, version 2 (Durre and others 2018)."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tropocert.analysis.soundings import Levels
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.profiles.igra_records import HEADER, Records
from tropocert.formats.profiles.sounding_rows import Sounding, gathered
from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa

FORMAT = "igra"
ROLES: tuple[Role, ...] = ("delay",)

_HEADER = re.compile(HEADER + r" .{8} .{8} (?=.{16}$) *(-?\d{1,6}) +(-?\d{1,7})")
_WIDTH = 51
#: Removed by quality control, and never reported.
_MISSING = (-8888, -9999)
_SURFACE = 1


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.fullmatch(head.lstrip().partition("\n")[0].rstrip()))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return gathered(FORMAT, document, _soundings(Records(document, _HEADER, _WIDTH)), options)


def _soundings(records: Records) -> Iterator[Sounding]:
    temperature_k = records.field(23, 27, *_MISSING) / 10 + ZERO_CELSIUS_K
    dew_point_k = temperature_k - records.field(35, 39, *_MISSING) / 10
    with np.errstate(all="ignore"):
        from_humidity_hpa = records.field(29, 33, *_MISSING) / 1000 * saturation_hpa(temperature_k)
        vapour_hpa = np.where(np.isnan(dew_point_k), from_humidity_hpa, saturation_hpa(dew_point_k))
    pressure_hpa, geopotential_m = records.field(10, 15, *_MISSING) / 100, records.field(17, 21, *_MISSING)
    table = np.array([pressure_hpa, geopotential_m, temperature_k, vapour_hpa])
    is_surface = records.field(2, 2) == _SURFACE
    for record in records.soundings:
        levels, surface = table[:, record.rows], is_surface[record.rows]
        first = levels[:, [surface.argmax()]] if surface.any() else np.full((len(table), 1), np.nan)
        lat_deg, lon_deg = int(record.header[9]) / 1e4, int(record.header[10]) / 1e4
        position = (lat_deg, lon_deg) if abs(lat_deg) <= 90 and abs(lon_deg) <= 180 else None
        yield Sounding(
            record.station, record.time_s, Levels(*np.hstack([first, levels[:, ~surface]])), position
        )
