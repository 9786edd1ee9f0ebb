"""NOAA's station history, as text or CSV: the positions for ISD, ISD-Lite, GSOD and METAR."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.isd import station_name
from tropocert.formats.weather.rows import (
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
    "end": (91, 99),
}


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
    reading = listed(FORMAT, (site for site, _, _ in entries))
    reading.sites += _airports(entries)
    reading.notes.append("Airports are also listed as ICAO-XXXX, the name that METAR reports are given.")
    return reading


def _cells(line: str) -> dict[str, str]:
    if len(line) < _SPANS["end"][1]:
        raise ValueError("the line is cut short")
    return {name: line[first:end] for name, (first, end) in _SPANS.items()}


def _entry(row: Mapping[str, str]) -> tuple[Site | None, str, str]:
    name = station_name(row["usaf"], row["wban"])
    site = msl_site(name, number(row["lat"]), number(row["lon"]), number(row["elev(m)"]))
    return site, row["icao"].strip().upper(), row["end"]


def _airports(entries: Iterable[tuple[Site | None, str, str]]) -> list[Site]:
    """Each call sign at its latest position. The prefix keeps it from placing a GNSS station of that code."""
    latest = {sign: site for site, sign, _ in sorted(entries, key=lambda entry: entry[2]) if site and sign}
    return [replace(site, code=f"ICAO-{sign}") for sign, site in latest.items()]
