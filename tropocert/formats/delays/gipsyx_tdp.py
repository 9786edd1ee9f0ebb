"""GipsyX's time-dependent parameters. A row is: seconds from J2000, nominal, value, sigma, name."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.fields import GPS_TIME, add_delays, gradient_size_m, set_aside, site_at_xyz
from tropocert.formats.weather.rows import NAN, number, numbered_lines, parsed
from tropocert.times import from_iso

FORMAT = "gipsyx-tdp"
ROLES: tuple[Role, ...] = ("delay",)

_ROW = re.compile(r"^ *-?[\d.]+(?: +\S+){3} +\.(?:Station|Satellite)\.", re.MULTILINE)
_NAME = re.compile(r"\.Station\.([^.]+)\.(?:Trop|State\.Pos)\.(WetZ|DryZ|GradNorth|GradEast|X|Y|Z)")
_J2000_S = from_iso("2000-01-01T12:00:00")


def sniff(head: str, document: Document) -> bool:
    return bool(_ROW.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    """The total is WetZ plus the DryZ of the same epoch, or plus the station's DryZ if that never changes."""
    lines = [row for row in numbered_lines(decode(document, options.encoding)) if not row[1].startswith("#")]
    wet = []
    others: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for name, time_s, value, sigma in parsed(document, lines, _row):
        if match := _NAME.fullmatch(name):
            if match[2] == "WetZ":
                wet.append((match[1].upper(), time_s, value, sigma))
            else:
                others[match[1].upper(), match[2]][time_s] = value
    stations = [station for station, *_ in wet]
    dry = {station: others[station, "DryZ"] for station in stations}
    if not any(dry.values()):
        cause = f"no station has a Trop.{'DryZ' if wet else 'WetZ'}, so there is no total delay"
        raise InputError(
            cause, document.name, cure="Give a file with both WetZ and DryZ, such as smoothFinal.tdp."
        )
    constant = {name: max(by.values()) if len(set(by.values())) == 1 else NAN for name, by in dry.items()}
    total = [value + dry[station].get(time_s, constant[station]) for station, time_s, value, _ in wet]
    sites = {
        station: site_at_xyz(
            station, *(next(reversed(others[station, axis].values()), NAN) for axis in "XYZ")
        )
        for station in dry
    }
    reading = Reading(FORMAT, len(lines) - len(wet), unit="m", notes=[GPS_TIME])
    set_aside(reading, "another parameter than WetZ", reading.rows_read)
    north, east = (
        np.array([others[station, part].get(time_s, NAN) for station, time_s, *_ in wet])
        for part in ("GradNorth", "GradEast")
    )
    times_s, sigmas = [row[1] for row in wet], [row[3] for row in wet]
    add_delays(
        reading, stations, times_s, total, sigmas, (1, 1), sites, gradient_m=gradient_size_m(north, east, 1)
    )
    return reading


def _row(line: str) -> tuple[str, int, float, float]:
    words = line.split(maxsplit=4)
    if len(words) < 5:
        raise ValueError(f"the row has {len(words)} fields where 5 are expected")
    if not abs(seconds := number(words[0])) < 4e9:
        raise ValueError(f"'{words[0][:20]}' is not a time in seconds from J2000")
    return words[4].strip(), _J2000_S + round(seconds), number(words[2]), number(words[3])
