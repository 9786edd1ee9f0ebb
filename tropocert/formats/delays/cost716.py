"""COST-716, version 2, in which E-GVAP exchanges delays: a section for each station."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.fields import CUT_SHORT, add_delays, gradient_size_m, optional_number, site_at
from tropocert.formats.tables.times import month_of
from tropocert.formats.weather.rows import epoch_s, number, whole
from tropocert.times import DAY_S

FORMAT = "cost-716"
ROLES: tuple[Role, ...] = ("delay",)

_START = re.compile(r"^COST-716 +V", re.MULTILINE)
_FIRST_EPOCH = re.compile(r" *(\d\d?)-([A-Za-z]{3})-(\d{4}) (\d\d):(\d\d):(\d\d)")
_RULE = "-" * 10
#: A sample: hour, minute, second and the word of flags, which is hexadecimal.
_SAMPLE = re.compile(r" *\d\d? +\d\d? +\d\d? +\w+ ")
_POOR_DELAY, _NO_FLAGS = 0x40, 0x8000_0000


class _Section(NamedTuple):
    station: str
    site: Site | None
    #: (time_s, delay, sigma, whether it is marked as poor, north and east gradient), in millimetres.
    samples: list[tuple[int, float, float, bool, float, float]]


class _Lines(Iterator[str]):
    """Keeps the number of the line last taken, for messages."""

    def __init__(self, text: str):
        self.lines, self.at = text.rstrip().split("\n"), 0

    def __next__(self) -> str:
        if self.at == len(self.lines):
            raise StopIteration
        self.at += 1
        return self.lines[self.at - 1]

    def skip_slants(self, most: int) -> None:
        """Ginan counts the satellites that it tracked but writes fewer, so the count is only a limit."""
        for line in self.lines[self.at : self.at + most]:
            if _SAMPLE.match(line) or line.startswith(_RULE):
                break
            self.at += 1


def sniff(head: str, document: Document) -> bool:
    return bool(_START.search(head[:1000]))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    reading = Reading(FORMAT, unit="mm")
    lines = _Lines(decode(document, options.encoding))
    sections = []
    try:
        for line in lines:
            if _START.match(line):
                sections.append(_section(lines))
            elif sections and line.strip() and not line.startswith(_RULE):
                raise ValueError("the line belongs to no station")
    except StopIteration:
        raise InputError(
            "the last station's section is not closed", document.name, lines.at, CUT_SHORT
        ) from None
    except ValueError as error:
        raise InputError(
            str(error), document.name, lines.at, "Mend the line, or download the file again."
        ) from None
    if not sections:
        raise InputError("no line begins 'COST-716'", document.name, cure="Check the source's `format`.")
    for station, site, samples in sections:
        time_s, total, sigma, poor, north, east = np.reshape(samples, (-1, 6)).T
        gradient_m = gradient_size_m(north, east, 1000)
        add_delays(reading, station, time_s, total, sigma, (1000, 1000), {station: site}, poor, gradient_m)
    return reading


def _is_poor(word: str) -> bool:
    if not re.fullmatch(r"[0-9A-Fa-f]{1,8}", word):
        raise ValueError(f"'{word[:20]}' is not a hexadecimal word of flags")
    return int(word, 16) & (_POOR_DELAY | _NO_FLAGS) == _POOR_DELAY


def _section(lines: _Lines) -> _Section:
    station = "".join(next(lines).upper().split()[:1])
    next(lines)
    position = [number(word) for word in next(lines).split()[:3]]
    if len(position) < 3 or not station:
        raise ValueError("the station's name, latitude, longitude and height are expected by this line")
    if not (first := _FIRST_EPOCH.match(next(lines))):
        raise ValueError("the time of the first sample is expected, like 01-FEB-2021 03:00:00")
    day = int(first[3]), month_of(first[2]), int(first[1])
    last_s = epoch_s(*day, *map(int, first.groups()[3:]))
    for _ in range(3):
        next(lines)
    promised = number(next(lines))
    samples = []
    while not (line := next(lines)).startswith(_RULE):
        words = line.split()
        if len(words) < 6:
            raise ValueError("a sample is expected: its time, flags, delay and sigma")
        time_s = epoch_s(*day, *map(whole, words[:3]))
        # Samples give only the time of day, so one that falls far back has passed midnight.
        last_s = time_s + DAY_S * max(0, -((time_s - last_s + 3600) // DAY_S))
        north, east = map(optional_number, words[11:13] if len(words) >= 15 else ["", ""])
        samples.append((last_s, number(words[4]), number(words[5]), _is_poor(words[3]), north, east))
        lines.skip_slants(whole(next(lines).strip()))
    if promised >= 0 and promised != len(samples):
        raise ValueError(f"{station} promises {promised:g} samples but has {len(samples)}")
    return _Section(station, site_at(station, *position), samples)
