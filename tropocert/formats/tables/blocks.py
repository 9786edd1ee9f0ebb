"""The rows under one header, as columns, and the lines between them that are not data.

The first rows are read one by one and settle each column's type. The rest goes to `bulk` in large stretches,
and a stretch that it declines is cut down until the odd line is found, so that only its neighbours are slow.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tropocert.errors import InputError
from tropocert.formats.base import ReadOptions, Role
from tropocert.formats.tables.cells import Cells, GrowingCells, Kind
from tropocert.formats.tables.columns import TEXTS, lacking
from tropocert.formats.tables.grid import SPACES, STRETCH_BYTES, Grid, Row, is_comment
from tropocert.formats.tables.header import Header, words_of
from tropocert.formats.tables.looks import STARTS_AS_NUMBER
from tropocert.formats.tables.names import recognise
from tropocert.formats.tables.numbers import decimal_mark, is_blank
from tropocert.formats.tables.statements import is_statement
from tropocert.text import counted

#: Less is not worth importing the library for. More at a time only takes more memory.
BULK_FROM_BYTES, _BULK_BYTES = 250_000, 1_000_000
_MAX_SLOW_ROWS = 20_000_000
_TOTALS = ("total", "totals", "grand total", "sum", "average", "mean", "median", "std", "min", "max", "count")
_ANCHORS = ("time", "date", "mjd", "jd", "decimal_year", "doy", "day", "gps_week", "lat", "x")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(Z|[-+]\d\d(?::?\d\d)?)?")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?")


@dataclass
class Break:
    """Lines that are not data. A header that comes again is not among them, but is noted."""

    #: The number of data rows above it.
    row: int
    lines: list[Row] = field(default_factory=list)
    header_again: bool = False


@dataclass
class Block:
    header: Header
    columns: list[Cells]
    #: The line of each row.
    lines: NDArray[np.integer]
    #: The first is what stands above the header.
    breaks: list[Break]
    #: Rows that hold no data, by reason.
    skipped: Counter[str] = field(default_factory=Counter)
    #: What follows, if another header does.
    rest: Grid | None = None

    @classmethod
    def unread(cls, header: Header) -> Block:
        return cls(header, [], np.empty(0, np.int32), [Break(0, list(header.above))])


def read_block(header: Header, role: Role, options: ReadOptions) -> Block:
    if ready := header.grid.ready:
        return Block(
            header,
            list(ready) if len(ready[0]) else [],
            np.zeros(len(ready[0]), np.int8),
            [Break(0, header.above)],
        )
    return _Reader(header, role, options).read()


class _Reader:
    def __init__(self, header: Header, role: Role, options: ReadOptions):
        self.header, self.role, self.options = header, role, options
        self.grid = header.grid.from_line(header.line + 1)
        self.width = max([len(header.cells), *(len(cells) for _, cells in self.grid.sheet_rows)])
        self.reach = 1 + max(column.at for view in header.views for column in view.values())
        self.anchor = next((header.columns[name].at for name in _ANCHORS if name in header.columns), 0)
        self.block = Block.unread(header)
        self.head: list[Cells] = []
        self.columns: list[GrowingCells] = []
        self.lines = bytearray()
        self.rows = self.slow_rows = 0
        self.misfits: list[Row] = []
        self.kinds: list[Kind] = []

    def read(self) -> Block:
        grid, block = self.grid, self.block
        self._one_by_one(grid.sheet_rows, None)
        start, line, size = grid.start, grid.first_line, _BULK_BYTES
        large = len(grid.data) - start > BULK_FROM_BYTES and not grid.joins_times
        # The last line may be cut short, which only its text can show.
        last = grid.data.rfind(b"\n", 0, -1) + 1
        while start < len(grid.data) and not block.rest and not self.misfits:
            quick = large and self.rows and start < last and size > STRETCH_BYTES
            end = grid.end_of(start, min(size, last - start) if quick else STRETCH_BYTES)
            count = _newlines(grid.data, start, end)
            if quick and not self._in_bulk(grid.data[start:end], line, count):
                size = min(size, end - start) // 4
                continue
            if not quick:
                self._one_by_one(grid.rows(start, end, line), (start, line))
            start, line, size = end, line + count, min(2 * max(size, STRETCH_BYTES), _BULK_BYTES)
        if self.misfits:
            raise self._misfit()
        block.columns = [column.whole() for column in self.columns]
        block.lines = np.frombuffer(self.lines, np.int32)
        return block

    def _add(self, columns: list[Cells], lines: NDArray[np.int32]) -> None:
        if not self.rows:
            self.head, self.columns = columns, [GrowingCells() for _ in columns]
        for column, piece in zip(self.columns, columns, strict=True):
            column.add(piece)
        self.lines += lines.data
        self.rows += len(lines)

    def _in_bulk(self, stretch: bytes, line: int, count: int) -> bool:
        from tropocert.formats.tables import bulk

        self.kinds = self.kinds or _kinds(self.header, self.head[: self.width], self.options)
        as_text: list[Kind] = ["text"] * len(self.kinds)
        columns = bulk.parse(stretch, self.grid.delimiter, self.kinds, count)
        columns = columns or bulk.parse(stretch, self.grid.delimiter, as_text, count)
        if not columns or self.reach > self.width or not self._all_data(columns):
            return False
        self._add(columns, np.arange(line, line + count, dtype=np.int32))
        return True

    def _all_data(self, columns: list[Cells]) -> bool:
        """As `_one_by_one` tells a row of data at a glance."""
        anchor = columns[self.anchor]
        if anchor.parsed is not None and np.isnan(anchor.parsed).any():
            return False
        first = columns[0].texts if self.anchor else ()
        return all(text[:1].isdigit() for text in anchor.texts) and not any(map(_starts_remark, first))

    def _one_by_one(self, rows: Iterable[Row], known: tuple[int, int] | None) -> None:
        lines: list[int] = []
        data: list[list[str]] = []
        anchor, starts = self.anchor, {""}
        for line, cells in rows:
            plain = len(cells) == self.width > anchor and cells[anchor][:1].isdigit()
            if plain and anchor and cells[0] not in starts:
                plain = not _starts_remark(cells[0])
                starts.update(cells[:plain])
            if not plain and (reason := self._not_data(cells)) is not None:
                if reason == "another header":
                    self._end_at(line, self.rows + len(lines), known)
                    break
                self._add_break((line, cells), self.rows + len(lines), reason)
                continue
            self.width = self.width or len(cells)
            if len(cells) != self.width or self.width < self.reach:
                cells = self._fitted(line, cells)
            lines.append(line)
            data.append(cells)
        self.slow_rows += len(lines)
        if self.slow_rows > _MAX_SLOW_ROWS:
            cause = f"the table has more than {_MAX_SLOW_ROWS:,} rows that are not regular"
            raise self.grid.error(cause, None, "Split it by station.")
        if data:
            columns = [Cells(list(map(str.strip, cells))) for cells in zip(*data, strict=True)]
            self._add(columns, np.array(lines, np.int32))

    def _not_data(self, cells: list[str]) -> str | None:
        """Why a row is not data: the reason that it is counted under, or nothing for a comment."""
        words = words_of(cells)
        if words in self.header.written:
            return "repeated header"
        stated, comment = is_statement(cells), is_comment(cells)
        if not stated and len(words) > 1 and not any(STARTS_AS_NUMBER.match(word) for word in words):
            known = sum(bool(recognise(word)) for word in words)
            prose = (comment or self.grid.delimiter == SPACES) and known < max(2, len(words) / 2)
            unknown = len(words) == self.width and not comment and self.grid.delimiter != SPACES
            if ((known and not prose) or unknown) and not any(map(is_blank, words)):
                return "another header"
        if comment:
            return ""
        return "text, not data" if stated or self._is_text(cells) else None

    def _is_text(self, cells: list[str]) -> bool:
        """A rule, a total or a remark, which is mostly words, so that no damaged row passes for one."""
        text = " ".join(cells).strip()
        if not text.strip("-=_+|:` ") or cells[0].lower().strip(": ") in _TOTALS:
            return True
        spaced = self.grid.delimiter == SPACES
        alone = len(cells) != self.width if spaced else sum(bool(cell.strip()) for cell in cells) == 1
        words = text.split() if alone else []
        if len(words) == 1:
            named = "station" in self.header.columns and len(cells) == self.width
            return not named and not STARTS_AS_NUMBER.match(text) and not is_blank(text) and len(text) < 30
        numbers = sum(any(map(str.isdigit, word)) for word in words)
        return bool(words) and numbers <= min(2, len(words) / 2)

    def _add_break(self, row: Row, above: int, reason: str) -> None:
        breaks = self.block.breaks
        if breaks[-1].row != above:
            breaks.append(Break(above))
        if reason == "repeated header":
            breaks[-1].header_again = True
        else:
            breaks[-1].lines.append(row)
        self.block.skipped.update([reason] if reason else [])

    def _end_at(self, line: int, above: int, known: tuple[int, int] | None) -> None:
        """The lines just above another header belong to its table."""
        last = self.block.breaks[-1]
        if above and last.row == above and last.lines:
            line = self.block.breaks.pop().lines[0][0]
            self.block.skipped -= Counter({"text, not data": sum(not is_comment(c) for _, c in last.lines)})
        self.block.rest = self.grid.from_line(line, known if known and known[1] <= line else None)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """Empty cells may be added to a row's end or left off it. Any other difference shifts the columns."""
        grid = self.grid
        fits = not grid.delimiter or (len(cells) >= self.width and not "".join(cells[self.width :]).strip())
        if not fits and len(cells) < self.width and grid.delimiter != SPACES:
            present = [name for name, column in self.header.columns.items() if column.at < len(cells)]
            cut = not grid.data.endswith(b"\n") and grid.data.endswith(cells[-1].encode())
            fits = not lacking(present, self.role) and not (cut and line == self._last_line())
        if not fits:
            self.misfits.append((line, cells))
        return (cells + [""] * max(self.width, self.reach))[: max(self.width, self.reach)]

    def _last_line(self) -> int:
        return self.grid.first_line + _newlines(self.grid.data, self.grid.start, len(self.grid.data))

    def _misfit(self) -> InputError:
        line, cells = self.misfits[0]
        cause = f"the row has {counted(len(cells), 'cell')} where {self.width} are expected"
        cure = "It is damaged or cut short, or else the file is no plain table: compare it with its source."
        if len(self.misfits) > 2 or len(self.misfits) == self.rows:
            cause += ", and so the file is no plain table"
            cure = "Leave its lines as they are. Export it as CSV with one heading for each column."
        if len(cells) > self.width and self.grid.delimiter == ",":
            cure += " If commas mark decimals too, save the table with semicolons between its cells."
        return self.grid.error(cause, line, cure)


