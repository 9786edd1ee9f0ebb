"""One table's columns by quantity, and their numbers in whichever way they are written."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import ReadOptions, Role
from tropocert.formats.tables.blocks import Block
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.columns import TEXTS, WANTED, Column
from tropocert.formats.tables.names import recognise, squeezed
from tropocert.formats.tables.numbers import decimal_mark, is_blank, number, plain, split_unit
from tropocert.formats.tables.statements import Statements
from tropocert.formats.tables.vocabulary import UNITS


class Body:
    """It notes each column that is asked for, so that all the others can be accounted for."""

    def __init__(
        self, block: Block, view: dict[str, Column], said: list[Statements], role: Role, options: ReadOptions
    ):
        """`said` has an entry for each of the block's breaks."""
        self.block, self.header, self.options, self.by_break = block, block.header, options, said
        self.columns = {name: column for name, column in view.items() if name in WANTED[role]}
        self.said = Statements.joined(said)
        self.notes: list[str] = []
        #: The quantities that have been read, each with its unit where it has one.
        self.used: dict[str, str] = {}
        self._adopted: dict[str, Cells] = {}
        marks = [float(mark) for mark in self.said.values("missing") if re.fullmatch(r"-?\d+(\.\d*)?", mark)]
        self._missing = (*options.missing, *marks)

    def __len__(self) -> int:
        return len(self.block.lines)

    def error(self, cause: str, row: int | None, cure: str) -> InputError:
        """At a data row, or at the header."""
        grid = self.header.grid
        if grid.ready and row is not None:
            cause = f"in row {row + 1}, {cause}"
        return grid.error(cause, self.header.line if row is None else int(self.block.lines[row]), cure)

    def heading(self, at: int) -> str:
        return "".join(self.header.cells[at : at + 1])[:40]

    def label_at(self, at: int) -> str:
        return f"column '{self.heading(at)}'" if self.heading(at) else f"column {at + 1}"

    def label(self, quantity: str) -> str:
        column = self.columns[quantity]
        return self.label_at(column.at) if column.at >= 0 else f"the stated '{column.heading[:40]}'"

    def adopt(self, quantity: str, inherited: bool = True) -> bool:
        """Make a column of what the text around the rows says. A row goes by the nearest text above it."""
        if not (said := self.said.said.get(quantity)):
            return False
        values: list[str] = []
        for one in self.by_break:
            goes_on = inherited or "station" not in one.said
            values.append([*one.values(quantity), *values[-1:] * goes_on, ""][0])
        rows = np.diff([one.row for one in self.block.breaks], append=len(self))
        if not any(value for value, count in zip(values, rows, strict=True) if count):
            values = [said[0][1]] * len(values)  # a footer speaks of all that is above it
        self._adopted[quantity] = Cells.of_runs(
            [v for v, count in zip(values, rows, strict=True) if count], rows[rows > 0]
        )
        name = recognise(said[0][0])
        self.columns[quantity] = Column(-1, said[0][0], name.unit if name else None)
        return True

    def cells(self, quantity: str) -> Cells:
        """For a look that does not count as using them."""
        column = self.columns[quantity]
        if column.constant is not None:
            return Cells.of_runs([column.constant], [len(self)])
        return self._adopted[quantity] if column.at < 0 else self.block.columns[column.at]

    def sample(self, quantity: str) -> list[str]:
        return self.cells(quantity).sample

    def column(self, quantity: str) -> Cells:
        column = self.columns[quantity]
        if column.rival is not None:
            cause = f"both {self.label(quantity)} and {self.label_at(column.rival)} may hold the {quantity}"
            choice = f"columns = {{ {quantity} = {column.at + 1} }} or {{ {quantity} = {column.rival + 1} }}"
            cure = f"Choose one in `columns`: {choice}. If they are of two stations, give each a source."
            raise self.error(cause, None, cure)
        self.used.setdefault(quantity, "")
        return self.cells(quantity)

    def texts(self, quantity: str) -> Cells:
        """With no cell that is not text."""
        cells = self.column(quantity)
        return cells if cells.parsed is None else cells.distinct()

    def numbers(self, quantity: str) -> Floats:
        """NaN where a cell is empty or holds a mark of a missing value."""
        cells = self.column(quantity)
        if cells.kind in ("time", "utc"):
            raise self.error(f"{self.label(quantity)} holds times, not numbers", None, "Check `columns`.")
        decimal, by_text = self._decimal(quantity), None
        if decimal == "." and "_" not in "".join(cells.texts):
            with suppress(ValueError):
                by_text = np.array(cells.texts, float)
        if by_text is None:
            known = {text: self._number(quantity, text, decimal) for text in dict.fromkeys(cells.texts)}
            by_text = np.array([known[text] for text in cells.texts], float)
        values: Floats = cells.spread(by_text)
        if np.fmax.reduce(values) >= 1e30 or np.fmin.reduce(values) <= -1e30:
            values[np.abs(values) >= 1e30] = np.nan
        for mark in self._missing:
            values[values == mark] = np.nan
        return values

    def _number(self, quantity: str, cell: str, decimal: str) -> float:
        """A unit after the number becomes the column's, or must be the column's already."""
        column = self.columns[quantity]
        text, unit = (plain(cell), "") if is_blank(cell) else split_unit(plain(cell))
        scales = {} if quantity in ("lat", "lon") else UNITS.get(quantity, {})
        with suppress(ValueError):
            if not unit:
                return number(text, decimal)
            if squeezed(unit) in scales:
                if scales.get(squeezed(column.unit or unit)) != scales[squeezed(unit)]:
                    cause = f"'{cell[:30]}' is not in {column.unit}, as the rest of {self.label(quantity)} is"
                    raise self.error(cause, self.cells(quantity).row_of(cell), "Give all rows in one unit.")
                self.columns[quantity] = replace(column, unit=column.unit or unit)
                return number(text, decimal)
        row = self.cells(quantity).row_of(cell)
        cure = f"{'Mend the cell, or check' if row else 'Check'} `columns` and `decimal`."
        raise self.error(f"'{cell[:30]}' in {self.label(quantity)} is not a number", row, cure)

    def _decimal(self, quantity: str) -> str:
        """By the column's own numbers, or else by the other columns'."""
        cells = self.cells(quantity)
        if cells.parsed is not None:
            return cells.kind
        if mark := self.options.decimal or decimal_mark(cells.texts):
            return mark
        numeric = [self.cells(name).texts for name in self.columns if name not in TEXTS]
        if not any("," in "".join(other) for other in numeric):
            return "."
        marks = {mark for other in numeric if (mark := decimal_mark(other))}
        if len(marks) == 1 or (not marks and self.header.grid.delimiter == ";"):
            return marks.pop() if marks else ","
        if (cell := next((cell for cell in cells.texts if set(cell) & {".", ","}), None)) is None:
            return "."
        cause = f"the mark in '{cell[:30]}' may separate decimals or thousands"
        raise self.error(cause, cells.row_of(cell), 'Set `decimal` to "," or ".".')
