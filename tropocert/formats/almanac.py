"""GNSS almanacs in the YUMA and SEM layouts of ICD-GPS-240.

Weeks are kept as the file gives them, usually modulo 1024. Some YUMA files label the node "at TOA"; like the
others they hold its longitude at the start of the week.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Almanac, Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode

FORMAT = "almanac"
ROLES: tuple[Role, ...] = ("almanac",)

#: A record's fields by the start of their YUMA label, in lower case and without spaces.
_YUMA_LABELS = {
    "id": "prn",
    "health": "health",
    "eccentricity": "eccentricity",
    "timeofapp": "toa_s",
    "orbitalinc": "inclination_rad",
    "rateofright": "node_rate_rad_s",
    "sqrt": "root_a",
    "rightascen": "node_rad",
    "argumentofper": "perigee_rad",
    "meananom": "mean_anomaly_rad",
    "week": "week",
}
#: The numbers of a SEM record in order; None for those that geometry does not need.
_SEM_FIELDS = (
    *("prn", None, None, "eccentricity", "inclination_rad", "node_rate_rad_s", "root_a"),
    *("node_rad", "perigee_rad", "mean_anomaly_rad", None, None, "health", None),
)
_SEM_SEMICIRCLES = ("inclination_rad", "node_rate_rad_s", "node_rad", "perigee_rad", "mean_anomaly_rad")
_SEM_REFERENCE_INCLINATION_RAD = 0.3 * math.pi
_SEM_START = re.compile(r"\s*\d{1,3}\b[^\n]*\n *\d{1,4} +\d{1,6}\s*\n(\s*\d+ *\r?\n){3} *\S+[eEdD][-+]\d+ ")
_TURN = 2 * math.pi
#: Almanacs made from two-line elements add the Earth's turning to the node, up to seven turns in a week.
_ANGLES = ("node_rad", "perigee_rad", "mean_anomaly_rad")
#: Wide enough for any navigation satellite; they catch degrees for radians and an axis for its root.
_RANGES = {
    "prn": (0, 999),
    "health": (0, 511),
    "week": (0, 9999),
    "toa_s": (0, 604_800),
    "root_a": (2550, 8192),
    "eccentricity": (0, 0.8),
    "inclination_rad": (-math.pi, math.pi),
    "node_rad": (-9 * _TURN, 9 * _TURN),
    "node_rate_rad_s": (-1e-5, 1e-5),
    "perigee_rad": (-9 * _TURN, 9 * _TURN),
    "mean_anomaly_rad": (-9 * _TURN, 9 * _TURN),
}
_WHOLE = ("prn", "health", "week")
_CUT_SHORT = "The file may be cut short: download it again."

#: The line on which a satellite's record starts, and its fields.
_Record = tuple[int, dict[str, float]]


def sniff(head: str, document: Document) -> bool:
    return _is_yuma(head) or bool(_SEM_START.match(head[:1000]))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    layout, parse = ("YUMA", _yuma_records) if _is_yuma(text) else ("SEM", _sem_records)
    records = list(parse(text.splitlines(), document.name))
    _check(records, document.name)
    columns = {field: np.array([values[field] for _, values in records]) for field in _RANGES}
    columns |= {field: np.fmod(columns[field], _TURN) for field in _ANGLES}
    prn, health, week = (columns.pop(field).astype(np.int64) for field in _WHOLE)
    almanac = Almanac(prn, health, week, semi_major_axis_m=columns.pop("root_a") ** 2, **columns)
    notes = [f"{layout} layout"]
    if almanac.health.any():
        notes.append("satellites marked unhealthy are left out of the geometries")
    return Reading(FORMAT, rows_read=len(records), almanac=almanac, notes=notes)


def _is_yuma(text: str) -> bool:
    head = text[:4000].lower()
    return "time of applicability" in head and "eccentricity" in head


def _number(text: str, file: str, line: int) -> float:
    try:
        return float(text.lower().replace("d", "e"))
    except ValueError:
        raise InputError(f"'{text.strip()[:40]}' is not a number", file, line, "Mend the almanac.") from None


def _yuma_records(lines: list[str], file: str) -> Iterator[_Record]:
    start, values = 1, dict[str, float]()
    for number, line in enumerate(lines, 1):
        label, colon, text = line.partition(":")
        key = "".join(label.lower().split())
        field = next((name for prefix, name in _YUMA_LABELS.items() if key.startswith(prefix)), None)
        if field is None or not colon:
            continue
        if field == "prn" or field in values:
            if values:
                yield start, values
            start, values = number, {}
        values[field] = _number(text, file, number)
    if values:
        yield start, values


def _sem_records(lines: list[str], file: str) -> Iterator[_Record]:
    rows = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip(" \t\x1a")]
    rows = [(number, words) for number, words in rows if words]
    if len(rows) < 2 or len(rows[1][1]) != 2:
        raise InputError("this is neither a YUMA nor a SEM almanac", file, cure="Check the file's content.")
    count = _number(rows[0][1][0], file, rows[0][0])
    week, toa_s = (_number(word, file, rows[1][0]) for word in rows[1][1])
    numbers = [(number, _number(word, file, number)) for number, words in rows[2:] for word in words]
    size = len(_SEM_FIELDS)
    if len(numbers) != count * size:
        cause = f"the header promises {count:g} satellites but the file holds {len(numbers) / size:.3g}"
        raise InputError(cause, file, rows[-1][0], _CUT_SHORT)
    for first in range(0, len(numbers), size):
        pairs = zip(_SEM_FIELDS, numbers[first : first + size], strict=True)
        values = {field: value for field, (_, value) in pairs if field}
        for field in _SEM_SEMICIRCLES:
            values[field] *= math.pi
        values["inclination_rad"] += _SEM_REFERENCE_INCLINATION_RAD
        yield numbers[first][0], {**values, "week": week, "toa_s": toa_s}


def _check(records: list[_Record], file: str) -> None:
    if not records:
        raise InputError("the almanac holds no satellite", file, cure=_CUT_SHORT)
    seen = set()
    for line, values in records:
        for field, (low, high) in _RANGES.items():
            if field not in values:
                raise InputError(f"this satellite's record lacks its {field}", file, line, _CUT_SHORT)
            if not low <= values[field] <= high or (field in _WHOLE and values[field] % 1):
                cause = f"this satellite's {field} of {values[field]:g} is impossible"
                raise InputError(cause, file, line, f"It must lie between {low:.4g} and {high:.4g}.")
        if values["prn"] in seen:
            cause = f"satellite {values['prn']:g} is listed twice"
            raise InputError(cause, file, line, "Keep each almanac in a file of its own.")
        seen.add(values["prn"])
