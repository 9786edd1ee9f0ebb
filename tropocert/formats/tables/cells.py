"""A delimited text file or a workbook as rows of cells, before anything is known of their meaning."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.containers import is_workbook
from tropocert.formats.decoding import decode

#: A line's number and its cells.
Row = tuple[int, list[str]]

SPACES = " "
#: In the order of trial: a comma is also a decimal mark, and a space also part of a time.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_MAX_LINES, _MAX_LINE_LENGTH = 20_000_000, 1_000_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
#: A quoted cell, or a word with the unit in brackets or the time of day that follows it.
_WORD = re.compile(
    r'"([^"]*)"|(\d[\d/.-]{5,9} \d\d?:\d\S*(?: [AP]M\b)?(?: UTC\b)?(?=\s|$)|\S+(?: [(\[][^)\]]{1,20}[)\]])?)'
)


@dataclass(frozen=True)
class Grid:
    """One way to split a document into cells. Iterating gives the rows that are not empty."""

    file: str
    text: str = ""
    delimiter: str = ""
    sheet: str = ""
    sheet_rows: tuple[Row, ...] = ()
    #: Whether a date and the time after it make one cell, where spaces part the cells.
    joins_times: bool = False

    @cached_property
    def ended_lines(self) -> int:
        return self.text.count("\n")

    def __iter__(self) -> Iterator[Row]:
        if not self.delimiter:
            return iter(self.sheet_rows)
        return (
            row
            for row in (self._words() if self.delimiter == SPACES else self._cells())
            if "".join(row[1]).strip()
        )

    def _lines(self) -> Iterator[str]:
        """In pieces, since a StringIO of a whole file would take four bytes a character."""
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + 65_536) + 1 or len(self.text)
            yield from io.StringIO(self.text[start:end])
            start = end

    def _words(self) -> Iterator[Row]:
        for at, line in enumerate(self._lines(), 1):
            if '"' in line or "(" in line or "[" in line or self.joins_times:
                yield at, [quoted or word for quoted, word in _WORD.findall(line)]
            else:
                yield at, line.split()

    def _cells(self) -> Iterator[Row]:
        # A quote in a comment must not open a cell.
        lines = (line.replace('"', "") if line[0] == "#" else line for line in self._lines())
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        start = 1
        try:
            for cells in reader:
                if reader.line_num > start and _swallows_rows(cells, self.delimiter):
                    raise csv.Error("a quotation mark is not closed")
                yield start, cells
                start = reader.line_num + 1
        except csv.Error as error:
            cause = f"the row cannot be split into cells ({error})"
            raise InputError(cause, self.file, start, "Look for a stray quotation mark.") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A cell may span lines, but not lines that have the look of the table's own rows."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(1, len(cells) - 1) for line in later_lines)


def grids(document: Document, options: ReadOptions) -> list[Grid]:
    """Every plausible split, the likeliest first: one a sheet, or one a delimiter."""
    if is_workbook(document.data):
        from tropocert.formats.tables.workbook import sheets

        return [
            Grid(document.name, sheet=name, sheet_rows=rows) for name, rows in sheets(document, options.sheet)
        ]
    text = decode(document, options.encoding)
    _check_size(text, document.name)
    if (declared := _DECLARED.match(text)) and declared[1] in _DELIMITERS:
        return [Grid(document.name, text[declared.end() - 1 :], declared[1])]
    start = text[:100_000]
    return [Grid(document.name, text, mark) for mark in _DELIMITERS if mark in start or mark == SPACES]


def _check_size(text: str, file: str) -> None:
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"the table has more than {_MAX_LINES:,} lines", file, cure="Split it by station.")
    for start in range(0, len(text) - _MAX_LINE_LENGTH, _MAX_LINE_LENGTH):
        if text.find("\n", start, start + _MAX_LINE_LENGTH) < 0:
            cause = f"a line is longer than {_MAX_LINE_LENGTH:,} characters, so this is no table"
            raise InputError(cause, file, text.count("\n", 0, start) + 1, "Leave the file out.")
