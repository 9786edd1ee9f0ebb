"""The station of each row: from its column, the text above it, the settings, or a sheet's or file's name."""

from __future__ import annotations

import re
from contextlib import suppress

from tropocert.errors import InputError
from tropocert.formats.base import Document, Role
from tropocert.formats.decoding import is_guessed
from tropocert.formats.fields import base_name, station_of
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.grid import is_comment
from tropocert.formats.tables.looks import CODE, is_code
from tropocert.formats.tables.names import station_code
from tropocert.formats.tables.statements import Statements
from tropocert.formats.tables.times import month_of

_NAME_IT = "Write a line such as 'Station: WTZR' above each station's rows, or add a column of stations."


def station_names(document: Document, body: Body, role: Role, tables: list[Body]) -> Cells:
    """Distinct, and empty for a row that names none. `tables` are all that the file has for this role."""
    if "station" not in body.columns:
        _check_remarks(body)
        stated = {station_code(name) for one in tables for name in _stated(one)}
        if len(stated) < 2:
            return Cells.of_runs([_only_station(document, body, tables)], [len(body)])
        if not body.adopt("station") or not body.cells("station").filled().all():
            raise body.error("these rows name no station, while others in the file do", 0, _NAME_IT)
        body.notes.append("Each station is taken from the text above its rows.")
    cells = body.column("station").distinct()
    names = Cells([station_code(cell) for cell in cells.texts], cells.codes).distinct()
    if names.texts == [""]:
        raise body.error(f"{body.label('station')} is empty", None, "Fill it in, or delete the column.")
    foreign = [cell for cell in cells.texts if not station_code(cell).isascii()][:1]
    if foreign and body.header.grid.delimiter and is_guessed(document, body.options.encoding):
        cause = f"the station '{foreign[0][:30]}' is in a code page that the file does not state"
        cure = 'Set `encoding`, such as "cp1252", or save the file as UTF-8.'
        raise body.error(cause, cells.row_of(foreign[0]), cure)
    return names


def _stated(body: Body) -> list[str]:
    """One for each break at most: a title that names two stations settles nothing."""
    if "station" in body.columns and body.columns["station"].at >= 0:
        return []
    found = [one.values("station") for one in body.by_break]
    for names, one in zip(found, body.block.breaks, strict=True):
        if len(codes := [name for name in names if is_code(name)]) > 1 and not body.options.station:
            cause = f"the text above the rows names both {codes[0]} and {codes[1]}"
            raise body.error(
                cause, min(one.row, len(body) - 1), f"{_NAME_IT} If all are of one, set `station`."
            )
    return [names[0] for names in found if names]


def _check_remarks(body: Body) -> None:
    """Where no column names the station, a line of text between the rows may be naming another."""
    top = _words(body.by_break[0])
    for one, said in zip(body.block.breaks[1:], body.by_break[1:], strict=True):
        if one.row == len(body) or "station" in said.said:
            continue
        for line, cells in (row for row in one.lines if row[0] in said.lines):
            text, quantities = said.lines[line]
            new = _words(Statements(lines={line: (text, quantities)})) - top
            remark = is_comment(cells) and not one.header_again and len(text.split()) > 2
            moved = quantities & {"lat", "lon"} and len(body.said.values("lat")) > 1
            if moved or (new and not quantities and (not remark or any(map(is_code, new)))):
                cause = f"'{text[:40]}' stands between the rows, and may begin another station"
                cure = f"{_NAME_IT} If it is only a remark, write '# remark:' before it."
                if not text.lower().startswith(("remark", "total", "sum", "average", "mean")):
                    raise body.header.grid.error(cause, line, cure)


def _words(said: Statements) -> set[str]:
    """Without numbers and months, by which the titles of one station's days differ."""
    words = {word for text, _ in said.lines.values() for word in re.findall(r"\w+", text)}
    return {word for word in words if not _is_period(word)}


def _is_period(word: str) -> bool:
    with suppress(ValueError):
        short = len(word) == 3 or word.lower() in _MONTH_NAMES
        return not re.search(r"[^\W\d_TZQ]", word) or (short and bool(month_of(word)))
    return False


_MONTH_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905


def _only_station(document: Document, body: Body, tables: list[Body]) -> str:
    options, grid = body.options, body.header.grid
    stated = [station_code(name) for name in _stated(body)][:1]
    sheets = {one.header.grid.sheet for one in tables}
    in_sheet = _codes_in(grid.sheet) or ([grid.sheet.upper()] if is_code(grid.sheet.upper()) else [])
    by_period = all(_is_period(word) for sheet in sheets for word in re.findall(r"[^\W_]+", sheet))
    if len(sheets) > 1 and not by_period:
        if len(in_sheet) == 1 or stated:
            body.notes.append(
                "Each sheet's station is taken from its name, or from the text above its table."
            )
            body.used["station"] = ""
            return (in_sheet if len(in_sheet) == 1 and not any(map(is_code, stated)) else stated)[0]
        if not options.station:
            cure = "Name each sheet by its station's code. If all are of one station, set `station`."
            raise body.error("the rows name no station, and there are other sheets", None, cure)
    if options.station or options.station_from_name:
        return station_of(document, options, CODE)
    earlier = [one for one in tables[: tables.index(body)] if one.header.grid.sheet == grid.sheet]
    if earlier and not stated and any(one.block is not body.block for one in earlier):
        cure = f"{_NAME_IT} If all are of one station, set `station`."
        raise body.error("a second table begins here, and names no station", None, cure)
    name, sure = _in_file_name(document)
    if stated and (is_code(stated[0]) or not sure):
        body.notes.append("The station is taken from the text above the table.")
        body.used["station"] = ""
        return stated[0]
    if not sure and len(in_sheet) == 1:
        body.notes.append("The station is taken from the name of its sheet.")
        return in_sheet[0]
    body.notes.append("The station is taken from the file's name.")
    # Any name will do for rows that give their own position, or that have no place for a name.
    placed = any(body.columns.keys() >= set(parts) for parts in (("lat", "lon", "height"), "xyz"))
    if sure or (name and (placed or "lat" in body.said.said)):
        return name
    if grid.ready:
        return base_name(document).partition(".")[0].upper()
    cure = "Name its column in `columns`, or set `station`, or `station_from_name` to find it in the name."
    raise InputError("the file does not name its station", document.name, cure=cure)


def _codes_in(name: str) -> list[str]:
    """In capitals, as in ztd_WTZR_2024 and troWTZR."""
    words = re.findall(r"(?<![A-Z0-9])[A-Z0-9]+(?![A-Za-z0-9])", name)
    return list(dict.fromkeys(word for word in words if is_code(word)))


def _in_file_name(document: Document) -> tuple[str, bool]:
    """A name, and whether it is a code."""
    first = re.split(r"[\W_]+", base_name(document))[0].upper()
    codes = _codes_in(base_name(document))
    return (codes[0], True) if not is_code(first) and len(codes) == 1 else (first, is_code(first))
