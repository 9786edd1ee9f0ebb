"""Finds a table's header under whatever stands above it, and which column holds what."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import islice

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role
from tropocert.formats.tables.cells import SPACES, Grid, Row, grids
from tropocert.formats.tables.columns import WANTED, Column, Named, columns_of, lacking, named_columns
from tropocert.formats.tables.names import UNITS, squeezed, unit_in
from tropocert.formats.tables.numbers import is_blank
from tropocert.formats.tables.proposal import no_header

_SEARCHED_ROWS = 200
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_CLOCK = re.compile(r"\s*\d\d?:\d\d")
#: From 1.5 to 2.8 m, in metres or millimetres.
_LIKE_A_DELAY = re.compile(r"1[.,][5-9]\d*|2[.,][0-7]\d*|(?:1[5-9]|2[0-7])\d\d(?:[.,]\d*)?")
_EXAMPLES: dict[Role | None, str] = {
    "stations": "{ station = 1, lat = 2, lon = 3, height = 4 }",
    "weather": "{ time = 1, pressure = 2 }",
}


@dataclass(frozen=True)
class Header:
    grid: Grid
    #: The last line before the data; 0 if the data starts at once.
    line: int
    #: Empty if the table has no header.
    cells: list[str]
    columns: dict[str, Column]
    #: The text above the data.
    preamble: str

    def roles(self) -> tuple[Role, ...]:
        """Positions in a time series are its stations' own, and do not make it a station list."""
        found = tuple(role for role in WANTED if not lacking(self.columns, role))
        return tuple(role for role in found if role != "stations") or found


def find_header(document: Document, options: ReadOptions, role: Role) -> Header:
    found = _headers(document, options, role)
    if len(found) > 1:
        cause = f"the sheets {' and '.join(repr(header.grid.sheet) for header in found)} each hold a table"
        raise InputError(cause, document.name, cure="Set `sheet`, in one source for each sheet.")
    return found[0]


def find_roles(document: Document, options: ReadOptions) -> tuple[Role, ...]:
    """Of all its sheets. Delays under an unknown heading must not let a table pass for weather or a list."""
    headers = _headers(document, options, None)
    found = {role for header in headers for role in header.roles()}
    for header in headers if "delay" not in found and not options.columns else ():
        if (at := _like_delays(header)) is not None:
            cause = f"column '{header.cells[at][:40]}' looks like zenith delays, but its heading is not known"
            cure = f"Set columns = {{ ztd = {at + 1} }}. If it is not, list the file in a study file."
            raise InputError(cause, document.name, header.line, cure)
    return tuple(role for role in WANTED if role in found)


def _like_delays(header: Header) -> int | None:
    if "time" in lacking(header.columns, "delay"):
        return None
    rows = [cells for line, cells in _top(header.grid) if line > header.line and not is_comment(cells)]
    for at in sorted(set(range(len(header.cells[:1000]))) - {one.at for one in header.columns.values()}):
        cells = {cell.strip() for row in rows for cell in row[at : at + 1] if not is_blank(cell.strip())}
        if len(cells) > 5 and sum(bool(_LIKE_A_DELAY.fullmatch(cell)) for cell in cells) > 0.9 * len(cells):
            return at
    return None


def _headers(document: Document, options: ReadOptions, role: Role | None) -> list[Header]:
    """Those that serve `role`, or any role if that is None: one at least, and one a sheet at most."""
    named = named_columns(document, options)
    roles = [role] if role else list(WANTED)
    tops = [(grid, _top(grid)) for grid in grids(document, options)]
    found: list[Header] = []
    nearest: Header | None = None
    for grid, top in tops:
        for header in _candidates(grid, top, named):
            if named.keys() <= header.columns.keys() and any(
                not lacking(header.columns, one) for one in roles
            ):
                found.append(_with_clock(_with_units(_without_row_numbers(header, top, named), top), top))
                break
            if len(header.columns) > (len(nearest.columns) if nearest else 0) and _heads_numbers(header, top):
                nearest = header
        if found and grid.delimiter:
            break
    if not found:
        raise _no_header(document, tops, nearest, named, role)
    return found


def _top(grid: Grid) -> list[Row]:
    """A wrong delimiter may trip over a quotation mark; the right one reports it when the rows are read."""
    rows: list[Row] = []
    try:
        for row in islice(grid, _SEARCHED_ROWS):
            rows.append(row)
    except InputError:
        pass
    return rows


def _candidates(grid: Grid, top: list[Row], named: Named) -> list[Header]:
    numbered = {name: column - 1 for name, (column, _) in named.items() if isinstance(column, int)}
    rows = [(line, _uncommented(cells, grid)) for line, cells in top]
    if numbered:
        first = next((at for at, row in enumerate(top) if _is_data(row[1], numbered)), None)
        if first is None:
            return []
        if not first or len(rows[first - 1][1]) <= max(numbered.values()):
            above = " ".join(cell for _, cells in top[:first] for cell in cells)
            return [Header(grid, top[first][0] - 1, [], columns_of([], named), above)]
        rows = rows[max(0, first - 2) : first]
        if len(rows) == 2 and len(columns_of(rows[0][1], named)) <= len(columns_of(rows[1][1], named)):
            del rows[0]
    else:
        # Documentation above a table may list its names too, so a comment counts only just above the data.
        data = next((at for at, (_, cells) in enumerate(top) if _has_numbers(cells)), len(top))
        rows = [row for at, row in enumerate(rows) if not is_comment(top[at][1]) or at >= data - 2]
    return [
        Header(grid, line, cells, columns, " ".join(cell for at, row in top if at < line for cell in row))
        for line, cells in rows
        if (numbered or not _has_numbers(cells)) and (columns := columns_of(cells, named))
    ]


