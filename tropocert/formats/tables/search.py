"""Finds every table in a document: on each sheet, and under one another. What is no table is judged too."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role
from tropocert.formats.tables.blocks import BULK_FROM_BYTES, Block, read_block
from tropocert.formats.tables.columns import MAX_COLUMNS, WANTED, Named, lacking, named_columns
from tropocert.formats.tables.grid import SPACES, Grid, Row
from tropocert.formats.tables.header import Header, has_numbers, headers, top_rows
from tropocert.formats.tables.layouts import WEAK_STATION
from tropocert.formats.tables.looks import as_delays_m, as_numbers, like_dates
from tropocert.formats.tables.names import squeezed
from tropocert.formats.tables.pivot import pivoted
from tropocert.formats.tables.proposal import no_header
from tropocert.formats.tables.sheets import grids

HOLDS: dict[Role, str] = {"delay": "zenith delays", "weather": "weather", "stations": "station positions"}
_MAX_TABLES, _FEW_ROWS = 10_000, 30


@dataclass
class Search:
    document: Document
    options: ReadOptions
    #: None for any.
    role: Role | None
    #: The sheets and tables that were passed over.
    unused: list[str] = field(default_factory=list)
    #: The rows of sheets that hold no table.
    notes: list[Row] = field(default_factory=list)
    _others: list[Header] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.named: Named = named_columns(self.document, self.options)

    def blocks(self) -> list[Block]:
        """One at least. Asked for any role, it leaves the rows of a plain text table unread."""
        every = grids(self.document, self.options)
        self.unused += [f"sheet '{grid.sheet}'" for grid in every if grid.hidden]
        shown = [grid for grid in every if not grid.hidden]
        found: list[Block] = []
        strangers: list[list[Grid]] = []
        for choices in [shown] if shown[0].delimiter else ([grid] for grid in shown):
            while choices and (header := self._first_header(choices)):
                block = pivoted(self._block(header), self.named)
                self._sort(block, found)
                choices = [block.rest] if block.rest else []
            strangers += [choices] if choices else []
        for choices in strangers:
            self._judge(choices, alone=not found and not self._others and choices is strangers[-1])
        if not found:
            raise self._other_role()
        return found

    def _block(self, header: Header) -> Block:
        grid = header.grid
        # Tables of several roles in one file of text are looked for only where it is small and has a gap.
        apart = len(grid.data) < BULK_FROM_BYTES and any(
            gap in grid.data for gap in (b"\n\n", b",,\n", b";;\n")
        )
        if self.role or header.is_long() or apart or not grid.delimiter:
            return read_block(header, self.role or next(iter(header.roles()), "delay"), self.options)
        return Block.unread(header)

    def _first_header(self, choices: list[Grid]) -> Header | None:
        for grid in choices:
            top = top_rows(grid, _FEW_ROWS)
            # Most tables show at once that they are plain. Only the others need more rows to be judged by.
            plain = next(headers(grid, top, self.named), None)
            if plain and plain.line < grid.first_line + 5 and _is_plain(plain):
                return plain
            top = top if len(top) < _FEW_ROWS else top_rows(grid)
            found = (header for header in headers(grid, top, self.named) if header.serves(None))
            first = next(found, None)
            if first and first.roles() == ("stations",) and not first.serves(self.role):
                # A header that reads as a station list's may only describe the series below it.
                first = next((header for header in found if header.serves(self.role)), first)
            if first:
                return first
        return None

    def _sort(self, block: Block, found: list[Block]) -> None:
        header = block.header
        if len(found) + len(self._others) > _MAX_TABLES:
            raise header.grid.error(f"the file has more than {_MAX_TABLES:,} headers", None, "Split it.")
        if not header.roles():
            raise _lacks(header, self.role)
        if self.role is None or not lacking(header.columns, self.role):
            found.append(block)
        else:
            self._others.append(header)
            where = (
                f"sheet '{header.grid.sheet}'" if header.grid.sheet else f"the table at line {header.line}"
            )
            self.unused.append(f"{where}, which holds {HOLDS[header.roles()[0]]}")
        if self.role in (None, "delay") and "delay" not in header.roles() and not self.named:
            _refuse_unknown_delays(header, top_rows(header.grid))

    def _judge(self, choices: list[Grid], alone: bool) -> None:
        """A sheet or the rest of a file with no known header is passed over only if it is no time series."""
        grid, top = choices[0], top_rows(choices[0])
        rows = [cells for _, cells in top if has_numbers(cells)]
        columns = [
            [cells[at] for cells in rows if at < len(cells)] for at in range(max(map(len, rows), default=0))
        ]
        timed = any(map(like_dates, columns[:MAX_COLUMNS]))
        numbers = [as_numbers(cells) for cells in columns]
        delays = any(as_delays_m(one / per_metre) is not None for one in numbers for per_metre in (1, 100))
        # A summary has a row a station, and a series many.
        series = (timed and delays) or (len(rows) > 20 and (timed or delays))
        if alone or (series and self.role != "stations") or (rows and grid.delimiter):
            error = self._no_header(choices)
            if grid.sheet and not alone:
                error = InputError(error.cause, error.file, error.line, f"{error.cure} {_ONE_SHEET}")
            raise error
        if top:
            self.notes += [(len(self.notes) + at, cells) for at, (_, cells) in enumerate(top)] * (
                not rows[2:]
            )
            self.unused.append(f"sheet '{grid.sheet}'" if grid.sheet else f"the lines from {top[0][0]}")

    def _other_role(self) -> InputError:
        header = self._others[0]
        lacks = _lacks(header, self.role)
        cause = f"the table holds {' and '.join(HOLDS[role] for role in header.roles())}: {lacks.cause}"
        return InputError(cause, lacks.file, lacks.line, lacks.cure)

    def _no_header(self, choices: list[Grid]) -> InputError:
        grid, named = choices[0], self.named
        tops = [(one, top_rows(one)) for one in choices]
        near = [(one, top) for grid, top in tops for one in _heading_numbers(grid, top, named)]
        if near:
            header, top = max(near, key=lambda pair: (pair[0].grid.delimiter != SPACES, len(pair[0].columns)))
            if absent := [column for name, (column, _) in named.items() if name not in header.columns]:
                cause = f"no column is headed '{absent[0]}': they are {_headings(header)}"
                return grid.error(cause, header.line, "Check `columns`.")
            try:
                if self.role in (None, "delay"):
                    _refuse_unknown_delays(header, top)
            except InputError as error:
                return error
            return _lacks(header, self.role)
        if named:
            wanted = ", ".join(str(column) for column, _ in named.values())
            return grid.error(f"no row has the columns that `columns` names ({wanted})", None, "Check it.")
        for _, top in tops:
            if top and len(rows := [cells for _, cells in top if has_numbers(cells)]) >= len(top) / 2:
                return no_header(grid, rows)
        empty = not any(top for _, top in tops)
        cause = (
            "the table is empty"
            if empty
            else "this is neither a known format nor a table with a known header"
        )
        return grid.error(
            cause, None, "Leave the file out if it is not data, or export it as CSV with a header."
        )


_ONE_SHEET = "A source reads a single sheet if it sets `sheet`."


def _is_plain(header: Header) -> bool:
    station = header.columns.get("station")
    named_well = not station or (station.at >= 0 and not WEAK_STATION.search(squeezed(station.heading)))
    return header.serves(None) and "ztd" in header.columns and named_well and bool(header.cells)


def _heading_numbers(grid: Grid, top: list[Row], named: Named) -> Iterator[Header]:
    """Prose has words such as 'time' too, but no rows of numbers under them."""
    for header in headers(grid, top, named):
        below = [cells for line, cells in top if line > header.line][:5]
        alike = sum(has_numbers(cells) and len(cells) >= len(header.cells) - 1 for cells in below)
        words = len(header.cells) != 1 and all(cell.count(" ") < 7 for cell in header.cells)
        if header.columns and words and alike > max(0, len(below) - 2):
            yield header


def _headings(header: Header) -> str:
    return ", ".join(filter(None, header.cells))[:200]


def _lacks(header: Header, role: Role | None) -> InputError:
    needs = min((lacking(header.columns, one) for one in ([role] if role else WANTED)), key=len)
    cause = f"no column is known to hold {' or '.join(needs)}"
    cure = (
        f"If one does, name it in `columns` by its heading or its position from 1, as {needs[0]} = POSITION."
    )
    return header.grid.error(
        cause + f": they are {_headings(header)}" * bool(header.cells), header.line, cure
    )


def _refuse_unknown_delays(header: Header, top: list[Row]) -> None:
    """Delays under an unknown heading must not let a table pass for weather or a list."""
    rows = [cells for line, cells in top if line > header.line and len(cells) <= len(header.cells) + 1]
    if "time" in lacking(header.columns, "delay") or any(
        len(cells) > len(header.cells) for cells in rows[:1]
    ):
        return
    free = sorted(set(range(len(header.cells[:MAX_COLUMNS]))) - {one.at for one in header.columns.values()})
    values = {at: as_numbers([cells[at] for cells in rows if at < len(cells)]) for at in free}
    like = [at for at in free if len(set(values[at])) > 5 and as_delays_m(values[at]) is not None]
    if not like:
        return
    heading = header.cells[like[0]][:40]
    cause = f"column '{heading}' looks like zenith delays, but its heading is not known"
    if "zwd" in header.columns and "zhd" not in header.columns:
        cure = "Name it in `columns`: as ztd if it is the total delay, or as zhd if it is the hydrostatic."
    elif len(like) > 1 or "zhd" in header.columns:
        cure = "Name the one that is the total delay in `columns`, or head each with its station's code."
    else:
        cure = (
            f"If it is the total delay, head it ztd, or set `columns`: columns = {{ ztd = {like[0] + 1} }}."
        )
    raise header.grid.error(
        cause, header.line, cure + " If it is no delay, list the file in a study file." * bool(header.roles())
    )
