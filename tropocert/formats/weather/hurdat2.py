"""The US National Hurricane Center's best tracks, HURDAT2 (Landsea and Franklin 2013)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import compact_epoch_s, number, numbered_lines, parsed
from tropocert.formats.weather.storm_fixes import Fix, tracks

FORMAT = "hurdat2"
ROLES: tuple[Role, ...] = ("storms",)

_HEADER = re.compile(r"([A-Z]{2}\d{6}), *([^,]*), *(\d{1,4}),?\s*$")
#: Depression, storm, hurricane or typhoon, and the two subtropical stages.
_TROPICAL = {"TD", "TS", "HU", "TY", "ST", "SD", "SS"}
_FIELDS = 8
_POSITION = re.compile(r"(\d+(?:\.\d*)?)([NS]),(-?\d+(?:\.\d*)?)([EW])")


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.match(head.lstrip().partition("\n")[0]))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return tracks(FORMAT, _fixes(document, numbered_lines(decode(document, options.encoding))))


def _fixes(document: Document, lines: list[tuple[int, str]]) -> Iterator[Fix | str]:
    at = 0
    while at < len(lines):
        line, header = lines[at][0], _HEADER.match(lines[at][1])
        if not header:
            cause = "a storm's header was expected here: the count in the one before is wrong"
            raise InputError(cause, document.name, line, "Download the file again.")
        rows = lines[at + 1 : at + 1 + int(header[3])]
        if len(rows) < int(header[3]):
            cause = f"the file ends after {len(rows)} of the {header[3]} fixes of {header[1]}"
            raise InputError(cause, document.name, line, "Download the file again.")
        yield from parsed(document, rows, partial(_fix, header[1], header[2].strip()))
        at += 1 + len(rows)


def _fix(identifier: str, name: str, line: str) -> Fix | str:
    fields = [field.strip() for field in line.split(",")]
    if len(fields) < _FIELDS:
        raise ValueError("the line is not a whole fix")
    day, clock, _, status, lat, lon, wind = fields[:7]
    time_s = compact_epoch_s(day + clock.zfill(4))
    # The archive is typed by hand, and one slip in it should not cost every other storm.
    if not (match := _POSITION.fullmatch(f"{lat},{lon}")):
        return "mistyped position"
    lat_deg, lon_deg = (float(match[at]) * (-1 if match[at + 1] in "SW" else 1) for at in (1, 3))
    return Fix(identifier, name, time_s, lat_deg, lon_deg, number(wind, -99, -999), status in _TROPICAL)
