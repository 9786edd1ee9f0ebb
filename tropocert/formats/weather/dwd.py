"""Deutscher Wetterdienst's hourly and ten-minute products, with the metadata files in their archives."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial

from tropocert.formats.base import Document, Reading, ReadOptions, Role, Site
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import (
    HOUR_S,
    NAN,
    Report,
    Values,
    compact_epoch_s,
    gathered,
    header_names,
    msl_site,
    named_rows,
    number,
    parsed,
    whole,
)
from tropocert.times import from_iso

FORMAT = "dwd"
ROLES: tuple[Role, ...] = ("weather",)

#: In the order of `Values`. P0 is at the station; P, which looks like it, is reduced to sea level.
_COLUMNS = (
    ("p0", "p_std", "pp_10"),
    ("p",),
    ("tt_tu", "tt_std", "tt", "tt_10"),
    ("td_std", "td", "td_10"),
    ("rf_tu", "rf_std", "rf_10"),
    ("f", "ff_10"),
    ("r1", "rws_10"),
)
_GEOGRAPHY = ("stations_id", "stationshoehe", "geogr.breite", "geogr.laenge", "von_datum")
_METADATA_NAME = re.compile(r"(?:^|[/\\!])Metadaten_[^/\\!]*\.(?:txt|html)$")
_ALL_UTC_FROM_S = from_iso("2001-04-01")


def sniff(head: str, document: Document) -> bool:
    return header_names(head, ";")[:2] == ["stations_id", "mess_datum"] or _is_metadata(document)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    if set(_GEOGRAPHY) <= set(header_names(text[:1000], ";")):
        places = list(parsed(document, named_rows(document, text, _GEOGRAPHY, ";"), _place))
        latest = {site.code: site for _, site in sorted(places, key=lambda place: place[0]) if site}
        return Reading(FORMAT, sites=list(latest.values()), notes=["The station's latest position is used."])
    if _is_metadata(document):
        return Reading(FORMAT, notes=["Metadata files hold no weather, and are passed over."])
    rows = named_rows(document, text, ("stations_id", "mess_datum"), ";")
    reading = gathered(FORMAT, parsed(document, rows, partial(_report, round(options.utc_offset_h * HOUR_S))))
    if any(series.time_s.min() < _ALL_UTC_FROM_S for series in reading.series):
        reading.notes.append(
            "Before 2001 some DWD products are in CET, an hour ahead: see Metadaten_Parameter."
        )
    return reading


def station_name(identifier: str) -> str:
    """DWD-01975. The bare number could be taken for a WMO one."""
    return f"DWD-{whole(identifier):05}"


def _is_metadata(document: Document) -> bool:
    return bool(_METADATA_NAME.search(document.name))


def _place(row: Mapping[str, str]) -> tuple[str, Site | None]:
    lat_deg, lon_deg, height_m = (
        number(row[name]) for name in ("geogr.breite", "geogr.laenge", "stationshoehe")
    )
    return row["von_datum"], msl_site(station_name(row["stations_id"]), lat_deg, lon_deg, height_m)


def _report(offset_s: int, row: Mapping[str, str]) -> Report | str:
    stamp = row["mess_datum"].strip().replace(":", "")
    if len(stamp) == len("YYYYMMDD"):
        return "daily or monthly summary"
    values = (next((number(row[name], -999) for name in names if name in row), NAN) for names in _COLUMNS)
    return Report(station_name(row["stations_id"]), compact_epoch_s(stamp) - offset_s, Values(*values))
