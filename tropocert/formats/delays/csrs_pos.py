"""The .pos files of Natural Resources Canada's CSRS-PPP, in the versions that give the total delay TZD."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.delays.sinex import degrees
from tropocert.formats.delays.solutions import Estimate, add_estimates
from tropocert.formats.fields import GPS_TIME, site_at
from tropocert.formats.weather.rows import iso_epoch_s, number, numbered_lines, parsed

FORMAT = "csrs-pos"
ROLES: tuple[Role, ...] = ("delay",)

_LABEL = re.compile(r"(?m)^DIR +FRAME +STN +\w+ +YEAR-MM-DD +HR:MN:SS\S* ")
#: The pass, the frame, the station's name as its RINEX file had it, the day of the year, and the epoch.
_ROW = re.compile(r"(\w+) +\S+ +(\S.*?) +[\d.]+ +(\d{4}-\d\d-\d\d \d\d:\d\d):([0-6]\d\.\d+) (.*)")
_LAYOUTS = (
    ("LATDD", "LATMN", "LATSS", "LONDD", "LONMN", "LONSS", "HGT(m)"),
    ("LAT(d)", "LAT(m)", "LAT(s)", "LON(d)", "LON(m)", "LON(s)", "HGT(m)"),
)
_SIGMAS_IN_95_PERCENT = 1.96


class _Row(NamedTuple):
    forward: bool
    estimate: Estimate
    site: Site | None


def sniff(head: str, document: Document) -> bool:
    return bool(_LABEL.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    names: list[str] = []
    lines = []
    for at, line in numbered_lines(decode(document, options.encoding)):
        if label := _LABEL.match(line):
            names = line[label.end() :].split()
            if "TZD(m)" not in names:
                cure = "Give the .tro file of the same solution instead, and leave this one out."
                raise InputError("this CSRS-PPP file has no delay column TZD(m)", document.name, at, cure)
        elif names and not line.startswith(("HDR", "NOTE")):
            lines.append((at, (names, line)))
    if not names:
        raise InputError("no line begins 'DIR FRAME'", document.name, cure="Check the source's `format`.")
    rows = list(parsed(document, lines, lambda row: _row(*row)))
    smoothed = {row.estimate[:2] for row in rows if not row.forward}
    estimates: list[Estimate | str] = []
    positions: dict[str, list[Site | None]] = defaultdict(list)
    for row in rows:
        if row.forward and row.estimate[:2] in smoothed:
            estimates.append("forward pass, replaced by the backward one")
        else:
            estimates.append(row.estimate)
            positions[row.estimate.station].append(row.site)
    reading = Reading(FORMAT, unit="m", notes=[GPS_TIME])
    add_estimates(reading, document, options, estimates, positions)
    return reading


def _row(names: list[str], line: str) -> _Row:
    if not (match := _ROW.fullmatch(line.strip())):
        raise ValueError("a pass, a frame, a station and an epoch like 2021-07-01 00:30:00.00 are expected")
    words = match[5].split()
    if len(words) != len(names):
        raise ValueError(
            f"the row has {len(words)} values after its epoch where the header names {len(names)}"
        )
    cells, station = defaultdict(str, zip(names, words, strict=True)), match[2].upper()
    sigma_m = number(cells["STZD(m)"] or cells["SDTZD(95%)"]) / (
        1 if cells["STZD(m)"] else _SIGMAS_IN_95_PERCENT
    )
    estimate = Estimate(
        station, iso_epoch_s(match[3]) + round(float(match[4])), number(cells["TZD(m)"]), sigma_m
    )
    site = None
    for layout in _LAYOUTS:
        if all(parts := tuple(cells[name] for name in layout)):
            site = site_at(station, degrees(parts[:3]), degrees(parts[3:6]), number(parts[6]))
    return _Row(match[1] == "FWD", estimate, site)
