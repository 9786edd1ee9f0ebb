"""An engineer's recorded decisions, which override the automatic verdicts."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.decoding import refuse_garbled
from tropocert.formats.tables.grid import SPACES, Grid, is_comment
from tropocert.formats.tables.names import squeezed, station_code
from tropocert.formats.tables.sheets import grids
from tropocert.formats.tables.times import ORDERS, midnight_s, stamp, zone_offset_s
from tropocert.times import DAY_S, iso, iso_date

Action = Literal["keep", "exclude"]

#: Each column's name, then the other headings that it answers to.
COLUMNS = {
    "station": ("site", "stationid", "siteid", "stationcode", "sitecode"),
    "start": ("from", "day", "begin", "first"),
    "end": ("to", "until", "last", "stop"),
    "decision": ("action",),
    "reason": ("justification",),
    "name": ("by", "engineer", "reviewer", "decidedby", "reviewedby"),
    "date": ("decided", "decidedon", "decisiondate", "reviewdate", "reviewedon"),
}
#: What may follow a heading of the span, as in 'End date' or 'start_time_utc'.
_SPAN_HEADING = re.compile(r"(\w+?)(?:date|day)?(?:time)?(?:utc)?")
_HEADINGS = {heading: column for column, others in COLUMNS.items() for heading in (column, *others)}
_REQUIRED = ("station", "start", "decision", "reason")
_SPAN = ("start", "end")
_DATES = (*_SPAN, "date")
_ACTIONS: dict[str, Action] = {"keep": "keep", "kept": "keep", "exclude": "exclude", "excluded": "exclude"}
_UNDECIDED = "review"
_OTHER_ZONE = re.compile(r"(?i:local)|\b(?!GMT|UT|GPST)[A-Z]{1,3}T\b")
_THE_COLUMNS = f"The columns are {', '.join(COLUMNS)}."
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
    sheet: str

    def error(self, cause: str, cure: str) -> InputError:
        return InputError(cause, self.file, self.line, cure)


def parse_decisions(document: Document, key_of: Callable[[str], str] = str) -> tuple[Decision, ...]:
    """From a delimited table or a workbook. Rows that are still undecided are passed over.

    `key_of` gives the study's key for a station as the file names it.
    """
    return tuple(placed_decisions(document, key_of).values())


def placed_decisions(
    document: Document, key_of: Callable[[str], str] = str
) -> dict[tuple[str, int], Decision]:
    """By the sheet, if there is one, and the line on which each begins."""
    rows = [row for grid in _tables(document) for row in _body(grid) if _is_decided(row)]
    order = _date_order(rows)
    decisions = [_decision(row, order) for row in rows]
    decisions = [replace(decision, station=key_of(decision.station)) for decision in decisions]
    _check_overlaps(rows, decisions)
    return {(row.sheet, row.line): decision for row, decision in zip(rows, decisions, strict=True)}


def last_header(document: Document) -> tuple[Grid, list[str], list[str | None]] | None:
    """The table that a new row would join, its headings, and the column that each stands for."""
    headers = [(grid, cells) for grid in _tables(document) for _, cells in grid if _is_header(cells)]
    return (*headers[-1], _columns(headers[-1][1])) if headers else None


def _tables(document: Document) -> list[Grid]:
    candidates = grids(document, ReadOptions())
    if any(grid.delimiter for grid in candidates):
        refuse_garbled(document)
    tables = [grid for grid in candidates if _has_header(grid)]
    if not tables and any(not is_comment(cells) for grid in candidates for _, cells in grid):
        cure = f"Start it with the line {','.join(COLUMNS)}; `tropocert screen` writes such a file."
        raise InputError("this is not a table of decisions, as it has no header", document.name, cure=cure)
    return [grid for grid in tables if grid.sheet or grid is tables[0]]


def _columns(cells: list[str]) -> list[str | None]:
    """A lone `date` is the day that is judged."""
    columns = [_column(cell) for cell in cells]
    if "start" not in columns and "date" in (names := [squeezed(cell.partition("(")[0]) for cell in cells]):
        columns[names.index("date")] = "start"
    return columns


def _column(heading: str) -> str | None:
    name = squeezed(heading.partition("(")[0])
    span = _SPAN_HEADING.fullmatch(name)
    if name not in _HEADINGS and span and _HEADINGS.get(span[1]) in _SPAN:
        name = span[1]
    return _HEADINGS.get(name)


def _is_header(cells: list[str]) -> bool:
    return not is_comment(cells) and {"station", "decision"} <= set(_columns(cells))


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
            _check_header(cells, columns, grid.file, line)
        elif is_comment(cells):
            continue
        elif not columns:
            if any(squeezed(cell) in _ACTIONS for cell in cells):
                raise InputError("a decision stands above the header", grid.file, line, "Move it below.")
        else:
            if "".join(cells[len(columns) :]).strip():
                cause = f"the row has {len(cells)} cells, and the header {len(columns)}"
                raise InputError(cause, grid.file, line, "Put a reason that holds a comma in double quotes.")
            if "end" not in columns and any(
                not name and _is_date(cell) for name, cell in zip(columns, cells, strict=False)
            ):
                cause = "the row has a date in an unknown column, and the header has no column 'end'"
                raise InputError(cause, grid.file, line, _THE_COLUMNS)
            named = {name: " ".join(cell.split()) for name, cell in zip(columns, cells, strict=False) if name}
            rows.append(_Row(grid.file, line, dict.fromkeys(COLUMNS, "") | named, grid.sheet))
    return rows


def _is_date(cell: str) -> bool:
    for order in ORDERS:
        with suppress(ValueError):
            midnight_s(stamp(cell).date, order)
            return True
    return False


def _check_header(cells: list[str], columns: list[str | None], file: str, line: int) -> None:
    for cell, name in zip(cells, columns, strict=True):
        remark = cell.partition("(")[2].strip(") ")
        if name in _SPAN and (_OTHER_ZONE.search(remark) or zone_offset_s(remark)):
            cause = f"the times of column '{cell[:40]}' are not in UTC"
            raise InputError(cause, file, line, "Write them in UTC, or each with an offset such as +02:00.")
    for column in COLUMNS:
        if columns.count(column) > 1 or (column not in columns and column in _REQUIRED):
            cause = f"the header has {'more than one' if column in columns else 'no'} column '{column}'"
            raise InputError(cause, file, line, _THE_COLUMNS)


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
    station, action = station_code(cells["station"]), _ACTIONS[squeezed(cells["decision"])]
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
