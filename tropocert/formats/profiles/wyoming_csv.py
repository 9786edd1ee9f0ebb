"""One sounding in the University of Wyoming's CSV. Only the file's name says which station it is."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.profiles import wyoming_rows
from tropocert.formats.profiles.sounding_rows import Sounding, gathered
from tropocert.formats.weather.rows import header_names, iso_epoch_s, named_rows, number, parsed

FORMAT = "wyoming-csv"
ROLES: tuple[Role, ...] = ("delay",)

_REQUIRED = ("pressure_hpa", "geopotential height_m", "temperature_c")
_LEVEL = (*_REQUIRED, "dew point temperature_c", "relative humidity_%")
_MISSING = -9999


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = list(named_rows(document, decode(document, options.encoding), _REQUIRED))
    table = np.array(list(parsed(document, rows, _level))).reshape(-1, len(_LEVEL))
    time_s, position = next(parsed(document, rows, _launch), (None, None))
    if rows and time_s is None:
        time_s = wyoming_rows.named_time_s(document)
    station = wyoming_rows.named_station(document, options)
    return gathered(
        FORMAT, document, [Sounding(station, time_s, wyoming_rows.levels(table), position)], options
    )


def _level(row: Mapping[str, str]) -> list[float]:
    return [number(row[name], _MISSING) for name in _LEVEL]


def _launch(row: Mapping[str, str]) -> tuple[int | None, tuple[float, float] | None]:
    lat_deg, lon_deg = number(row["latitude"]), number(row["longitude"])
    position = (lat_deg, lon_deg) if abs(lat_deg) <= 90 and abs(lon_deg) <= 360 else None
    return iso_epoch_s(row["time"]) if row["time"].strip() else None, position
