"""What the weather and storm readers share: fields, units, and the gathering of rows into series."""

from __future__ import annotations

import csv
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, Series, Site
from tropocert.models.geodesy import wrapped_lon_deg
from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa
from tropocert.times import DAY_S

NAN = math.nan
KNOT_M_S = 1852 / 3600
INCH_MM = 25.4
INCH_OF_MERCURY_HPA = 33.8639
HOUR_S = 3600
NO_VALUES = "no weather value"
CONVERTED = "Station pressure is converted from the altimeter setting, at the stated elevation."
_ORDINAL_OF_1970 = date(1970, 1, 1).toordinal()
_ISO_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?Z?)?")

Row = TypeVar("Row")
Parsed = TypeVar("Parsed")


class Values(NamedTuple):
    """One report. Humidity comes from the dew point where it is not given."""

    pressure_hpa: float = NAN
    sea_level_pressure_hpa: float = NAN
    temperature_c: float = NAN
    dew_point_c: float = NAN
    humidity_pct: float = NAN
    wind_m_s: float = NAN
    rain_mm: float = NAN
    #: The time over which `rain_mm` fell. Zero means since the report before.
    rain_period_s: float = 0.0


def number(text: str, *missing: float) -> float:
    """A field's value: NaN if it is blank, overflowed into asterisks, or one of the `missing` marks."""
    if not text.strip(" \t*"):
        return NAN
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f"'{text.strip()[:20]}' is not a number") from None
    return NAN if value in missing or not math.isfinite(value) else value


