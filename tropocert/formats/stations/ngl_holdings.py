"""The Nevada Geodetic Laboratory's DataHoldings.txt, as a station list."""

from __future__ import annotations

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import site_at, site_at_xyz
from tropocert.formats.places import compared
from tropocert.formats.weather.rows import listed, number, numbered_lines, parsed

FORMAT = "ngl-holdings"
ROLES: tuple[Role, ...] = ("stations",)

_HEADER = ["sta", "lat(deg)", "long(deg)", "hgt(m)", "x(m)", "y(m)", "z(m)"]


def sniff(head: str, document: Document) -> bool:
    return head[:200].lower().split()[: len(_HEADER)] == _HEADER


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return listed(FORMAT, parsed(document, numbered_lines(decode(document, options.encoding))[1:], _site))


def _site(line: str) -> Site | str | None:
    """Dates follow Z, so a row that has them is not cut within its position."""
    code, *words = line.upper().split()
    if len(words) < len(_HEADER):
        raise ValueError("the line is cut short")
    values = [number(word) for word in words[:6]]
    rough, exact = site_at(code, *values[:3]), site_at_xyz(code, *values[3:])
    if exact:
        try:
            compared(exact, rough)
        except ValueError:
            return "two positions that disagree"
    return exact or rough
