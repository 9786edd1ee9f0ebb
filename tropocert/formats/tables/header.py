"""Finds a table's header under whatever stands above it, and which column holds what."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from tropocert.errors import InputError
from tropocert.formats.base import Role
from tropocert.formats.tables.columns import WANTED, Column, Named, columns_of, lacking
from tropocert.formats.tables.grid import SPACES, Grid, Row, is_comment
from tropocert.formats.tables.layouts import INDEX, View, views
from tropocert.formats.tables.looks import CLOCK, STARTS_AS_NUMBER
from tropocert.formats.tables.names import recognise, squeezed, unit_in
from tropocert.formats.tables.vocabulary import UNITS

_SEARCHED_ROWS = 200
#: The headings of a table with one variable a row.
_LONG = (
    ("observedvariable", "variable", "variablename", "parameter", "param", "quantity", "element", "type"),
    ("observationvalue", "value", "values", "val", "wert", "valor"),
    ("units", "unit", "einheit", "unidad"),
)


@dataclass(frozen=True)
class Header:
    grid: Grid
    #: The last line before the data; 0 if the data starts at once.
    line: int
    #: Empty if the table has no header.
    cells: list[str]
    views: list[View]
    named: Named
    #: The rows above it.
    above: list[Row]
    #: The words of its row, and of a row of units under it, by which they are known when they come again.
    written: list[list[str]] = field(default_factory=list)

    @property
    def columns(self) -> View:
        return self.views[0]

    def roles(self) -> tuple[Role, ...]:
        """Positions in a time series are its stations' own, and do not make it a station list."""
        found = tuple(role for role in WANTED if not lacking(self.columns, role))
        return tuple(role for role in found if role != "stations") or found

    def is_long(self) -> bool:
        return "time" not in lacking(self.columns, "delay") and bool(long_columns(self.cells, self.named))

    def serves(self, role: Role | None) -> bool:
        """This role, or any. What a table with a variable a row serves is known only once it is read."""
        fits = any(not lacking(self.columns, one) for one in ([role] if role else WANTED))
        return self.is_long() or (fits and self.named.keys() <= self.columns.keys())


def long_columns(cells: list[str], named: Named) -> tuple[int, int, int | None] | None:
    """Where a table has one variable a row: the places of its name, its value and its unit."""
    name, value, unit = (
        next((at for at, c in enumerate(cells) if squeezed(c) in one), None) for one in _LONG
    )
    if name is None or value is None or named.get("station", ("",))[0] in (name + 1, cells[name]):
        return None
    return None if any(map(_is_delay, cells)) else (name, value, unit)


def _is_delay(heading: str) -> bool:
    return bool((name := recognise(heading)) and name.quantity == "ztd")


def headers(grid: Grid, top: list[Row], named: Named) -> Iterator[Header]:
    """Each row of `top` that may be a header, from the first."""
    for line, cells, columns in _candidates(grid, top, named):
        rows = [cells for at, cells in top if at > line and not is_comment(cells)]
        above = [row for row in top if row[0] < line + (not cells)]
        header = Header(grid, line, cells, [columns], named, above, [words_of(cells)] if cells else [])
        header = _with_clock(_with_row_names(header, rows), rows)
        first = next((at for at, row in enumerate(rows[:3]) if has_numbers(row)), 0)
        header = replace(header, views=views(header.cells, header.columns, named, rows[first:]))
        yield _with_units(header, top)


def words_of(cells: list[str]) -> list[str]:
    words = [cell.strip().lower() for cell in cells if cell.strip()]
    return list(filter(None, [words[0].lstrip("#%*/ "), *words[1:]])) if words else []


def top_rows(grid: Grid, count: int = _SEARCHED_ROWS) -> list[Row]:
    """A wrong delimiter may trip over a quotation mark; the right one reports it when the rows are read."""
    rows: list[Row] = []
    try:
        for row in islice(grid, count):
            rows.append(row)
    except InputError:
        pass
    return rows


