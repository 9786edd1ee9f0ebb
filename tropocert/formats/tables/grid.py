"""Delimited text, a sheet or a binary table as rows of cells, before anything is known of their meaning."""

from __future__ import annotations

import codecs
import csv
import io
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import decode
from tropocert.formats.tables.cells import Cells

#: A line's number and its cells.
Row = tuple[int, list[str]]

SPACES = " "
#: In the order of trial: a comma is also a decimal mark, and a space also part of a time.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
#: So much text is split into cells at a time.
STRETCH_BYTES = 16_384
_MAX_LINE_LENGTH, _LINES_A_CELL = 1_000_000, 50
_DECLARED = re.compile(rb'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)
_LONE_RETURN = re.compile(rb"\r(?!\n)")
#: A quoted cell, or a word with the unit in brackets or the time of day that follows it.
_WORD = re.compile(
    r'"([^"]*)"|(\d[\d/.-]{5,9} \d\d?:\d\S*(?: [AP]M\b)?(?: UTC\b)?(?=\s|$)|\S+(?: [(\[][^)\]]{1,20}[)\]])?)'
)


@dataclass(frozen=True)
class Grid:
    """One way to split a document into cells. Iterating gives the rows that are not empty."""

    file: str
    #: Text stays bytes, which a library can parse, and is decoded a stretch at a time.
    data: bytes = b""
    delimiter: str = ""
    encoding: str | None = None
    #: Where the grid begins in `data`, and the number of that line.
    start: int = 0
    first_line: int = 1
    sheet: str = ""
    sheet_rows: tuple[Row, ...] = ()
    hidden: bool = False
    #: The whole columns of a binary table, whose `sheet_rows` are then only its first rows.
    ready: tuple[Cells, ...] = ()
    #: Whether a date and the time after it make one cell, where spaces part the cells.
    joins_times: bool = False

    def __iter__(self) -> Iterator[Row]:
        yield from self.sheet_rows
        start, line = self.start, self.first_line
        while start < len(self.data):
            end = self.end_of(start, STRETCH_BYTES)
            yield from self.rows(start, end, line)
            start, line = end, line + self.data.count(b"\n", start, end)

    def end_of(self, start: int, size: int) -> int:
        """Where a stretch of about this size ends: after a line, and outside quotation marks."""
        data = self.data
        plain = end = data.find(b"\n", start + size - 1) + 1 or len(data)
        quotes = data.count(b'"', start, end) if data.find(b'"', start, end) >= 0 else 0
        for _ in range(_LINES_A_CELL):
            if quotes % 2 == 0:
                return end
            before, end = end, data.find(b"\n", end) + 1 or len(data)
            quotes += data.count(b'"', before, end)
        return plain

    def rows(self, start: int, end: int, line: int) -> Iterator[Row]:
        """Of a stretch of `data`, whose first line has this number."""
        lines = io.StringIO(decode(Document(self.file, self.data[start:end]), self.encoding))
        rows = self._words(lines, line) if self.delimiter == SPACES else self._cells(lines, line)
        return (row for row in rows if "".join(row[1]).strip())

    def from_line(self, line: int, known: tuple[int, int] | None = None) -> Grid:
        """The rest of the grid. `known` is the place in `data` and the number of an earlier line."""
        start, at = known or (self.start, self.first_line)
        for _ in range(line - at if self.data else 0):
            start = self.data.find(b"\n", start) + 1 or len(self.data)
        rows = self.sheet_rows[bisect_left(self.sheet_rows, line, key=itemgetter(0)) :]
        return replace(self, start=start, first_line=line, sheet_rows=rows)

    def error(self, cause: str, line: int | None, cure: str) -> InputError:
        """A binary table has no lines to point to."""
        where = f"in sheet '{self.sheet}', " if self.sheet else ""
        return InputError(where + cause, self.file, None if self.ready else line or None, cure)

    def _words(self, lines: Iterable[str], first: int) -> Iterator[Row]:
        for at, line in enumerate(lines, first):
            if '"' in line or "(" in line or "[" in line or self.joins_times:
                yield at, [quoted or word for quoted, word in _WORD.findall(line)]
            else:
                yield at, line.split()

    def _cells(self, lines: Iterable[str], first: int) -> Iterator[Row]:
        # A quote in a comment must not open a cell.
        lines = (line.replace('"', "") if line[0] == "#" else line for line in lines)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                if reader.line_num > done + 1 and _swallows_rows(cells, self.delimiter):
                    raise csv.Error("a quotation mark is not closed")
                yield first + done, cells
                done = reader.line_num
        except csv.Error as error:
            cause = f"the row cannot be split into cells ({error})"
            raise self.error(cause, first + done, "Look for a stray quotation mark.") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may span lines, but not lines that have the look of the table's own rows."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(1, len(cells) - 1) for line in later_lines)


def is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #N/A is a cell, not a comment."""
    return cells[0].startswith(("#", "%", "//")) and not cells[0].startswith(("#N/A", "#VALUE!", "#REF!"))


def text_grids(document: Document, encoding: str | None) -> list[Grid]:
    """Every plausible split, the likeliest first."""
    data = document.data
    if not _is_plain(data, encoding):
        data, encoding = decode(document, encoding).encode(errors="replace"), "utf-8"
    _check_lines(data, document.name)
    head = data[:100_000].removeprefix(codecs.BOM_UTF8)
    if (declared := _DECLARED.match(head)) and (mark := declared[1].decode("latin-1")) in _DELIMITERS:
        return [Grid(document.name, data, mark, encoding).from_line(2)]
    marks = [mark for mark in _DELIMITERS if mark.encode() in head or mark == SPACES]
    return [Grid(document.name, data, mark, encoding) for mark in marks]


def _is_plain(data: bytes, encoding: str | None) -> bool:
    """Whether a large file can be parsed as it lies: ASCII below its head, and a newline after each line."""
    if len(data) < 10 * STRETCH_BYTES or encoding or b"\0" in data[:STRETCH_BYTES] or data.endswith(b"\x1a"):
        return False
    if b"\r" in data and _LONE_RETURN.search(data):
        return False
    # As signed bytes, both NUL and all that is not ASCII are under one.
    return bool(np.frombuffer(data, np.int8)[STRETCH_BYTES:].min() > 0)


def _check_lines(data: bytes, file: str) -> None:
    for start in range(0, len(data) - _MAX_LINE_LENGTH, _MAX_LINE_LENGTH):
        if data.find(b"\n", start, start + _MAX_LINE_LENGTH) < 0:
            cause = f"a line is longer than {_MAX_LINE_LENGTH:,} characters, so this is no table"
            raise InputError(cause, file, data.count(b"\n", 0, start) + 1, "Leave the file out.")
