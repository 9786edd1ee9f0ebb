"""Times that are plain numbers: days or seconds from some zero, and decimal years."""

from __future__ import annotations

import re

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.names import squeezed
from tropocert.formats.tables.numbers import plain
from tropocert.times import DAY_S, from_iso, iso_date, year_start_s

#: Values of `time_format`: (the time of zero, seconds in one).
_COUNTS: dict[str, tuple[float, float]] = {
    "mjd": (from_iso("1858-11-17"), DAY_S),
    "jd": (from_iso("1858-11-17") - 2_400_000.5 * DAY_S, DAY_S),
    "excel": (from_iso("1899-12-30"), DAY_S),
    "matlab": (-719_529 * DAY_S, DAY_S),
    "unix": (0, 1),
    "unix_ms": (0, 0.001),
    "gps": (from_iso("1980-01-06"), 1),
    "j2000": (from_iso("2000-01-01T12:00:00"), 1),
}
#: A fraction is of the calendar's year or of 366 days, or the count is of Julian years from J2000.
_YEAR_KINDS = ("decimal_year", "decimal_year_366", "julian_year")
KINDS = (*_COUNTS, *_YEAR_KINDS)
#: A reading is plausible if it falls in the years of GNSS.
_PLAUSIBLE_YEARS = (1990, 2040)
_COUNT = re.compile(r"(?!(?:19|20)\d\d[01]\d[0-3]\d(?:\d\d){0,3}$)\d+(?:[.,]\d*)?(?:e\+?\d+)?$")
#: The intervals that products are sampled at are multiples of one of these.
_GRIDS_S = (3600, 900, 300, 30)


def is_count(body: Body, name: str) -> bool:
    first = body.sample(name)[:1]
    return bool(first and _COUNT.match(plain(first[0]))) and "%" not in (body.options.time_format or "")


def count_kind(body: Body, name: str) -> str:
    """By the setting, by the heading, or because one reading alone is plausible."""
    column, setting = body.columns[name], (body.options.time_format or "").lower()
    heading = squeezed(column.heading).replace("datenum", "matlab")
    if (kind := setting or squeezed(column.unit or "").replace("gps", "")) in KINDS:
        return "decimal_year" if kind in _YEAR_KINDS else kind
    values = body.numbers(name)
    kinds = [] if setting else _plausible(values[np.isfinite(values)], name)
    kinds = [kind for kind in kinds if kind in heading] or kinds
    if len(kinds) != 1:
        first = body.sample(name)[0][:30]
        choices = [f"{kind} ({iso_date(int(np.nanmin(from_count(values, kind))))})" for kind in kinds]
        cure = f"Set `time_format` to {' or '.join(choices)}, whichever gives the first day."
        if not kinds:
            cure = f"Set `time_format` to one of {', '.join(KINDS)}, or to a pattern such as %Y%j."
        raise body.error(f"the time '{first}' is a bare number", 0, cure)
    body.notes.append(f"Times are numbers, read as {kinds[0]}: no other reading gives plausible dates.")
    return kinds[0]


def _plausible(values: Floats, name: str) -> list[str]:
    if not len(values):
        return []
    ends, whole = np.array([values.min(), values.max()]), not (values % 1).any()
    if ends[0] >= 1950 and ends[1] < _PLAUSIBLE_YEARS[1] and not whole:
        return ["decimal_year"]
    low_s, high_s = year_start_s(_PLAUSIBLE_YEARS)
    # Whole numbers of this size may as well be the seconds of a day.
    kinds = [kind for kind, (_, step_s) in _COUNTS.items() if step_s < DAY_S or name == "date" or not whole]
    kinds = [kind for kind in kinds if low_s <= (span_s := from_count(ends, kind))[0] and span_s[1] < high_s]
    # Nobody's record lies within the first months of a count of seconds.
    kinds = [kind for kind in kinds if _COUNTS[kind][1] == DAY_S or ends[1] > 1e7]
    if ends[1] <= DAY_S and np.ptp(ends) > len(values):
        return []
    # A 'time' is often a modified Julian date, and radiosondes go back to the years that it would then be.
    return ["excel", "mjd"] if kinds == ["excel"] and name == "time" else kinds


def from_count(values: Floats, kind: str) -> Floats:
    zero_s, step_s = _COUNTS[kind]
    time_s: Floats = zero_s + values * step_s
    return on_the_minute(time_s) if step_s == DAY_S else time_s


def on_the_minute(time_s: Floats) -> Floats:
    """A fraction of a day is rounded, often to five decimals, which is most of a second."""
    minute_s = np.rint(time_s / 60) * 60
    return np.where(np.abs(time_s - minute_s) < 1, minute_s, time_s)


def from_decimal_years(body: Body, name: str, setting: str) -> Floats:
    """Conventions differ by up to a day. The right one puts the epochs on whole hours or minutes."""
    years = body.numbers(name)
    years = np.where((years < 1000) | (years > 3000), 1000, years)
    decimals = max((len(re.split("[.,]|$", cell)[1]) for cell in body.sample(name)), default=0)
    rounding_s = max(0.51 * 366 * DAY_S * 0.1**decimals, 0.01)
    readings = {kind: _year_s(years, kind) for kind in _YEAR_KINDS}
    fitting: dict[str, Floats] = {}
    for grid_s in (grid_s for grid_s in _GRIDS_S if grid_s > 3 * rounding_s):
        for kind, time_s in readings.items() if not fitting else ():
            snapped_s = np.rint(time_s / grid_s) * grid_s
            on_grid = np.abs(time_s - snapped_s) <= rounding_s
            if on_grid.sum() >= 0.95 * np.isfinite(years).sum():
                fitting[kind] = np.where(on_grid, snapped_s, time_s)
    if setting in _YEAR_KINDS and (setting in fitting or not fitting):
        return fitting.get(setting, readings[setting])
    kind = next(iter(fitting), "")
    if setting in _YEAR_KINDS:
        cause = f"the epochs fall on whole minutes as {kind}, and not as {setting}"
        raise body.error(cause, None, "Leave `time_format` out.")
    if not kind or any(np.nanmax(np.abs(other - fitting[kind])) > 1 for other in fitting.values()):
        cause = f"the decimal years of {body.label(name)} do not show how long their year is"
        cure = (
            "Set `time_format` to decimal_year if it is the calendar's, to decimal_year_366 if it always has"
            " 366 days, or to julian_year if it has 365.25 from J2000. They differ by up to a day."
        )
        raise body.error(cause, None, cure)
    body.notes.append(f"Decimal years are read as {kind}, which puts the epochs on whole minutes.")
    return fitting[kind]


def _year_s(years: Floats, kind: str) -> Floats:
    if kind == "julian_year":
        return _COUNTS["j2000"][0] + (years - 2000) * 365.25 * DAY_S
    whole = np.nan_to_num(years).astype(np.int64)
    start_s = year_start_s(whole)
    length_s = 366 * DAY_S if kind == "decimal_year_366" else year_start_s(whole + 1) - start_s
    return np.asarray(start_s + (years - whole) * length_s, float)
