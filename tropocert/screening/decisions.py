"""An engineer's recorded decisions, which override the automatic verdicts."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Literal

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.table_cells import SPACES, Grid, grids
from tropocert.formats.table_names import squeezed
from tropocert.formats.table_times import ORDERS, midnight_s, stamp
from tropocert.times import DAY_S, iso, iso_date

Action = Literal["keep", "exclude"]

#: Each column's name, then the other headings that it answers to.
COLUMNS = {
    "station": ("site",),
    "start": ("from", "day"),
    "end": ("to", "until"),
    "decision": ("action",),
    "reason": ("justification",),
    "name": ("by", "engineer"),
    "date": ("decided", "decidedon"),
}
_HEADINGS = {heading: column for column, others in COLUMNS.items() for heading in (column, *others)}
_REQUIRED = ("station", "start", "decision", "reason")
_DATES = ("start", "end", "date")
_ACTIONS: dict[str, Action] = {"keep": "keep", "kept": "keep", "exclude": "exclude", "excluded": "exclude"}
_UNDECIDED = "review"
_YEAR_FIRST = "Write dates year first, like 2011-01-21, or keep the file as xlsx."


@dataclass(frozen=True)
class Decision:
    station: str
    start_s: int
    #: The first second after the span.
    end_s: int
    action: Action
    reason: str
    #: Who decided, and when. Either may be empty.
    name: str
    date: str

    @property
    def signature(self) -> str:
        return f"{self.name or 'no name'}, {self.date or 'no date'}"

    @property
    def span(self) -> str:
        """As a person would write it, with both ends included."""
        if self.start_s % DAY_S == 0 and self.end_s % DAY_S == 0:
            ends = [iso_date(self.start_s), iso_date(self.end_s - 1)]
        else:
            ends = [iso(time_s)[:16].replace("T", " ") for time_s in (self.start_s, self.end_s - 1)]
        return " to ".join(dict.fromkeys(ends))


@dataclass(frozen=True)
class _Row:
    file: str
    line: int
    cells: dict[str, str]

    def error(self, cause: str, cure: str) -> InputError:
        return InputError(cause, self.file, self.line, cure)


def parse_decisions(document: Document) -> tuple[Decision, ...]:
    """From a delimited table or a workbook. Rows that are still undecided are passed over."""
    rows = [row for row in _rows(document) if _is_decided(row)]
    order = _date_order(rows)
    decisions = [_decision(row, order) for row in rows]
    _check_overlaps(rows, decisions)
    return tuple(decisions)


def _rows(document: Document) -> list[_Row]:
    candidates = grids(document, ReadOptions())
    tables = [grid for grid in candidates if _has_header(grid)]
    if not tables and any(not cells[0].startswith("#") for grid in candidates for _, cells in grid):
        cure = f"Start it with the line {','.join(COLUMNS)}; `tropocert screen` writes such a file."
        raise InputError("this is not a table of decisions, as it has no header", document.name, cure=cure)
    return [row for grid in tables if grid.sheet or grid is tables[0] for row in _body(grid)]


def _columns(cells: list[str]) -> list[str | None]:
    return [_HEADINGS.get(squeezed(cell.partition("(")[0])) for cell in cells]


def _is_header(cells: list[str]) -> bool:
    return not cells[0].startswith("#") and {"station", "decision"} <= set(_columns(cells))


def _has_header(grid: Grid) -> bool:
    """Only a delimiter can mark an empty cell, so spaces part no columns here."""
    with suppress(InputError):  # the wrong delimiter may trip over a quotation mark
        return grid.delimiter != SPACES and any(_is_header(cells) for _, cells in grid)
    return False


def _body(grid: Grid) -> list[_Row]:
    rows: list[_Row] = []
    columns: list[str | None] = []
    for line, cells in grid:
        if _is_header(cells):  # it comes again where one file was pasted under another
            columns = _columns(cells)
            _check_header(columns, grid.file, line)
        elif cells[0].startswith("#"):
            continue
        elif not columns:
            if any(squeezed(cell) in _ACTIONS for cell in cells):
                raise InputError("a decision stands above the header", grid.file, line, "Move it below.")
        else:
            if "".join(cells[len(columns) :]).strip():
                cause = f"the row has {len(cells)} cells, and the header {len(columns)}"
                raise InputError(cause, grid.file, line, "Put a reason that holds a comma in double quotes.")
            named = {name: " ".join(cell.split()) for name, cell in zip(columns, cells, strict=False) if name}
            rows.append(_Row(grid.file, line, dict.fromkeys(COLUMNS, "") | named))
    return rows


def _check_header(columns: list[str | None], file: str, line: int) -> None:
    for column in COLUMNS:
        if columns.count(column) > 1 or (column not in columns and column in _REQUIRED):
            cause = f"the header has {'more than one' if column in columns else 'no'} column '{column}'"
            raise InputError(cause, file, line, f"The columns are {', '.join(COLUMNS)}.")


def _is_decided(row: _Row) -> bool:
    word = squeezed(row.cells["decision"])
    written = any(row.cells[column] for column in ("decision", "reason"))
    if word == _UNDECIDED or not written:
        return False
    if word not in _ACTIONS:
        given = row.cells["decision"][:40]
        cause = f"'{given}' is not a decision" if given else "the row has a reason but no decision"
        raise row.error(cause, f"Write keep or exclude, or {_UNDECIDED} to leave it open.")
    for column in _REQUIRED:
        if not squeezed(row.cells[column]):
            raise row.error(f"the decision has no {column}", "An auditor must see what was decided, and why.")
    return True


def _moment(cell: str, order: str) -> tuple[int, bool]:
    """An epoch, and whether the cell gives a time of day. Raises ValueError."""
    found = stamp(cell)
    if found.zone:
        raise ValueError(f"the time zone {found.zone} does not say how far from UTC '{cell[:40]}' is")
    time_s = midnight_s(found.date, order) + (found.clock_s or 0) - (found.offset_s or 0)
    return time_s, found.clock_s is not None


def _date_order(rows: list[_Row]) -> str:
    """The one order of day, month and year that reads every date, where the order matters."""
    cells = [(row, row.cells[column]) for row in rows for column in _DATES if row.cells[column]]
    orders = list(ORDERS)
    for row, cell in cells:
        fitting, cause = [], ""
        for order in orders:
            try:
                _moment(cell, order)
                fitting.append(order)
            except ValueError as error:
                cause = str(error)
        if not fitting:
            raise row.error(cause, "Write times in UTC and year first, like 2011-01-21 or 2011-01-21 06:30.")
        orders = fitting
    for row, cell in cells:
        if len(readings := {iso_date(_moment(cell, order)[0]) for order in orders}) > 1:
            raise row.error(f"'{cell[:40]}' may be {' or '.join(sorted(readings))}", _YEAR_FIRST)
    return orders[0]


def _decision(row: _Row, order: str) -> Decision:
    cells = row.cells
    start_s, start_is_timed = _moment(cells["start"], order)
    last_s, end_is_timed = _moment(cells["end"] or cells["start"], order)
    # A spreadsheet drops the time of a midnight, which would quietly add a day.
    if start_is_timed and start_s % DAY_S and not end_is_timed:
        raise row.error("the start has a time of day, but the end has none", "Give it one, such as 23:59.")
    end_s = last_s + (1 if end_is_timed else DAY_S)
    if end_s <= start_s:
        raise row.error("the span ends before it starts", "Correct its start or end.")
    date = cells["date"] and iso_date(_moment(cells["date"], order)[0])
    station, action = cells["station"].lstrip("'").upper(), _ACTIONS[squeezed(cells["decision"])]
    return Decision(station, start_s, end_s, action, cells["reason"], cells["name"], date)


def _check_overlaps(rows: list[_Row], decisions: list[Decision]) -> None:
    stations: dict[str, dict[Action, list[tuple[_Row, Decision]]]] = {}
    for row, decision in zip(rows, decisions, strict=True):
        sides = stations.setdefault(decision.station, {"keep": [], "exclude": []})
        sides[decision.action].append((row, decision))
    for sides in stations.values():
        for (other, kept), (row, excluded) in product(sides["keep"], sides["exclude"]):
            if kept.start_s < excluded.end_s and excluded.start_s < kept.end_s:
                cause = f"this excludes data of {kept.station} that line {other.line} keeps"
                raise row.error(cause, "Change the spans so that they do not overlap.")
