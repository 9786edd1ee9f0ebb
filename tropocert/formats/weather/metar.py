"""Decoded METAR reports as CSV, from the Iowa Environmental Mesonet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    HOUR_S,
    INCH_MM,
    INCH_OF_MERCURY_HPA,
    KNOT_M_S,
    NAN,
    Values,
    celsius,
    from_altimeter_hpa,
    header_names,
    iso_epoch_s,
    msl_site,
    named_rows,
    number,
    parsed,
)

FORMAT = "metar"
ROLES: tuple[Role, ...] = ("weather",)

_REQUIRED = ("station", "valid")
_MEASURES = {"tmpf", "tmpc", "dwpf", "dwpc", "relh", "alti", "mslp"}
_NOTES = (
    "Without an `elevation` column, the altimeter setting stands in for a missing sea-level pressure.",
    "Times are taken as UTC unless `utc_offset_h` is set.",
)


def sniff(head: str, document: Document) -> bool:
    names = set(header_names(head))
    return set(_REQUIRED) <= names and bool(_MEASURES & names)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = named_rows(document, decode(document, options.encoding), _REQUIRED)
    offset_s = round(options.utc_offset_h * HOUR_S)
    reading = gathered(FORMAT, parsed(document, rows, partial(_report, offset_s)), *_NOTES)
    for series in reading.series:
        # The archive writes 0.00 for every airport that reports no rain depth at all.
        if (
            "rain_mm" in series.columns
            and len(series.columns) > 1
            and not (series.columns["rain_mm"] > 0).any()
        ):
            del series.columns["rain_mm"]
    return reading


def _first(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), NAN)


def _report(offset_s: int, row: Mapping[str, str]) -> Report:
    def value(name: str) -> float:
        text = row[name].strip()
        return NAN if text in ("M", "null") else 0.0 if text == "T" else number(text)

    sign = row["station"].strip().upper()
    # The archive drops the K of an airport in the contiguous United States.
    station = f"ICAO-{sign.rjust(4, 'K')}"
    site = msl_site(station, value("lat"), value("lon"), value("elevation"))
    altimeter_hpa = value("alti") * INCH_OF_MERCURY_HPA
    converted_hpa = from_altimeter_hpa(altimeter_hpa, value("elevation"))
    values = Values(
        sea_level_pressure_hpa=_first(value("mslp"), altimeter_hpa if math.isnan(converted_hpa) else NAN),
        temperature_c=_first(value("tmpc"), celsius(value("tmpf"))),
        dew_point_c=_first(value("dwpc"), celsius(value("dwpf"))),
        humidity_pct=value("relh"),
        wind_m_s=value("sknt") * KNOT_M_S,
        rain_mm=_first(value("p01m"), value("p01i") * INCH_MM),
        rain_period_s=HOUR_S,
    )
    return Report(station, iso_epoch_s(row["valid"]) - offset_s, values, site, converted_hpa)
