"""SINEX_TRO, versions 0.01 to 2.00, as the IGS, JPL, NGL, CODE, the EPN and PPP programs write it.

Only the total delay and the gradient are taken. A GNSS solution's dry part is an a priori model, often a
constant, and as a reference for the hydrostatic delay it would make any model look better than it is.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.decoding import decode
from tropocert.formats.delays import sinex_tro_header
from tropocert.formats.delays.sinex_tro_header import UNITS, Layout
from tropocert.formats.fields import (
    CUT_SHORT,
    POSSIBLE_ZTD_M,
    add_delays,
    gradient_size_m,
    is_delay,
    optional_number,
    set_aside,
)
from tropocert.formats.places import site_on
from tropocert.formats.weather.rows import number, parsed
from tropocert.times import DAY_S

FORMAT = "sinex-tro"
ROLES: tuple[Role, ...] = ("delay",)

_START = re.compile(r"^%=TRO", re.MULTILINE)
_SOLUTION = re.compile(r"^\+TROP/SOLUTION.*\n", re.MULTILINE)
#: Where two fields touch: before a minus sign, and around a field that overflowed into asterisks.
_JOINT = re.compile(r"(?<=[0-9])(?=[-*])|(?<=\*)(?=[-0-9])")

_Rows = list[tuple[int, list[str]]]


def sniff(head: str, document: Document) -> bool:
    return head.lstrip().startswith("%=TRO")


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    """Several files joined end to end are read one by one."""
    text = decode(document, options.encoding)
    line = 1 + text.count("\n", 0, len(text) - len(text.lstrip()))
    text = text.lstrip()
    starts = [match.start() for match in _START.finditer(text)]
    if starts[:1] != [0]:
        raise InputError(
            "the file does not begin with %=TRO", document.name, 1, "Check the source's `format`."
        )
    reading = Reading(FORMAT)
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        _read_one(reading, document, text[start:end], line)
        line += text.count("\n", start, end)
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _read_one(reading: Reading, document: Document, text: str, first_line: int) -> None:
    last_line = first_line + text.rstrip().count("\n")
    if not text.rstrip().endswith(("\n%=ENDTRO", "\n%ENDTRO", "\n%=ENDTROP")):
        if "\n%=ENDTRO" in text:
            raise InputError("text follows the closing %=ENDTRO", document.name, last_line, "Delete it.")
        raise InputError("the closing %=ENDTRO is missing", document.name, last_line, CUT_SHORT)
    header, *blocks = _SOLUTION.split(text)
    if not blocks:
        raise InputError("there is no TROP/SOLUTION block", document.name, cure="Leave the file out.")
    line = first_line + header.count("\n")
    bodies = []
    for part in blocks:
        body, closed, rest = f"\n{part}".partition("\n-TROP/SOLUTION")
        if not closed:
            raise InputError("the TROP/SOLUTION block is never closed", document.name, line, CUT_SHORT)
        bodies.append((line, body))
        header += rest
        line += part.count("\n") + 1
    reading.simulated |= sinex_tro_header.is_simulated(header)
    for line, body in bodies:
        _read_solution(reading, document, header, body, line)


def _read_solution(reading: Reading, document: Document, header: str, body: str, first_line: int) -> None:
    label, rows = _split(reading, body, first_line)
    if not rows:
        return
    try:
        layouts = sinex_tro_header.layouts(header, label)
    except ValueError as error:
        raise InputError(str(error), document.name, first_line, "Mend the header.") from None
    _check_fields(document, rows, layouts)
    time_s = np.fromiter(parsed(document, rows, lambda words: sinex_tro_header.epoch_s(words[1])), np.int64)
    if "raPPPid" in header:
        # It keeps the first day's number when the seconds of the day start again.
        time_s += DAY_S * np.cumsum(np.diff(time_s, prepend=time_s[0]) < 0)
    layout = layouts[0] if len(layouts) == 1 else _possible(document, rows, layouts)
    sigma = None if layout.sigma is None else _field(document, rows, layout.sigma)
    stations = [words[0].upper() for _, words in rows]
    try:
        places = sinex_tro_header.places_of(header, set(stations))
    except ValueError as error:
        raise InputError(str(error), document.name, cure="Delete the row that is wrong.") from None
    before = len(reading.series)
    total, gradient_m = _total(document, rows, layout), _gradient_m(rows, layout)
    add_delays(reading, stations, time_s, total, sigma, layout.per_metre, {}, gradient_m=gradient_m)
    reading.series[before:] = [
        part for series in reading.series[before:] for part in _placed(series, places.sites[series.station])
    ]
    reading.unit = UNITS[layout.per_metre[0]]
    reading.notes += [*layout.notes, *places.notes]
    if len(layouts) > 1:
        reading.notes.append(
            "The header gives two orders of columns. Only one yields delays, and it is used."
        )


def _placed(series: Series, sites: list[Site]) -> Iterator[Series]:
    """A part for each position that the station held."""
    if len(sites) < 2:
        yield Series(series.station, series.time_s, series.columns, next(iter(sites), None))
        return
    held: Ints = np.array([sites.index(site_on(sites, time_s)) for time_s in series.time_s.tolist()])
    for index in np.unique(held):
        columns = {name: values[held == index] for name, values in series.columns.items()}
        yield Series(series.station, series.time_s[held == index], columns, sites[index])


def _split(reading: Reading, body: str, first_line: int) -> tuple[str, _Rows]:
    """The comment that labels the columns, and each row's fields."""
    label, rows = "", _Rows()
    for at, line in enumerate(body.split("\n"), first_line):
        if line.lstrip(" ").startswith("*"):
            label = line if not rows and "EPOCH" in line.upper() else label
        elif (words := line.split()) == ["..."]:
            reading.rows_read += 1
            set_aside(reading, "text, not data", 1)
        elif words:
            rows.append((at, words))
    return label, rows


