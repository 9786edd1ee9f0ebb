"""The troposphere files of the Bernese GNSS Software: metres, without positions."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.averages import AVERAGED
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.fields import CUT_SHORT, GPS_TIME, add_delays, gradient_size_m, optional_number
from tropocert.formats.weather.rows import epoch_s, number, numbered_lines, parsed
from tropocert.times import DAY_S

FORMAT = "bernese-trp"
ROLES: tuple[Role, ...] = ("delay",)

_HEADER = re.compile(r"^ ?STATION NAME +FLG +YYYY MM DD.*\bTOTAL_U\b", re.MULTILINE)
_EPOCH = re.compile(r" (\d{4})" + r" ([ \d]\d)" * 5 + r"(?= |$)")


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    lines = numbered_lines(text)
    top = next((at for at, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
    if top is None:
        raise InputError("no line begins 'STATION NAME'", document.name, cure="Check the source's `format`.")
    names = [word for word in lines[top][1].split() if "_" in word]
    if "TOTAL_U" not in names:
        raise InputError("no column is named TOTAL_U", document.name, lines[top][0], "Mend the header.")
    if not text.endswith("\n") and len(lines[-1][1]) < len(lines[top][1].rstrip()):
        raise InputError("the last row is incomplete", document.name, lines[-1][0], CUT_SHORT)
    rows = list(parsed(document, lines[top + 1 :], partial(_row, names)))
    reading = Reading(FORMAT, unit="m", notes=[GPS_TIME])
    if rows:
        stations, time_s, total, sigma, spans_s, north, east = zip(*rows, strict=True)
        gradient_m = gradient_size_m(np.array(north), np.array(east), 1)
        add_delays(reading, stations, time_s, total, sigma, (1, 1), {}, gradient_m=gradient_m)
        if min(spans_s) > 0.9 * DAY_S:
            for series in reading.series:
                series.columns[AVERAGED] = np.ones(len(series.time_s))
    return reading


def _row(names: list[str], line: str) -> tuple[str, int, float, float, int, float, float]:
    """A row with two epochs holds for the time between them, and is placed in the middle."""
    epochs = list(_EPOCH.finditer(line))
    if not epochs or not line[: epochs[0].start()].strip():
        raise ValueError("a station and an epoch like 2021 01 30 02 00 00 are expected")
    words = line[epochs[-1].end() :].split()
    if len(words) != len(names):
        raise ValueError(f"the row has {len(words)} values where the header names {len(names)}")
    values = dict(zip(names, words, strict=True))
    times_s = [epoch_s(*map(int, epoch.groups())) for epoch in epochs]
    total, sigma = number(values["TOTAL_U"]), number(values.get("SIGMA_U", ""))
    north, east = (optional_number(values.get(name, "")) for name in ("CORR_N", "CORR_E"))
    middle_s = sum(times_s) // len(times_s)
    return line.split()[0].upper(), middle_s, total, sigma, times_s[-1] - times_s[0], north, east
