"""Reads many one-station SINEX_TRO files at once, for archives of a million daily files.

Such a file's rows are equally long, so they form a matrix of bytes that NumPy can check and convert by
columns. Every row is checked, and a file is taken only if `sinex_tro.read` would give exactly the same. Any
other is left to that reader, which finds the fault or copes with it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.base import Document, Reading, Series
from tropocert.formats.delays import sinex_tro, sinex_tro_header
from tropocert.formats.delays.sinex_tro_header import UNITS, Layout
from tropocert.formats.fields import POSSIBLE_ZTD_M, full_year, gradient_size_m, is_delay, year_span_s
from tropocert.times import DAY_S

Bytes = NDArray[np.uint8]

#: These are sized for the processor's caches.
_AT_ONCE_BYTES = 2_000_000
_PIECE_ROWS = 1500
_TURNED_ROWS = 400
_SPACE, _NEWLINE, _ZERO, _POINT, _COLON, _MINUS = b" \n0.:-"
_OPEN = b"\n+TROP/SOLUTION"
_LABEL = re.compile(rb" *\n(?:(\*[ -~]*)\n)?")
_CLOSE = re.compile(rb"-TROP/SOLUTION *\n(?:\*-* *\n| *\n)*%=ENDTRO[ \n]*")
_ALL_NINES = bytes.maketrans(b"012345678", b"999999999")
_ROW = re.compile(r" [A-Z9]{4,9} +(99|9999):999:99999 [ -~]*\n")
_NUMBER = re.compile(r"9{1,5}\.9{1,4}")
#: The start and length of each year that an epoch can name, by its two or four digits; no length for others.
_YEARS_S = np.array(
    [year_span_s(full_year(year)) if year < 100 or year > 1899 else (0, 0) for year in range(2200)]
).T.copy()


class _Number(NamedTuple):
    """A right-aligned field, by the columns of its first possible digit, its point and its end."""

    start: int
    point: int
    end: int


@dataclass(frozen=True, eq=False)
class _Shape:
    """Where everything is in a row."""

    layout: Layout
    width: int
    station_end: int
    epoch_start: int
    year_digits: int
    numbers: tuple[_Number, ...]
    gradient: tuple[_Number, ...]
    #: The last column of each field.
    field_ends: bytes


class _File(NamedTuple):
    number: int
    header: str
    rows: memoryview


def read_plain(documents: Sequence[Document]) -> list[Reading | None]:
    """A reading of each document that is plain and faultless, and None for the others."""
    readings: list[Reading | None] = [None] * len(documents)
    waiting: dict[_Shape, list[_File]] = defaultdict(list)
    size = 0
    for index, document in enumerate(documents):
        if found := _split(document.data):
            shape, header, rows = found
            waiting[shape].append(_File(index, header, rows))
            size += len(rows)
        if size > _AT_ONCE_BYTES or index == len(documents) - 1:
            for shape, files in waiting.items():
                _read_alike(shape, files, readings)
            waiting.clear()
            size = 0
    return readings


def _split(data: bytes) -> tuple[_Shape, str, memoryview] | None:
    if not data.startswith(b"%=TRO") or (start := data.find(_OPEN)) < 0:
        return None
    label = _LABEL.match(data, start + len(_OPEN))
    end = data.rfind(b"\n-TROP/SOLUTION", -300) + 1
    if not label or end <= label.end() or not _CLOSE.fullmatch(data, end):
        return None
    header = data[: start + 1].decode("latin-1")
    if "\r" in header or "\0" in header or not header.isascii() or header.find("%=TRO", 1) >= 0:
        return None
    if "raPPPid" in header:
        return None
    first = data[label.end() : data.find(b"\n", label.end()) + 1]
    names = (label[1] or b"").decode()
    try:
        layout, *others = sinex_tro_header.layouts(header, names if "EPOCH" in names.upper() else "")
    except ValueError:
        return None
    shape = None if others or len(first) > 400 else _shape(first.translate(_ALL_NINES), layout)
    if shape is None or (end - label.end()) % shape.width:
        return None
    return shape, header, memoryview(data)[label.end() : end]


@lru_cache(maxsize=4096)
def _shape(row: bytes, layout: Layout) -> _Shape | None:
    text = row.decode("latin-1")
    fields = list(re.finditer(r"\S+", text))
    wanted = [at + 2 for at in (*layout.delay, layout.sigma) if at is not None]
    if not (match := _ROW.fullmatch(text)) or len(layout.delay) > 1 or max(wanted) >= len(fields):
        return None
    if not all(_NUMBER.fullmatch(fields[at][0]) for at in wanted):
        return None
    signed = [at + 2 for at in layout.gradient if max(layout.gradient) + 2 < len(fields)]
    if not all(_NUMBER.fullmatch(fields[at][0].removeprefix("-")) for at in signed):
        return None
    numbers = []
    for at in wanted + signed:
        point = text.index(".", fields[at].start())
        numbers.append(_Number(max(fields[at - 1].end() + 1, point - 5), point, fields[at].end()))
    ends = {field.end() - 1 for field in fields}
    field_ends = bytes(column in ends for column in range(len(row)))
    parts = tuple(numbers[: len(wanted)]), tuple(numbers[len(wanted) :])
    return _interned(layout, len(row), fields[0].end(), match.start(1), len(match[1]), *parts, field_ends)


#: Rows that differ only in their signs and magnitudes share one shape, so that their files are read together.
_interned = lru_cache(maxsize=256)(_Shape)


def _read_alike(shape: _Shape, files: list[_File], readings: list[Reading | None]) -> None:
    matrix = np.frombuffer(b"".join([file.rows for file in files]), np.uint8).reshape(-1, shape.width)
    ends = np.cumsum([len(file.rows) // shape.width for file in files])
    starts = np.concatenate([[0], ends[:-1]])
    columns = _transposed(matrix[:, : max(number.end for number in shape.numbers + shape.gradient)])
    time_s, right = _times(shape, columns)
    right &= _well_formed(shape, matrix)
    # Each row names the station of the row before it, unless it is its file's first.
    same = (columns[: shape.station_end, 1:] == columns[: shape.station_end, :-1]).all(axis=0)
    same[starts[1:] - 1] = True
    right[1:] &= same
    total, *sigma = (_values(number, columns, right) for number in shape.numbers)
    values = {"ztd_m": total / shape.layout.per_metre[0]}
    right &= is_delay(total) & (values["ztd_m"] > POSSIBLE_ZTD_M[0]) & (values["ztd_m"] < POSSIBLE_ZTD_M[1])
    if sigma:
        values["sigma_m"] = sigma[0] / shape.layout.per_metre[1]
    if shape.gradient:
        north, east = (_sizes(number, columns, right) for number in shape.gradient)
        values["gradient_m"] = gradient_size_m(north, east, shape.layout.gradient_per_metre)
    faultless = np.logical_and.reduceat(right, starts).tolist()
    unit = UNITS[shape.layout.per_metre[0]]
    for file, start, end, take in zip(files, starts.tolist(), ends.tolist(), faultless, strict=True):
        if take:
            station = str(file.rows[1 : shape.station_end], "ascii")
            try:
                places = sinex_tro_header.places_of(file.header, {station})
            except ValueError:
                continue
            if len(places.sites[station]) > 1:
                continue
            site = next(iter(places.sites[station]), None)
            own = {name: column[start:end] for name, column in values.items()}
            if shape.gradient and np.isnan(own["gradient_m"][0]) and np.isnan(own["gradient_m"]).all():
                del own["gradient_m"]
            readings[file.number] = Reading(
                sinex_tro.FORMAT,
                end - start,
                series=[Series(station, time_s[start:end], own, site)],
                unit=unit,
                notes=[*shape.layout.notes, *places.notes],
                simulated=sinex_tro_header.is_simulated(file.header),
            )


def _transposed(matrix: Bytes) -> Bytes:
    columns = np.empty(matrix.shape[::-1], np.uint8)
    for start in range(0, len(matrix), _TURNED_ROWS):
        columns[:, start : start + _TURNED_ROWS] = matrix[start : start + _TURNED_ROWS].T
    return columns


def _well_formed(shape: _Shape, matrix: Bytes) -> Mask:
    """Rows of printable ASCII whose fields end where the shape's do, so none is missing, split or shifted."""
    right: Mask = matrix[:, -1] == _NEWLINE
    expected = _repeated(shape.field_ends)
    for start in range(0, len(matrix), _PIECE_ROWS):
        piece = matrix[start : start + _PIECE_ROWS].view(np.int8)
        flat = piece.reshape(-1)
        filled = flat > _SPACE
        faults = filled[:-1] > filled[1:]
        faults ^= expected[: len(faults)]
        unprintable = np.less(flat, _SPACE, out=filled)
        unprintable[shape.width - 1 :: shape.width] = False
        if faults.any() or unprintable.any():
            unprintable[:-1] |= faults
            right[start : start + _PIECE_ROWS] &= ~unprintable.reshape(piece.shape).any(axis=1)
    return right


