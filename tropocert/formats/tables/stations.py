"""The station of each row: from its column, the text above it, the settings, or a sheet's or file's name."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tropocert.errors import InputError
from tropocert.formats.base import Document, Role
from tropocert.formats.decoding import is_guessed
from tropocert.formats.fields import base_name, station_of
from tropocert.formats.tables.blocks import Break
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.grid import is_comment
from tropocert.formats.tables.looks import CODE, is_code, like_codes
from tropocert.formats.tables.names import station_code
from tropocert.formats.tables.statements import Statements

UNNAMED = "the station"
_HARMLESS = re.compile(r"(?i)remark|total|sum|average|mean")
_MONTH = (
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_PERIOD = re.compile(
    r"(?i)(?<![^\W_])(?:(?:19|20)\d\d(?:[-/._ ]?\d{1,3}){0,2}(?:T[\d:]+Z?)?|\d\d?[./]\d\d?[./]\d+|\d+:[\d:]+"
    rf"|(?:day|doy|week|page|month|part|q) ?\d+(?![-/.\d])|(?:\d\d? )?(?:{_MONTH})(?: ?\d+)?"
    r"|day|date|year|ztd|delays?)(?![^\W_])"
)
_NAME_IT = "Write a line such as 'Station: WTZR' above each station's rows, or add a column of stations."


def station_names(document: Document, body: Body, role: Role, tables: list[Body]) -> Cells:
    """Distinct, and empty for a row that names none. `tables` are all that the file has for this role."""
    if "station" not in body.columns:
        _check_remarks(body)
        stated = {station_code(name) for one in tables for name in _stated(one)}
        # A name below some rows and above others cannot be taken for that of all.
        late = any("station" in said.said and 0 < one.row < len(body) for one, said in _breaks(body))
        if not late and (len(stated) < 2 or len(set(_stated(body))) < 2):
            return Cells.of_runs([_only_station(document, body, tables, len(stated) > 1)], [len(body)])
        if not body.adopt("station") or not body.cells("station").filled().all():
            raise body.error("these rows name no station, while others in the file do", 0, _NAME_IT)
        body.notes.append("Each station is taken from the text above its rows.")
    cells = body.column("station").distinct()
    names = Cells([station_code(cell) for cell in cells.texts], cells.codes).distinct()
    if body.columns["station"].at >= 0 and role != "stations":
        _check_titles(body, names, tables)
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


def _check_titles(body: Body, names: Cells, tables: list[Body]) -> None:
    """A column of stations with gaps or without codes must not overrule the titles of blocks or sheets."""
    late = [name for one, said in _breaks(body) if 0 < one.row < len(body) for name in said.values("station")]
    sheets = {code for one in tables for code in _codes_in(one.header.grid.sheet)}
    claimed = late + _codes_in(body.header.grid.sheet) * (len(sheets) > 1)
    absent = [name for name in claimed if not any(station_code(name) in one for one in names.texts)]
    if absent and ("" in names.texts or len(names.texts) == 1) and (late or not like_codes(names.texts)):
        cause = f"rows stand under the name {absent[0][:20]}, which {body.label('station')} does not have"
        raise body.error(cause, None, "Name the station in every row of that column, or delete the column.")


def _breaks(body: Body) -> Iterator[tuple[Break, Statements]]:
    return zip(body.block.breaks, body.by_break, strict=True)


def _check_remarks(body: Body) -> None:
    """Where no column names the station, a line of text between the rows may be naming another."""
    titles = [_words(text) for text, _ in body.by_break[0].lines.values()]
    for one, said in _breaks(body):
        between = 0 < one.row < len(body) and "station" not in said.said
        for line, cells in (row for row in one.lines if between and row[0] in said.lines):
            text, quantities = said.lines[line]
            words = _words(text)
            new = words.difference(*titles)
            like_title = any(2 * len(words & title) >= len(words) for title in titles)
            remark = is_comment(cells) and len(words) > 2 and not (one.header_again or like_title)
            moved = quantities & {"lat", "lon"} and len(body.said.values("lat")) > 1
            doubtful = new and not quantities and (not remark or any(map(is_code, new)))
            if moved or (doubtful and not _HARMLESS.match(text)):
                cause = f"'{text[:40]}' stands between the rows, and may begin another station"
                cure = f"{_NAME_IT} If it is only a remark, write '# remark:' before it."
                raise body.header.grid.error(cause, line, cure)


def _words(text: str) -> set[str]:
    """Without the dates by which the titles of one station's days differ."""
    return set(re.findall(r"[^\W_]+", _PERIOD.sub(" ", text)))


def _only_station(document: Document, body: Body, tables: list[Body], several: bool) -> str:
    """`several` says that the file's tables state more than one station between them."""
    options, grid = body.options, body.header.grid
    stated = [station_code(name) for name in _stated(body)][:1]
    in_sheet = _codes_in(grid.sheet) or [name for name in [grid.sheet.upper()] if is_code(name)]
    sheets = {one.header.grid.sheet for one in tables}
    by_sheet = len(sheets) > 1 and any(map(_words, sheets))
    if by_sheet and len(in_sheet) == 1 and not any(map(is_code, stated)):
        body.notes.append("The station is taken from the name of its sheet.")
        return in_sheet[0]
    if stated and (several or by_sheet):
        return _as_stated(body, stated[0])
    first = next(one for one in tables if one.header.grid.sheet == grid.sheet)
    if several or (not options.station and (by_sheet or (first.block is not body.block and not stated))):
        cure = "Name each sheet by its station's code." if by_sheet else _NAME_IT
        cure += " If all are of one station, set `station`." * (not several)
        raise body.error("the rows name no station, and the file has other tables", None, cure)
    if options.station or options.station_from_name:
        return station_of(document, options, CODE)
    name, sure = _in_file_name(document)
    if stated and (is_code(stated[0]) or not sure):
        return _as_stated(body, stated[0])
    if not sure and len(in_sheet) == 1:
        body.notes.append("The station is taken from the name of its sheet.")
        return in_sheet[0]
    body.notes.append("The station is taken from the file's name.")
    placed = any(body.columns.keys() >= set(parts) for parts in (("lat", "lon", "height"), "xyz"))
    if sure or (name and placed):
        return name
    # Any name will do where the file gives a position, or has no place for a name.
    return base_name(document).rsplit(".", 1)[0].upper() if grid.ready or "lat" in body.said.said else UNNAMED


def _as_stated(body: Body, station: str) -> str:
    body.notes.append("The station is taken from the text above the table.")
    body.used["station"] = ""
    return station


def check_named(stations: Cells, file: str) -> None:
    """Left to the last, so that `station` is not advised for a table that may hold several."""
    if UNNAMED in stations.texts:
        cure = (
            "Name its column in `columns`, or set `station`, or `station_from_name` to find it in the name."
        )
        raise InputError("the file does not name its station", file, cure=cure)


def _codes_in(name: str) -> list[str]:
    """In capitals, as in ztd_WTZR_2024 and troWTZR."""
    words = re.findall(r"(?<![A-Z0-9])[A-Z0-9]+(?![A-Za-z0-9])", name)
    return list(dict.fromkeys(word for word in words if is_code(word)))


def _in_file_name(document: Document) -> tuple[str, bool]:
    """A name, and whether it is a code."""
    first = re.split(r"[\W_]+", base_name(document))[0].upper()
    codes, wmo = _codes_in(base_name(document)), bool(re.fullmatch(r"(?!19|20)\d{5}", first))
    return (codes[0], True) if not is_code(first) and len(codes) == 1 else (first, is_code(first) or wmo)
