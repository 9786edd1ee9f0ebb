"""Tables of delays, weather or stations: delimited text, workbooks, Parquet, MATLAB and netCDF files.

`search` finds each header and `blocks` reads the rows under it. A `Body` gives their columns by quantity, and
notes which are asked for. `doubts` judges the rest and `leftovers` reports it. `losses` watches the rows.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.errors import InputError
from tropocert.formats.averages import mark_means
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.fields import NO_DELAY, set_aside
from tropocert.formats.tables import binary, doubts, leftovers, losses, measures
from tropocert.formats.tables.blocks import Block
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.epochs import epochs_s
from tropocert.formats.tables.grid import Row
from tropocert.formats.tables.groups import Group, groups, listed_sites
from tropocert.formats.tables.positions import positions
from tropocert.formats.tables.proposal import NoHeader, Proposal
from tropocert.formats.tables.search import Search
from tropocert.formats.tables.statements import Statements, statements
from tropocert.formats.tables.stations import check_named, station_names
from tropocert.formats.weather.rows import add_series

FORMAT = "table"
ROLES: tuple[Role, ...] = ("delay", "weather", "stations")
_A_MODEL = re.compile(r"(?i)model|predict|era.?(?:5|interim)|(?:gpt|unb|vmf)\d|saastamoinen")


def sniff(head: str, document: Document) -> bool:
    """Only binary tables: the registry takes for a table whatever text no other reader claims."""
    return binary.holds_series(document.data)


def roles(document: Document, options: ReadOptions) -> tuple[Role, ...]:
    found = {role for block in Search(document, options, None).blocks() for role in block.header.roles()}
    return tuple(role for role in ROLES if role in found)


def propose(document: Document, options: ReadOptions | None = None) -> Proposal | None:
    """For a table without a header. None for any other file, readable or not."""
    try:
        roles(document, options or ReadOptions())
    except InputError as error:
        return error.proposal if isinstance(error, NoHeader) else None
    return None


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    search = Search(document, options, role)
    blocks = search.blocks()
    reading = Reading(FORMAT, unused=search.unused)
    tables = [
        _bodies(block, said, role, options)
        for block, said in _with_statements(blocks, search.notes)
        if block.columns
    ]
    # A list that is still to be filled in may have only comments.
    if not tables and not (role == "stations" and len(blocks[0].breaks[-1].lines)):
        header = blocks[0].header
        cure = "Export it again, or leave it out."
        raise header.grid.error("the table has a header but no rows", header.line, cure)
    every = [body for bodies in tables for body in bodies]
    for bodies in tables:
        _add_block(reading, bodies, [station_names(document, body, role, every) for body in bodies], role)
    if role == "stations":
        set_aside(reading, "station listed twice", len(reading.sites) - len(set(reading.sites)))
        reading.sites = list(dict.fromkeys(reading.sites))
    elif len(every) > 1:
        _check_together(reading, every)
    if role == "delay":
        mark_means(reading, lambda: "\n".join(map(_own_words, every)))
    reading.notes = list(dict.fromkeys(note for body in every for note in body.notes))
    reading.columns, reading.unused = (
        list(dict.fromkeys(reading.columns)),
        list(dict.fromkeys(reading.unused)),
    )
    return reading


def _own_words(body: Body) -> str:
    """What a table says of its delays, which in a workbook or a binary file is not in the file's head."""
    headings = [column.heading for name, column in body.columns.items() if name in ("ztd", "zhd")]
    return "\n".join([body.header.grid.sheet, *headings, *(text for text, _ in body.said.lines.values())])


def _with_statements(blocks: list[Block], notes: list[Row]) -> list[tuple[Block, list[Statements]]]:
    """A time zone that is stated once, or on a sheet of `notes`, holds for the later tables too."""
    found = [(block, [statements(one.lines) for one in block.breaks]) for block in blocks]
    zone = statements(notes).said.get("time_zone", [])
    for _, said in found:
        if zone := said[0].said.get("time_zone") or zone:
            said[0].said["time_zone"] = zone
    return found


def _bodies(block: Block, said: list[Statements], role: Role, options: ReadOptions) -> list[Body]:
    return [Body(block, view, said, role, options) for view in block.header.views]


@dataclass
class _Rows:
    """One view's rows, once all its columns are understood."""

    body: Body
    stations: Cells
    time_s: Floats
    #: The delays by name, or the weather as one table.
    values: dict[str, Floats]
    groups: list[Group]


