"""RINEX meteorological files, versions 2 to 4 (IGS and RTCM, the Receiver Independent Exchange Format)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.formats import decoding
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.fields import POSSIBLE_ZTD_M, add_delays, is_delay
from tropocert.formats.places import BAROMETER_ELL, compared
from tropocert.formats.weather.rows import NAN, Values, add_series, epoch_s, number, numbered_lines, parsed
from tropocert.models.geodesy import geodetic

FORMAT = "rinex-met"
ROLES: tuple[Role, ...] = ("weather", "delay")

#: Each type's place in `Values`, and how many of the file's units make one of ours.
_TYPES = {
    "PR": ("pressure_hpa", 1),
    "TD": ("temperature_c", 1),
    "HR": ("humidity_pct", 1),
    "WS": ("wind_m_s", 1),
    "RI": ("rain_mm", 10),
}
_DELAYS = ("ZT", "ZD", "ZW")
_FIELD = 7
_ON_FIRST_LINE = 8
_ON_LATER_LINES = 10
_MISSING = (-999.9, -9999.9, 9999.9, 99999.9)
_EPOCH = re.compile(r" ?(\d{4}|[ \d]\d)" + r" ([ \d]\d)" * 5)
_CODE = re.compile(r"[A-Z0-9]{4}(\d\d[A-Z]{3})?")
_FILE_NAME = re.compile(r"([A-Z0-9]{4}\d\d[A-Z]{3})_[RSU]_\d{11}_|([A-Z0-9]{4})\d{3}[0A-X](?:\d\d)?\.\d\dM")
_EARTH_RADII_M = (6.35e6, 6.39e6)

Lines = list[tuple[int, str]]


class _File(NamedTuple):
    header: Lines
    station: str
    time_s: Ints
    #: By type of observation, of those that are read.
    columns: dict[str, Floats]


def sniff(head: str, document: Document) -> bool:
    first = head.lstrip("\r\n").partition("\n")[0]
    return "RINEX VERSION" in first and first[20:21] == "M"


def roles(document: Document, options: ReadOptions) -> tuple[Role, ...]:
    """Many receivers declare the delays and fill them with zeros."""
    if re.search(r" Z[TD] .*# / TYPES OF OBSERV", decoding.head(document)):
        file = _parse(document, options)
        total_mm = _total_mm(file)
        total_m = total_mm[is_delay(total_mm)] / 1000
        if ((total_m > POSSIBLE_ZTD_M[0]) & (total_m < POSSIBLE_ZTD_M[1])).any():
            return ("delay", "weather") if file.columns.keys() & _TYPES else ("delay",)
    return ("weather",)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    file = _parse(document, options)
    reading = Reading(
        FORMAT, simulated=any("SIMULATED" in line for _, line in _labelled(file.header, "COMMENT"))
    )
    reading.unused = [
        f"column '{code}'" for code in _types(document, file.header) if code not in file.columns
    ]
    (_add_delays if role == "delay" else _add_weather)(reading, document, file)
    return reading


def _parse(document: Document, options: ReadOptions) -> _File:
    lines = numbered_lines(decoding.decode(document, options.encoding))
    end = next((at for at, (_, line) in enumerate(lines) if "END OF HEADER" in line), None)
    if end is None:
        raise InputError("the header has no END OF HEADER line", document.name, cure="Download it again.")
    types = _types(document, lines[:end])
    station = _station(document, lines[:end], options)
    records = list(_records(lines[end + 1 :], len(types)))
    rows = list(parsed(document, records, partial(_row, len(types))))
    numbers, fields = [line for line, _ in records], [row for _, row in rows]
    wanted = [code for code in (*_TYPES, *_DELAYS) if code in types]
    columns = {code: _column(document, numbers, fields, types.index(code)) for code in wanted}
    return _File(lines[:end], station, np.array([time_s for time_s, _ in rows], np.int64), columns)


def _add_weather(reading: Reading, document: Document, file: _File) -> None:
    table = np.tile(Values(), (len(file.time_s), 1))
    for code, (name, per_unit) in _TYPES.items():
        if code in file.columns:
            table[:, Values._fields.index(name)] = file.columns[code] / per_unit
    site, height_m = _sensor(document, file, "PR")
    heights_m = {}
    if site is None and abs(height_m) > 0:
        heights_m[BAROMETER_ELL] = np.full(len(file.time_s), height_m)
        reading.notes.append(
            "The file gives only its barometer's height: it is taken to be over or under the antenna."
        )
    elif site is None:
        reading.notes.append("The file does not place its barometer: it is taken to be at the antenna.")
    add_series(reading, file.station, file.time_s, table, site, **heights_m)


def _add_delays(reading: Reading, document: Document, file: _File) -> None:
    if "ZT" not in file.columns and not {"ZD", "ZW"} <= file.columns.keys():
        cause = "this rinex-met file holds no total zenith delay: neither ZT, nor both ZD and ZW"
        raise InputError(cause, document.name, cure="List it under [[weather]].")
    sites = (_sensor(document, file, code)[0] for code in (*_DELAYS, "PR"))
    site = next(filter(None, sites), None)
    if site:
        reading.notes.append(
            "The position is a sensor's. List the station if its antenna stands at another height."
        )
    reading.unit = "mm"
    add_delays(reading, file.station, file.time_s, _total_mm(file), None, (1000, 1000), {file.station: site})


def _total_mm(file: _File) -> Floats:
    """The parts are never offered as such, since the dry one is a model's."""
    total, dry, wet = (file.columns.get(code, np.full(len(file.time_s), NAN)) for code in _DELAYS)
    if is_delay(total).any():
        return total
    return np.where(is_delay(dry) & is_delay(wet), dry + wet, NAN)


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


def _sensor(document: Document, file: _File, code: str) -> tuple[Site | None, float]:
    """Its position, if the header gives X, Y and Z; and its ellipsoidal height, which may stand alone."""
    lines = [row for row in _labelled(file.header, "SENSOR POS XYZ/H") if row[1][57:59] == code]
    numbers = parsed(document, lines, lambda line: [number(line[at : at + 14]) for at in range(0, 56, 14)])
    x_m, y_m, z_m, height_m = next(numbers, [NAN] * 4)
    if not _EARTH_RADII_M[0] < math.hypot(x_m, y_m, z_m) < _EARTH_RADII_M[1]:
        return None, height_m
    lat_deg, lon_deg, from_xyz_m = map(float, geodetic(x_m, y_m, z_m))
    from_xyz = Site(file.station, lat_deg, lon_deg, from_xyz_m)
    if not abs(height_m) > 0:
        return from_xyz, from_xyz_m
    # The height, where given, is more exact than the approximate X, Y and Z.
    site = replace(from_xyz, height_m=height_m)
    try:
        compared(from_xyz, site)
    except ValueError as error:
        raise InputError(str(error), document.name, lines[0][0], "Set the wrong one to zero.") from None
    return site, height_m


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
