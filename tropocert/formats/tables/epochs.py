"""The epoch of each row of a table, from whichever columns give it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.formats.fields import GPS_TIME
from tropocert.formats.tables import times as table_times
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.names import UNITS, squeezed
from tropocert.formats.tables.numbers import is_blank, plain
from tropocert.formats.tables.times import ORDERS, Stamp, zone_offset_s
from tropocert.times import DAY_S, from_iso, iso_date, year_start_s

T = TypeVar("T")

#: Values of `time_format` for times that are numbers: (the time of zero, seconds in one).
_COUNTS: dict[str, tuple[float, float]] = {
    "mjd": (from_iso("1858-11-17"), DAY_S),
    "jd": (from_iso("1858-11-17") - 2_400_000.5 * DAY_S, DAY_S),
    "excel": (from_iso("1899-12-30"), DAY_S),
    "unix": (0, 1),
    "unix_ms": (0, 0.001),
    "gps": (from_iso("1980-01-06"), 1),
    "j2000": (from_iso("2000-01-01T12:00:00"), 1),
}
_NOON_S = DAY_S // 2
_YEARS = (1900, 2100)
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[ T][0-2]\d:\d\d(?::\d\d)?\n)*+", re.ASCII)
_COUNT = re.compile(r"(?!(?:19|20)\d\d[01]\d[0-3]\d(?:\d\d){0,3}$)\d+(?:[.,]\d*)?(?:e\+?\d+)?$")
#: In a heading, such as yyyy-mm-dd hh:mm, or a plain unit.
_SPELLING = re.compile(r"(?i)[dhs]?|(?=.*(?:yy|hh))[ymdhstz\W]*")
_QUARTER_HOUR = re.compile(r"\d\d?(?:\.(?:00?|25|50?|75))?", re.ASCII)
_MEND = "Mend the cell, or set `time_format`."


def epochs_s(body: Body) -> Floats:
    """Whole seconds, or NaN where a row gives no time."""
    have, options = body.columns.keys(), body.options
    offset_s = _offset_s(body)
    named = {squeezed(key) for key in options.columns}
    texts: list[str] = [name for name in ("date", "time") if name in have]
    in_parts = "doy" in have or have >= {"year", "month", "day"}
    undated = not texts or (texts == ["time"] and _is_clock(body))
    if "mjd" in have and ("mjd" in named or undated):
        time_s = _within_day(body, _from_count(body.numbers("mjd"), "mjd")) - offset_s
    elif in_parts and (named & {"doy", "day"} or undated):
        time_s = _within_day(body, _from_parts(body)) - offset_s
    elif have >= {"gps_week", "second_of_week"} and ("gpsweek" in named or undated):
        time_s = _from_week(body)
    else:
        time_s = _from_text(body, texts, offset_s)
    if "am_pm" in have:
        time_s = _in_half_of_day(body, time_s + offset_s) - offset_s
    wrong = (time_s < year_start_s(_YEARS[0])) | (time_s >= year_start_s(_YEARS[1]))
    if wrong.any():
        raise body.error(f"the time is not between {_YEARS[0]} and {_YEARS[1]}", int(wrong.argmax()), _MEND)
    return np.rint(time_s)


def _offset_s(body: Body) -> int:
    """A heading such as 'time (local)', or a column of time zones, must not be read as UTC."""
    offset_s = round(body.options.utc_offset_h * 3600)
    clocks: list[str] = [name for name in ("time", "date", "hour") if name in body.columns]
    zones = {cell: "time_zone" for cell in body.cells.get("time_zone", ()) if cell not in ("", "0")}
    for name in clocks:
        column = body.columns[name]
        zone = column.unit or ""
        if squeezed(zone) in (*UNITS[name], *_COUNTS) or _SPELLING.fullmatch(zone):
            zone = ""
        if zone := zone or "local" * ("local" in column.heading.lower()):
            zones[zone] = name
    if not zones or any(_has_offsets(body.cells[name]) for name in clocks):
        return offset_s
    if len(set(body.cells.get("time_zone", ())) - {""}) > 1 and set(map(zone_offset_s, zones)) != {0}:
        raise body.error("the time zone changes within the table", None, "Write times with their offsets.")
    for zone, name in zones.items():
        stated_s = zone_offset_s(zone)
        if stated_s is None and not offset_s:
            cause = f"the times are not said to be UTC: {body.label(name)} has '{zone[:30]}'"
            raise body.error(cause, None, "Set `utc_offset_h`, or write UTC or the like of UTC+2 there.")
        if stated_s is not None and offset_s not in (0, stated_s):
            cause = f"the offset from UTC is {offset_s / 3600:g} h, but {body.label(name)} has '{zone[:30]}'"
            raise body.error(cause, None, "Mend whichever is wrong: the table or `utc_offset_h`.")
        offset_s = stated_s or offset_s
    return offset_s


def _in_half_of_day(body: Body, local_s: Floats) -> Floats:
    halves = np.array([squeezed(cell) for cell in body.cells["am_pm"]])
    clock_s = local_s % DAY_S
    twelve_hour = np.isin(halves, ("am", "pm")) & (clock_s < 13 * 3600)
    return np.where(twelve_hour, local_s - clock_s + clock_s % _NOON_S + _NOON_S * (halves == "pm"), local_s)


def _has_offsets(cells: list[str]) -> bool:
    with suppress(ValueError):
        return all(table_times.stamp(cell).offset_s is not None for cell in cells)
    return False


def _is_clock(body: Body) -> bool:
    with suppress(ValueError):
        return not any(table_times.stamp(cell).date for cell in body.cells["time"][:10])
    return False


def _each(body: Body, cells: Sequence[str], parse: Callable[[str], T]) -> dict[str, T]:
    """Parse each distinct cell once."""
    parsed: dict[str, T] = {}
    for cell in dict.fromkeys(cells):
        try:
            parsed[cell] = parse(cell)
        except ValueError as error:
            raise body.error(str(error), cells.index(cell), _MEND) from None
    return parsed


def _from_count(values: Floats, kind: str) -> Floats:
    zero_s, step_s = _COUNTS[kind]
    time_s: Floats = zero_s + values * step_s
    return _on_the_minute(time_s) if step_s == DAY_S else time_s


def _on_the_minute(time_s: Floats) -> Floats:
    """A fraction of a day is rounded, often to five decimals, which is most of a second."""
    minute_s = np.rint(time_s / 60) * 60
    return np.where(np.abs(time_s - minute_s) < 1, minute_s, time_s)


def _from_parts(body: Body) -> Floats:
    if "year" in body.columns:
        year = body.numbers("year")
    elif body.options.year is None:
        raise body.error("the table gives the day of the year but not the year", None, "Set `year`.")
    else:
        year = np.full(len(body.lines), float(body.options.year))
    year = np.where(year < 100, year + np.where(year > 50, 1900, 2000), year)
    _require(body, (year >= _YEARS[0]) & (year < _YEARS[1]) & (year % 1 == 0), year, "year")
    if "doy" in body.columns:
        first, day, months = (year - 1970) * 12, body.numbers("doy"), 12
    else:
        month = body.numbers("month")
        _require(body, np.isin(month, range(1, 13)), month, "month")
        first, day, months = (year - 1970) * 12 + month - 1, body.numbers("day"), 1
    start = np.nan_to_num(first).astype(np.int64).astype("M8[M]")
    start_s, end_s = (edge.astype("M8[s]").astype(np.int64) for edge in (start, start + months))
    _require(body, np.isnan(first) | ((day >= 1) & (day < 1 + (end_s - start_s) / DAY_S)), day, "day")
    return _on_the_minute(np.where(np.isnan(first), np.nan, start_s) + (day - 1) * DAY_S)


def _within_day(body: Body, day_s: Floats) -> Floats:
    """Whole days take their time of day from the other columns."""
    if (day_s % DAY_S > 0).any():
        return day_s
    return day_s + (_clocks_s(body) if "time" in body.columns and _is_clock(body) else _time_of_day_s(body))


def _from_week(body: Body) -> Floats:
    week, second = body.numbers("gps_week"), body.numbers("second_of_week")
    # A receiver may count weeks modulo 1024, which would put today's data before 1999.
    _require(body, (week >= 1024) & (week % 1 == 0), week, "full GPS week")
    _require(body, (second >= 0) & (second <= 7 * DAY_S), second, "second of the week")
    body.notes.append(GPS_TIME)
    return _from_count(week * 7 * DAY_S + second, "gps")


def _clocks_s(body: Body) -> Floats:
    cells = body.cells["time"]
    clocks = _each(body, cells, table_times.stamp)
    if odd := [cell for cell, clock in clocks.items() if clock.offset_s or clock.zone or clock.date]:
        raise body.error(f"'{odd[0][:30]}' is not a time of day like 14:30", cells.index(odd[0]), _MEND)
    return np.array([clocks[cell].clock_s for cell in cells], float)


def _require(body: Body, right: Mask, values: Floats, what: str) -> None:
    if (wrong := ~right & ~np.isnan(values)).any():
        row = int(wrong.argmax())
        raise body.error(
            f"the {what} {values[row]:g} is impossible", row, "Mend the cell, or check `columns`."
        )


def _time_of_day_s(body: Body) -> Floats:
    total_s = np.zeros(len(body.lines))
    limit_s = DAY_S
    for name, step_s in (("hour", 3600), ("minute", 60), ("second", 1)):
        if name in body.columns and (name != "minute" or "hour" in body.columns):
            values = body.numbers(name)
            _require(body, (values >= 0) & (values * step_s <= limit_s), values, name)
            total_s += values * step_s
            limit_s = step_s
    return total_s


def _from_text(body: Body, names: list[str], offset_s: int) -> Floats:
    pattern = body.options.time_format or ""
    cells = body.cells[names[-1]]
    first = next((plain(cell) for cell in body.cells[names[0]] if not is_blank(cell)), "")
    if _COUNT.match(first) and "%" not in pattern:
        kind = pattern.lower() or squeezed(body.columns[names[0]].unit or "")
        if kind not in _COUNTS or (kind == "gps" and not pattern):
            cure = f"Set `time_format` to one of {', '.join(_COUNTS)}, or to a pattern such as %Y%j."
            raise body.error(f"the time '{first[:30]}' is a bare number", 0, cure)
        time_s = _from_count(body.numbers(names[0]), kind)
        if len(names) == 2 or "hour" in body.columns:
            time_s = _within_day(body, time_s)
        return time_s - (0 if "unix" in kind else offset_s)
    if len(names) == 2:
        clocks = cells if pattern else _as_clocks(body, cells)
        cells = [_joined(date, clock) for date, clock in zip(body.cells["date"], clocks, strict=True)]
    if pattern:
        times = _each(
            body, cells, lambda cell: table_times.by_pattern(cell, pattern, offset_s) if cell else None
        )
        time_s = np.array([times[cell] for cell in cells], float)
        return time_s if ((time_s + offset_s) % DAY_S > 0).any() else time_s + _time_of_day_s(body)
    if (quick := _from_iso(cells, offset_s)) is not None:
        return quick
    stamps = _each(body, cells, lambda cell: None if is_blank(cell) else table_times.stamp(cell))
    rows = [stamps[cell] for cell in cells]
    for row, one in enumerate(rows):
        if one and one.zone and not offset_s:
            raise body.error(
                f"the time zone {one.zone} does not settle an offset", row, "Set `utc_offset_h`."
            )
        if one and one.zone and one.zone != (rows[0] or one).zone:
            raise body.error("the time zone changes within the table", row, "Write offsets such as +02:00.")
    midnights = _midnights_s(body, rows)
    time_s = np.array(
        [
            midnights[one.date] + (one.clock_s or 0) - (offset_s if one.offset_s is None else one.offset_s)
            if one
            else np.nan
            for one in rows
        ]
    )
    return time_s if any(one and one.clock_s for one in rows) else time_s + _time_of_day_s(body)


def _as_clocks(body: Body, cells: list[str]) -> list[str]:
    """Times of day that are written as numbers: 1830, 630, 183000 or 18.30."""
    distinct = set(cells) - {""}
    width = max(map(len, distinct), default=0)
    if width in (4, 6) and all(map(str.isdecimal, distinct)):
        return [cell and ":".join(re.findall("..", cell.zfill(width))) for cell in cells]
    if all(map(_QUARTER_HOUR.fullmatch, distinct)) and any(float(cell) % 1 for cell in distinct):
        row = next(row for row, cell in enumerate(cells) if cell and float(cell) % 1)
        cause = f"the time '{cells[row]}' may be in decimal hours, or in hours and minutes"
        raise body.error(cause, row, 'Head the column hour, or set time_format = "%Y-%m-%d %H.%M" or such.')
    return cells


def _joined(date: str, clock: str) -> str:
    """A time column beside a date column holds either the time of day or the whole time."""
    if is_blank(clock) or is_blank(date):
        return ""
    whole = re.search(r"\d[-/. ]\w+[-/. ]\d+[ T]|^\d{4}-\d\d-\d\d$", clock)
    return clock if whole else f"{date.removesuffix(' 00:00:00')} {clock}"


def _from_iso(cells: list[str], offset_s: int) -> Floats | None:
    """The common spelling, in bulk."""
    text = "\n".join([*cells, ""])
    for utc in ("Z\n", "+00:00\n"):
        if text.count(utc) == len(cells):
            text, offset_s = text.replace(utc, "\n"), 0
    if _ISO.fullmatch(text) and text.count("\n") == len(cells):
        with suppress(ValueError):
            time_s: Floats = np.array(text.split("\n")[:-1], "M8[s]").astype(float)
            return time_s - offset_s
    return None


def _midnights_s(body: Body, rows: list[Stamp | None]) -> dict[str, int]:
    """By the one order of day, month and year that makes a date of every cell."""
    cells = [one.date if one else "1970-01-01" for one in rows]
    dates = list(dict.fromkeys(cells))
    readings = {order: _read(dates, order) for order in _orders(body, dates)}
    order = max(readings, key=lambda order: len(readings[order]))
    complete = [other for other, found in readings.items() if len(found) == len(dates)]
    for other in complete:
        for date, one_s, other_s in zip(dates, readings[order], readings[other], strict=True):
            if one_s != other_s:
                cause = f"the date '{date.strip()}' may be {iso_date(one_s)} or {iso_date(other_s)}"
                raise body.error(cause, cells.index(date), f'Set `date_order` to "{order}" or "{other}".')
    if len(complete) == 1 and not body.options.date_order:
        body.notes.append(f"Dates are read in the order {order}.")
    return _each(body, cells, lambda date: table_times.midnight_s(date, order))


def _orders(body: Body, dates: list[str]) -> Sequence[str]:
    if body.options.date_order:
        return [body.options.date_order]
    # Nobody puts the month first between dots, or the year first before a month's name and two digits.
    day_first = r"1970-01-01|\d\d?\. ?\d\d?\. ?\d{4}\b|\d\d?[- ][^\W\d]{3}"
    return ["dmy"] if all(re.match(day_first, date) for date in dates) else ORDERS


def _read(dates: Iterable[str], order: str) -> list[int]:
    """As far as the first that is no date in this order."""
    found = []
    with suppress(ValueError):
        for date in dates:
            found.append(table_times.midnight_s(date, order))
    return found
