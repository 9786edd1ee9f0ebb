"""The static position that PRIDE PPP-AR writes beside its delays, which give none."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import site_at_xyz
from tropocert.formats.weather.rows import listed, number, numbered_lines, parsed

FORMAT = "pride-pos"
ROLES: tuple[Role, ...] = ("stations",)

_LABEL = re.compile(r"^\*Name +Mjd +X +Y +Z +Sx", re.MULTILINE)


def sniff(head: str, document: Document) -> bool:
    return bool(_LABEL.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))
    top = next((at for at, (_, line) in enumerate(lines) if _LABEL.match(line)), None)
    if top is None:
        raise InputError("no line begins '*Name'", document.name, cure="Check the source's `format`.")
    return listed(FORMAT, parsed(document, lines[top + 1 :], _site))


def _site(line: str) -> Site | None:
    words = line.split()
    if len(words) < 6:
        raise ValueError("a name, a date, X, Y, Z and their cofactors are expected")
    return site_at_xyz(words[0].upper(), *map(number, words[2:5]))
