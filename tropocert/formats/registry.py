"""Tells a document's format from its content, and hands it to that format's reader."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from tropocert.errors import InputError
from tropocert.formats import almanac, averages, decoding, strangers
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.delays import (
    bernese_trp,
    cost716,
    csrs_pos,
    gamit_met,
    gipsyx_tdp,
    pride_ztd,
    rtklib_stat,
    sinex,
    sinex_tro,
    sinex_tro_batch,
    suominet,
)
from tropocert.formats.fields import base_name, check_magnitude
from tropocert.formats.profiles import readers as reference_readers
from tropocert.formats.stations import bernese_crd, ellipsoidal_list, ghcnh_stations, ngl_holdings, pride_pos
from tropocert.formats.tables import table
from tropocert.formats.weather import dwd_metadata, rinex_met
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
#: A program's own file is never read by `columns`, which could take a part of the delay for the whole.
_NEVER_TABLES: tuple[Reader, ...] = (
    *(sinex_tro, sinex, cost716, pride_ztd, rtklib_stat, gamit_met, csrs_pos),
    rinex_met,
)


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
        table,
        *(sinex_tro, sinex, suominet, cost716, bernese_trp, gipsyx_tdp),
        *(pride_ztd, rtklib_stat, gamit_met, csrs_pos),
        *weather_readers.READERS,
        *reference_readers.READERS,
        *(bernese_crd, ngl_holdings, ellipsoidal_list, ghcnh_stations, pride_pos),
        almanac,
    )
}


def identify(document: Document, options: ReadOptions | None = None) -> Identity:
    """A document's format and the roles that it can serve, the main one first, without reading all of it.

    A table is judged by its header, or by `options.columns`. Raises InputError, with the real cause, for a
    document that can serve no role: an empty file, a web page, a table without a header.
    """
    options = options or ReadOptions()
    reader = _reader(document, options)
    if reader is rinex_met:
        return Identity(reader.FORMAT, rinex_met.roles(document, options))
    return Identity(reader.FORMAT, table.roles(document, options) if reader is table else reader.ROLES)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    reader = _reader(document, options)
    if role not in reader.ROLES:
        holds = " and ".join(_ROLE_NOUNS[other] for other in reader.ROLES)
        cause = f"this {reader.FORMAT} file holds {holds}, not {_ROLE_NOUNS[role]}"
        raise InputError(cause, document.name, cure="List it under another key of the study file.")
    try:
        reading = reader.read(document, role, options)
    except InputError as error:
        if error.line and options.format and reader is not table and not _fits(reader, document):
            cure = f"The file does not begin as a {reader.FORMAT} file does: check the source's `format`."
            raise InputError(error.cause, error.file, error.line, cure) from None
        raise
    check_magnitude(reading, document.name)
    return _with_means_marked(reading, document, options) if role == "delay" else reading


def _fits(reader: Reader, document: Document) -> bool:
    return reader.sniff(decoding.head(document), document)


def _with_means_marked(reading: Reading, document: Document, options: ReadOptions) -> Reading:
    averages.mark_means(
        reading,
        lambda: "\n".join(
            [base_name(document), *map(str, options.columns.values()), decoding.head(document)]
        ),
    )
    return reading


def read_many(documents: Sequence[Document], role: Role, options: ReadOptions) -> list[Reading | InputError]:
    """What `read` gives or raises for each document, in order."""
    plain: Sequence[Reading | None] = [None] * len(documents)
    if role == "delay" and options.format in (None, sinex_tro.FORMAT) and not options.encoding:
        plain = sinex_tro_batch.read_plain(documents)
    readings = [
        _with_means_marked(reading, document, options) if reading else _attempt(document, role, options)
        for document, reading in zip(documents, plain, strict=True)
    ]
    if role == "weather" and not options.utc_offset_h:
        dwd_metadata.convert_to_utc(documents, readings)
    return readings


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
    else:
        candidates = _NEVER_TABLES if options.columns else READERS.values()
        named = next((reader for reader in candidates if reader.sniff(head, document)), None)
        if named:
            return named
    if WEB_PAGE.match(head) and not (named and named.sniff(head, document)):
        raise InputError("this is a web page, not data", document.name, cure=_LOGIN)
    strangers.refuse_binary(document)
    if not named and not options.columns:
        strangers.refuse_text(document, head)
    return named or table
