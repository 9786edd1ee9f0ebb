"""Tables with one variable a row, as Copernicus serves them, turned into tables with a column for each."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tropocert.arrays import Ints
from tropocert.formats.tables.blocks import Block
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.columns import MAX_COLUMNS, Named, columns_of
from tropocert.formats.tables.header import Header, long_columns
from tropocert.formats.tables.layouts import views
from tropocert.formats.tables.vocabulary import TIME_PARTS

OTHER_VARIABLE = "another variable"


class _Variable(NamedTuple):
    heading: str
    rows: Ints


def pivoted(block: Block, named: Named) -> Block:
    """Rows of one station and time become one. A variable that comes twice at an epoch makes a second row."""
    header = block.header
    if not (places := long_columns(header.cells, named)) or not block.columns:
        return block
    name_at, value_at, unit_at = places
    variables = _variables(block, name_at, unit_at)
    keys = [
        column.at for name, column in header.columns.items() if name in ("station", "lat", "lon", *TIME_PARTS)
    ]
    kept = [at for at in range(len(header.cells)) if at not in places]
    group = np.zeros(len(block.lines), np.int64)
    for ids in (_by_break(block), *(block.columns[at].ids() for at in keys)):
        group = np.unique(group * (int(ids.max()) + 1) + ids, return_inverse=True)[1]
    for variable in variables:
        group[variable.rows] += len(group) * _occurrence(group[variable.rows])
    _, firsts, group = np.unique(group, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    firsts, new_row = firsts[order], np.argsort(order)[group]
    columns = [block.columns[at].take(firsts) for at in kept]
    for variable in variables:
        source = np.full(len(firsts), -1)
        source[new_row[variable.rows]] = variable.rows
        columns.append(block.columns[value_at].take(source))
    cells = [header.cells[at] for at in kept] + [variable.heading for variable in variables]
    block.skipped[OTHER_VARIABLE] += len(group) - len(firsts)
    breaks = [replace(one, row=int(np.searchsorted(firsts, one.row))) for one in block.breaks]
    header = _header(header, cells, columns, _moved(named, header, kept))
    return replace(block, header=header, columns=columns, lines=block.lines[firsts], breaks=breaks)


def _variables(block: Block, name_at: int, unit_at: int | None) -> list[_Variable]:
    names = block.columns[name_at].distinct()
    if len(names.texts) > MAX_COLUMNS:
        raise block.header.grid.error("nearly every row has another variable", None, "Check the headings.")
    ids, found = names.ids(), []
    for at, name in enumerate(names.texts):
        rows = np.flatnonzero(ids == at)
        units = (
            [] if unit_at is None else list(filter(None, block.columns[unit_at].take(rows).distinct().texts))
        )
        if len(units) > 1:
            cause = f"'{name[:40]}' is given in {units[0][:20]} and in {units[1][:20]}"
            raise block.header.grid.error(cause, None, "Give all its rows in one unit.")
        found.append(_Variable(f"{name} ({units[0]})" if units else name, rows))
    return found


def _by_break(block: Block) -> Ints:
    return np.searchsorted([one.row for one in block.breaks], np.arange(len(block.lines)), "right")


def _occurrence(values: Ints) -> Ints:
    """How often each value has come before."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), np.int64)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts


def _moved(named: Named, header: Header, kept: list[int]) -> Named:
    """Naming the column of all values as the delay must not turn water vapour into delays."""
    moved: Named = {}
    for name, (column, unit) in named.items():
        if name not in header.columns:
            moved[name] = column, unit
        elif header.columns[name].at in kept:
            moved[name] = kept.index(header.columns[name].at) + 1, unit
    return moved


def _header(header: Header, cells: list[str], columns: list[Cells], named: Named) -> Header:
    rows = [[one[row] for one in columns] for row in range(min(100, len(columns[0])))]
    return replace(
        header, cells=cells, views=views(cells, columns_of(cells, named), named, rows), named=named
    )
