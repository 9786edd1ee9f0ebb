"""RINEX meteorological files, versions 2 to 4 (IGS and RTCM, the Receiver Independent Exchange Format)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import takewhile

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import Values, add_series, epoch_s, number, numbered_lines, parsed
from tropocert.models.geodesy import geodetic

FORMAT = "rinex-met"
ROLES: tuple[Role, ...] = ("weather",)

#: Each type's place in `Values`, and how many of the file's units make one of ours.
_TYPES = {
    "PR": ("pressure_hpa", 1),
    "TD": ("temperature_c", 1),
    "HR": ("humidity_pct", 1),
    "WS": ("wind_m_s", 1),
    "RI": ("rain_mm", 10),
}
_FIELD = 7
_ON_FIRST_LINE = 8
_ON_LATER_LINES = 10
_MISSING = (-999.9, -9999.9, 9999.9, 99999.9)
_EPOCH = re.compile(r" ?(\d{4}|[ \d]\d)" + r" ([ \d]\d)" * 5)
_CODE = re.compile(r"[A-Z0-9]{4}(\d\d[A-Z]{3})?")
_FILE_NAME = re.compile(r"([A-Z0-9]{4}\d\d[A-Z]{3})_[RSU]_\d{11}_|([A-Z0-9]{4})\d{3}[0A-X](?:\d\d)?\.\d\dM")
_EARTH_RADII_M = (6.35e6, 6.39e6)

Lines = list[tuple[int, str]]


def sniff(head: str, document: Document) -> bool:
    first = head.lstrip("\r\n").partition("\n")[0]
    return "RINEX VERSION" in first and first[20:21] == "M"


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))
    end = next((at for at, (_, line) in enumerate(lines) if "END OF HEADER" in line), None)
    if end is None:
        raise InputError("the header has no END OF HEADER line", document.name, cure="Download it again.")
    header = lines[:end]
    types = _types(document, header)
    station = _station(document, header, options)
    positions = parsed(document, _labelled(header, "SENSOR POS XYZ/H"), partial(_barometer_site, station))
    site = next(filter(None, positions), None)
    reading = Reading(FORMAT, simulated=any("SIMULATED" in line for _, line in _labelled(header, "COMMENT")))
    if site is None:
        reading.notes.append("The file does not place its barometer: it is taken to be at the antenna.")
    records = list(_records(lines[end + 1 :], len(types)))
    rows = list(parsed(document, records, partial(_row, len(types))))
    numbers, fields = [line for line, _ in records], [row for _, row in rows]
    table = np.tile(Values(), (len(rows), 1))
    for code, (name, per_unit) in _TYPES.items():
        if code in types:
            table[:, Values._fields.index(name)] = (
                _column(document, numbers, fields, types.index(code)) / per_unit
            )
    add_series(reading, station, np.array([time_s for time_s, _ in rows], np.int64), table, site)
    return reading


def _labelled(header: Lines, label: str) -> Lines:
    return [(at, line[:60]) for at, line in header if line[60:].strip().startswith(label)]


def _types(document: Document, header: Lines) -> list[str]:
    """The declared order of the values. More than nine types run on to further lines."""
    lines = _labelled(header, "# / TYPES OF OBSERV")
    count, *types = " ".join(line for _, line in lines).split() or [""]
    if not types or count != str(len(types)):
        cause = "the count in '# / TYPES OF OBSERV' does not match the types listed"
        raise InputError(cause, document.name, lines[0][0] if lines else None, "Mend the header.")
    return types


def _station(document: Document, header: Lines, options: ReadOptions) -> str:
    """The marker name if it is a code. Some are place names, and then the file's name holds the code."""
    marker = next((line.strip().upper() for _, line in _labelled(header, "MARKER NAME")), "")
    in_name = _FILE_NAME.match(re.split(r"[/\\!]", document.name)[-1].upper())
    if in_name and not _CODE.fullmatch(marker):
        marker = in_name[1] or in_name[2]
    if not (options.station or marker):
        raise InputError(
            "the header has no MARKER NAME", document.name, cure="Set `station` for this source."
        )
    return (options.station or marker).upper()


def _barometer_site(station: str, line: str) -> Site | None:
    x_m, y_m, z_m, height_m = (number(line[at : at + 14]) for at in range(0, 56, 14))
    if line[57:59] != "PR" or not _EARTH_RADII_M[0] < math.hypot(x_m, y_m, z_m) < _EARTH_RADII_M[1]:
        return None
    lat_deg, lon_deg, from_xyz_m = map(float, geodetic(x_m, y_m, z_m))
    # The height is ellipsoidal and, where given, more exact than the approximate X, Y and Z.
    return Site(station, lat_deg, lon_deg, height_m if abs(height_m) > 0 else from_xyz_m)


def _records(lines: Lines, type_count: int) -> Iterator[tuple[int, list[str]]]:
    size = 1 + math.ceil(max(0, type_count - _ON_FIRST_LINE) / _ON_LATER_LINES)
    at = 0
    while at < len(lines):
        # A continuation line whose values are all blank is itself blank, and so is not among the lines.
        following = (line for _, line in lines[at + 1 : at + size])
        more = list(takewhile(lambda line: not _EPOCH.match(line), following)) if size > 1 else []
        yield lines[at][0], [lines[at][1], *more]
        at += 1 + len(more)


def _aligned(text: str, count: int) -> str:
    """Exactly `count` fields, the absent ones blank."""
    if len(text.rstrip()) % _FIELD:
        raise ValueError("a value is cut short or out of its columns")
    return text[: count * _FIELD].ljust(count * _FIELD)


def _row(type_count: int, record: list[str]) -> tuple[int, str]:
    """The epoch, and all its fields on one line."""
    epoch = _EPOCH.match(record[0])
    if not epoch:
        raise ValueError("the line does not begin with a date and time")
    year, *rest = map(int, epoch.groups())
    if year < 100:
        year += 1900 if year >= 80 else 2000
    fields = _aligned(record[0][epoch.end() :], min(type_count, _ON_FIRST_LINE))
    if type_count > _ON_FIRST_LINE:
        fields += "".join(_aligned(line[4:], _ON_LATER_LINES) for line in record[1:])
    return epoch_s(year, *rest), fields


def _column(document: Document, lines: list[int], rows: list[str], position: int) -> Floats:
    """A sensor repeats its readings, so each spelling is parsed once."""
    fields = [row[position * _FIELD : (position + 1) * _FIELD] for row in rows]
    first_lines = dict(zip(reversed(fields), reversed(lines), strict=True))
    spellings = sorted((line, field) for field, line in first_lines.items())
    values = dict(parsed(document, spellings, lambda field: (field, number(field, *_MISSING))))
    return np.array([values[field] for field in fields])
