"""Lists without a header of name, latitude, longitude and ellipsoidal height: TU Wien's and NGL's.

Nothing in them tells the order of the angles or the kind of height, so only the producers' file names do.
"""

from __future__ import annotations

import re

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import base_name, site_at
from tropocert.formats.weather.rows import listed, numbered_lines, parsed

FORMAT = "ellipsoidal-list"
ROLES: tuple[Role, ...] = ("stations",)

_NAME = re.compile(r"(?i)(?:\.ell|llh\.out)(?:\.\w+)?$")
_ROW = re.compile(r"\s*(\S.{0,11}?)" + r"\s+(-?\d+\.\d+)" * 3 + r"(?:\s.*)?")


def sniff(head: str, document: Document) -> bool:
    return bool(_NAME.search(base_name(document))) and any(
        _ROW.fullmatch(line) for _, line in _rows(head)[:1]
    )


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return listed(FORMAT, parsed(document, _rows(decode(document, options.encoding)), _site))


def _rows(text: str) -> list[tuple[int, str]]:
    return [(at, line) for at, line in numbered_lines(text) if line[0] not in "%!#"]


def _site(line: str) -> Site | None:
    if not (match := _ROW.fullmatch(line)):
        raise ValueError("a name, a latitude, a longitude and a height are expected")
    return site_at(match[1].upper(), *map(float, match.groups()[1:]))
