"""A table's data rows as columns of text, and those as numbers in whichever way they are written."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import ReadOptions, Role
from tropocert.formats.table_cells import SPACES
from tropocert.formats.table_header import WANTED, Column, Header, is_comment, lacking

_NOTHING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "-nan",
    "null",
    "none",
    "nil",
    "missing",
    "m",
    "<na>",
    "nat",
    "\\n",
    "?",
    ".",
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "—": "-", "\u200b": "", "\u200e": "", "\u200f": ""})
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
#: With either mark as a separator of thousands.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in (".,", ",.")
}
_OTHER = {".": ",", ",": "."}
_TEXTS = ("station", "time", "date")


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
        joined = "".join(cells)
        if "_" not in joined and not ("." in joined and self.decimal == ","):
            with suppress(ValueError):
                values = np.array(cells, float)
        if values is None:
            values = np.empty(len(cells))
            for row, cell in enumerate(cells):
                try:
                    values[row] = self.number(cell)
                except ValueError:
                    cure = "Mend the cell, or check `columns` and `decimal`."
                    raise self.error(
                        f"'{cell[:30]}' in {self.label(quantity)} is not a number", row, cure
                    ) from None
        values[~(np.abs(values) < 1e30) | np.isin(values, self.options.missing)] = np.nan
        return values

    def number(self, cell: str) -> float:
        text = plain(cell)
        if is_blank(text):
            return np.nan
        if "." in text or "," in text:
            group = _OTHER[self.decimal]
            if group in text and not _GROUPED[group].fullmatch(text):
                raise ValueError(cell)
            text = text.replace(group, "").replace(",", ".")
        if not _NUMBER.fullmatch(text := text.replace("d", "e")):
            raise ValueError(cell)
        return float(text)

    @cached_property
    def decimal(self) -> str:
        """One mark for the whole table, told by the first number that cannot be a count of thousands."""
        if self.options.decimal:
            return self.options.decimal
        numeric = [cells for name, cells in self.cells.items() if name not in _TEXTS]
        with_commas = [cells for cells in numeric if "," in "".join(cells)]
        if not with_commas:
            return "."
        for cells in (*with_commas, *numeric):
            for text in map(plain, cells):
                mark = text[max(text.rfind("."), text.rfind(",")) :][:1]
                if mark in _OTHER and not is_blank(text):
                    if text.count(mark) > 1:
                        return _OTHER[mark]
                    if not _GROUPED[mark].fullmatch(text):
                        return mark
        if self.header.grid.delimiter == ";":
            return ","
        row, cell = next((row, cell) for row, cell in enumerate(with_commas[0]) if "," in cell)
        cause = f"the comma in '{cell[:30]}' may mark decimals or thousands"
        raise self.error(cause, row, 'Set `decimal` to "," or ".".')


def plain(cell: str) -> str:
    """In lower case, with an ASCII minus, and without spaces between thousands or a spreadsheet's text marks."""
    text = cell.strip().lower()
    return text if text.replace(".", "").isdigit() else _SPACED.sub("", text.translate(_SIGNS)).strip("'=\" ")


def is_blank(text: str) -> bool:
    return text.strip("*-") in _NOTHING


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
            if _is_text(cells, header):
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


def _is_text(cells: list[str], header: Header) -> bool:
    """A rule, a remark or a footer. With digits it must be a sentence, so that no damaged row passes for one."""
    text = " ".join(cells).strip()
    if not text.strip("-=_+|: "):
        return True
    alone = header.grid.delimiter == SPACES or sum(bool(cell.strip()) for cell in cells) == 1
    words = text.split()
    return alone and 2 * sum(word.strip(":.,()").isalpha() for word in words) > len(words) - (len(words) > 1)


def _fitted(body: Body, line: int, cells: list[str], width: int, role: Role) -> list[str]:
    """Empty cells may be added to a row's end or left off it. Anything else means that its columns have shifted."""
    grid = body.header.grid
    if len(cells) >= width:
        if not grid.delimiter or not "".join(cells[width:]).strip():
            return cells
    elif not grid.delimiter:
        return cells
    elif grid.delimiter != SPACES and (grid.text.endswith("\n") or line <= grid.text.count("\n")):
        if not lacking([name for name, column in body.columns.items() if column.at < len(cells)], role):
            return cells
    cure = "Mend or delete the line."
    if len(cells) > width and grid.delimiter == ",":
        cure = "If commas mark decimals too, save the table with semicolons between its cells."
    raise InputError(f"the row has {len(cells)} cells where {width} are expected", grid.file, line, cure)


def _check_ending(body: Body, width: int) -> None:
    """A file cut in its last number ends without a newline, and that number has lost digits that all others have."""
    text = body.header.grid.text
    for name, column in body.columns.items():
        *others, last = body.cells[name] or [""]
        if (
            column.at == width - 1
            and name in ("ztd", "zhd", "zwd")
            and len(others) > 1
            and last
            and text.endswith(last)
        ):
            lengths = {len(cell) for cell in others}
            whole_digits = (
                min(len(re.split("[.,]", cell)[0]) for cell in others if cell) if any(others) else 0
            )
            if (
                len(last) < whole_digits
                or last[-1] in ".,"
                or (len(others) > 20 and lengths == {max(lengths)} and len(last) < max(lengths))
            ):
                cure = "Download the file again, or end the line if it is complete."
                raise body.error(f"the file seems cut short in the number '{last}'", len(others), cure)
