"""What the delay readers share: stations, positions, missing values and the gathering of rows into series."""

from __future__ import annotations

import calendar
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints, Mask
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Series, Site
from tropocert.formats.weather.rows import NAN, epoch_s, number
from tropocert.models.geodesy import geodetic, wrapped_lon_deg
from tropocert.times import DAY_S

NO_DELAY = "no delay value"
CUT_SHORT = "The file is cut short: download it again."
GPS_TIME = "Epochs are in a GNSS time scale and are kept as written, under a minute from UTC."
FLAGGED = "The producer marks some delays as poor. They are kept, and screening takes the mark as evidence."
#: From below the Dead Sea to above Everest.
HEIGHTS_M = (-600.0, 9000.0)
#: From the summit of Everest to a tropical shore, with room for a solution that has gone wrong.
POSSIBLE_ZTD_M = (0.3, 5.0)
#: Several times the largest that weather makes, and under every mark of a missing gradient.
_LARGEST_GRADIENT_M = 0.05
#: Fields filled with nines. Each lies outside the delays of any inhabited place, in every unit.
_NINES = (9.99, 9.999, 9.9999, 99.99, 99.999, 999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9)


def is_delay(values: Floats) -> Mask:
    """False for the marks of a missing delay, in the file's own unit: zero, negatives and nines."""
    known: Mask = (values > 0) & (values < np.inf)
    if len(values):
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        for mark in _NINES:
            if low <= mark <= high:
                known &= values != mark
    return known


def gradient_size_m(north: Floats, east: Floats, per_metre: float) -> Floats:
    """NaN where a part is missing. Some products swap the two labels, which leaves the size as it is."""
    with np.errstate(over="ignore"):
        size_m = np.sqrt(north * north + east * east) / per_metre
    size_m[size_m > _LARGEST_GRADIENT_M] = np.nan
    return np.asarray(size_m)


def full_year(year: int) -> int:
    """Two digits mean 1951 to 2050, as in SINEX."""
    return year if year > 99 else year + (1900 if year > 50 else 2000)


@lru_cache(maxsize=512)
def year_span_s(year: int) -> tuple[int, int]:
    """When a year starts, and how long it is."""
    return epoch_s(year, 1, 1), (365 + calendar.isleap(year)) * DAY_S


def ordinal_epoch_s(year: int, day: int, second: int) -> int:
    """Second 86400 is the next midnight."""
    start_s, length_s = year_span_s(year)
    if not 1 <= day <= length_s // DAY_S:
        raise ValueError(f"{year} has no day {day}")
    if not 0 <= second <= DAY_S:
        raise ValueError(f"a day has no second {second}")
    return start_s + (day - 1) * DAY_S + second


def site_at(code: str, lat_deg: float, lon_deg: float, height_ell_m: float) -> Site | None:
    """None for a position that is missing or not on the Earth's surface."""
    on_earth = abs(lat_deg) <= 90 and abs(lon_deg) <= 360 and HEIGHTS_M[0] < height_ell_m < HEIGHTS_M[1]
    known = on_earth and not lat_deg == lon_deg == 0
    return Site(code, lat_deg, wrapped_lon_deg(lon_deg), height_ell_m) if known else None


def site_at_xyz(code: str, x_m: float, y_m: float, z_m: float) -> Site | None:
    return site_at(code, *geodetic(x_m, y_m, z_m)) if 6e6 < abs(x_m) + abs(y_m) + abs(z_m) < 2e7 else None


def base_name(document: Document) -> str:
    return re.split(r"[/\\!]", document.name)[-1]


def station_of(document: Document, options: ReadOptions, usual: re.Pattern[str]) -> str:
    """For a file that does not name its station: by the settings, or else the `usual` file names."""
    if options.station:
        return options.station.strip().upper()
    name = base_name(document)
    match = re.search(options.station_from_name or usual, name)
    if match and (found := match[min(1, match.re.groups)]):
        return found.upper()
    cause = "the file does not name its station"
    if options.station_from_name:
        cause = f"`station_from_name` finds no station in '{name}'"
    raise InputError(
        cause, document.name, cure="Set `station`, or `station_from_name` to find it in the name."
    )


def rows_by_station(stations: Sequence[object] | str, used: Mask) -> list[tuple[int, Ints]]:
    """Each station's first used row and all its used rows, in the order of the file."""
    rows = np.flatnonzero(used)
    if isinstance(stations, str) or not len(rows):
        return [(int(rows[0]), rows)] if len(rows) else []
    numbers: dict[object, int] = {}
    index = np.array([numbers.setdefault(station, len(numbers)) for station in stations])[rows]
    order = np.argsort(index, kind="stable")
    groups = np.split(rows[order], np.flatnonzero(np.diff(index[order])) + 1)
    return [(int(group[0]), group) for group in groups]


def optional_number(text: str) -> float:
    """For a field that no bound rests on, whose damage must not cost the row its delay."""
    try:
        return number(text)
    except ValueError:
        return NAN


def set_aside(reading: Reading, reason: str, rows: int | np.integer) -> None:
    if rows:
        reading.set_aside[reason] += int(rows)


def add_delays(
    reading: Reading,
    stations: Sequence[str] | str,
    time_s: ArrayLike,
    total: ArrayLike,
    sigma: ArrayLike | None,
    per_metre: tuple[float, float],
    sites: Mapping[str, Site | None],
    poor: ArrayLike = (),
    gradient_m: Floats | None = None,
) -> None:
    """Add rows in the file's own units: `per_metre` of them make a metre of delay, and of its sigma.

    Rows that their producer marks as `poor` are kept, with 1 in the column `flagged` for screening to weigh.
    """
    times, totals = np.asarray(time_s, np.int64), np.asarray(total, float)
    columns = {"ztd_m": totals / per_metre[0]}
    if sigma is not None:
        sigmas = np.asarray(sigma, float)
        columns["sigma_m"] = np.where(sigmas >= 0, sigmas / per_metre[1], np.nan)
    if gradient_m is not None and not np.isnan(gradient_m).all():
        columns["gradient_m"] = gradient_m
    used = is_delay(totals)
    if np.any(poor):
        columns["flagged"] = np.asarray(poor, float)
        reading.notes += [FLAGGED] * (FLAGGED not in reading.notes)
    reading.rows_read += len(times)
    set_aside(reading, NO_DELAY, len(times) - np.count_nonzero(used))
    for first, rows in rows_by_station(stations, used):
        station = stations if isinstance(stations, str) else stations[first]
        selected = {name: values[rows] for name, values in columns.items()}
        reading.series.append(Series(station, times[rows], selected, sites.get(station)))


def check_magnitude(reading: Reading, file: str) -> None:
    """Refuse a wrong unit or column. Single wild values are left for screening to judge."""
    low_m, high_m = POSSIBLE_ZTD_M
    totals = [series.columns["ztd_m"] for series in reading.series if "ztd_m" in series.columns]
    stride = 1 + sum(map(len, totals)) // 100_000
    totals = [values_m[::stride] for values_m in totals]
    if totals and not low_m < (median_m := float(np.median(np.concatenate(totals)))) < high_m:
        cause = f"the median zenith delay is {median_m:.4g} m, where about 2.4 m is usual"
        cure = "Check the file's unit and column: for a table, `unit`, `columns` and `decimal` set them."
        raise InputError(cause, file, cure=cure)
