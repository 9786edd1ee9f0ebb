"""RTKLIB's solution status file. Each row begins: $KIND, GPS week, second of the week, solution status."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.delays.solutions import Estimate, add_estimates
from tropocert.formats.fields import GPS_TIME, set_aside, site_at_xyz, station_of
from tropocert.formats.weather.rows import NAN, number, numbered_lines, parsed, whole
from tropocert.times import DAY_S, from_iso

FORMAT = "rtklib-stat"
ROLES: tuple[Role, ...] = ("delay",)

_START = re.compile(r"\s*\$(?:POS|VELACC|CLK|TROP|SAT),\d{3,4},\d+\.\d+,")
#: The code at the head of a RINEX name, after which RTKLIB names its output; or else the name's first word.
_STATION = re.compile(r"(?i)^([a-z0-9]{4}(?:\d\d[a-z]{3}(?=_)|(?=\d{3}[0a-x](?:\d\d)?\.))|[a-z0-9]+)")
_GPS_START_S = from_iso("1980-01-06")
_WEEK_S = 7 * DAY_S
#: With fixed ambiguities, and PPP. In any other status the filter fell back on a cruder solution.
_SOUND = (1, 6)
#: No wet delay reaches this, and no total on land falls to it but on the highest summits.
_WETTEST_M = 0.7
_USE_PPP = 'Process in a PPP mode, with the troposphere set to "Estimate ZTD".'
_NOTE = "RTKLIB's filter starts from a model, so the first epochs of each run are not yet a measurement."


def sniff(head: str, document: Document) -> bool:
    return bool(_START.match(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    station = station_of(document, options, _STATION)
    lines = numbered_lines(decode(document, options.encoding))
    delays, places = ([row for row in lines if row[1].startswith(kind)] for kind in ("$TROP,", "$POS,"))
    estimates = list(parsed(document, delays, lambda line: _estimate(station, line)))
    if not estimates:
        raise InputError("the file has no $TROP row, so no delay was estimated", document.name, cure=_USE_PPP)
    has_base = any(line.split(",")[4].strip() != "1" for _, line in delays)
    if has_base or 2 * sum(abs(one.ztd_m) < _WETTEST_M for one in estimates) > len(estimates):
        cause = "this is a relative solution, whose $TROP rows hold the wet delay alone"
        raise InputError(cause, document.name, delays[0][0], _USE_PPP)
    reading = Reading(FORMAT, len(lines) - len(delays), unit="m", notes=[GPS_TIME, _NOTE])
    set_aside(reading, "another parameter than $TROP", reading.rows_read)
    positions = list(parsed(document, places, lambda line: _position(station, line)))
    add_estimates(reading, document, options, estimates, {station: positions})
    return reading


def _fields(line: str, count: int) -> list[str]:
    fields = line.split(",")
    if len(fields) < count:
        raise ValueError(f"the row has {len(fields)} fields where {count} are expected")
    return fields


def _estimate(station: str, line: str) -> Estimate:
    _, week, second, status, _, total, last = _fields(line, 7)[:7]
    if not (whole(week) < 10_000 and 0 <= number(second) <= _WEEK_S):
        raise ValueError(f"week {week[:10]} has no second {second[:20]}")
    time_s = _GPS_START_S + whole(week) * _WEEK_S + round(number(second))
    # By version, the last field is the sigma, zero, or the delay with fixed ambiguities.
    sigma_m = number(last) if 0 < number(last) < _WETTEST_M else NAN
    return Estimate(station, time_s, number(total), sigma_m, whole(status) not in _SOUND)


def _position(station: str, line: str) -> Site | None:
    fields = _fields(line, 8)
    return site_at_xyz(station, *map(number, fields[4:7])) if whole(fields[3]) in _SOUND else None
