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


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.match(head.lstrip().partition("\n")[0]))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return tracks(FORMAT, _fixes(document, numbered_lines(decode(document, options.encoding))))


def _fixes(document: Document, lines: list[tuple[int, str]]) -> Iterator[Fix]:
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


def _degrees(text: str, positive: str, negative: str) -> float:
    if not text.endswith((positive, negative)):
        raise ValueError(f"'{text[:20]}' does not end in {positive} or {negative}")
    return number(text[:-1]) * (-1 if text.endswith(negative) else 1)


def _fix(identifier: str, name: str, line: str) -> Fix:
    fields = [field.strip() for field in line.split(",")]
    if len(fields) < _FIELDS:
        raise ValueError("the line is not a whole fix")
    day, clock, _, status, lat, lon, wind = fields[:7]
    position = _degrees(lat, "N", "S"), _degrees(lon, "E", "W")
    time_s = compact_epoch_s(day + clock.zfill(4))
    return Fix(identifier, name, time_s, *position, number(wind, -99, -999), status in _TROPICAL)
