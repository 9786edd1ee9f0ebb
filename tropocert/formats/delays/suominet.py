"""UCAR's SuomiNet station files: half-hourly delays and on-site weather, named by station and year."""

from __future__ import annotations

import io
import re

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.fields import CUT_SHORT, add_delays, base_name, station_of, year_span_s
from tropocert.formats.weather.rows import NAN, add_series, number, numbered_lines, parsed
from tropocert.times import DAY_S

FORMAT = "suominet"
ROLES: tuple[Role, ...] = ("delay", "weather")

_ROW = re.compile(r"\s*\d{1,3}\.\d{5}(?:(?:[ \t]+(?:-?\d+\.\d|\*+)){3}){2,3}[ \t]*(?:\n|$)")
#: The code, any suffix, and the year. Before a long suffix, a word in lower case is not taken for a code.
_STATION = re.compile(
    r"^((?=[A-Z0-9]{4}|[a-z]{0,3}\d|\w{4}(?:[a-z]{0,3}\d?|_?global)[-_.\d])[A-Za-z0-9]{4}).*?(?:19|20)\d\d(?!\d)"
)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
#: Day, water vapour, its error, delay, pressure, temperature and humidity; then wind, direction and rain.
_FIELDS = (7, 10)
_MISSING = -99.9


def sniff(head: str, document: Document) -> bool:
    return bool(_ROW.match(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    station = station_of(document, options, _STATION)
    text = decode(document, options.encoding)
    table = _table(document, text)
    time_s = _times(document, text, table[:, 0], _year(document, options))
    reading = Reading(FORMAT)
    if role == "delay":
        reading.unit = "mm"
        add_delays(reading, station, time_s, table[:, 3], None, (1000, 1000), {})
    else:
        add_series(reading, station, time_s, _weather(table), None)
    return reading


def _year(document: Document, options: ReadOptions) -> int:
    """The name's year comes first, so that one setting cannot put several years' files into one."""
    years = _YEAR.findall(base_name(document)[4:])
    year = int(years[0]) if len(years) == 1 else options.year
    if year is None or not 1900 <= year < 2200:
        raise InputError("the file's name does not give the year", document.name, cure="Set `year`.")
    return year


def _table(document: Document, text: str) -> Floats:
    last = text[text.rfind("\n") + 1 :]
    if not text.strip() or (last.strip() and not _ROW.match(last)):
        raise InputError("the last row is incomplete", document.name, text.count("\n") + 1, CUT_SHORT)
    try:
        table = np.loadtxt(io.StringIO(text), ndmin=2, comments=None)
    except ValueError:
        table = np.empty((0, 0))
    if table.shape[1] not in _FIELDS:
        table = np.array(list(parsed(document, numbered_lines(text), _row))).reshape(-1, _FIELDS[1])
    return np.pad(table, ((0, 0), (0, _FIELDS[1] - table.shape[1])), constant_values=NAN)


def _row(line: str) -> list[float]:
    words = line.split()
    if len(words) not in _FIELDS:
        raise ValueError(f"the row has {len(words)} fields where 7 or 10 are expected")
    return [*map(number, words), *[NAN] * (_FIELDS[1] - len(words))]


def _times(document: Document, text: str, day: Floats, year: int) -> Ints:
    start_s, length_s = year_span_s(year)
    wrong = ~((day >= 1) & (day <= 1 + length_s / DAY_S))
    if wrong.any():
        at = int(wrong.argmax())
        cure = "Check the year in the file's name, or mend the line."
        raise InputError(f"{year} has no day {day[at]:g}", document.name, numbered_lines(text)[at][0], cure)
    # Five decimals of a day are good to half a second, and the epochs fall on whole minutes.
    return start_s + np.rint((day - 1) * 1440).astype(np.int64) * 60


def _weather(table: Floats) -> Floats:
    """−9.9 °C and 999 hPa are marks of a missing value only where the other sensors are silent too."""
    pressure, temperature, humidity, wind, _, rain = np.where(np.isfinite(table), table, NAN)[:, 4:].T
    for values in (humidity, wind, rain):
        values[(values < 0) | (values == 999) | (values == 999.9)] = NAN
    temperature[(temperature <= _MISSING) | (temperature >= 999)] = NAN
    temperature[(temperature == -9.9) & np.isnan(humidity)] = NAN
    pressure[(pressure <= 0) | (np.isin(pressure, (999, 999.9)) & np.isnan(temperature))] = NAN
    nothing = np.full(len(table), NAN)
    period_s = np.zeros(len(table))
    return np.column_stack([pressure, nothing, temperature, nothing, humidity, wind, rain, period_s])
