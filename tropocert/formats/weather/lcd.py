"""NOAA's Local Climatological Data: local standard time; inches and °F in version 1, metric in version 2."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather import isd
from tropocert.formats.weather.reports import Report, gathered
from tropocert.formats.weather.rows import (
    HOUR_S,
    INCH_MM,
    INCH_OF_MERCURY_HPA,
    NAN,
    Values,
    celsius,
    from_altimeter_hpa,
    header_names,
    iso_epoch_s,
    msl_site,
    named_rows,
    number,
    parsed,
)
from tropocert.times import DAY_S

FORMAT = "lcd"
ROLES: tuple[Role, ...] = ("weather",)

_REQUIRED = ("station", "date", "hourlystationpressure")
_PRESSURES = ("hourlystationpressure", "hourlysealevelpressure", "hourlyaltimetersetting")
#: The day, hour and minute in UTC, where the remarks quote the report.
_QUOTED_TIME = re.compile(r"(?:METAR|SPECI) (?:COR )?[A-Z0-9]{4} \d\d(\d\d)(\d\d)Z")
_MILE_PER_HOUR_M_S = 0.44704
_OFFSET_CURE = "Set `utc_offset_h` to the station's standard time, such as -6 for Chicago, all year round."

_Row = Mapping[str, str]


class _Station(NamedTuple):
    offset_s: int
    metric: bool


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = list(named_rows(document, decode(document, options.encoding), _REQUIRED))
    by_station: dict[str, list[tuple[int, _Row]]] = defaultdict(list)
    for at, row in rows:
        by_station[row["station"]].append((at, row))
    stations = {
        name: _Station(_offset_s(document, own, options), _is_metric(document, own))
        for name, own in by_station.items()
    }
    reports = parsed(document, rows, lambda row: _report(stations[row["station"]], row))
    return gathered(FORMAT, reports, "Times are converted from local standard time.")


def _offset_s(document: Document, rows: list[tuple[int, _Row]], options: ReadOptions) -> int:
    """What the quoted reports show, or else the setting."""
    found = Counter(offset for offset in parsed(document, rows, _quoted_offset_s) if offset is not None)
    if found:
        return found.most_common(1)[0][0]
    if not options.utc_offset_h:
        cause = "this is NOAA's Local Climatological Data, whose times are local standard time"
        raise InputError(cause, document.name, cure=_OFFSET_CURE)
    return round(options.utc_offset_h * HOUR_S)


def _quoted_offset_s(row: _Row) -> int | None:
    if not (match := _QUOTED_TIME.search(row["rem"])):
        return None
    offset_s = iso_epoch_s(row["date"]) - int(match[1]) * HOUR_S - int(match[2]) * 60
    # The clock tells the offset but for a whole day, which the longitude tells.
    solar_s = 240 * number(row["longitude"])
    centre_s = round(solar_s) if abs(solar_s) <= DAY_S / 2 else 0
    return (offset_s - centre_s + DAY_S // 2) % DAY_S + centre_s - DAY_S // 2


def _is_metric(document: Document, rows: list[tuple[int, _Row]]) -> bool:
    """Only the size of the pressures tells the versions apart."""
    cells = ((at, row[name]) for at, row in rows for name in _PRESSURES)
    in_hpa = [pressure > 100 for pressure in parsed(document, cells, _value) if pressure > 0]
    if len(set(in_hpa)) == 1:
        return in_hpa[0]
    cause = "this Local Climatological Data has no pressure, or mixed ones, so its units cannot be told"
    raise InputError(cause, document.name, cure="Give the station's GHCNh file instead.")


def _value(text: str) -> float:
    """A trace is zero. A suspect value ends in s, and is kept as in NOAA's other files."""
    text = text.strip().rstrip("sV")
    return NAN if text == "M" else 0.0 if text == "T" else number(text)


def _report(station: _Station, row: _Row) -> Report | str:
    if row["report_type"].strip() in isd.SUMMARY_TYPES:
        return isd.SUMMARY
    name = row["station"].strip().upper()
    name = name if name[:2].isalpha() else isd.station_name(name[:-5], name[-5:])
    pressure, sea_level, altimeter = (
        _value(row[key]) * (1 if station.metric else INCH_OF_MERCURY_HPA) for key in _PRESSURES
    )
    dry, dew = (_value(row[f"hourly{key}temperature"]) for key in ("drybulb", "dewpoint"))
    values = Values(
        pressure_hpa=pressure,
        sea_level_pressure_hpa=sea_level,
        temperature_c=dry if station.metric else celsius(dry),
        dew_point_c=dew if station.metric else celsius(dew),
        humidity_pct=_value(row["hourlyrelativehumidity"]),
        wind_m_s=_value(row["hourlywindspeed"]) * (1 if station.metric else _MILE_PER_HOUR_M_S),
        rain_mm=_value(row["hourlyprecipitation"]) * (1 if station.metric else INCH_MM),
        rain_period_s=HOUR_S,
    )
    elevation_m = number(row["elevation"])
    site = msl_site(name, number(row["latitude"]), number(row["longitude"]), elevation_m)
    time_s = iso_epoch_s(row["date"]) - station.offset_s
    return Report(name, time_s, values, site, from_altimeter_hpa(altimeter, elevation_m))
