"""NOAA's Integrated Surface Database in its full fixed-width form (Smith, Lott and Vose 2011)."""

from __future__ import annotations

import re
from collections.abc import Iterable

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    HOUR_S,
    NAN,
    Values,
    compact_epoch_s,
    from_altimeter_hpa,
    msl_site,
    number,
    numbered_lines,
    parsed,
)

FORMAT = "isd"
ROLES: tuple[Role, ...] = ("weather",)

SUMMARY_TYPES = ("SOD", "SOM")
SUMMARY = "daily or monthly summary"
#: NOAA's quality codes for an erroneous value. Suspect ones are kept, since a storm's readings look suspect.
ERRONEOUS = ("3", "7")
NOTE = "Values that NOAA flags as erroneous are read as missing."
_NINES = ("", "9999", "+9999", "99999")
_MANDATORY_LENGTH = 105
_START = re.compile(r"\d{4}\w{11}\d{12}\w[-+]\d{5}[-+]\d{6}")
_PRESSURES = re.compile(r"MA1(\d{5})(\w)(\d{5})(\w)")
_RAIN = re.compile(r"AA[1-4](\d\d)(\d{4})\w(\w)")


def sniff(head: str, document: Document) -> bool:
    return bool(_START.match(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))
    return gathered(FORMAT, parsed(document, lines, _report), NOTE)


def station_name(usaf: str, wban: str) -> str:
    """As NOAA names its files: 722874-93134. The zeros that a spreadsheet drops are put back."""
    return f"{usaf.strip().zfill(6)}-{wban.strip().zfill(5)}".upper()


def tenths(digits: str, quality: str) -> float:
    """A field of nines is missing."""
    return NAN if quality in ERRONEOUS or digits in _NINES else number(digits) / 10


def longest_rain(groups: Iterable[tuple[str, str, str]]) -> tuple[float, float]:
    """The depth in mm and the period in seconds of the longest total, from (hours, depth, quality) groups."""
    totals = [(number(hours, 99), tenths(depth, quality)) for hours, depth, quality in groups]
    hours, depth_mm = max(((h, mm) for h, mm in totals if h > 0 and mm >= 0), default=(0.0, NAN))
    return depth_mm, hours * HOUR_S


def _report(line: str) -> Report | str:
    if len(line) < _MANDATORY_LENGTH or not _START.match(line):
        raise ValueError("the line is not a whole ISD record")
    if line[41:44] in SUMMARY_TYPES:
        return SUMMARY
    station = station_name(line[4:10], line[10:15])
    # Remarks are free text, in which anything might look like a group.
    additional = re.split("REM|EQD|QNN", line[_MANDATORY_LENGTH:], maxsplit=1)[0]
    pressures = next(iter(_PRESSURES.findall(additional)), ("",) * 4)
    elevation_m = number(line[46:51])
    rain_mm, period_s = longest_rain(_RAIN.findall(additional))
    values = Values(
        pressure_hpa=tenths(*pressures[2:]),
        sea_level_pressure_hpa=tenths(line[99:104], line[104]),
        temperature_c=tenths(line[87:92], line[92]),
        dew_point_c=tenths(line[93:98], line[98]),
        wind_m_s=tenths(line[65:69], line[69]),
        rain_mm=rain_mm,
        rain_period_s=period_s,
    )
    site = msl_site(station, number(line[28:34]) / 1000, number(line[34:41]) / 1000, elevation_m)
    converted_hpa = from_altimeter_hpa(tenths(*pressures[:2]), elevation_m)
    return Report(station, compact_epoch_s(line[15:27]), values, site, converted_hpa)
