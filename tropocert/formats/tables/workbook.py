"""The sheets of an xlsx workbook, with every cell as the text that a CSV file would hold."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from typing import Any

import openpyxl

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.compression import MB
from tropocert.formats.containers import zip_member
from tropocert.formats.tables.cells import number_text
from tropocert.formats.tables.grid import Grid, Row
from tropocert.text import suggestion

#: A workbook's XML takes many times its size in memory, so these are far below the limits of other files.
_SHEETS_MB, _OTHER_PARTS_MB = 200, 20
_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 2000
_SAVE_AS_CSV = "Save the sheet as CSV."


def sheets(document: Document, wanted: str | None) -> list[Grid]:
    """All sheets. Those that are hidden, or are not the wanted one, are marked and left unread."""
    try:
        with warnings.catch_warnings(action="ignore"):
            _check_size(document.data)
            book = openpyxl.load_workbook(
                io.BytesIO(document.data), read_only=True, data_only=True, keep_links=False
            )
            chosen = [
                sheet
                for sheet in book.worksheets
                if (sheet.title.lower() == wanted.lower() if wanted else sheet.sheet_state == "visible")
            ]
            if not chosen:
                cure = f"Check `sheet`. {suggestion(wanted or '', book.sheetnames)}"
                raise InputError(f"the workbook has no sheet '{wanted or ''}'", cure=cure)
            return [
                Grid(document.name, sheet=sheet.title, sheet_rows=_rows(sheet))
                if sheet in chosen
                else Grid(document.name, sheet=sheet.title, hidden=True)
                for sheet in book.worksheets
            ]
    except InputError as error:
        raise InputError(error.cause, document.name, cure=error.cure) from None
    except Exception:  # openpyxl lets through whatever its XML parsers and type checks raise
        raise InputError("the workbook is damaged", document.name, cure="Save it again, or as CSV.") from None


def _check_size(data: bytes) -> None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = [entry for entry in archive.infolist() if not entry.filename.startswith("xl/media/")]
    for in_sheets, limit_mb in ((True, _SHEETS_MB), (False, _OTHER_PARTS_MB)):
        size = sum(
            part.file_size for part in parts if part.filename.startswith("xl/worksheets/") == in_sheets
        )
        if size > limit_mb * MB:
            what = "sheets" if in_sheets else "texts and styles"
            raise InputError(f"the workbook's {what} unpack to more than {limit_mb} MB", cure=_SAVE_AS_CSV)
    for part in parts:
        # openpyxl holds a whole row in memory, and would unpack a part past the size that it declares.
        xml = zip_member(archive, part)
        if part.filename.startswith("xl/worksheets/") and not _has_short_rows(xml):
            raise InputError("the workbook has a row of more than 1 MB", cure=_SAVE_AS_CSV)


def _has_short_rows(xml: bytes) -> bool:
    return all(xml.find(b"row>", at, at + MB) >= 0 for at in range(0, len(xml) - 2 * MB, MB))


def _rows(sheet: Any) -> tuple[Row, ...]:
    sheet.reset_dimensions()
    rows = []
    for at, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if at > _MAX_ROWS:
            raise InputError(f"a sheet has more than {_MAX_ROWS:,} rows", cure=_SAVE_AS_CSV)
        if any(value is not None for value in values[_MAX_COLUMNS:]):
            raise InputError(f"a sheet has more than {_MAX_COLUMNS:,} columns", cure=_SAVE_AS_CSV)
        cells = [_text(value) for value in values[:_MAX_COLUMNS]]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            rows.append((at, cells))
    return tuple(rows)


def _text(value: object) -> str:
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return "" if value is None else str(value)
