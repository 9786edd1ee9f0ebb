"""IGRA 2's station list. Heights are above sea level; ships and unknown places have marks out of range."""

from __future__ import annotations

import re

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import listed, msl_site, number, numbered_lines, parsed

FORMAT = "igra-stations"
ROLES: tuple[Role, ...] = ("stations",)

_ROW = re.compile(r"([A-Z0-9]{11}) ([- \d]{3}\.\d{4}) ([- \d]{4}\.\d{4}) ([- \d]{4}\.\d) .* \d{4} \d{4} +\d+")


def sniff(head: str, document: Document) -> bool:
    return bool(_ROW.fullmatch(head.partition("\n")[0].rstrip()))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding or "latin-1"))
    return listed(FORMAT, parsed(document, lines, _site))


def _site(line: str) -> Site | None:
    if not line[:37].strip():
        return None
    match = _ROW.fullmatch(line.rstrip())
    if not match:
        raise ValueError("the line is not a whole entry of IGRA's station list")
    return msl_site(match[1], *(number(field) for field in match.groups()[1:]))
