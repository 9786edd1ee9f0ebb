"""Which column of a table holds what, by the `columns` setting and by the headings."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role
from tropocert.formats.tables.names import QUANTITIES, TIME_PARTS, is_predicted, recognise, squeezed, unit_in
from tropocert.text import suggestion

_POSITION = ("lat", "lon", "north_south", "east_west", "height", "x", "y", "z")
WEATHER = ("pressure", "sea_level_pressure", "temperature", "dew_point", "humidity", "wind", "rain")
#: The quantities that each role reads.
WANTED: dict[Role, tuple[str, ...]] = {
    "delay": ("station", *TIME_PARTS, *_POSITION, "ztd", "sigma", "zhd", "zwd"),
    "weather": ("station", *TIME_PARTS, *_POSITION, *WEATHER),
    "stations": ("station", *_POSITION),
}
_TIMES = ({"time"}, {"date"}, {"mjd"}, {"doy"}, {"year", "month", "day"}, {"gps_week", "second_of_week"})
_MM_AFTER = {"yyyy": "month", "year": "month", "yr": "month", "hh": "minute"}
#: The `columns` setting by quantity: the heading or position, and the unit that a key such as ztd_mm carries.
Named = dict[str, tuple[str | int, str | None]]


@dataclass(frozen=True)
class Column:
    at: int
    heading: str = ""
    unit: str | None = None
    #: The heading of another column with an equal claim.
    rival: str | None = None


def lacking(columns: Collection[str], role: Role) -> list[str]:
    """The quantities without which a table cannot serve the role."""
    have = set(columns)
    if role == "stations":
        needed = (
            ("station", "x", "y", "z") if have >= {"x", "y", "z"} else ("station", "lat", "lon", "height")
        )
        return [name for name in needed if name not in have]
    timed = any(parts <= have for parts in _TIMES)
    if role == "delay":
        return ["time"] * (not timed) + ["ztd"] * ("ztd" not in have and not have >= {"zhd", "zwd"})
    return ["time"] * (not timed) + ["pressure"] * have.isdisjoint(WEATHER)


def named_columns(document: Document, options: ReadOptions) -> Named:
    named: Named = {}
    for setting, keys in (("units", options.units), ("columns", options.columns)):
        for key in keys:
            if not (name := recognise(key)):
                raise InputError(
                    f"`{setting}` has no key '{key}'", document.name, cure=suggestion(key, QUANTITIES)
                )
            if setting == "columns":
                column = options.columns[key]
                if isinstance(column, int) and column < 1:
                    raise InputError(f"`columns` puts {key} at {column}", document.name, cure="Count from 1.")
                named[name.quantity] = column, name.unit
    return named


def columns_of(cells: list[str], named: Named) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for quantity, (column, unit) in named.items():
        if isinstance(column, int):
            places = [column - 1]
        else:
            places = [at for at, cell in enumerate(cells) if cell == column.strip()] or [
                at for at, cell in enumerate(cells) if squeezed(cell) == squeezed(column)
            ]
        if places:
            heading = cells[places[0]] if places[0] < len(cells) else ""
            rival = heading if len(places) > 1 else None
            columns[quantity] = Column(places[0], heading, unit or unit_in(heading, quantity), rival)
    taken = {column.at for column in columns.values()}
    ranks: dict[str, int] = {}
    for at, cell in enumerate(cells[:1000]):
        name = recognise(cell)
        if not name or at in taken or name.quantity in named or _is_settled(name.quantity, named):
            continue
        best = ranks.get(name.quantity)
        if best is None or name.rank < best:
            ranks[name.quantity], columns[name.quantity] = name.rank, Column(at, cell, name.unit)
        elif name.rank == best:
            columns[name.quantity] = replace(columns[name.quantity], rival=cell)
    _by_neighbours(cells, columns)
    if "ztd" in columns and "ztd" not in named:
        columns["ztd"] = _with_rival(cells, columns)
    # Of several sigmas, the delay's is the one that follows it.
    if {"ztd", "sigma"} <= columns.keys() and columns["sigma"].at == columns["ztd"].at + 1:
        columns["sigma"] = replace(columns["sigma"], rival=None)
    return columns


def _by_neighbours(cells: list[str], columns: dict[str, Column]) -> None:
    """Headings that the others explain: mm after the year or the hour, and a day that stands for a date."""
    for at, (before, cell) in enumerate(pairwise(cells[:1000]), 1):
        if cell.lower() == "mm" and (quantity := _MM_AFTER.get(before.lower())):
            columns.setdefault(quantity, Column(at, cell))
    if "day" in columns and columns.keys().isdisjoint(("year", "month", "date", "time", "mjd", "doy")):
        columns["date"] = columns.pop("day")


def _with_rival(cells: list[str], columns: dict[str, Column]) -> Column:
    """A measured delay beside a model's: taken for the other, either would make the model look perfect."""
    ztd = columns["ztd"]
    taken = {column.at for column in columns.values()}
    for at, cell in enumerate(cells[:1000]):
        name = recognise(cell)
        is_total = name.quantity == "ztd" if name else "ztd" in squeezed(cell) and is_predicted(ztd.heading)
        if at not in taken and is_total and is_predicted(cell) != is_predicted(ztd.heading):
            return replace(ztd, rival=cell)
    return ztd


def _is_settled(quantity: str, named: Collection[str]) -> bool:
    """Geocentric columns must not overrule a position that the user has named."""
    return quantity in ("x", "y", "z") and any(name in named for name in ("lat", "lon", "height"))
