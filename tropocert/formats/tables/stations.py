"""The station of each row of a table: from its column, the settings, the title or the file's name."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document, Role
from tropocert.formats.decoding import is_guessed
from tropocert.formats.fields import base_name, station_of
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.names import station_code

_CODE = re.compile(r"[A-Z0-9]{4}(?:\d\d[A-Z]{3})?")
_IN_TITLE = re.compile(rf"\b(?i:station|site)(?i: id| code| name)?[\s:=,;]+({_CODE.pattern})\b")
#: As long as a code, and usual in a file's name.
_NOT_A_CODE = re.compile(r"(?:19|20)\d\d|DATA|GNSS|TROP|ZTDS|SITE|FILE|TEST|LIST|NAME|YEAR|COPY|ERA5")


def station_names(document: Document, body: Body, role: Role) -> list[str]:
    """Empty for a row that names none."""
    if "station" not in body.columns:
        return [_only_station(document, body)] * len(body.lines)
    cells = body.cells["station"]
    codes = {cell: station_code(cell) for cell in set(cells)}
    names = [codes[cell] for cell in cells]
    if not any(names):
        cure = "Fill it in, or delete it and set `station`."
        raise body.error(f"{body.label('station')} is empty", None, cure)
    if role != "stations" and names.count("") > len(names) / 2:
        cause = f"{body.label('station')} is empty in most rows"
        raise body.error(cause, names.index(""), "Name the station in every row, without merged cells.")
    foreign = [row for row, name in enumerate(names) if not name.isascii()][:1]
    if foreign and body.header.grid.delimiter and is_guessed(document, body.options.encoding):
        cause = f"the station '{cells[foreign[0]][:30]}' is in a code page that the file does not state"
        raise body.error(cause, foreign[0], 'Set `encoding`, such as "cp1252", or save the file as UTF-8.')
    return names


def _only_station(document: Document, body: Body) -> str:
    if body.options.station or body.options.station_from_name:
        return station_of(document, body.options, _CODE)
    titled: set[str] = set(filter(_is_code, _IN_TITLE.findall(body.header.preamble)))
    if len(titled) == 1:
        body.notes.append("The station is taken from the text above the table.")
        return titled.pop()
    first, *words = re.split(r"[\W_]+", base_name(document))
    later = {word for word in words if _is_code(word)}
    body.notes.append("The station is taken from the file's name.")
    if not _is_code(first.upper()) and len(later) == 1:
        return later.pop()
    # Any name will do for rows that give their own position.
    placed = any(body.columns.keys() >= set(parts) for parts in (("lat", "lon", "height"), "xyz"))
    if _is_code(first.upper()) or (first and placed):
        return first.upper()
    cure = "Name its column in `columns`, or set `station`, or `station_from_name` to find it in the name."
    raise InputError("the file does not name its station", document.name, cure=cure)


def _is_code(word: str) -> bool:
    return bool(_CODE.fullmatch(word)) and not _NOT_A_CODE.fullmatch(word)
