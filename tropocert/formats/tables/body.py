"""A table's data rows as columns of text, and those as numbers in whichever way they are written."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import ReadOptions, Role
from tropocert.formats.tables.cells import SPACES
from tropocert.formats.tables.columns import WANTED, Column, lacking
from tropocert.formats.tables.header import Header, is_comment
from tropocert.formats.tables.names import UNITS, squeezed
from tropocert.formats.tables.numbers import decimal_mark, is_blank, number, plain, split_unit
from tropocert.text import counted

_TOTALS = ("total", "totals", "grand total", "sum", "average")
_DELAYS = ("ztd", "zhd", "zwd")
_TEXTS = ("station", "time", "date", "am_pm", "time_zone", "north_south", "east_west")


@dataclass
class Body:
    header: Header
    options: ReadOptions
    columns: dict[str, Column]
    #: The line of each data row.
    lines: list[int] = field(default_factory=list)
    cells: dict[str, list[str]] = field(default_factory=dict)
    #: Rows that hold no data at all, by reason.
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, row: int | None, cure: str) -> InputError:
        """At a data row, or at the header."""
        line = self.header.line if row is None else self.lines[row]
        return InputError(cause, self.header.grid.file, line or None, cure)

    def label(self, quantity: str) -> str:
        column = self.columns[quantity]
        return f"column '{column.heading[:40]}'" if column.heading else f"column {column.at + 1}"

    def numbers(self, quantity: str) -> Floats:
        """NaN where a cell is empty or holds a mark of a missing value."""
        cells, values = self.cells[quantity], None
        decimal = self._decimal(quantity)
        if decimal == "." and "_" not in "".join(cells):
            with suppress(ValueError):
                values = np.array(cells, float)
        if values is None:
            values = np.array([self._number(quantity, row, decimal) for row in range(len(cells))])
        values[~(np.abs(values) < 1e30) | np.isin(values, self.options.missing)] = np.nan
        return values

    def _number(self, quantity: str, row: int, decimal: str) -> float:
        """A unit after the number becomes the column's, or must be the column's already."""
        cell, column = self.cells[quantity][row], self.columns[quantity]
        text, unit = (plain(cell), "") if is_blank(cell) else split_unit(plain(cell))
        scales = {} if quantity in ("lat", "lon") else UNITS.get(quantity, {})
        with suppress(ValueError):
            if not unit:
                return number(text, decimal)
            if squeezed(unit) in scales:
                if scales.get(squeezed(column.unit or unit)) != scales[squeezed(unit)]:
                    cause = f"'{cell[:30]}' is not in {column.unit}, as the rest of {self.label(quantity)} is"
                    raise self.error(cause, row, "Give all rows in one unit.")
                self.columns[quantity] = replace(column, unit=column.unit or unit)
                return number(text, decimal)
        cure = "Mend the cell, or check `columns` and `decimal`."
        raise self.error(f"'{cell[:30]}' in {self.label(quantity)} is not a number", row, cure)

    def _decimal(self, quantity: str) -> str:
        """By the column's own numbers, or else by the other columns'."""
        cells = self.cells[quantity]
        if mark := self.options.decimal or decimal_mark(cells):
            return mark
        numeric = [other for name, other in self.cells.items() if name not in _TEXTS]
        if not any("," in "".join(other) for other in numeric):
            return "."
        marks = {mark for other in numeric if (mark := decimal_mark(other))}
        if len(marks) == 1 or (not marks and self.header.grid.delimiter == ";"):
            return marks.pop() if marks else ","
        if (row := next((row for row, cell in enumerate(cells) if set(cell) & {".", ","}), None)) is None:
            return "."
        cause = f"the mark in '{cells[row][:30]}' may separate decimals or thousands"
        raise self.error(cause, row, 'Set `decimal` to "," or ".".')


def read_body(header: Header, role: Role, options: ReadOptions) -> Body:
    columns = {name: column for name, column in header.columns.items() if name in WANTED[role]}
    body = Body(header, options, columns)
    for name, column in columns.items():
        if column.rival is not None:
            cause = f"both '{column.heading}' and '{column.rival}' may be the {name} column"
            raise body.error(
                cause, None, f"Choose one in `columns`, like columns = {{ {name} = {column.at + 1} }}."
            )
    pick = itemgetter(*(column.at for column in columns.values()), 0)
    reach = 1 + max(column.at for column in columns.values())
    headings = [cell.lower() for cell in header.cells]
    width = len(headings)
    picked = []
    for line, cells in header.grid:
        if line <= header.line:
            continue
        if not cells[0][:1].isdigit():
            if is_comment(cells):
                continue
            if len(cells) == width and [cell.strip().lower() for cell in cells] == headings:
                body.skipped["repeated header"] += 1
                continue
            if _is_text(cells, header, width):
                body.skipped["text, not data"] += 1
                continue
        width = width or len(cells)
        if len(cells) != width or width < reach:
            cells = _fitted(body, line, cells, width, role) + [""] * reach
        body.lines.append(line)
        picked.append(pick(cells))
    body.cells = {name: [row[at].strip() for row in picked] for at, name in enumerate(columns)}
    _check_ending(body, width)
    return body


def _is_text(cells: list[str], header: Header, width: int) -> bool:
    """A rule, a remark or a total. A remark must be mostly words, so that no damaged row passes for one."""
    text = " ".join(cells).strip()
    if not text.strip("-=_+|:` ") or cells[0].lower().strip(": ") in _TOTALS:
        return True
    if header.grid.delimiter == SPACES:
        alone = len(cells) != width
    else:
        alone = sum(bool(cell.strip()) for cell in cells) == 1
    words = text.split() if alone else []
    if len(words) == 1 and len(cells) == width:
        return False
    numbers = sum(not word.strip(":.,()").isalpha() for word in words)
    return bool(words) and numbers <= min(2, len(words) / 2)


def _fitted(body: Body, line: int, cells: list[str], width: int, role: Role) -> list[str]:
    """Empty cells may be added to a row's end or left off it. Any other difference shifts the columns."""
    grid = body.header.grid
    if not grid.delimiter or (len(cells) >= width and not "".join(cells[width:]).strip()):
        return cells
    if len(cells) < width and grid.delimiter != SPACES and line <= grid.ended_lines:
        present = [name for name, column in body.columns.items() if column.at < len(cells)]
        if not lacking(present, role):
            return cells
    cure = "Mend or delete the line."
    if len(cells) > width and grid.delimiter == ",":
        cure = "If commas mark decimals too, save the table with semicolons between its cells."
    raise InputError(
        f"the row has {counted(len(cells), 'cell')} where {width} are expected", grid.file, line, cure
    )


def _check_ending(body: Body, width: int) -> None:
    """A file cut in its last number ends without a newline, and with fewer digits than the other rows."""
    name = next((name for name in _DELAYS if name in body.columns and body.columns[name].at == width - 1), "")
    *others, last = body.cells.get(name) or [""]
    others = [cell for cell in others if not is_blank(cell)]
    if not others or is_blank(last) or not body.header.grid.text.endswith(last):
        return
    lengths = set(map(len, others))
    # Where trailing zeros are dropped, three numbers of one length say little, but twenty say enough.
    always_as_long = len(lengths) == 1 and (len(others) >= 20 or any(cell.endswith("0") for cell in others))
    digits = min(lengths) if always_as_long else min(len(re.split("[.,]", cell)[0]) for cell in others)
    if len(last) < digits or last[-1] in ".,":
        cure = "Download the file again, or end the line if it is complete."
        raise body.error(f"the file seems cut short in the number '{last}'", len(body.lines) - 1, cure)