def whole(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > 18:
        raise ValueError(f"'{text.strip()[:20]}' is not a whole number")
    return int(text)


def celsius(fahrenheit: float) -> float:
    return (fahrenheit - 32) / 1.8


@lru_cache(maxsize=64)
def _midnight_s(year: int, month: int, day: int) -> int:
    try:
        return (date(year, month, day).toordinal() - _ORDINAL_OF_1970) * DAY_S
    except (ValueError, OverflowError):
        raise ValueError(f"{year}-{month:02}-{day:02} is not a date") from None


def epoch_s(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    """24:00:00 is the end of the day, and second 60 the start of the next minute."""
    of_day_s = hour * HOUR_S + minute * 60 + second
    if min(hour, minute, second) < 0 or minute > 59 or second > 60 or of_day_s > DAY_S:
        raise ValueError(f"{hour:02}:{minute:02}:{second:02} is not a time of day")
    return _midnight_s(year, month, day) + of_day_s


def compact_epoch_s(text: str) -> int:
    """From YYYYMMDD, YYYYMMDDHH or YYYYMMDDHHMM."""
    if len(text) not in (8, 10, 12):
        raise ValueError(f"'{text[:20]}' is not a date")
    return epoch_s(whole(text[:4]), *(whole(text[at : at + 2]) for at in range(4, len(text), 2)))


def iso_epoch_s(text: str) -> int:
    match = _ISO_TIME.fullmatch(text.strip())
    if not match:
        raise ValueError(f"'{text[:30]}' is not a time like 2020-05-23 14:30")
    return epoch_s(*map(int, match.groups("0")))


@lru_cache(maxsize=64)
def msl_site(code: str, lat_deg: float, lon_deg: float, height_m: float) -> Site | None:
    """None if a coordinate is missing. Weather services write 0°N 0°E for a place that they do not know."""
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 360 and -500 < height_m < 9000) or lat_deg == lon_deg == 0:
        return None
    return Site(code, lat_deg, wrapped_lon_deg(lon_deg), height_m, "msl")


def from_altimeter_hpa(altimeter_hpa: float, elevation_m: float) -> float:
    """Undo the setting, which is the field's pressure taken down through the ICAO standard atmosphere."""
    if not (0 < altimeter_hpa < 2000 and -500 < elevation_m < 9000):
        return NAN
    exponent = 0.190263
    return math.pow(max(0.0, altimeter_hpa**exponent - 8.417286e-5 * elevation_m), 1 / exponent)


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, each with its number in the file."""
    return [(at, line) for at, line in enumerate(re.split("\r\n|\r|\n", text), 1) if line.strip(" \t\x1a")]


def parsed(
    document: Document, rows: Iterable[tuple[int, Row]], parse: Callable[[Row], Parsed]
) -> Iterator[Parsed]:
    """Parse each numbered row, turning its ValueError into the message that a user sees."""
    for line, row in rows:
        try:
            yield parse(row)
        except ValueError as error:
            cure = "Mend the line, or download the file again and keep it as it is served."
            raise InputError(str(error), document.name, line, cure) from None


def _header(head: str) -> tuple[str, str]:
    """The first line that is not a comment, and its delimiter, which a spreadsheet may have changed."""
    line = next((line for line in head.splitlines() if line.strip() and not line.startswith("#")), "")
    return line, max(",;|\t", key=line.count)


def header_names(head: str) -> list[str]:
    """In lower case."""
    line, delimiter = _header(head)
    return [name.strip(' "').lower() for name in line.split(delimiter)]


def named_rows(
    document: Document, text: str, required: Sequence[str]
) -> Iterator[tuple[int, defaultdict[str, str]]]:
    """Numbered rows by lower-case column name. A column that the file lacks reads as blank."""
    (header, delimiter), names = _header(text[:100_000]), header_names(text[:100_000])
    quoted = delimiter == "," or '"' in header
    lines = [row for row in numbered_lines(text) if not row[1].startswith("#") and row[1].strip(delimiter)]
    if absent := [name for name in required if name not in names]:
        cure = "Check the source's `format`, or download the file again with its header."
        raise InputError(f"the header has no column '{absent[0]}'", document.name, cure=cure)

    def split(line: str) -> defaultdict[str, str]:
        try:
            cells = (
                next(csv.reader([line], delimiter=delimiter))
                if quoted and '"' in line
                else line.split(delimiter)
            )
        except csv.Error as error:
            raise ValueError(str(error)) from None
        if len(cells) < len(names):
            raise ValueError(f"the row has {len(cells)} fields where the header has {len(names)}")
        return defaultdict(str, zip(names, cells, strict=False))

    return zip((at for at, _ in lines[1:]), parsed(document, lines[1:], split), strict=True)


def rain_increments(time_s: Ints, total_mm: Floats, period_s: Floats) -> Floats:
    """From totals over overlapping periods to amounts that can be summed: each keeps what is new in it."""
    increments = total_mm.copy()
    order = np.argsort(time_s, kind="stable")
    wet = order[total_mm[order] > 0]
    firsts = np.searchsorted(time_s[wet], time_s[wet] - period_s[wet], side="right")
    for at, (row, first) in enumerate(zip(wet.tolist(), firsts.tolist(), strict=True)):
        # A repeated report is not subtracted from its twin, since only one of the two will be kept.
        earlier = {int(time_s[other]): increments[other] for other in wet[max(first, at - 200) : at]}
        earlier.pop(int(time_s[row]), None)
        increments[row] = max(0.0, total_mm[row] - sum(earlier.values()))
    return increments


def add_series(
    reading: Reading, station: str, time_s: Ints, table: ArrayLike, site: Site | None, **heights_m: Floats
) -> None:
    """Add one station's rows. `table` has a row an epoch and the columns of `Values`.

    `heights_m` is a column of the barometer's height, where that is not the site's.
    """
    pressure, sea_level, temperature_c, dew_point_c, humidity, wind, rain, period_s = np.asarray(
        table, float
    ).T
    with np.errstate(all="ignore"):
        derived = (
            100
            * saturation_hpa(dew_point_c + ZERO_CELSIUS_K)
            / saturation_hpa(temperature_c + ZERO_CELSIUS_K)
        )
    columns = {
        "pressure_hpa": pressure,
        "sea_level_pressure_hpa": sea_level,
        "temperature_k": temperature_c + ZERO_CELSIUS_K,
        "humidity_pct": np.where(np.isnan(humidity) & np.isfinite(derived), derived, humidity),
        "rain_mm": rain_increments(time_s, rain, period_s),
        "wind_m_s": wind,
    }
    columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    used = np.isfinite([np.full(len(time_s), NAN), *columns.values()]).any(axis=0)
    reading.rows_read += len(time_s)
    if not used.all():
        reading.set_aside[NO_VALUES] += int((~used).sum())
    if used.any():
        columns |= heights_m
        reading.series.append(Series(station, time_s[used], {k: v[used] for k, v in columns.items()}, site))


def listed(format_name: str, sites: Iterable[Site | str | None]) -> Reading:
    """A station list. None stands for a row without a position, and a string for another fault."""
    reading = Reading(format_name)
    for site in sites:
        reading.rows_read += 1
        if isinstance(site, Site):
            reading.sites.append(site)
        else:
            reading.set_aside[site or "no position"] += 1
    return reading