def _candidates(grid: Grid, top: list[Row], named: Named) -> Iterator[tuple[int, list[str], View]]:
    numbered = {name: column - 1 for name, (column, _) in named.items() if isinstance(column, int)}
    if numbered:
        first = next((at for at, row in enumerate(top) if _is_data(row[1], numbered)), None)
        if first is None:
            return
        rows = [(line, _uncommented(cells, grid)) for line, cells in top[max(0, first - 2) : first]]
        if not rows or len(rows[-1][1]) <= max(numbered.values()):
            yield top[first][0] - 1, [], columns_of([], named)
            return
        if len(rows) == 2 and len(columns_of(rows[0][1], named)) <= len(columns_of(rows[1][1], named)):
            del rows[0]
        yield from ((line, cells, columns_of(cells, named)) for line, cells in rows)
        return
    # Documentation above a table may list its names too, so a comment counts only just above the data.
    data = next((at for at, (_, cells) in enumerate(top) if has_numbers(cells)), len(top))
    for at, (line, written) in enumerate(top):
        cells = _uncommented(written, grid)
        if (at >= data - 2 or not is_comment(written)) and not has_numbers(cells):
            columns = columns_of(cells, named)
            # Under a first heading that is blank may stand the times, and stations may head all the rest.
            if columns or (
                at == data - 1 and len(cells) > 1 and any(map(INDEX.fullmatch, (cells[0], cells[-1])))
            ):
                yield line, cells, columns


def _uncommented(cells: list[str], grid: Grid) -> list[str]:
    cells = [cells[0].lstrip("#%*/ "), *cells[1:]]
    return [cell.strip() for cell in (cells[1:] if grid.delimiter == SPACES and not cells[0] else cells)]


def has_numbers(cells: list[str]) -> bool:
    numbers = sum(bool(STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return len(cells) > 1 and not is_comment(cells) and numbers >= max(1, sum(map(bool, cells)) / 2)


def _is_data(cells: list[str], numbered: dict[str, int]) -> bool:
    if is_comment(cells) or len(cells) <= max(numbered.values()) or sum(map(bool, cells)) < 2:
        return False
    values = [cells[at] for name, at in numbered.items() if name != "station"] or cells
    return any(STARTS_AS_NUMBER.match(cell) for cell in values)


def _with_row_names(header: Header, rows: list[list[str]]) -> Header:
    """R writes each row's number before it, and no heading for that."""
    width = len(header.cells)
    numbered = [cells[0] == str(at) and len(cells) == width + 1 for at, cells in enumerate(rows[:3], 1)]
    if not width or len(numbered) < 2 or not all(numbered) or not rows[0][-1].strip():
        return header
    cells = ["", *header.cells]
    return replace(header, cells=cells, views=[columns_of(cells, header.named)])


def _with_units(header: Header, top: list[Row]) -> Header:
    """Take in a row of units under the header."""
    line, cells = next((row for row in top if row[0] > header.line), (0, ["0"]))
    if not header.cells or any(STARTS_AS_NUMBER.match(cell) for cell in cells):
        return header
    words = dict(enumerate(cell.strip("()[]- ") for cell in _uncommented(cells, header.grid)))
    if not any(
        squeezed(words.get(one.at, "")) in UNITS.get(name, ()) for name, one in header.columns.items()
    ):
        return header
    with_units = [
        {name: replace(one, unit=one.unit or words.get(one.at) or None) for name, one in view.items()}
        for view in header.views
    ]
    return replace(header, line=line, views=with_units, written=[*header.written, words_of(cells)])


def _with_clock(header: Header, rows: list[list[str]]) -> Header:
    """A time of day in the cell after a bare date belongs to it. Else every row would be at midnight."""
    first = next(filter(has_numbers, rows[:2]), rows[0] if rows else [])
    dated = [column for name, column in header.columns.items() if name in ("date", "time")]
    spaced = header.grid.delimiter == SPACES
    joined = replace(header, grid=replace(header.grid, joins_times=True))
    if len(dated) != 1:
        return header
    if spaced and header.cells and len(first) > len(header.cells) and any(map(CLOCK.match, first)):
        return joined
    date, clock, *_ = *first[dated[0].at :], "", ""
    if ":" in date or not CLOCK.match(clock):
        return header
    claims = [name for name, column in header.columns.items() if column.at == dated[0].at + 1]
    if claims and claims != ["hour"]:
        return joined if spaced else header
    columns = {name: column for name, column in header.columns.items() if name not in claims}
    heading = "".join(header.cells[dated[0].at + 1 :][:1])
    time = Column(dated[0].at + 1, heading, unit_in(heading, "time"))
    return replace(header, views=[columns | {"date": dated[0], "time": time}])
