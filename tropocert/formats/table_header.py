"""Finds a table's header under whatever stands above it, and which column holds what."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role
from tropocert.formats.table_cells import SPACES, Grid, Row, grids
from tropocert.formats.table_names import QUANTITIES, TIME_PARTS, UNITS, recognise, squeezed, unit_in
from tropocert.text import suggestion

POSITION = ("lat", "lon", "height", "x", "y", "z")
WEATHER = ("pressure", "sea_level_pressure", "temperature", "dew_point", "humidity", "wind", "rain")
#: The quantities that each role reads.
WANTED: dict[Role, tuple[str, ...]] = {
    "delay": ("station", *TIME_PARTS, *POSITION, "ztd", "sigma", "zhd", "zwd"),
    "weather": ("station", *TIME_PARTS, *POSITION, *WEATHER),
    "stations": ("station", *POSITION),
}
_SEARCHED_ROWS = 200
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_EXAMPLES: dict[Role | None, str] = {
    "stations": "{ station = 1, lat = 2, lon = 3, height = 4 }",
    "weather": "{ time = 1, pressure = 2 }",
}


@dataclass(frozen=True)
class Column:
    at: int
    heading: str = ""
    unit: str | None = None
    #: The heading of another column with an equal claim.
    rival: str | None = None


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


def lacking(columns: Collection[str], role: Role) -> list[str]:
    """The quantities without which a table cannot serve the role."""
    have = set(columns)
    if role == "stations":
        needed = (
            ("station", "x", "y", "z") if have >= {"x", "y", "z"} else ("station", "lat", "lon", "height")
        )
        return [name for name in needed if name not in have]
    timed = have & {"time", "date", "mjd", "doy"} or have >= {"year", "month", "day"}
    if role == "delay":
        return ["time"] * (not timed) + ["ztd"] * ("ztd" not in have and not have >= {"zhd", "zwd"})
    return ["time"] * (not timed) + ["pressure"] * have.isdisjoint(WEATHER)


def find_header(document: Document, options: ReadOptions, role: Role | None) -> Header:
    """The header that serves `role`, or any role if that is None."""
    named = _named(document, options)
    roles = [role] if role else list(WANTED)
    tops = [(grid, _top(grid)) for grid in grids(document, options)]
    found: list[Header] = []
    nearest: Header | None = None
    for grid, top in tops:
        for header in _candidates(grid, top, named):
            if named.keys() <= header.columns.keys() and any(
                not lacking(header.columns, one) for one in roles
            ):
                found.append(_with_what_follows(header, top))
                break
            if len(header.columns) > (len(nearest.columns) if nearest else 0) and _heads_numbers(header, top):
                nearest = header
        if found and grid.delimiter:
            break
    if len(found) > 1:
        cause = f"the sheets {' and '.join(repr(header.grid.sheet) for header in found)} each hold a table"
        raise InputError(cause, document.name, cure="Set `sheet`, in one source for each sheet.")
    if not found:
        raise _no_header(document, tops, nearest, named, role)
    return found[0]


def _top(grid: Grid) -> list[Row]:
    """A wrong delimiter may trip over a quotation mark; the right one reports it when the rows are read."""
    rows: list[Row] = []
    try:
        for row in islice(grid, _SEARCHED_ROWS):
            rows.append(row)
    except InputError:
        pass
    return rows


def _named(document: Document, options: ReadOptions) -> dict[str, tuple[str | int, str | None]]:
    """The `columns` setting by quantity, with the unit that a key such as ztd_mm carries."""
    named: dict[str, tuple[str | int, str | None]] = {}
    for setting, keys in (("units", options.units), ("columns", options.columns)):
        for key in keys:
            if not (name := recognise(key)):
                raise InputError(
                    f"`{setting}` has no key '{key}'", document.name, cure=suggestion(key, QUANTITIES)
                )
            if setting == "columns":
                column = options.columns[key]
                if isinstance(column, int) and column < 1:
                    raise InputError(f"`columns` puts {key} at {column}", document.name, cure="Count from 1.")
                named[name.quantity] = column, name.unit
    return named


def _candidates(grid: Grid, top: list[Row], named: dict[str, tuple[str | int, str | None]]) -> list[Header]:
    numbered = {name: column - 1 for name, (column, _) in named.items() if isinstance(column, int)}
    rows = [(line, _uncommented(cells, grid)) for line, cells in top]
    if numbered:
        first = next((at for at, row in enumerate(top) if _is_data(row[1], numbered)), None)
        if first is None:
            return []
        if not first or len(rows[first - 1][1]) <= max(numbered.values()):
            above = " ".join(cell for _, cells in top[:first] for cell in cells)
            return [Header(grid, top[first][0] - 1, [], _columns([], named), above)]
        rows = rows[max(0, first - 2) : first]
        if len(rows) == 2 and len(_columns(rows[0][1], named)) <= len(_columns(rows[1][1], named)):
            del rows[0]
    else:
        # Documentation above a table may list its names too, so a comment counts only just above the data.
        data = next((at for at, (_, cells) in enumerate(top) if _has_numbers(cells)), len(top))
        rows = [row for at, row in enumerate(rows) if not is_comment(top[at][1]) or at >= data - 2]
    return [
        Header(grid, line, cells, columns, " ".join(cell for at, row in top if at < line for cell in row))
        for line, cells in rows
        if (numbered or not _has_numbers(cells)) and (columns := _columns(cells, named))
    ]


def is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #N/A is a cell, not a comment."""
    return cells[0].startswith(("#", "%", "//")) and not cells[0].startswith(
        ("#N/A", "#VALUE!", "#REF!", "###,")
    )


