"""SINEX as a station list, and the blocks and positions that SINEX_TRO shares with it."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import CUT_SHORT, site_at, site_at_xyz
from tropocert.formats.places import compared
from tropocert.formats.weather.rows import listed

FORMAT = "sinex"
ROLES: tuple[Role, ...] = ("stations",)

_ANGLE = r"(-?\d{1,3}) *(-?\d{1,2}) +(-?\d{1,2}\.\d+)"
_SEXAGESIMAL = re.compile(rf"(?<![\d.]){_ANGLE}(?: +|(?=-)){_ANGLE}(?: +|(?=-))(-?\d+\.?\d*)$")
_DECIMAL = re.compile(r" (-?\d{1,3}\.\d{3,}) +(-?\d{1,3}\.\d{3,}) +(-?\d+\.?\d*)(?: +(-?\d+\.?\d*))?$")
_LON, _LAT = (re.compile(rf"(?<![A-Z]){name}(?![A-Z])") for name in ("LON(?:G|GITUDE)?", "LAT(?:ITUDE)?"))
_SEA_LEVEL = re.compile(r"MSL|GEOID|ORTH")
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
    sites: list[Site | str | None] = []
    label = label_of(block_text(text, "SITE/ID"))
    for line in block(text, "SITE/ID"):
        code, point, *_ = *line.split(), ""
        found = estimates[code.upper(), point]
        exact = site_at_xyz(code.upper(), *(found.get(axis, 0.0) for axis in ("STAX", "STAY", "STAZ")))
        rough = approximate_site(line, label)
        try:
            if exact:
                compared(exact, rough)
            sites.append(exact or rough)
        except ValueError:
            sites.append("two positions that disagree")
    if not sites:
        raise InputError("the file has no SITE/ID rows", document.name, cure="Give another station list.")
    return listed(FORMAT, sites)


def block_text(text: str, name: str) -> str:
    """The first block of that name, without the lines that open and close it."""
    start = text.find(f"\n+{name}")
    end = text.find("\n-", start + 1) if start >= 0 else -1
    return text[start + 1 : end].partition("\n")[2] if end >= 0 else ""


def data_lines(block: str) -> list[str]:
    return [line for line in block.split("\n") if line.lstrip()[:1] not in ("", "*")]


def block(text: str, name: str) -> list[str]:
    return data_lines(block_text(text, name))


def label_of(block: str) -> str:
    """The comment that names the block's latitude and its other columns."""
    comments = (line.upper() for line in block.split("\n") if line.lstrip().startswith("*"))
    return next((line for line in comments if "LAT" in line), "")


def approximate_site(line: str, label: str = "") -> Site | None:
    """From a SITE/ID row, in degrees, minutes and seconds or in decimal degrees.

    Longitude comes first and the height is ellipsoidal, unless the label says otherwise.
    """
    code, line = line.split()[0].upper(), line.rstrip()[:_LINE_LENGTH]
    if match := _SEXAGESIMAL.search(line):
        parts = match.groups()
        east, north, height_m = degrees(parts[:3]), degrees(parts[3:6]), float(parts[6])
    elif match := _DECIMAL.search(line):
        east, north, height_m = map(float, match.groups()[:3])
    else:
        return None
    lon, lat = _LON.search(label), _LAT.search(label)
    if not (lon and lat):
        return site_at(code, north, east, height_m)
    if lat.start() < lon.start():
        east, north = north, east
    site = site_at(code, north, east, height_m)
    heights = re.sub(r"^\S*", "", label[max(lon.end(), lat.end()) :]).split()
    # Of two heights the first may be blank, which leaves a wide gap before the second.
    second_only = match.re is _DECIMAL and not match[4] and match.start(3) - match.end(2) > 10
    kind = "".join(heights[-1:] if second_only else heights[:1])
    return replace(site, height_kind="msl") if site and _SEA_LEVEL.search(kind) else site


def exact_site(line: str) -> Site | None:
    """From a row of geocentric coordinates."""
    match = _XYZ.search(line, 0, _LINE_LENGTH)
    return site_at_xyz(line.split()[0].upper(), *map(float, match.groups())) if match else None


def degrees(parts: tuple[str, ...]) -> float:
    """The sign may stand on any part, as it must just south of the equator."""
    whole, minutes, seconds = (abs(float(part)) for part in parts)
    return (whole + minutes / 60 + seconds / 3600) * (-1 if "-" in "".join(parts) else 1)
