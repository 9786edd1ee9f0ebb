"""NOAA's list of GHCNh stations, as text or CSV. Heights are above sea level, and −999.9 where unknown."""

from __future__ import annotations

import re

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import listed, msl_site, numbered_lines, parsed

FORMAT = "ghcnh-stations"
ROLES: tuple[Role, ...] = ("stations",)

_ID = r"([A-Z]{2}[A-Z0-9_-]{9})"
_HEADER = "GHCN_ID,LATITUDE,LONGITUDE,ELEVATION"
_ROW = re.compile(_ID + r"[ ,] *(-?\d+(?:\.\d*)?)" * 3 + r"[ ,]")
#: The position, then the state, which may be blank, and the name.
_FIRST = re.compile(
    _ID + r"(?: +-?\d+\.\d{4}){2} +-?\d+\.\d [A-Z ]{2} \S|" + _ID + r"(?:,-?\d+\.\d+){3},[A-Z]{0,2},\S"
)


def sniff(head: str, document: Document) -> bool:
    return head.startswith(_HEADER) or bool(_FIRST.match(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))
    return listed(FORMAT, parsed(document, [row for row in lines if not row[1].startswith(_HEADER)], _site))


def _site(line: str) -> Site | None:
    if match := _ROW.match(line):
        return msl_site(match[1], *map(float, match.groups()[1:]))
    if len(line) <= len("USW00024135  41.3167 -105.6833 2215.0") and line.count(",") < 4:
        raise ValueError("the line is cut short")
    return None