def is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #N/A is a cell, not a comment."""
    return cells[0].startswith(("#", "%", "//")) and not cells[0].startswith(("#N/A", "#VALUE!", "#REF!"))


def _uncommented(cells: list[str], grid: Grid) -> list[str]:
    cells = [cells[0].lstrip("#%*/ "), *cells[1:]]
    return [cell.strip() for cell in (cells[1:] if grid.delimiter == SPACES and not cells[0] else cells)]


def _has_numbers(cells: list[str]) -> bool:
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return len(cells) > 1 and not is_comment(cells) and numbers >= max(1, sum(map(bool, cells)) / 2)


def _is_data(cells: list[str], numbered: dict[str, int]) -> bool:
    if is_comment(cells) or len(cells) <= max(numbered.values()) or sum(map(bool, cells)) < 2:
        return False
    values = [cells[at] for name, at in numbered.items() if name != "station"] or cells
    return any(_STARTS_AS_NUMBER.match(cell) for cell in values)


def _without_row_numbers(header: Header, top: list[Row], named: Named) -> Header:
    """A database's `id` counts the rows of a time series, and names no station."""
    column = header.columns.get("station")
    if not column or "station" in named or squeezed(column.heading) != "id" or "stations" in header.roles():
        return header
    ids = [cell.strip() for line, cells in top if line > header.line for cell in cells[column.at :][:1]][:5]
    if len(ids) < 3 or not all(len(cell) < 20 and cell.isdecimal() for cell in ids):
        return header
    if any(int(cell) - int(ids[0]) != row for row, cell in enumerate(ids)):
        return header
    others = ["" if at == column.at else cell for at, cell in enumerate(header.cells)]
    return replace(header, columns=columns_of(others, named))


def _with_units(header: Header, top: list[Row]) -> Header:
    """Take in a row of units under the header."""
    line, cells = next((row for row in top if row[0] > header.line), (0, ["0"]))
    if not header.cells or any(_STARTS_AS_NUMBER.match(cell) for cell in cells):
        return header
    words = dict(enumerate(cell.strip("()[]- ") for cell in _uncommented(cells, header.grid)))
    if not any(
        squeezed(words.get(one.at, "")) in UNITS.get(name, ()) for name, one in header.columns.items()
    ):
        return header
    columns = {
        name: replace(one, unit=one.unit or words.get(one.at) or None) for name, one in header.columns.items()
    }
    return replace(header, line=line, columns=columns)


def _with_clock(header: Header, top: list[Row]) -> Header:
    """A time of day in the cell after a bare date belongs to it. Else every row would be at midnight."""
    first = next((cells for line, cells in top if line > header.line and not is_comment(cells)), [])
    dated = [column for name, column in header.columns.items() if name in ("date", "time")]
    spaced = header.grid.delimiter == SPACES
    joined = replace(header, grid=replace(header.grid, joins_times=True))
    if len(dated) != 1:
        return header
    if spaced and header.cells and len(first) > len(header.cells):
        return joined
    date, clock, *_ = *first[dated[0].at :], "", ""
    if ":" in date or not _CLOCK.match(clock):
        return header
    claims = [name for name, column in header.columns.items() if column.at == dated[0].at + 1]
    if claims and claims != ["hour"]:
        return joined if spaced else header
    columns = {name: column for name, column in header.columns.items() if name not in claims}
    heading = "".join(header.cells[dated[0].at + 1 :][:1])
    time = Column(dated[0].at + 1, heading, unit_in(heading, "time"))
    return replace(header, columns=columns | {"date": dated[0], "time": time})


def _no_header(
    document: Document,
    tops: list[tuple[Grid, list[Row]]],
    nearest: Header | None,
    named: Named,
    role: Role | None,
) -> InputError:
    example = _EXAMPLES.get(role, "{ time = 1, ztd = 2 }")
    cure = f"Set `columns` by heading or by position from 1, like columns = {example}."
    rows = [cells for _, top in tops for _, cells in top]
    if nearest:
        headings = ", ".join(filter(None, nearest.cells))[:200]
        if absent := [column for name, (column, _) in named.items() if name not in nearest.columns]:
            return InputError(
                f"no column is headed '{absent[0]}': they are {headings}", document.name, nearest.line, cure
            )
        if "!" in document.name and nearest.roles():
            cure = f"{cure} If the archive holds several kinds of table, unpack it instead."
        needs = min((lacking(nearest.columns, one) for one in ([role] if role else WANTED)), key=len)
        cause = f"no column is known to hold {' or '.join(needs)}" + (
            f": they are {headings}" if headings else ""
        )
        return InputError(cause, document.name, nearest.line or None, cure)
    if named:
        wanted = ", ".join(str(column) for column, _ in named.values())
        return InputError(f"no row has the columns that `columns` names ({wanted})", document.name, cure=cure)
    for _, top in tops:
        if top and len(data := [cells for _, cells in top if _has_numbers(cells)]) >= len(top) / 2:
            return no_header(document.name, data)
    cause = "this is neither a known format nor a table with a known header" if rows else "the table is empty"
    return InputError(cause, document.name, cure=f"Leave the file out if it is not data. {cure}")


def _heads_numbers(header: Header, top: list[Row]) -> bool:
    """Prose has words such as 'time' too, but no rows of numbers under them."""
    below = [cells for line, cells in top if line > header.line][:5]
    alike = sum(_has_numbers(cells) and len(cells) >= len(header.cells) - 1 for cells in below)
    return (
        len(header.cells) != 1
        and all(cell.count(" ") < 7 for cell in header.cells)
        and alike > max(0, len(below) - 2)
    )