@lru_cache(maxsize=16)
def _repeated(row: bytes) -> Mask:
    return np.frombuffer(row * _PIECE_ROWS, bool)


def _whole(digits: Bytes) -> NDArray[np.int32]:
    value: NDArray[np.int32] = digits[0].astype(np.int32)
    for digit in digits[1:]:
        value *= 10
        value += digit
    return value


def _times(shape: _Shape, columns: Bytes) -> tuple[Ints, Mask]:
    day_at = shape.epoch_start + shape.year_digits + 1
    year, day, second = (
        columns[start : start + count] - np.uint8(_ZERO)
        for start, count in ((shape.epoch_start, shape.year_digits), (day_at, 3), (day_at + 4, 5))
    )
    right = (columns[day_at - 1] == _COLON) & (columns[day_at + 3] == _COLON)
    right &= columns[shape.epoch_start - 1] == _SPACE
    for digits in (year, day, second):
        right &= digits.max(axis=0) <= 9
    years, seconds = _whole(year), _whole(second)
    start_s, length_s = _YEARS_S.take(years, axis=1, mode="clip")
    day_s = (_whole(day) - 1) * DAY_S
    right &= (day_s >= 0) & (day_s < length_s) & (seconds <= DAY_S)
    if shape.year_digits == 4:
        right &= (years > 99) & (years < _YEARS_S.shape[1])
    return start_s + (day_s + seconds), right


def _sizes(number: _Number, columns: Bytes, right: Mask) -> Floats:
    """As `_values`, without the sign. It blanks a minus that follows a space, so any other is a fault."""
    whole = columns[number.start : number.point]
    sign = (whole == _MINUS) & (columns[number.start - 1 : number.point - 1] == _SPACE)
    whole -= sign * np.uint8(_MINUS - _SPACE)
    return _values(number, columns, right)


def _values(number: _Number, columns: Bytes, right: Mask) -> Floats:
    """Also clears `right` where the field is not spaces, digits, a point and digits."""
    whole = columns[number.start : number.point]
    digits = np.concatenate(
        [whole + (whole == _SPACE) * np.uint8(_ZERO - _SPACE), columns[number.point + 1 : number.end]]
    )
    digits -= np.uint8(_ZERO)
    right &= (
        (digits.max(axis=0) <= 9) & (columns[number.point] == _POINT) & (columns[number.start - 1] == _SPACE)
    )
    return _whole(digits) / 10.0 ** (number.end - number.point - 1)
