"""Which column of a table holds what, by the `columns` setting and by the headings."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role
from tropocert.formats.tables.names import is_predicted, meanings, recognise, squeezed, unit_in
from tropocert.formats.tables.vocabulary import QUANTITIES, TIME_PARTS
from tropocert.text import suggestion

_POSITION = ("lat", "lon", "north_south", "east_west", "height", "x", "y", "z")
WEATHER = ("pressure", "sea_level_pressure", "temperature", "dew_point", "humidity", "wind", "rain")
#: The quantities that each role reads.
WANTED: dict[Role, tuple[str, ...]] = {
    "delay": ("station", *TIME_PARTS, *_POSITION, "ztd", "sigma", "zhd", "zwd", "flagged"),
    "weather": ("station", *TIME_PARTS, *_POSITION, *WEATHER),
    "stations": ("station", *_POSITION),
}
TEXTS = ("station", "time", "date", "am_pm", "time_zone", "north_south", "east_west", "flagged")
MAX_COLUMNS = 5000
_TIMES = (
    *({name} for name in ("time", "date", "mjd", "jd", "decimal_year", "doy")),
    *({"year", "month", "day"}, {"gps_week", "second_of_week"}),
)
#: Headings that only the quantity before them explains.
_AFTER = {
    "year": {"mm": "month", "m": "month"},
    "month": {"d": "day"},
    "day": {"h": "hour"},
    "doy": {"h": "hour"},
    "hour": {"mm": "minute", "m": "minute"},
    "minute": {"s": "second"},
}
#: The `columns` setting by quantity: the heading or position, and the unit that a key such as ztd_mm carries.
Named = dict[str, tuple[str | int, str | None]]


@dataclass(frozen=True)
class Column:
    at: int
    heading: str = ""
    unit: str | None = None
    #: The place of another column with an equal claim.
    rival: int | None = None
    #: What holds for every row, where that is said elsewhere than in a column.
    constant: str | None = None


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


def columns_of(cells: list[str], named: Named, meant: list[str] | None = None) -> dict[str, Column]:
    """`meant` is what each heading stands for, where that is known already."""
    columns: dict[str, Column] = {}
    for quantity, (column, unit) in named.items():
        if isinstance(column, int):
            places = [column - 1]
        else:
            places = [at for at, cell in enumerate(cells) if cell == column.strip()] or [
                at for at, cell in enumerate(cells) if squeezed(column) in (squeezed(cell), _bare(cell))
            ]
        if places:
            heading = cells[places[0]] if places[0] < len(cells) else ""
            rival = places[1] if len(places) > 1 else None
            columns[quantity] = Column(places[0], heading, unit or unit_in(heading, quantity), rival)
    taken = {column.at for column in columns.values()}
    ranks: dict[str, int] = {}
    meant = meanings(cells[:MAX_COLUMNS]) if meant is None else meant
    for at, (cell, name) in enumerate(zip(cells, map(recognise, meant), strict=False)):
        if not name or at in taken or name.quantity in named or _is_settled(name.quantity, named):
            continue
        best = ranks.get(name.quantity)
        if best is None or name.rank < best:
            ranks[name.quantity], columns[name.quantity] = name.rank, Column(at, cell, name.unit)
        elif name.rank == best:
            columns[name.quantity] = replace(columns[name.quantity], rival=at)
    _by_neighbours(cells, columns, named)
    if "ztd" in columns and "ztd" not in named:
        columns["ztd"] = _with_rival(meant, columns)
    # Of several sigmas, the delay's is the one that follows it.
    if {"ztd", "sigma"} <= columns.keys() and columns["sigma"].at == columns["ztd"].at + 1:
        columns["sigma"] = replace(columns["sigma"], rival=None)
    return columns


def _bare(heading: str) -> str:
    return squeezed(heading.partition(" (")[0])


def _by_neighbours(cells: list[str], columns: dict[str, Column], named: Named) -> None:
    """Headings that the others explain, such as mm after the year or the hour, or a day without a month."""
    letters = [cell.lower() for cell in cells[:100]]
    if "y" in columns and letters[columns["y"].at :][:3] == ["y", "m", "d"] and "year" not in columns:
        columns["year"] = columns.pop("y")
    for before, choices in _AFTER.items():
        at = columns[before].at + 1 if before in columns else len(cells)
        quantity = choices.get("".join(cells[at : at + 1]).lower())
        claims = [name for name, column in columns.items() if column.at == at]
        if quantity and quantity not in columns and named.keys().isdisjoint(claims):
            for name in claims:
                del columns[name]
            columns[quantity] = Column(at, cells[at])
    undated = columns.keys().isdisjoint(("month", "date", "mjd", "doy"))
    if undated and "day" in columns:
        if "year" in columns and columns["day"].at == columns["year"].at + 1:
            columns["doy"] = columns.pop("day")
        elif columns.keys().isdisjoint(("year", "time")):
            columns["date"] = columns.pop("day")
    weekly = columns.keys() & {"gps_week", "second", "second_of_week", "hour"} == {"gps_week", "second"}
    # A day of the week would stand between the two.
    if undated and weekly and columns["second"].at == columns["gps_week"].at + 1:
        columns["second_of_week"] = columns.pop("second")


def _with_rival(cells: list[str], columns: dict[str, Column]) -> Column:
    """A measured delay beside a model's: taken for the other, either would make the model look perfect."""
    ztd = columns["ztd"]
    taken = {column.at for column in columns.values()}
    for at, cell in enumerate(cells):
        name = recognise(cell)
        is_total = name.quantity == "ztd" if name else "ztd" in squeezed(cell) and is_predicted(ztd.heading)
        if at not in taken and is_total and is_predicted(cell) != is_predicted(ztd.heading):
            return replace(ztd, rival=at)
    return ztd


def _is_settled(quantity: str, named: Collection[str]) -> bool:
    """Geocentric columns must not overrule a position that the user has named."""
    return quantity in ("x", "y", "z") and any(name in named for name in ("lat", "lon", "height"))