def _uncommented(cells: list[str], grid: Grid) -> list[str]:
    cells = [cells[0].lstrip("#%*/ "), *cells[1:]]
    return [cell.strip() for cell in (cells[1:] if grid.delimiter == SPACES and not cells[0] else cells)]


def _has_numbers(cells: list[str]) -> bool:
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return not is_comment(cells) and numbers >= max(1, sum(map(bool, cells)) / 2) and len(cells) > 1


def _is_data(cells: list[str], numbered: dict[str, int]) -> bool:
    if is_comment(cells) or len(cells) <= max(numbered.values()) or sum(map(bool, cells)) < 2:
        return False
    values = [cells[at] for name, at in numbered.items() if name != "station"] or cells
    return any(_STARTS_AS_NUMBER.match(cell) for cell in values)


def _columns(cells: list[str], named: dict[str, tuple[str | int, str | None]]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for quantity, (column, unit) in named.items():
        if isinstance(column, int):
            places = [column - 1]
        else:
            places = [at for at, cell in enumerate(cells) if cell == column.strip()] or [
                at for at, cell in enumerate(cells) if squeezed(cell) == squeezed(column)
            ]
        if places:
            heading = cells[places[0]] if places[0] < len(cells) else ""
            rival = heading if len(places) > 1 else None
            columns[quantity] = Column(places[0], heading, unit or unit_in(heading, quantity), rival)
    taken = {column.at for column in columns.values()}
    ranks: dict[str, int] = {}
    for at, cell in enumerate(cells[:1000]):
        name = recognise(cell)
        if not name or at in taken or name.quantity in named or _is_settled(name.quantity, named):
            continue
        best = ranks.get(name.quantity)
        if best is None or name.rank < best:
            ranks[name.quantity], columns[name.quantity] = name.rank, Column(at, cell, name.unit)
        elif name.rank == best:
            columns[name.quantity] = replace(columns[name.quantity], rival=cell)
    return columns


def _is_settled(quantity: str, named: Collection[str]) -> bool:
    """Geocentric columns must not overrule a position that the user has named."""
    return quantity in ("x", "y", "z") and any(name in named for name in ("lat", "lon", "height"))


def _with_what_follows(header: Header, top: list[Row]) -> Header:
    """Take in a row of units under the header, and see whether a spaced table's times are split in two."""
    below = [row for row in top if row[0] > header.line]
    if header.cells and below and not any(_STARTS_AS_NUMBER.match(cell) for cell in below[0][1]):
        cells = _uncommented(below[0][1], header.grid)
        units = {
            name: cells[column.at].strip("()[] ")
            for name, column in header.columns.items()
            if column.at < len(cells)
        }
        if any(squeezed(unit) in UNITS.get(name, ()) for name, unit in units.items()):
            columns = {
                name: replace(column, unit=column.unit or (units.get(name, "").strip("-") or None))
                for name, column in header.columns.items()
            }
            header = replace(header, line=below.pop(0)[0], columns=columns)
    if header.grid.delimiter == SPACES and "date" not in header.columns:
        first = next((cells for _, cells in below if not is_comment(cells)), [])
        if header.cells and len(first) > len(header.cells):
            return replace(header, grid=replace(header.grid, joins_times=True))
    return header


def _no_header(
    document: Document,
    tops: list[tuple[Grid, list[Row]]],
    nearest: Header | None,
    named: dict[str, tuple[str | int, str | None]],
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
        needs = min((lacking(nearest.columns, one) for one in ([role] if role else WANTED)), key=len)
        cause = f"no column is known to hold {' or '.join(needs)}" + (
            f": they are {headings}" if headings else ""
        )
        return InputError(cause, document.name, nearest.line or None, cure)
    if named:
        wanted = ", ".join(str(column) for column, _ in named.values())
        return InputError(f"no row has the columns that `columns` names ({wanted})", document.name, cure=cure)
    if any(top and sum(_has_numbers(cells) for _, cells in top) >= len(top) / 2 for _, top in tops):
        return InputError("the table has no header with known names", document.name, cure=cure)
    cause = "this is neither a known format nor a table with a known header" if rows else "the table is empty"
    return InputError(cause, document.name, cure=f"Leave the file out if it is not data. {cure}")


def _heads_numbers(header: Header, top: list[Row]) -> bool:
    """Prose has words such as 'time' too, but no rows of numbers under them."""
    below = [cells for line, cells in top if line > header.line][:5]
    return any(_has_numbers(cells) and len(cells) >= len(header.cells) - 1 for cells in below)
