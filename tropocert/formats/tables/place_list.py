"""A table of places to look up, such as a list of airports. Every row gets an answer, so none is dropped."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from tropocert.errors import InputError
from tropocert.formats.base import Document, HeightKind, ReadOptions
from tropocert.formats.tables.grid import Row
from tropocert.formats.tables.numbers import decimal_mark, number, plain
from tropocert.formats.tables.sheets import grids

_FOOT_M = 0.3048
_HEADER_ROWS = 30
#: Headings in lower case, without spaces or marks. The first name that a table has is used.
_NAMES = ("ident", "icao", "icaocode", "station", "site", "code", "place", "airport", "name", "id")
_LAT = re.compile(r"lat(itude)?(deg(rees)?)?(n|north)?")
_LON = re.compile(r"(lon|long|lng|longitude)(deg(rees)?)?(e|east)?")
_HEIGHT = re.compile(
    r"(?:height|elevation|elev|altitude|alt)(?P<kind>a?msl|ell|ellipsoidal)?(?P<unit>m|metres|meters|ft|feet)?"
)
_CURE = "Head them lat_deg, lon_deg and height_m (above sea level), elevation_ft or height_ell_m."


@dataclass(frozen=True)
class ListedPlace:
    """NaN where a cell is empty."""

    name: str
    lat_deg: float
    lon_deg: float
    height_m: float
    height_kind: HeightKind
    line: int


def read_places(document: Document) -> list[ListedPlace]:
    for grid in grids(document, ReadOptions()):
        rows = (row for row in grid if not row[1][0].startswith("#"))
        for _, header in islice(rows, _HEADER_ROWS):
            if _find(header, _LAT) and _find(header, _LON):
                return list(places_of(header, list(rows), document.name))
    raise InputError("no row names a latitude and a longitude column", document.name, cure=_CURE)


def places_of(header: Sequence[str], rows: Sequence[Row], file: str) -> Iterator[ListedPlace]:
    lat, lon, height = (_find(header, pattern) for pattern in (_LAT, _LON, _HEIGHT))
    if not (lat and lon and height):
        raise InputError("the places need a latitude, a longitude and a height", file, cure=_CURE)
    if not height[1]["unit"] and not height[1][0].startswith("height"):
        cause = f"'{header[height[0]]}' may be in feet or in metres"
        raise InputError(cause, file, cure="Head it elevation_ft or elevation_m.")
    scale = _FOOT_M if height[1]["unit"] in ("ft", "feet") else 1.0
    kind: HeightKind = "ellipsoidal" if (height[1]["kind"] or "").startswith("ell") else "msl"
    headings = [_squeezed(cell) for cell in header]
    named = next((headings.index(name) for name in _NAMES if name in headings), None)
    columns = lat[0], lon[0], height[0]
    decimal = decimal_mark(cell for _, cells in rows for cell in _picked(cells, columns)) or "."
    for line, cells in rows:
        if "".join(cells[len(header) :]).strip():
            cause = f"the row has {len(cells)} cells where the header has {len(header)}"
            raise InputError(cause, file, line, "Put quotation marks around a name that holds the delimiter.")
        lat_deg, lon_deg, height_m = (_number(cell, decimal, file, line) for cell in _picked(cells, columns))
        name = "" if named is None else _picked(cells, [named])[0].strip()
        yield ListedPlace(name or f"line {line}", lat_deg, lon_deg, height_m * scale, kind, line)


def _number(cell: str, decimal: str, file: str, line: int) -> float:
    try:
        return number(plain(cell), decimal) if cell.strip() else math.nan
    except ValueError:
        cure = "Give decimal degrees, north and east positive, and heights without a unit."
        raise InputError(f"'{cell[:30]}' is not a number", file, line, cure) from None


def _picked(cells: Sequence[str], columns: Iterable[int]) -> list[str]:
    return [cells[at] if at < len(cells) else "" for at in columns]


def _find(header: Sequence[str], pattern: re.Pattern[str]) -> tuple[int, re.Match[str]] | None:
    found = ((at, pattern.fullmatch(_squeezed(cell))) for at, cell in enumerate(header))
    return next(((at, match) for at, match in found if match), None)


def _squeezed(heading: str) -> str:
    return re.sub(r"[^a-z]", "", heading.lower())
