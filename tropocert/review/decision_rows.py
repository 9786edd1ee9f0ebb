"""Adds rows to a decisions file and takes them back, in the form in which its owner keeps it.

Every edit is read back by the study's own reader, and is refused unless it says just what was meant.
"""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import openpyxl

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.containers import is_workbook
from tropocert.formats.tables.grid import is_comment
from tropocert.review.user_file import SavedText
from tropocert.screening.decisions import COLUMNS, Decision, last_header, parse_decisions, placed_decisions
from tropocert.screening.stub import span_cells
from tropocert.text import spreadsheet_cell
from tropocert.times import iso

#: Parts of a workbook that openpyxl would drop or redraw on saving.
_FRAGILE = re.compile(r"xl/(?:charts|media|drawings/drawing|pivot|threadedComments|vbaProject|slicers)")
_WITHDRAWN = "# withdrawn: "


def as_cell(text: str) -> str:
    """On one line, and neither a formula nor a comment."""
    cell = spreadsheet_cell(" ".join(text.split()))
    return f"'{cell}" if is_comment([cell]) else cell


def with_decisions(document: Document, new: Sequence[Decision]) -> bytes:
    """A header that lacks a column is repeated with it, so that no line of the user's changes."""
    grid, headings, columns = last_header(document) or (None, [], [])
    lacking = [column for column in COLUMNS if column not in columns]
    # A lone `date` is the day that is judged, so the day of the decision needs another heading.
    more = ["decided on" if column == "date" and headings else column for column in lacking]
    rows = [[*headings, *more]] if lacking else []
    rows += [[_cells(one).get(column or "", "") for column in [*columns, *lacking]] for one in new]
    if is_workbook(document.data):
        book = _opened(document)
        sheet = book[grid.sheet] if grid else book.active
        last = max(
            (cell.row for row in sheet.iter_rows() for cell in row if cell.value is not None), default=0
        )
        for at, row in enumerate(rows, last + 1):
            for column, cell in enumerate(row, 1):
                sheet.cell(at, column, cell or None)
        edits = [_saved(book)]
    else:
        text = _text(document)
        added = io.StringIO()
        csv.writer(added, delimiter=grid.delimiter if grid else ",", lineterminator=text.newline).writerows(
            rows
        )
        edits = text.encodings([*text.ended(), added.getvalue()])
    return _checked(document, edits, [*parse_decisions(document), *new])


def without_decisions(document: Document, old: Sequence[Decision], erase: bool) -> bytes:
    """Their rows are erased, or else stay as comments."""
    placed = placed_decisions(document)
    last_place = {decision: place for place, decision in placed.items()}
    if not set(old) <= set(last_place):
        raise InputError("no longer holds that decision as it was, and is left as it is", document.name)
    places = {last_place[decision] for decision in old}
    if is_workbook(document.data):
        book = _opened(document)
        for sheet, line in places:
            cells = book[sheet][line]
            for cell in cells if erase else cells[:1]:
                cell.value = None if erase else f"{_WITHDRAWN}{cell.value or ''}"
        edits = [_saved(book)]
    else:
        text, header = _text(document), last_header(document)
        assert header
        gone = {at for _, line in places for at in _row_lines(text.lines, line - 1, header[0].delimiter)}
        lines = [
            line if at not in gone else "" if erase else _WITHDRAWN + line
            for at, line in enumerate(text.lines)
        ]
        edits = text.encodings(lines)
    return _checked(document, edits, [one for place, one in placed.items() if place not in places])


def _cells(decision: Decision) -> dict[str, str]:
    start, end = span_cells({"station": "", "start": iso(decision.start_s), "end": iso(decision.end_s - 1)})
    cells = (
        as_cell(decision.station),
        start,
        end,
        decision.action,
        decision.reason,
        decision.name,
        decision.date,
    )
    return dict(zip(COLUMNS, cells, strict=True))


def _row_lines(lines: list[str], first: int, delimiter: str) -> Iterator[int]:
    """A quoted cell may run over several."""
    plain = (line.rstrip("\r\n") + "\n" for line in lines[first:])
    reader = csv.reader(plain, delimiter=delimiter, skipinitialspace=True)
    next(reader)
    yield from range(first, first + reader.line_num)


def _text(document: Document) -> SavedText:
    if (header := last_header(document)) and not header[0].delimiter:
        raise InputError("is in a format that is only read", document.name, cure="Keep it as CSV or xlsx.")
    return SavedText.of(document)


def _opened(document: Document) -> Any:
    if any(map(_FRAGILE.match, zipfile.ZipFile(io.BytesIO(document.data)).namelist())):
        cause = "holds charts, pictures, macros or threaded comments that saving it here would lose"
        raise InputError(
            cause, document.name, cure="Keep the decisions in a workbook of their own, or as CSV."
        )
    return openpyxl.load_workbook(io.BytesIO(document.data), rich_text=True)


def _saved(book: Any) -> bytes:
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _checked(document: Document, edits: Iterable[bytes], meant: Sequence[Decision]) -> bytes:
    for data in edits:
        with suppress(InputError):
            if list(parse_decisions(Document(document.name, data))) == list(meant):
                return data
    cure = "Save it as plain CSV in UTF-8, with values in place of any formulas."
    raise InputError("would not read back as meant, so it is left as it is", document.name, cure=cure)
