"""The epochs of a table whose dates and times are written out, in one column or in two."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.numbers import is_blank
from tropocert.formats.tables.times import ORDERS, by_pattern, midnight_s, stamp
from tropocert.times import iso_date

T = TypeVar("T")

MEND = "Mend the cell, or set `time_format`."
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[ T][0-2]\d:\d\d(?::\d\d)?\n)*+", re.ASCII)
_YEAR_FIRST = re.compile(r"\d{4}\D")
_QUARTER_HOUR = re.compile(r"\d\d?(?:\.(?:00?|25|50?|75))?", re.ASCII)
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?|")
_WHOLE_TIME = re.compile(r"\d[-/. ]\w+[-/. ]\d+[ T]|^\d{4}-\d\d-\d\d$")


def local_s(body: Body, names: list[str], offset_s: int) -> Floats:
    """On the table's own clock, which is `offset_s` ahead of UTC, whatever offset a cell may give."""
    pattern = body.options.time_format
    if len(names) == 1:
        cells = body.column(names[0])
        return _of_cells(body, cells if cells.kind in ("time", "utc") else body.texts(names[0]), offset_s)
    dates, clocks = body.texts("date"), body.column("time")
    if clocks.kind in ("time", "utc"):
        return _of_cells(body, clocks, offset_s)
    clocks = body.texts("time") if pattern else _as_clocks(body, body.texts("time"))
    if all(map(_CLOCK.fullmatch, clocks.texts)):
        clock_s = _clocks_s(body, clocks)
        dates = _filled_down(body, dates, clock_s)
        if not pattern and not any(":" in date.removesuffix(" 00:00:00") for date in dates.texts):
            return _of_cells(body, dates, offset_s) + clock_s
    pairs, codes = np.unique(dates.ids().astype(int) * len(clocks.texts) + clocks.ids(), return_inverse=True)
    days, hours = dates.distinct().texts, clocks.distinct().texts
    joined = [_joined(days[pair // len(clocks.texts)], hours[pair % len(clocks.texts)]) for pair in pairs]
    return _of_cells(body, Cells(joined, codes), offset_s)


def is_clock(body: Body) -> bool:
    with suppress(ValueError):
        return not any(stamp(cell).date for cell in body.sample("time")[:10])
    return False


def clocks_s(body: Body) -> Floats:
    return _clocks_s(body, body.texts("time"))


def _clocks_s(body: Body, cells: Cells) -> Floats:
    clocks = _each(body, cells, stamp)
    if odd := [cell for cell, clock in clocks.items() if clock.offset_s or clock.zone or clock.date]:
        raise body.error(f"'{odd[0][:30]}' is not a time of day like 14:30", cells.row_of(odd[0]), MEND)
    return cells.spread(np.array([clocks[cell].clock_s for cell in cells.texts], float))


def _filled_down(body: Body, dates: Cells, clock_s: Floats) -> Cells:
    """A date that is written once a day holds for the rows below it, for as long as the clock goes on."""
    dated = dates.filled()
    if dated.mean() > 0.6:
        return dates
    starts = dated | ~(np.diff(clock_s, prepend=np.inf) >= 0)
    above = np.maximum.accumulate(np.where(starts, np.arange(len(dates)), 0))
    body.notes.append("A date that is given once holds for the later times of day below it.")
    return dates.take(above)


def _each(body: Body, cells: Cells, parse: Callable[[str], T]) -> dict[str, T]:
    """Parse each distinct cell once."""
    parsed: dict[str, T] = {}
    for cell in dict.fromkeys(cells.texts):
        try:
            parsed[cell] = parse(cell)
        except ValueError as error:
            cure = (
                MEND if parsed else "Set `time_format` to its pattern, or name another column in `columns`."
            )
            raise body.error(str(error), cells.row_of(cell), cure) from None
    return parsed


def _of_cells(body: Body, cells: Cells, offset_s: int) -> Floats:
    by_text: Floats | None
    if pattern := body.options.time_format:
        times = _each(body, cells, lambda cell: by_pattern(cell, pattern, offset_s) if cell else None)
        by_text = np.array([times[cell] for cell in cells.texts], float) + offset_s
    elif (by_text := _from_iso(cells.texts, offset_s)) is None:
        by_text = _from_stamps(body, cells, offset_s)
    in_utc = cells.kind == "utc" and offset_s
    return cells.spread(by_text, cells.parsed + offset_s if cells.parsed is not None and in_utc else None)


def _from_stamps(body: Body, cells: Cells, offset_s: int) -> Floats:
    known = _each(body, cells, lambda cell: None if is_blank(cell) else stamp(cell))
    first = next(filter(None, known.values()), None)
    for cell, one in known.items():
        if one and one.zone and not offset_s:
            cause = f"the time zone {one.zone} does not settle an offset"
            raise body.error(cause, cells.row_of(cell), "Set `utc_offset_h`.")
        if one and one.zone and one.zone != (first or one).zone:
            cause = "the time zone changes within the table"
            raise body.error(cause, cells.row_of(cell), "Write offsets such as +02:00.")
    rows = [known[cell] for cell in cells.texts]
    midnights = _midnights_s(body, replace(cells, texts=[one.date if one else "1970-01-01" for one in rows]))
    return np.array(
        [
            midnights[one.date]
            + (one.clock_s or 0)
            + (0 if one.offset_s is None else offset_s - one.offset_s)
            if one
            else np.nan
            for one in rows
        ],
        float,
    )


def _as_clocks(body: Body, cells: Cells) -> Cells:
    """Times of day that are written as numbers: 1830, 630, 183000 or 18.30."""
    distinct = [cell for cell in dict.fromkeys(cells.texts) if cell]
    width = max(map(len, distinct), default=0)
    if width in (4, 6) and all(map(str.isdecimal, distinct)):
        return replace(cells, texts=[c and ":".join(re.findall("..", c.zfill(width))) for c in cells.texts])
    if all(map(_QUARTER_HOUR.fullmatch, distinct)) and (odd := [c for c in distinct if float(c) % 1]):
        cause = f"the time '{odd[0]}' may be in decimal hours, or in hours and minutes"
        cure = 'Head the column hour, or set time_format = "%Y-%m-%d %H.%M" or such.'
        raise body.error(cause, cells.row_of(odd[0]), cure)
    return cells


def _joined(date: str, clock: str) -> str:
    """A time column beside a date column holds either the time of day or the whole time."""
    if is_blank(clock) or is_blank(date):
        return ""
    return clock if _WHOLE_TIME.search(clock) else f"{date.removesuffix(' 00:00:00')} {clock}"


def _from_iso(cells: list[str], offset_s: int) -> Floats | None:
    """The common spelling, all at once."""
    text, ahead_s = "\n".join([*cells, ""]), 0
    for utc in ("Z\n", "+00:00\n"):
        if text.count(utc) == len(cells):
            text, ahead_s = text.replace(utc, "\n"), offset_s
    if _ISO.fullmatch(text) and text.count("\n") == len(cells):
        with suppress(ValueError):
            time_s: Floats = np.array(text.split("\n")[:-1], "M8[s]").astype(float)
            return time_s + ahead_s
    return None


def _midnights_s(body: Body, cells: Cells) -> dict[str, int]:
    """By the one order of day, month and year that makes a date of every cell."""
    dates = list(dict.fromkeys(cells.texts))
    readings = {order: _read(dates, order) for order in _orders(body, dates)}
    order = max(readings, key=lambda order: len(readings[order]))
    complete = [other for other, found in readings.items() if len(found) == len(dates)]
    for other in complete:
        for date, one_s, other_s in zip(dates, readings[order], readings[other], strict=True):
            if one_s != other_s:
                cause = f"the date '{date.strip()}' may be {iso_date(one_s)} or {iso_date(other_s)}"
                raise body.error(cause, cells.row_of(date), f'Set `date_order` to "{order}" or "{other}".')
    if len(complete) == 1 and not body.options.date_order and not all(map(_YEAR_FIRST.match, dates)):
        body.notes.append(f"Dates are read in the order {order}.")
    return _each(body, cells, lambda date: midnight_s(date, order))


def _orders(body: Body, dates: list[str]) -> Sequence[str]:
    if body.options.date_order:
        return [body.options.date_order]
    if all(map(_YEAR_FIRST.match, dates)):
        return ["ymd"]
    # Nobody puts the month first between dots, or the year first before a month's name and two digits.
    day_first = r"1970-01-01|\d\d?\. ?\d\d?\. ?\d{4}\b|\d\d?[- ][^\W\d]{3}"
    return ["dmy"] if all(re.match(day_first, date) for date in dates) else ORDERS


def _read(dates: Iterable[str], order: str) -> list[int]:
    """As far as the first that is no date in this order."""
    found = []
    with suppress(ValueError):
        for date in dates:
            found.append(midnight_s(date, order))
    return found
