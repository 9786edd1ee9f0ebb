"""Deutscher Wetterdienst's hourly and ten-minute products, rural and urban."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather import dwd_metadata
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    HOUR_S,
    NAN,
    Values,
    compact_epoch_s,
    header_names,
    named_rows,
    number,
    parsed,
)
from tropocert.times import from_iso

FORMAT = "dwd"
ROLES: tuple[Role, ...] = ("weather",)

#: In the order of `Values`. P0 is at the station; P, which looks like it, is reduced to sea level.
#: So is the urban stations' PP_ST_10, though the other stations' PP_10 is not.
_COLUMNS = (
    ("p0", "p_std", "pp_10", "p0_st_10", "luftdruck_stationshoehe"),
    ("p", "pp_st_10", "luftdruck_reduziert"),
    ("tt_tu", "tt_std", "tt", "tt_10", "tt_st_10", "lufttemperatur"),
    ("td_std", "td", "td_10", "td_st_10"),
    ("rf_tu", "rf_std", "rf_10", "rf_st_10", "rel_feuchte"),
    ("f", "ff_10", "ff_st_10", "windgeschwindigkeit"),
    ("r1", "rws_10", "rr_st_10", "niederschlagshoehe"),
)
_BOOKKEEPING = ("stations_id", "mess_datum", "qn", "qualitaets_niveau", "struktur_version", "eor")
_TEN_MINUTES_UTC_FROM_S = from_iso("2000-01-01")
_ALL_UTC_FROM_S = from_iso("2001-04-01")


def sniff(head: str, document: Document) -> bool:
    return header_names(head)[:2] == ["stations_id", "mess_datum"] or dwd_metadata.is_metadata(document)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    text = decode(document, options.encoding)
    names = header_names(text[:1000])
    if set(dwd_metadata.GEOGRAPHY) <= set(names):
        return Reading(FORMAT, sites=dwd_metadata.positions(document, text))
    if dwd_metadata.is_metadata(document):
        return Reading(FORMAT, notes=["Metadata files hold no weather, and are passed over."])
    rows = named_rows(document, text, ("stations_id", "mess_datum"))
    known = [name for choices in _COLUMNS for name in choices if name in names]
    others = [
        name.upper() for name in names if name and name not in known and not name.startswith(_BOOKKEEPING)
    ]
    if not known:
        cause = f"no column of this DWD product is known as weather that a study uses: {', '.join(others)}"
        raise InputError(
            cause, document.name, cure="Give the hourly or ten-minute product, and leave this one out."
        )
    ten_minutes = known[0].endswith("_10")
    # The setting cannot apply to a time that DWD is known to give in UTC.
    local = (
        (_TEN_MINUTES_UTC_FROM_S, HOUR_S)
        if ten_minutes
        else (_ALL_UTC_FROM_S, round(options.utc_offset_h * HOUR_S))
    )
    reading = gathered(FORMAT, parsed(document, rows, partial(_report, *local)))
    reading.unused = [f"column '{name}'" for name in others]
    if any(series.time_s.min() < local[0] for series in reading.series):
        reading.notes.append(
            "Times before 2000 are converted from CET." if ten_minutes else dwd_metadata.UNSURE_CLOCK
        )
    return reading


def _report(utc_from_s: int, offset_s: int, row: Mapping[str, str]) -> Report | str:
    stamp = row["mess_datum"].strip().replace(":", "")
    if len(stamp) == len("YYYYMMDD"):
        return "daily or monthly summary"
    values = (next((number(row[name], -999) for name in names if name in row), NAN) for names in _COLUMNS)
    time_s = compact_epoch_s(stamp)
    time_s -= offset_s if time_s < utc_from_s else 0
    return Report(dwd_metadata.station_name(row["stations_id"]), time_s, Values(*values))
