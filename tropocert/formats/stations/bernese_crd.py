"""The coordinate files of the Bernese GNSS Software, as a station list."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import site_at_xyz
from tropocert.formats.weather.rows import listed, numbered_lines, parsed

FORMAT = "bernese-crd"
ROLES: tuple[Role, ...] = ("stations",)

_HEADER = re.compile(r"^ *NUM +STATION NAME +X \(M\) +Y \(M\) +Z \(M\)", re.MULTILINE)
#: A number, the code and perhaps a DOMES number, X, Y and Z; the flag and the systems are optional.
_ROW = re.compile(r" *\d+ +(\S+).{0,24}?" + r" +(-?\d+\.\d{3,})" * 3 + r"(?: +[A-Za-z#*].*| *)")


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))
    top = next((at for at, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
    if top is None:
        raise InputError(
            "no line begins 'NUM  STATION NAME'", document.name, cure="Check the source's `format`."
        )
    return listed(FORMAT, parsed(document, lines[top + 1 :], _site))


def _site(line: str) -> Site | None:
    if not (match := _ROW.fullmatch(line)):
        raise ValueError("a number, a station's name, and X, Y and Z are expected")
    return site_at_xyz(match[1].upper(), *map(float, match.groups()[1:]))
