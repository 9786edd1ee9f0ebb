"""The epoch of each row of a table, from whichever columns give it."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.formats.fields import GPS_TIME
from tropocert.formats.tables import stamps
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.counts import (
    count_kind,
    from_count,
    from_decimal_years,
    is_count,
    on_the_minute,
)
from tropocert.formats.tables.names import squeezed
from tropocert.formats.tables.zones import clock_of, from_zone
from tropocert.times import DAY_S, year_start_s

_NOON_S = DAY_S // 2
_YEARS = (1900, 2100)
_FIRST_S, _LAST_S = year_start_s(_YEARS)


def epochs_s(body: Body) -> Floats:
    """Whole seconds of UTC, or NaN where a row gives no time."""
    offset_s, zone = clock_of(body)
    time_s, local = _as_written(body, offset_s)
    if "am_pm" in body.columns:
        time_s = _in_half_of_day(body, time_s)
    if (wrong := (time_s < _FIRST_S) | (time_s >= _LAST_S)).any():
        cause = f"the time is not between {_YEARS[0]} and {_YEARS[1]}"
        raise body.error(cause, int(wrong.argmax()), stamps.MEND)
    if offset_s and local:
        time_s = time_s - offset_s
    np.rint(time_s, out=time_s)
    return from_zone(body, time_s, zone) if zone and local else time_s


def _as_written(body: Body, offset_s: int) -> tuple[Floats, bool]:
    """Seconds, and whether they are on the table's own clock: a count such as Unix time knows no zone."""
    have = body.columns.keys()
    named = {squeezed(key) for key in body.options.columns}
    texts: list[str] = [name for name in ("date", "time") if name in have]
    undated = not texts or (texts == ["time"] and stamps.is_clock(body))
    for name in ("mjd", "jd"):
        if name in have and (name in named or (undated and not (name == "jd" and "year" in have))):
            return _within_day(body, from_count(body.numbers(name), name)), True
    in_parts = "doy" in have or have >= {"year", "month", "day"}
    if in_parts and (named & {"doy", "day"} or undated):
        return _within_day(body, _from_parts(body)), True
    if have >= {"gps_week", "second_of_week"} and ("gpsweek" in named or undated):
        return _from_week(body), False
    if "decimal_year" in have and ("decimalyear" in named or undated):
        return from_decimal_years(body, "decimal_year", (body.options.time_format or "").lower()), True
    if not texts:
        cause = f"{body.label('jd')} beside a year may be a Julian date or the day of the year"
        raise body.error(cause, None, "Name it as jd or as doy in `columns`.")
    if not is_count(body, texts[0]):
        return _within_day(body, stamps.local_s(body, texts, offset_s), clocks=False), True
    if (kind := count_kind(body, texts[0])).startswith("decimal_year"):
        return from_decimal_years(body, texts[0], (body.options.time_format or "").lower()), True
    time_s = from_count(body.numbers(texts[0]), kind)
    split = len(texts) == 2 or "hour" in have
    return (_within_day(body, time_s) if split else time_s), "unix" not in kind


def _in_half_of_day(body: Body, local_s: Floats) -> Floats:
    cells = body.texts("am_pm")
    halves = cells.spread([squeezed(cell) for cell in cells.texts])
    clock_s = local_s % DAY_S
    twelve_hour = np.isin(halves, ("am", "pm")) & (clock_s < 13 * 3600)
    return np.where(twelve_hour, local_s - clock_s + clock_s % _NOON_S + _NOON_S * (halves == "pm"), local_s)


def _from_parts(body: Body) -> Floats:
    if "year" in body.columns or body.adopt("year"):
        year = body.numbers("year")
    elif body.options.year is None:
        raise body.error("the table gives the day of the year but not the year", None, "Set `year`.")
    else:
        year = np.full(len(body), float(body.options.year))
    if (year % 1 > 0).any():
        return from_decimal_years(body, "year", "")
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
    return on_the_minute(np.where(np.isnan(first), np.nan, start_s) + (day - 1) * DAY_S)


def _within_day(body: Body, day_s: Floats, clocks: bool = True) -> Floats:
    """Whole days take their time of day from the other columns, and whole hours their minutes."""
    clocks = clocks and "time" in body.columns and stamps.is_clock(body)
    if not clocks and body.columns.keys().isdisjoint(("hour", "minute", "second")):
        return day_s
    if not (day_s % DAY_S > 0).any():
        return day_s + (stamps.clocks_s(body) if clocks else _time_of_day_s(body))
    if "minute" in body.columns and not (day_s % 3600 > 0).any():
        minutes = body.numbers("minute")
        _require(body, np.isin(minutes, range(60)), minutes, "minute")
        return day_s + 60 * minutes
    return day_s


def _from_week(body: Body) -> Floats:
    week, second = body.numbers("gps_week"), body.numbers("second_of_week")
    # A receiver may count weeks modulo 1024, which would put today's data before 1999.
    _require(body, (week >= 1024) & (week % 1 == 0), week, "full GPS week")
    _require(body, (second >= 0) & (second <= 7 * DAY_S), second, "second of the week")
    body.notes.append(GPS_TIME)
    return from_count(week * 7 * DAY_S + second, "gps")


def _require(body: Body, right: Mask, values: Floats, what: str) -> None:
    if (wrong := ~right & ~np.isnan(values)).any():
        row = int(wrong.argmax())
        raise body.error(
            f"the {what} {values[row]:g} is impossible", row, "Mend the cell, or check `columns`."
        )


def _time_of_day_s(body: Body) -> Floats:
    total_s = np.zeros(len(body))
    limit_s = DAY_S
    for name, step_s in (("hour", 3600), ("minute", 60), ("second", 1)):
        if name in body.columns and (name != "minute" or "hour" in body.columns):
            values = body.numbers(name)
            _require(body, (values >= 0) & (values * step_s <= limit_s), values, name)
            total_s += values * step_s
            limit_s = step_s
    return total_s
