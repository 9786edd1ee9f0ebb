"""SINEX as a station list, and the blocks and positions that SINEX_TRO shares with it."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import CUT_SHORT, site_at, site_at_xyz
from tropocert.formats.weather.rows import listed

FORMAT = "sinex"
ROLES: tuple[Role, ...] = ("stations",)

_ANGLE = r"(-?\d{1,3}) *(-?\d{1,2}) +(-?\d{1,2}\.\d+)"
_SEXAGESIMAL = re.compile(rf"(?<![\d.]){_ANGLE}(?: +|(?=-)){_ANGLE}(?: +|(?=-))(-?\d+\.?\d*)$")
_DECIMAL = re.compile(r" (-?\d{1,3}\.\d{3,}) +(-?\d{1,2}\.\d{3,}) +(-?\d+\.?\d*)(?: +-?\d+\.?\d*)?$")
_XYZ = re.compile(r"(?<= )" + r" *".join([r"(-?\d{1,7}\.\d+(?![\d.]))"] * 3))
_LINE_LENGTH = 200


def sniff(head: str, document: Document) -> bool:
    return head.startswith("%=SNX")


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    if "\n%ENDSNX" not in text:
        raise InputError("the closing %ENDSNX is missing", document.name, text.count("\n"), CUT_SHORT)
    estimates: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for words in map(str.split, block(text, "SOLUTION/ESTIMATE")):
        with suppress(IndexError, ValueError):
            estimates[words[2].upper(), words[3]][words[1]] = float(words[8])
    sites = []
    for line in block(text, "SITE/ID"):
        code, point, *_ = *line.split(), ""
        found = estimates[code.upper(), point]
        exact = site_at_xyz(code.upper(), *(found.get(axis, 0.0) for axis in ("STAX", "STAY", "STAZ")))
        sites.append(exact or approximate_site(line))
    if not sites:
        raise InputError("the file has no SITE/ID rows", document.name, cure="Give another station list.")
    return listed(FORMAT, sites)


def block(text: str, name: str) -> list[str]:
    """The data lines of the first block of that name."""
    start = text.find(f"\n+{name}")
    end = text.find("\n-", start + 1)
    if start < 0 or end < 0:
        return []
    return [line for line in text[start + 1 : end].split("\n")[1:] if line.strip() and line[0] != "*"]


def approximate_site(line: str) -> Site | None:
    """From a SITE/ID row: longitude, then latitude, in degrees, minutes and seconds or in decimal degrees."""
    code, line = line.split()[0].upper(), line.rstrip()[-_LINE_LENGTH:]
    if match := _SEXAGESIMAL.search(line):
        parts = match.groups()
        return site_at(code, _degrees(parts[3:6]), _degrees(parts[:3]), float(parts[6]))
    if match := _DECIMAL.search(line):
        return site_at(code, float(match[2]), float(match[1]), float(match[3]))
    return None


def exact_site(line: str) -> Site | None:
    """From a row of geocentric coordinates."""
    match = _XYZ.search(line, 0, _LINE_LENGTH)
    return site_at_xyz(line.split()[0].upper(), *map(float, match.groups())) if match else None


def _degrees(parts: tuple[str, ...]) -> float:
    """The sign may stand on any part, as it must just south of the equator."""
    degrees, minutes, seconds = (abs(float(part)) for part in parts)
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if "-" in "".join(parts) else 1)
