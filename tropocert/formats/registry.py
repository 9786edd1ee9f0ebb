"""Tells a document's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import importlib
import importlib.util
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, Protocol

from tropocert.errors import InputError
from tropocert.formats import (
    almanac,
    bernese_trp,
    cost716,
    decoding,
    gipsyx_tdp,
    sinex,
    sinex_tro,
    suominet,
    table,
    weather_readers,
)
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.delay_rows import check_magnitude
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


@cache
def readers() -> dict[str, Reader]:
    """By format name, in the order in which they are tried."""
    found: list[Reader] = [
        sinex_tro,
        sinex,
        suominet,
        cost716,
        bernese_trp,
        gipsyx_tdp,
        *weather_readers.READERS,
        almanac,
    ]
    if importlib.util.find_spec("tropocert.formats.reference_readers"):
        found += importlib.import_module("tropocert.formats.reference_readers").READERS
    return {reader.FORMAT: reader for reader in (*found, table)}


def identify(document: Document, options: ReadOptions | None = None) -> Identity:
    """A document's format and the roles that it can serve, the main one first, without reading all of it.

    A table is judged by its header, or by `options.columns`. Raises InputError, with the real cause, for a document
    that can serve no role: an empty file, a web page, a table without a header.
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
    return [_attempt(document, role, options) for document in documents]


def _attempt(document: Document, role: Role, options: ReadOptions) -> Reading | InputError:
    try:
        return read(document, role, options)
    except InputError as error:
        return error.with_traceback(None)


def _reader(document: Document, options: ReadOptions) -> Reader:
    head = decoding.head(document)
    if not head.strip() and not document.data[len(head) * 4 + 4 :].strip():
        raise InputError("the file is empty", document.name, cure="Download it again, or delete it.")
    if options.format:
        if (named := readers().get(options.format.lower())) is None:
            cure = suggestion(options.format, readers())
            raise InputError(f"'{options.format}' is not a known `format`", document.name, cure=cure)
    elif options.columns and not head.startswith("%="):
        named = None
    else:
        named = next((reader for reader in readers().values() if reader.sniff(head, document)), None)
        if named:
            return named
    if WEB_PAGE.match(head) and not (named and named.sniff(head, document)):
        raise InputError("this is a web page, not data", document.name, cure=_LOGIN)
    for mark, (what, cure) in _STRANGERS.items():
        if document.data.startswith(mark):
            raise InputError(f"this is {what}", document.name, cure=cure)
    return named or table
