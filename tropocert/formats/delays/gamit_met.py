"""The met_ files of GAMIT's metutil. Their dry delay and weather may be a model's, and are not taken."""

from __future__ import annotations

import re

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.delays.solutions import Estimate, add_estimates
from tropocert.formats.fields import GPS_TIME, full_year, is_delay, ordinal_epoch_s, station_of
from tropocert.formats.weather.rows import epoch_s, number, numbered_lines, parsed, whole

FORMAT = "gamit-met"
ROLES: tuple[Role, ...] = ("delay",)

_LABEL = re.compile(r"(?m)^\* *Yr +Doy +Hr +Mn +Sec +Total Zen +Wet Zen +Sig Zen +PW +Sig PW \((mm?)\)")
_TITLE = re.compile(r"\*.*(?:values|vapou?r) for +(\w{4})\b")
_STATION = re.compile(r"(?i)^met_([a-z0-9]{4})")
_PER_METRE = {"m": 1, "mm": 1000}
#: Fortran leaves no space before a value that fills its field.
_JOINT = re.compile(r"(?<=[0-9.])(?=[-*])|(?<=\*)(?=[-0-9])")


def sniff(head: str, document: Document) -> bool:
    return bool(_LABEL.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    """Several files joined end to end are each read under their own station."""
    reading = Reading(FORMAT, notes=[GPS_TIME])
    station, rows = "", []
    for at, line in numbered_lines(decode(document, options.encoding)):
        if title := _TITLE.match(line):
            station = title[1].upper()
        elif label := _LABEL.match(line):
            station, reading.unit = station or station_of(document, options, _STATION), label[1]
        elif reading.unit and not line.startswith("*"):
            rows.append((at, (station, _PER_METRE[reading.unit], line)))
    if not reading.unit:
        raise InputError("no line begins '* Yr  Doy'", document.name, cure="Check the source's `format`.")
    add_estimates(reading, document, options, list(parsed(document, rows, lambda row: _estimate(*row))), {})
    return reading


def _estimate(station: str, per_metre: int, line: str) -> Estimate:
    words = _JOINT.sub(" ", line).split()
    if len(words) not in (10, 13, 17):
        raise ValueError(f"the row has {len(words)} fields where 10, 13 or 17 are expected")
    year, day, hour, minute = map(whole, words[:4])
    second, total, _, sigma = map(number, words[4:8])
    if not 0 <= second <= 60:
        raise ValueError(f"'{words[4][:20]}' is not a second")
    time_s = ordinal_epoch_s(full_year(year), day, 0) + epoch_s(1970, 1, 1, hour, minute) + round(second)
    return Estimate(
        station, time_s, total / per_metre if is_delay(np.array([total]))[0] else 0.0, sigma / per_metre
    )