def _add_block(reading: Reading, bodies: list[Body], stations: list[Cells], role: Role) -> None:
    first = bodies[0]
    losses.check_skipped(first)
    reading.rows_read += first.block.skipped.total()
    reading.set_aside += first.block.skipped
    reading.simulated |= any("SIMULATED" in text for text, _ in first.said.lines.values())
    views: list[_Rows] = []
    for body, names in zip(bodies, stations, strict=True):
        if role == "stations":
            _add_sites(reading, body, names)
        else:
            views.append(_rows(reading, body, names, role, views[0] if views else None))
    free = leftovers.free_columns(bodies)
    if views:
        doubts.check_columns(first, free, role, views[0].stations, views[0].time_s)
    reading.columns += leftovers.used(bodies)
    reading.unused += leftovers.unused(bodies, free)
    for rows in views:
        _add_series(reading, rows, free)
        check_named(rows.stations, first.header.grid.file)


def _drop(reading: Reading, used: Mask, rows: Mask, reason: str) -> None:
    count = np.count_nonzero(used & rows)
    reading.rows_read += int(count)
    set_aside(reading, reason, count)
    used &= ~rows


def _nameless(stations: Cells) -> Mask:
    return np.asarray(stations.ids() == (stations.texts.index("") if "" in stations.texts else -1))


def _add_sites(reading: Reading, body: Body, stations: Cells) -> None:
    used, place = np.ones(len(body), bool), positions(body, "stations")
    _drop(reading, used, _nameless(stations), "no station")
    _drop(reading, used, np.isnan(place[0].sum(axis=1)) if place else used.copy(), "no position")
    reading.rows_read += int(used.sum())
    reading.sites += listed_sites(stations, place, used) if place else []


def _rows(reading: Reading, body: Body, stations: Cells, role: Role, first: _Rows | None) -> _Rows:
    place = positions(body, role)
    # Where each station has a column, they share their times.
    time_s = first.time_s if first and body.columns["station"].constant else epochs_s(body)
    if role == "weather":
        values = {"weather": measures.weather(body, place[0][:, 2] if place else None)}
        filled = np.asarray(np.isfinite(values["weather"][:, :-1]).any(axis=1))
    else:
        unit, values = measures.delays(body)
        reading.unit = ", ".join(sorted({unit, *(reading.unit or unit).split(", ")}))
        filled = ~np.isnan(values["ztd_m"])
    used = np.ones(len(body), bool)
    for quantity, lacking in (("station", _nameless(stations)), ("time", np.isnan(time_s))):
        losses.check_unreadable(body, lacking, quantity, filled)
        _drop(reading, used, lacking, f"no {quantity}")
    if role == "delay":
        _drop(reading, used, ~filled, NO_DELAY)
    return _Rows(body, stations, time_s, values, groups(stations, place, used))


def _add_series(reading: Reading, rows: _Rows, free: list[int]) -> None:
    with np.errstate(invalid="ignore"):  # rows without a time are in no group
        time_s = rows.time_s.astype(np.int64)
    table = rows.values.get("weather")
    main = (
        rows.values["ztd_m"] if table is None else table[:, np.isfinite(table[:, :-1]).any(axis=0).argmax()]
    )
    losses.check_repeats(
        rows.body, [(group.station, group.rows) for group in rows.groups], time_s, main, free
    )
    for station, site, own in rows.groups:
        if table is None:
            columns = {name: values[own] for name, values in rows.values.items()}
            reading.series.append(Series(station, time_s[own], columns, site))
            reading.rows_read += len(columns["ztd_m"])
        else:
            add_series(reading, station, time_s[own], table[own], site)


def _check_together(reading: Reading, tables: list[Body]) -> None:
    """Each sheet or group of columns may be sound alone, and repeat the epochs of another."""
    file, sheets = tables[0].header.grid.file, {body.header.grid.sheet for body in tables}
    if (modelled := set(filter(_A_MODEL.search, sheets))) and modelled != sheets and reading.unit:
        cause = (
            f"the sheet '{min(modelled)}' seems to hold a model's delays, and '{min(sheets - modelled)}' not"
        )
        raise InputError(cause, file, cure="Set `sheet`, in one source for each.")
    parts: dict[tuple[str, Site | None, str], list[tuple[Ints, Floats]]] = defaultdict(list)
    for series in reading.series:
        name, values = next(iter(series.columns.items()))
        parts[series.station, series.site, name].append((series.time_s, values))
    for (station, _, name), alike in parts.items():
        time_s, values = (np.concatenate(column) for column in zip(*alike, strict=True))
        if len(alike) > 1 and losses.conflicts([(time_s, values)], name == "ztd_m"):
            cause = f"several sheets or tables give {station} different values at the same epochs"
            cure = (
                "If they are of several stations, name each. Else keep one, or choose a sheet with `sheet`."
            )
            raise InputError(cause, file, cure=cure)
