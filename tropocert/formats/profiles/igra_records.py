"""The layout that IGRA 2's raw and derived files share: a header line, then one fixed-width line a level."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.weather.rows import epoch_s, parsed

#: Station, year, month, day, hour, release hour and minute, and the number of levels.
HEADER = r"#([A-Z0-9]{11}) (\d{4}) (\d\d) (\d\d) (\d\d) ([ \d]\d|  )([ \d]\d)([ \d]{4}\d)"
_CURE = "Download the file again."
_UNKNOWN = 99


@dataclass(frozen=True)
class Record:
    station: str
    time_s: int | None
    header: re.Match[str]
    #: Its lines among all the file's levels.
    rows: slice


class Records:
    def __init__(self, document: Document, header: re.Pattern[str], width: int):
        """`width` is that of a whole level's line. The files are ASCII, and large, so they stay bytes."""
        self._document = document
        headers: list[tuple[int, tuple[str, int]]] = []
        levels = bytearray()
        self._line_numbers: list[int] = []
        for number, line in enumerate(io.BytesIO(document.data.removeprefix(b"\xef\xbb\xbf")), 1):
            line = line.rstrip()
            if line.startswith(b"#"):
                headers.append((number, (line.decode("latin-1"), len(self._line_numbers))))
            elif line:
                if len(line) != width or not headers:
                    cause = f"the line is not the {width} characters of a level, or has no header before it"
                    raise InputError(cause, document.name, number, _CURE)
                levels += line
                self._line_numbers.append(number)
        self._characters = np.frombuffer(levels, np.uint8).reshape(-1, width)
        self.soundings = list(parsed(document, headers, lambda entry: _record(header, *entry)))
        ends = [first for _, (_, first) in headers[1:]] + [len(self._line_numbers)]
        for (number, _), record, end in zip(headers, self.soundings, ends, strict=False):
            if record.rows.stop != end:
                stated, found = record.rows.stop - record.rows.start, end - record.rows.start
                cause = f"the sounding has {found} levels where its header says {stated}"
                raise InputError(cause, document.name, number, _CURE)

    def field(self, first: int, last: int, *missing: int) -> Floats:
        """The whole numbers in these columns, counted from 1. NaN for a missing mark or asterisks."""
        characters = self._characters[:, first - 1 : last]
        is_digit = (characters >= ord("0")) & (characters <= ord("9"))
        is_minus, overflowed = characters == ord("-"), (characters == ord("*")).all(axis=1)
        leading = (characters[:, :-1] == ord(" ")) | is_minus[:, :-1] & is_digit[:, 1:]
        well_formed = is_digit[:, -1] & np.where(is_digit[:, :-1], is_digit[:, 1:], leading).all(axis=1)
        if not (well_formed | overflowed).all():
            line = self._line_numbers[int(np.argmin(well_formed | overflowed))]
            raise InputError(f"columns {first} to {last} are not a number", self._document.name, line, _CURE)
        values: Floats = np.where(is_digit, characters - ord("0"), 0) @ 10.0 ** np.arange(
            last - first, -1, -1
        )
        values[is_minus.any(axis=1)] *= -1
        values[overflowed | np.isin(values, missing)] = np.nan
        return values


def _record(header: re.Pattern[str], line: str, first: int) -> Record:
    match = header.fullmatch(line)
    if not match:
        raise ValueError("the line is not a sounding's header")
    year, month, day, hour, release_hour, minute, count = (
        int(part.strip() or 0) for part in match.groups()[1:8]
    )
    if hour != _UNKNOWN:
        time_s = epoch_s(year, month, day, hour)
    elif release_hour != _UNKNOWN:
        time_s = epoch_s(year, month, day, release_hour, 0 if minute == _UNKNOWN else minute)
    else:
        time_s = None
    return Record(match[1], time_s, match, slice(first, first + count))