def _check_fields(document: Document, rows: _Rows, layouts: tuple[Layout, ...]) -> None:
    """Every row must have as many fields as the fullest, or its columns have shifted."""
    needed = 3 + max(max(*layout.delay, layout.sigma or 0) for layout in layouts)
    counts = {len(words) for _, words in rows}
    if len(counts) == 1 and min(counts) >= needed:
        return
    for _, words in rows:
        words[2:] = _JOINT.sub(" ", " ".join(words[2:])).split()
    usual = max(needed, int(np.bincount([len(words) for _, words in rows]).argmax()))
    for line, words in rows:
        if len(words) != usual:
            cause = f"the row has {len(words)} fields where {usual} are expected"
            raise InputError(
                cause, document.name, line, "Mend or delete the line, or download the file again."
            )


def _possible(document: Document, rows: _Rows, layouts: tuple[Layout, ...]) -> Layout:
    possible = []
    for layout in layouts:
        total_m = np.nan_to_num(_total(document, rows, layout)) / layout.per_metre[0]
        if POSSIBLE_ZTD_M[0] < np.median(total_m) < POSSIBLE_ZTD_M[1]:
            possible.append(layout)
    if len(possible) != 1:
        cause = "TROP/DESCRIPTION and the line above the rows disagree on which column is the total delay"
        raise InputError(cause, document.name, rows[0][0], "Mend the one that is wrong.")
    return possible[0]


def _total(document: Document, rows: _Rows, layout: Layout) -> Floats:
    first, *wet = (_field(document, rows, at) for at in layout.delay)
    if not wet:
        return first
    # A wet delay may be slightly negative; the marks of a missing one are far below.
    known = is_delay(first) & (wet[0] / layout.per_metre[0] > -0.09) & (np.abs(wet[0]) < first)
    return np.where(known, first + wet[0], np.nan)


def _gradient_m(rows: _Rows, layout: Layout) -> Floats | None:
    if not layout.gradient or max(layout.gradient) + 2 >= len(rows[0][1]):
        return None
    north, east = (np.array([optional_number(words[at + 2]) for _, words in rows]) for at in layout.gradient)
    return gradient_size_m(north, east, layout.gradient_per_metre)


def _field(document: Document, rows: _Rows, at: int) -> Floats:
    return np.fromiter(parsed(document, rows, lambda words: number(words[at + 2])), float, len(rows))
