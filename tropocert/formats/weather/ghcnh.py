"""NOAA's Global Historical Climatology Network, hourly: pipe-separated, in SI units."""

from __future__ import annotations

from collections.abc import Mapping

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.isd import ERRONEOUS
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    HOUR_S,
    NAN,
    Values,
    epoch_s,
    from_altimeter_hpa,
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
#: For these sources code 5 means removed. For the others it means that every check was passed.
_REMOVING_SOURCES = {"220", "221", "222", "223", "347", "348"}
#: The letters that ISD gave to values accepted on review. Any other names a check that the value failed.
_ACCEPTED = set("ACIMPRU")
_NOTE = (
    "Values that NOAA flags as erroneous or removed, or as failing one of its checks, are read as missing."
)


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = named_rows(document, decode(document, options.encoding), _REQUIRED)
    return gathered(FORMAT, parsed(document, rows, _report), _NOTE)


def _is_rejected(code: str, source: str) -> bool:
    code, source = (text.strip().removesuffix(".0") for text in (code, source))
    if code.isdecimal():
        return code in ERRONEOUS or (code == "5" and source in _REMOVING_SOURCES)
    return code != "Null" and any(letter.isalpha() and letter not in _ACCEPTED for letter in code)


def _report(row: Mapping[str, str]) -> Report:
    def value(name: str) -> float:
        code = row[f"{name}_quality_code"]
        return NAN if code and _is_rejected(code, row[f"{name}_source_code"]) else number(row[name], -9999)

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
    elevation_m = number(row["elevation"])
    site = msl_site(station, number(row["latitude"]), number(row["longitude"]), elevation_m)
    return Report(station, time_s, values, site, from_altimeter_hpa(value("altimeter"), elevation_m))