def _newlines(data: bytes, start: int, end: int) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8, end - start, start) == ord("\n")))


def _starts_remark(cell: str) -> bool:
    """Of a row that has a time. In capitals, MEAN and LONG may well be stations."""
    total = cell.lower().strip(": ") in _TOTALS and not (cell.isupper() and len(cell) < 5)
    return is_comment([cell]) or total or is_statement([cell])


def _kinds(header: Header, head: list[Cells], options: ReadOptions) -> list[Kind]:
    """A column is typed only where its first cells leave one reading. Text is always safe."""
    quantities = {column.at: name for view in header.views for name, column in view.items()}
    samples = [cells.sample for cells in head]
    numeric = [at for at, cells in enumerate(samples) if all(map(_NUMBER.fullmatch, cells))]
    marks = {decimal_mark(samples[at]) for at in numeric} - {None}
    commas = any("," in cell for at in numeric for cell in samples[at])
    decimal: Kind = "," if (options.decimal or ("," if commas else ".")) == "," else "."
    certain = options.decimal or marks == {decimal} or not (marks or commas)
    one_time = not header.columns.keys() >= {"date", "time"} and "%" not in (options.time_format or "")
    kinds: list[Kind] = ["text"] * len(head)
    for at, cells in enumerate(samples):
        name = quantities.get(at, "")
        free = not name or (name in ("date", "time") and one_time)
        zones = {match and bool(match[1]) for match in map(_ISO.fullmatch, cells)}
        if free and zones in ({True}, {False}):
            kinds[at] = "utc" if True in zones else "time"
        elif (certain and at in numeric and name not in TEXTS and (cells or name)) or (
            certain and free and at in numeric and any(decimal in cell for cell in cells)
        ):
            kinds[at] = decimal
    return kinds
