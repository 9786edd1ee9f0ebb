"""Deutscher Wetterdienst's station lists (Beschreibung_Stationen). Heights are above sea level."""

from __future__ import annotations

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.dwd_metadata import station_name
from tropocert.formats.weather.rows import listed, msl_site, number, numbered_lines, parsed

FORMAT = "dwd-stations"
ROLES: tuple[Role, ...] = ("stations",)

_HEADER = ["stations_id", "von_datum", "bis_datum", "stationshoehe", "geobreite", "geolaenge"]


def sniff(head: str, document: Document) -> bool:
    return head[:200].lower().split()[: len(_HEADER)] == _HEADER


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = numbered_lines(decode(document, options.encoding))[1:]
    return listed(FORMAT, parsed(document, [row for row in lines if not row[1].startswith("---")], _site))


def _site(line: str) -> Site | None:
    fields = line.split()
    if len(fields) <= len(_HEADER):
        raise ValueError("the line is cut short")
    return msl_site(station_name(fields[0]), number(fields[4]), number(fields[5]), number(fields[3]))
