"""Tells a document's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from tropocert.errors import InputError
from tropocert.formats import almanac, decoding
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.delays import (
    bernese_trp,
    cost716,
    gipsyx_tdp,
    sinex,
    sinex_tro,
    sinex_tro_batch,
    suominet,
)
from tropocert.formats.fields import check_magnitude
from tropocert.formats.profiles import readers as reference_readers
from tropocert.formats.tables import table
from tropocert.formats.weather import readers as weather_readers
from tropocert.text import suggestion

_ROLE_NOUNS: dict[Role, str] = {
    "delay": "zenith delays",
    "weather": "surface weather",
    "stations": "station positions",
    "storms": "storm tracks",
    "almanac": "an almanac",
}
WEB_PAGE = re.compile(
    r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body|!--|title|h1|script|meta)"
)
_LOGIN = "The server probably sent a login or error page. Check the login, and download the file again."
_SAVE_AS = "Save it as xlsx or CSV."
#: Files that are never data for us, by their first bytes: (what it is, the cure).
_STRANGERS = {
    b"version https://git-lfs": ("a Git LFS pointer, not the data", "Run `git lfs pull`."),
    b"\xd0\xcf\x11\xe0": ("an xls workbook, or one with a password", _SAVE_AS),
    b"%PDF": ("a PDF document", "Leave it out of the source's `paths`."),
    b"7z\xbc\xaf": ("a 7z archive", "Unpack it, or pack it as zip or tar.gz."),
    b"Rar!\x1a": ("a RAR archive", "Unpack it, or pack it as zip or tar.gz."),
    b"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Unpack it, or compress it with gzip."),
    b"PAR1": ("a Parquet file", "Save it as CSV."),
}
#: Files that belong elsewhere in a study, by their first lines.
_COMPANIONS = {
    r"% *lat +lon +p:a0": ("a GPT grid, not data", "Name it under [grids] in the study file."),
    r"(?ms).*^\[\[reference\]\]": ("a study file, not data", "Give it to `tropocert run`."),
    r"coefficient,n,m,cos_A0,": (
        "the table of VMF3 coefficients, not data",
        "Name it under [grids] in the study file.",
    ),
    r" *90\.00 +-90\.00(?: +[\d.]+){4} *\n(?: +-?\d+){10}": (
        "the heights of a VMF grid",
        "Name it as the `orography` of the grid's source.",
    ),
}


class Reader(Protocol):
    """A module that reads one format."""

    @property
    def FORMAT(self) -> str: ...
    @property
    def ROLES(self) -> tuple[Role, ...]: ...
    def sniff(self, head: str, document: Document) -> bool: ...
    def read(self, document: Document, role: Role, options: ReadOptions) -> Reading: ...


class Identity(NamedTuple):
    format: str
    #: The roles that the document can serve, its main one first. Never empty.
    roles: tuple[Role, ...]


#: By format name, in the order in which they are tried.
READERS: dict[str, Reader] = {
    reader.FORMAT: reader
    for reader in (
        *(sinex_tro, sinex, suominet, cost716, bernese_trp, gipsyx_tdp),
        *weather_readers.READERS,
        *reference_readers.READERS,
        almanac,
        table,
    )
}


def identify(document: Document, options: ReadOptions | None = None) -> Identity:
    """A document's format and the roles that it can serve, the main one first, without reading all of it.

    A table is judged by its header, or by `options.columns`. Raises InputError, with the real cause, for a
    document that can serve no role: an empty file, a web page, a table without a header.
    """
    options = options or ReadOptions()
    reader = _reader(document, options)
    return Identity(reader.FORMAT, table.roles(document, options) if reader is table else reader.ROLES)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    reader = _reader(document, options)
    if role not in reader.ROLES:
        holds = " and ".join(_ROLE_NOUNS[other] for other in reader.ROLES)
        cause = f"this {reader.FORMAT} file holds {holds}, not {_ROLE_NOUNS[role]}"
        raise InputError(cause, document.name, cure="List it under another key of the study file.")
    reading = reader.read(document, role, options)
    check_magnitude(reading, document.name)
    return reading


def read_many(documents: Sequence[Document], role: Role, options: ReadOptions) -> list[Reading | InputError]:
    """What `read` gives or raises for each document, in order."""
    plain: Sequence[Reading | None] = [None] * len(documents)
    if role == "delay" and options.format in (None, sinex_tro.FORMAT) and not options.encoding:
        plain = sinex_tro_batch.read_plain(documents)
    return [
        reading or _attempt(document, role, options)
        for document, reading in zip(documents, plain, strict=True)
    ]


def _attempt(document: Document, role: Role, options: ReadOptions) -> Reading | InputError:
    try:
        return read(document, role, options)
    except InputError as error:
        return error.with_traceback(None)


def _reader(document: Document, options: ReadOptions) -> Reader:
    head = decoding.head(document)
    if not head.strip():
        raise InputError(
            "the file is empty" if len(head) < 1000 else "the file is blank",
            document.name,
            cure="Download it again, or delete it.",
        )
    if options.format:
        if (named := READERS.get(options.format.lower())) is None:
            cure = suggestion(options.format, READERS)
            raise InputError(f"'{options.format}' is not a known `format`", document.name, cure=cure)
    elif options.columns and not head.startswith("%="):
        named = None
    else:
        named = next((reader for reader in READERS.values() if reader.sniff(head, document)), None)
        if named:
            return named
    if WEB_PAGE.match(head) and not (named and named.sniff(head, document)):
        raise InputError("this is a web page, not data", document.name, cure=_LOGIN)
    for mark, (what, cure) in _STRANGERS.items():
        if document.data.startswith(mark):
            raise InputError(f"this is {what}", document.name, cure=cure)
    for pattern, (what, cure) in _COMPANIONS.items():
        if not named and not options.columns and re.match(pattern, head):
            raise InputError(f"this is {what}", document.name, cure=cure)
    return named or table
