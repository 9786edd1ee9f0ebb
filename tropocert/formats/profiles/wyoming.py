"""Soundings as the University of Wyoming lists them: text or HTML, in columns of seven characters.

A page may hold many soundings, each with a title, a table and a block of station information. Download
scripts often save the table and the block apart. The file's name then gives the table's station and time, and
the block serves as a station list.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.profiles import wyoming_rows
from tropocert.formats.profiles.sounding_rows import Sounding, gathered
from tropocert.formats.weather.rows import NAN, epoch_s, listed, msl_site, number, numbered_lines, parsed

FORMAT = "wyoming"
ROLES: tuple[Role, ...] = ("delay", "stations")

_WIDTH = 7
_NAMES = ("PRES", "HGHT", "TEMP", "DWPT", "RELH")
_HEADER = re.compile(r"^ *PRES +HGHT +TEMP +DWPT", re.MULTILINE)
#: As in "72357 OUN Norman Observations at 12Z", and the newer "Observations for Station 72357 at 12 UTC".
_TITLE = re.compile(
    r"\s*(?:Observations for Station )?(\w+) (?:.*Observations )?"
    r"at (\d\d)(?:Z| UTC) (\d\d?) ([A-Z][a-z]{2}) (\d{4})"
)
#: The newer page gives the position under the title, and the elevation in a table of indices.
_POSITION = re.compile(r"Latitude: *(-?[\d.]+) +Longitude: *(-?[\d.]+)")
_INDEX = re.compile(r"\bS(?:LAT|LON|ELV)\s*Station (Latitude|Longitude|Elevation)\s*(-?[\d.]+)")
_FACT = re.compile(r"\s*(Station \w+|Observation time): *(\S+)")
_BLOCK = re.compile(r"^ *Station number: *\w+\s+Observation time:", re.MULTILINE)
_DIGIT = re.compile(r"\d")
_TAG = re.compile(r"<[^<>\n]*>")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
#: Radiosondes began in the 1930s, but this archive in 1973.
_FIRST_YEAR = 1960
#: The same few thousand numbers fill every sounding.
_cell = lru_cache(maxsize=1 << 15)(number)


@dataclass
class _Entry:
    """One sounding's part of the file."""

    title: re.Match[str] | None = None
    names: list[str] = field(default_factory=list)
    rows: list[tuple[int, str]] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    position: dict[str, str] = field(default_factory=dict)
    #: The lines after the newer page's table, once that has ended.
    indices: list[str] | None = None


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.search(head) or _BLOCK.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    try:
        if role == "stations":
            entries = _entries(document, options)
            return listed(FORMAT, dict.fromkeys(_site(entry) for entry in entries if entry.facts))
        return gathered(FORMAT, document, soundings(document, options), options)
    except ValueError as error:
        raise InputError(
            str(error), document.name, cure="Mend the title or the station information."
        ) from None


def _entries(document: Document, options: ReadOptions) -> list[_Entry]:
    entries = [_Entry()]
    for at, line in numbered_lines(_TAG.sub("", decode(document, options.encoding))):
        entry = entries[-1]
        if "Observations" in line and (title := _TITLE.match(line)):
            entries.append(_Entry(title))
        elif "Latitude:" in line and (position := _POSITION.search(line)):
            entry.position = {"Station latitude": position[1], "Station longitude": position[2]}
        elif entry.indices is not None and not _HEADER.match(line):
            entry.indices.append(line)
        elif "Sounding Indices" in line:
            entry.indices = []
        elif entry.names and not entry.facts and ":" not in line and _DIGIT.search(line):
            entry.rows.append((at, line))
        elif _HEADER.match(line):
            if entry.names or entry.facts:
                entries.append(_Entry())
            entries[-1].names = line.split()
        elif fact := _FACT.match(line):
            if fact[1] in entry.facts:
                entries.append(_Entry())
            entries[-1].facts[fact[1]] = fact[2]
    for entry in entries:
        indices = _INDEX.findall(" ".join(entry.indices or ()))
        entry.facts |= {f"Station {name.lower()}": value for name, value in indices} | entry.position
    entries = [entry for entry in entries if entry.names or entry.facts]
    if not entries:
        raise InputError("the file holds no sounding", document.name, cure="Download it again.")
    return entries


def _site(entry: _Entry) -> Site | None:
    position = (
        number(entry.facts.get(f"Station {name}", "")) for name in ("latitude", "longitude", "elevation")
    )
    return msl_site(code, *position) if (code := _station(entry)) else None


def _station(entry: _Entry) -> str | None:
    name = entry.facts.get("Station number") or (entry.title[1] if entry.title else None)
    return name.upper() if name else None


def _time_s(entry: _Entry) -> int | None:
    if entry.title and entry.title[4] in _MONTHS:
        _, hour, day, month, year = entry.title.groups()
        return epoch_s(int(year), _MONTHS.index(month) + 1, int(day), int(hour))
    if stamp := re.fullmatch(r"(\d\d)(\d\d)(\d\d)/(\d\d)(\d\d)", entry.facts.get("Observation time", "")):
        short_year, *rest = map(int, stamp.groups())
        return epoch_s(_FIRST_YEAR + (short_year - _FIRST_YEAR) % 100, *rest)
    return None


def soundings(document: Document, options: ReadOptions) -> Iterator[Sounding]:
    for entry in (entry for entry in _entries(document, options) if entry.names):
        starts = [_WIDTH * entry.names.index(name) if name in entry.names else None for name in _NAMES]
        rows = parsed(document, entry.rows, partial(_level, starts))
        time_s, site = _time_s(entry), _site(entry)
        lat_deg, lon_deg = (
            number(entry.facts.get(f"Station {name}", "")) for name in ("latitude", "longitude")
        )
        placed = abs(lat_deg) <= 90 and abs(lon_deg) <= 360 and (lat_deg, lon_deg) != (0, 0)
        yield Sounding(
            _station(entry) or wyoming_rows.named_station(document, options),
            wyoming_rows.named_time_s(document) if time_s is None else time_s,
            wyoming_rows.levels(np.array(list(rows)).reshape(-1, len(_NAMES))),
            (site.lat_deg, site.lon_deg) if site else (lat_deg, lon_deg) if placed else None,
            site.height_m if site else None,
        )


def _level(starts: list[int | None], line: str) -> list[float]:
    if len(line.rstrip()) % _WIDTH:
        raise ValueError("the line is cut short, or its numbers are not in columns of seven characters")
    return [NAN if start is None else _cell(line[start : start + _WIDTH]) for start in starts]
