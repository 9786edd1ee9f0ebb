"""NOAA's global-hourly files: the Integrated Surface Database as CSV, with a cell for each group."""

from __future__ import annotations

from collections.abc import Mapping

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather import isd
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    Values,
    from_altimeter_hpa,
    header_names,
    iso_epoch_s,
    msl_site,
    named_rows,
    number,
    parsed,
)

FORMAT = "global-hourly"
ROLES: tuple[Role, ...] = ("weather",)

_REQUIRED = ("station", "date", "report_type", "tmp")


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = named_rows(document, decode(document, options.encoding), _REQUIRED)
    return gathered(FORMAT, parsed(document, rows, _report), isd.NOTE)


def _group(row: Mapping[str, str], name: str, size: int) -> list[str]:
    fields = row[name].split(",") if row[name].strip() else [""] * size
    if len(fields) != size:
        raise ValueError(f"{name.upper()} has {len(fields)} fields, not {size}")
    return fields


def _report(row: Mapping[str, str]) -> Report | str:
    if row["report_type"].strip() in isd.SUMMARY_TYPES:
        return isd.SUMMARY
    station = isd.station_name(row["station"][:-5], row["station"][-5:])
    rains = (_group(row, f"aa{index}", 4) for index in range(1, 5))
    rain_mm, period_s = isd.longest_rain((hours, depth, quality) for hours, depth, _, quality in rains)
    pressures, elevation_m = _group(row, "ma1", 4), number(row["elevation"])
    values = Values(
        pressure_hpa=isd.tenths(*pressures[2:]),
        sea_level_pressure_hpa=isd.tenths(*_group(row, "slp", 2)),
        temperature_c=isd.tenths(*_group(row, "tmp", 2)),
        dew_point_c=isd.tenths(*_group(row, "dew", 2)),
        wind_m_s=isd.tenths(*_group(row, "wnd", 5)[3:]),
        rain_mm=rain_mm,
        rain_period_s=period_s,
    )
    site = msl_site(station, number(row["latitude"]), number(row["longitude"]), elevation_m)
    converted_hpa = from_altimeter_hpa(isd.tenths(*pressures[:2]), elevation_m)
    return Report(station, iso_epoch_s(row["date"]), values, site, converted_hpa)
