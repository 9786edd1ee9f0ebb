"""The metadata files in Deutscher Wetterdienst's archives: where a station stood, and which clock it kept."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, Site
from tropocert.formats.decoding import decode
from tropocert.formats.places import dated
from tropocert.formats.weather.rows import (
    HOUR_S,
    compact_epoch_s,
    msl_site,
    named_rows,
    number,
    parsed,
    whole,
)
from tropocert.times import DAY_S

GEOGRAPHY = ("stations_id", "stationshoehe", "geogr.breite", "geogr.laenge", "von_datum")
UNSURE_CLOCK = (
    "Before April 2001 some of DWD's hourly products are in CET. A study converts them by the "
    "Metadaten_Parameter file, if that lies beside them as it does in DWD's archives."
)
_NAME = re.compile(r"(?:^|[/\\!])Metadaten_[^/\\!]*\.(?:txt|html)$")
#: The folder, the product and the station.
_PARAMETERS = re.compile(r"(.*)Metadaten_Parameter_(\w+_stunde)_(\d{5})\.txt")
_PRODUCT = re.compile(r"(.*)produkt_(\w+_stunde)_\d{8}_\d{8}_(\d{5})\.txt")
_IN_CET = re.compile(r"(?m)^ *\d+; *(\d{8}); *(\d{8});.*; *[^;]*\bin MEZ\b")


def station_name(identifier: str) -> str:
    """DWD-01975. The bare number could be taken for a WMO one."""
    return f"DWD-{whole(identifier):05}"


def is_metadata(document: Document) -> bool:
    return bool(_NAME.search(document.name))


def positions(document: Document, text: str) -> list[Site]:
    """Every position that the station has had, in the order of time."""
    places = parsed(document, named_rows(document, text, GEOGRAPHY), _place)
    return [dated(site, since_s) for since_s, site in sorted(places, key=lambda place: place[0]) if site]


def _place(row: Mapping[str, str]) -> tuple[int, Site | None]:
    position = (number(row[name]) for name in ("geogr.breite", "geogr.laenge", "stationshoehe"))
    return compact_epoch_s(row["von_datum"].strip()), msl_site(station_name(row["stations_id"]), *position)


def convert_to_utc(documents: Sequence[Document], readings: Sequence[Reading | InputError]) -> None:
    """Move the hourly rows that a product's own list of parameters says are in CET."""
    lists = {match.groups(): one for one in documents if (match := _PARAMETERS.fullmatch(one.name))}
    for document, reading in zip(documents, readings, strict=True):
        match = _PRODUCT.fullmatch(document.name)
        if match and match.groups() in lists and isinstance(reading, Reading):
            periods_s = _periods_in_cet(lists[match.groups()])
            for series in reading.series:
                in_cet = sum(
                    (series.time_s >= start_s) & (series.time_s < end_s) for start_s, end_s in periods_s
                )
                series.time_s[:] -= HOUR_S * (in_cet > 0)


def _periods_in_cet(document: Document) -> list[tuple[int, int]]:
    with suppress(InputError, ValueError):
        days = _IN_CET.findall(decode(document))
        return [(compact_epoch_s(first), compact_epoch_s(last) + DAY_S) for first, last in days]
    return []
