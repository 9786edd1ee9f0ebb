"""NOAA's station history, as text or CSV: the positions for ISD, ISD-Lite, GSOD and METAR."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.places import dated
from tropocert.formats.weather.isd import station_name
from tropocert.formats.weather.rows import (
    compact_epoch_s,
    header_names,
    listed,
    msl_site,
    named_rows,
    number,
    numbered_lines,
    parsed,
)

FORMAT = "isd-history"
ROLES: tuple[Role, ...] = ("stations",)

_HEADER = re.compile(r"^USAF +WBAN +STATION NAME", re.MULTILINE)
_CSV_NAMES = ("usaf", "wban", "lat", "lon", "elev(m)")
_SPANS = {
    "usaf": (0, 6),
    "wban": (7, 12),
    "icao": (51, 56),
    "lat": (57, 64),
    "lon": (65, 73),
    "elev(m)": (74, 81),
    "begin": (82, 90),
    "end": (91, 99),
}


class _Entry(NamedTuple):
    site: Site | None
    call_sign: str
    begin_s: int
    end: str


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.search(head)) or set(_CSV_NAMES) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    if "usaf" in header_names(text[:1000]):
        entries = list(parsed(document, named_rows(document, text, _CSV_NAMES), _entry))
    else:
        lines = numbered_lines(text)
        header = next((at for at, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
        if header is None:
            raise InputError("no line begins 'USAF WBAN'", document.name, cure="Check the source's `format`.")
        entries = list(parsed(document, lines[header + 1 :], lambda line: _entry(_cells(line))))
    reading = listed(FORMAT, (entry.site for entry in entries))
    reading.sites += _airports(entries)
    reading.notes.append("Airports are also listed as ICAO-XXXX, the name that METAR reports are given.")
    return reading


def _cells(line: str) -> dict[str, str]:
    if len(line) < _SPANS["end"][1]:
        raise ValueError("the line is cut short")
    return {name: line[first:end] for name, (first, end) in _SPANS.items()}


def _entry(row: Mapping[str, str]) -> _Entry:
    name = station_name(row["usaf"], row["wban"])
    site = msl_site(name, number(row["lat"]), number(row["lon"]), number(row["elev(m)"]))
    begin_s = compact_epoch_s(row["begin"].strip()) if row["begin"].strip() else 0
    return _Entry(site, row["icao"].strip().upper(), begin_s, row["end"])


def _airports(entries: Iterable[_Entry]) -> list[Site]:
    """Each call sign's positions, the latest first, since it settles a time that several cover.

    The prefix keeps a call sign from placing a GNSS station of that code.
    """
    sites: list[Site] = []
    since_s: dict[str, int] = {}
    for site, sign, begin_s, _ in sorted(entries, key=lambda entry: entry.end)[::-1]:
        if site and sign and (sign not in since_s or begin_s < since_s[sign]):
            since_s[sign] = begin_s
            sites.append(dated(replace(site, code=f"ICAO-{sign}"), begin_s))
    return sites
