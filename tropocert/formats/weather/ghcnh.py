"""NOAA's Global Historical Climatology Network, hourly: pipe-separated, in SI units."""

from __future__ import annotations

from collections.abc import Mapping

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.isd import ERRONEOUS, NOTE
from tropocert.formats.weather.rows import (
    HOUR_S,
    NAN,
    Report,
    Values,
    epoch_s,
    gathered,
    header_names,
    iso_epoch_s,
    msl_site,
    named_rows,
    number,
    parsed,
    whole,
)

FORMAT = "ghcnh"
ROLES: tuple[Role, ...] = ("weather",)

_REQUIRED = ("temperature", "station_level_pressure", "sea_level_pressure")
_RAIN_COLUMNS = {f"precipitation_{hours}_hour": hours for hours in range(24, 0, -3)} | {"precipitation": 1}


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head, "|"))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = named_rows(document, decode(document, options.encoding), _REQUIRED, "|")
    return gathered(FORMAT, parsed(document, rows, _report), NOTE)


def _report(row: Mapping[str, str]) -> Report:
    def value(name: str) -> float:
        return NAN if row[f"{name}_quality_code"] in ERRONEOUS else number(row[name], -9999)

    rain = next((name for name in _RAIN_COLUMNS if value(name) >= 0), "precipitation")
    values = Values(
        pressure_hpa=value("station_level_pressure"),
        sea_level_pressure_hpa=value("sea_level_pressure"),
        temperature_c=value("temperature"),
        dew_point_c=value("dew_point_temperature"),
        humidity_pct=value("relative_humidity"),
        wind_m_s=value("wind_speed"),
        rain_mm=value(rain),
        rain_period_s=_RAIN_COLUMNS[rain] * HOUR_S,
    )
    if row["date"]:
        time_s = iso_epoch_s(row["date"])
    else:
        time_s = epoch_s(*(whole(row[name]) for name in ("year", "month", "day", "hour", "minute")))
    station = (row["station_id"] or row["station"]).strip().upper()
    if not station:
        raise ValueError("the row names no station")
    site = msl_site(station, number(row["latitude"]), number(row["longitude"]), number(row["elevation"]))
    return Report(station, time_s, values, site)
