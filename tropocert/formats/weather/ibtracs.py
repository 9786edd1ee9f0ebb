"""The International Best Track Archive for Climate Stewardship as CSV, version 4 (Knapp et al. 2010)."""

from __future__ import annotations

from collections.abc import Mapping

from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import NAN, header_names, iso_epoch_s, named_rows, number, parsed
from tropocert.formats.weather.storm_fixes import Fix, tracks

FORMAT = "ibtracs"
ROLES: tuple[Role, ...] = ("storms",)

_REQUIRED = ("sid", "iso_time", "lat", "lon")
#: Extratropical, and a disturbance or remnant. Mixed and unreported natures count as cyclones.
_NOT_TROPICAL = {"ET", "DS"}


def sniff(head: str, document: Document) -> bool:
    return set(_REQUIRED) <= set(header_names(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    rows = named_rows(document, decode(document, options.encoding), _REQUIRED)
    # The row under the header holds units, and no time.
    data = (row for at, row in enumerate(rows) if at or row[1]["iso_time"].strip()[:1].isdecimal())
    return tracks(FORMAT, parsed(document, data, _fix))


def _fix(row: Mapping[str, str]) -> Fix | str:
    if "spur" in row["track_type"].lower():
        return "alternative position (spur track)"
    winds_kt = (number(row[name]) for name in ("usa_wind", "wmo_wind"))
    return Fix(
        row["sid"].strip(),
        row["name"].strip(),
        iso_epoch_s(row["iso_time"]),
        number(row["lat"]),
        number(row["lon"]),
        next((wind_kt for wind_kt in winds_kt if wind_kt >= 0), NAN),
        row["nature"].strip() not in _NOT_TROPICAL,
    )
