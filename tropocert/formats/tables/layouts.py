"""Tables that hold more than one series a row, and columns that only their values explain.

A view maps quantities to columns. Stations side by side, or with a column each, give several.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from tropocert.formats.tables.columns import MAX_COLUMNS, WEATHER, Column, Named, columns_of, lacking
from tropocert.formats.tables.looks import CLOCK, as_delays_m, as_numbers, like_codes, like_dates
from tropocert.formats.tables.names import meanings, recognise, squeezed, unit_in
from tropocert.formats.tables.numbers import is_blank
from tropocert.formats.tables.vocabulary import TIME_PARTS, UNITS

View = dict[str, Column]
Rows = Sequence[list[str]]

#: What pandas and R call a table's index, when they call it anything.
INDEX = re.compile(r"(?i)|index|unnamed: ?\d+|__index_level_\d+__|level_\d|\.{3}\d")
_WORD = re.compile(r"[A-Za-z0-9]+")
WEAK_STATION = re.compile("^id$|name|nombre|站名")
_DELAYS = ("ztd", "sigma", "zhd", "zwd")


def views(cells: list[str], columns: View, named: Named, rows: Rows) -> list[View]:
    """`columns` is what the headings alone say, and `rows` are the first under them."""
    if not cells:
        return [columns]
    columns = _with_station(cells, _by_values(cells, columns, rows), named, rows)
    if named.keys() & {"station", "ztd"}:
        return [columns]
    return _side_by_side(cells, columns, named) or _a_column_each(cells, columns, rows) or [columns]


def _sample(rows: Rows, at: int) -> list[str]:
    return [cell for row in rows if at < len(row) and not is_blank(cell := row[at].strip())]


def _by_values(cells: list[str], columns: View, rows: Rows) -> View:
    found = dict(columns)
    places = {column.at: name for name, column in columns.items()}
    for at, cell in enumerate(cells[:100]):
        if at in places or recognise(cell) or not (sample := _sample(rows[:8], at)):
            continue
        words = {word.upper() for word in sample}
        quantity = ""
        if words <= {"AM", "PM"}:
            quantity = "am_pm"
        elif words <= {"N", "S"} and "lat" in columns and (places.get(at - 1) == "lat" or "S" in words):
            quantity = "north_south"
        elif words <= {"E", "W", "O"} and "lon" in columns and (places.get(at - 1) == "lon" or "W" in words):
            quantity = "east_west"
        elif INDEX.fullmatch(cell) and "time" in lacking(found, "delay") and like_dates(sample):
            quantity = "time"
        elif INDEX.fullmatch(cell) and like_codes(words):
            quantity = "station"
        if quantity:
            found.setdefault(quantity, Column(at, cell))
    if (
        "year" in found
        and "time" in lacking(found, "delay")
        and (as_numbers(_sample(rows, found["year"].at)) % 1).any()
    ):
        found["decimal_year"] = found.pop("year")
    # A column headed Day or Tag holds the date where the time beside it is only a time of day.
    dated = "day" in found and "month" not in found and like_dates(_sample(rows[:5], found["day"].at))
    if dated and "time" in found and all(map(CLOCK.match, _sample(rows[:5], found["time"].at))):
        found.setdefault("date", found.pop("day"))
    return found


def _with_station(cells: list[str], columns: View, named: Named, rows: Rows) -> View:
    """A database's `id` counts the rows of a series, and a place's name yields to a column of codes."""
    column = columns.get("station")
    if not column or "station" in named or not WEAK_STATION.search(squeezed(column.heading)):
        return columns
    sample = _sample(rows, column.at)
    if squeezed(column.heading) == "id" and "time" not in lacking(columns, "delay") and _counts(sample[:5]):
        others = ["" if at == column.at else cell for at, cell in enumerate(cells)]
        without = {name: one for name, one in columns.items() if name != "station"}
        return without | {name: one for name, one in columns_of(others, named).items() if name == "station"}
    if squeezed(column.heading) != "id" and not like_codes(sample):
        taken = {one.at for one in columns.values()}
        for at in sorted(set(range(len(cells[:100]))) - taken):
            codes = _sample(rows, at)
            pairs = set(zip(codes, sample, strict=False))
            if like_codes(codes) and 1 < len(pairs) == len(set(codes)) == len(set(sample)):
                return columns | {"station": Column(at, cells[at])}
    return columns


def _counts(cells: list[str]) -> bool:
    whole = len(cells) > 2 and all(len(cell) < 20 and cell.isdecimal() for cell in cells)
    return whole and all(int(later) - int(one) == 1 for one, later in pairwise(cells))


def _side_by_side(cells: list[str], columns: View, named: Named) -> list[View]:
    """Groups of columns, each with a station. A time that is given once serves them all."""
    if "station" not in columns or columns["station"].rival is None:
        return []
    meant = meanings(cells[:MAX_COLUMNS])
    quantities = [name.quantity if (name := recognise(one)) else "" for one in meant]
    counts = Counter(quantities)
    first = next(name for name in quantities if name and counts[name] == counts["station"])
    starts = [at for at, name in enumerate(quantities) if name == first]
    shared = {at for at, name in enumerate(quantities) if name in TIME_PARTS and counts[name] == 1}
    found = [
        columns_of(cells, named, [one * (start <= at < end or at in shared) for at, one in enumerate(meant)])
        for start, end in pairwise([0, *starts[1:], len(meant)])
    ]
    whole = all("station" in view and view.keys() & {"ztd", "zhd", "lat", "x", *WEATHER} for view in found)
    return found if whole and len({frozenset(view) - {"sigma"} for view in found}) == 1 else []


def _a_column_each(cells: list[str], columns: View, rows: Rows) -> list[View]:
    """Headed by a station's code alone, or by a code and a quantity, as ztd_WTZR and WTZR sigma (mm)."""
    if columns.keys() & {"station", *_DELAYS, "lat", "x"} or "time" in lacking(columns, "delay"):
        return []
    taken = {column.at for column in columns.values()}
    stations: dict[str, View] = defaultdict(dict)
    seen = False
    for at, cell in enumerate(cells[:MAX_COLUMNS]):
        if at in taken or recognise(cell) or not (split := _code_and_quantity(cell)):
            continue
        code, quantity, unit = split
        values = as_numbers(sample := _sample(rows, at))
        like = as_delays_m(values) is not None
        # A station may begin later than the first rows.
        gap = len(values) == len(sample) and not ((values > 0) & (values < 999)).any() and code in cell
        if quantity or like or gap:
            known = stations[code].get(quantity or "ztd")
            stations[code][quantity or "ztd"] = Column(at, cell, unit, known.at if known else None)
            seen |= quantity == "ztd" or (like and not quantity)
    found = [columns | own | {"station": Column(-1, code, constant=code)} for code, own in stations.items()]
    lone_word = len(found) == 1 and found[0]["station"].heading not in "".join(cells)
    return [view for view in found if not lacking(view, "delay")] if seen and not lone_word else []


def _code_and_quantity(heading: str) -> tuple[str, str, str | None] | None:
    for word in _WORD.finditer(heading[:60]):
        if like_codes([word[0]]) and (word[0].isupper() or word[0].islower()) and not recognise(word[0]):
            rest = heading[: word.start()] + heading[word.end() :]
            if (name := recognise(rest)) and name.quantity in _DELAYS:
                return word[0].upper(), name.quantity, name.unit
            if not squeezed(rest) or squeezed(rest) in UNITS["ztd"]:
                return word[0].upper(), "", unit_in(heading, "ztd") if squeezed(rest) else None
    return None
