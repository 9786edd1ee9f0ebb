"""NOAA's Global Surface Summary of the Day, as .op text or CSV: daily means in °F, knots and inches."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.isd import station_name
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    INCH_MM,
    KNOT_M_S,
    NAN,
    Values,
    celsius,
    compact_epoch_s,
    header_names,
    msl_site,
    named_rows,
    number,
    numbered_lines,
    parsed,
)
from tropocert.times import DAY_S

FORMAT = "gsod"
ROLES: tuple[Role, ...] = ("weather",)

_HEADER = re.compile(r"STN--- +WBAN +YEARMODA")
_CSV_NAMES = ("station", "date", "temp", "dewp", "stp", "frshtt")
_SPANS = {
    "date": (14, 22),
    "temp": (24, 30),
    "dewp": (35, 41),
    "slp": (46, 52),
    "stp": (57, 63),
    "stp_attributes": (64, 66),
    "wdsp": (78, 83),
    "prcp": (118, 123),
    "prcp_attributes": (123, 124),
}
_MISSING = 9999.9
#: No station is high enough for a mean under this, so it is a pressure that has lost its thousands digit.
_WRAPPED_BELOW_HPA = 100
_NOTE = "GSOD holds daily means. They are placed at 12:00 UTC and say nothing of the hours around."


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.match(head)) or set(_CSV_NAMES) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    if _HEADER.match(text):
        lines = [(at, line) for at, line in numbered_lines(text) if not _HEADER.match(line)]
        return gathered(FORMAT, parsed(document, lines, lambda line: _report(_cells(line))), _NOTE)
    return gathered(FORMAT, parsed(document, named_rows(document, text, _CSV_NAMES), _report), _NOTE)


def _cells(line: str) -> Mapping[str, str]:
    if len(line) < _SPANS["prcp_attributes"][1]:
        raise ValueError("the line is cut short")
    cells = {name: line[first:end] for name, (first, end) in _SPANS.items()}
    return defaultdict(str, cells, station=line[:6] + line[7:12])


def _report(row: Mapping[str, str]) -> Report:
    station = station_name(row["station"][:-5], row["station"][-5:])
    # The CSV form drops the thousands digit, so 999.9 marks no value unless it has a count.
    count, pressure_hpa = number(row["stp_attributes"]), number(row["stp"], _MISSING)
    if count == 0 or (pressure_hpa == 999.9 and not count > 0):
        pressure_hpa = NAN
    values = Values(
        pressure_hpa=pressure_hpa + 1000 if pressure_hpa < _WRAPPED_BELOW_HPA else pressure_hpa,
        sea_level_pressure_hpa=number(row["slp"], _MISSING),
        temperature_c=celsius(number(row["temp"], _MISSING)),
        dew_point_c=celsius(number(row["dewp"], _MISSING)),
        wind_m_s=number(row["wdsp"], 999.9) * KNOT_M_S,
        # Flag I means that the station sent no rain report, which is not a dry day.
        rain_mm=NAN if row["prcp_attributes"] == "I" else number(row["prcp"], 99.99) * INCH_MM,
    )
    site = msl_site(station, number(row["latitude"]), number(row["longitude"]), number(row["elevation"]))
    return Report(station, compact_epoch_s(row["date"].replace("-", "")) + DAY_S // 2, values, site)
