"""The bound for a place without a station."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from tropocert.api.running import PathLike
from tropocert.errors import InputError
from tropocert.text import suggestion

if TYPE_CHECKING:
    from tropocert.formats.base import HeightKind
    from tropocert.formats.tables.place_list import ListedPlace
    from tropocert.results.new_sites import Answer
    from tropocert.stages.new_sites.answer import Atlas

BoundsLike: TypeAlias = PathLike | Mapping[str, Any]
PlacesLike: TypeAlias = PathLike | Iterable[Mapping[str, Any]]
#: From below the Dead Sea to above Everest. The evidence is of stations on the ground.
_HEIGHTS_M = (-600.0, 9000.0)


@overload
def lookup(bounds: BoundsLike, *, places: PlacesLike, model: str | None = None) -> list[Answer]: ...
@overload
def lookup(
    bounds: BoundsLike,
    lat_deg: float,
    lon_deg: float,
    height_m: float | None = None,
    *,
    height_ell_m: float | None = None,
    model: str | None = None,
) -> Answer: ...
def lookup(
    bounds: BoundsLike,
    lat_deg: float | None = None,
    lon_deg: float | None = None,
    height_m: float | None = None,
    *,
    height_ell_m: float | None = None,
    places: PlacesLike | None = None,
    model: str | None = None,
) -> Answer | list[Answer]:
    """The bound for new sites at a place, or why there is none: {"claimed", "beta_m", "sigma_m", "reasons"}.

    `bounds` is bounds.json, its folder or its content. `height_m` is above sea level; or give `height_ell_m`.
    With `places`, which is a table's file, a DataFrame or a list of dictionaries, the result is a list with
    an answer for each row. `model` is by default the file's first.
    """
    heights = [height for height in (height_m, height_ell_m) if height is not None]
    if places is not None:
        if heights or lat_deg is not None or lon_deg is not None:
            raise InputError("both a place and a table of places were given", cure="Give one of them.")
        atlas, (file, rows) = _atlas(bounds, model), _listed(places)
        return [_row_answer(atlas, row, file) for row in rows]
    if lat_deg is None or lon_deg is None or len(heights) != 1:
        cure = "The height is in metres above sea level. Or give a table of places."
        raise InputError("a place needs a latitude, a longitude and one height", cure=cure)
    kind: HeightKind = "ellipsoidal" if height_m is None else "msl"
    return _answer(_atlas(bounds, model), float(lat_deg), float(lon_deg), float(heights[0]), kind)


def _atlas(bounds: BoundsLike, model: str | None) -> Atlas:
    from tropocert.formats.base import Document, Limits
    from tropocert.formats.containers import read_bytes
    from tropocert.pipeline.published import parse_bounds
    from tropocert.stages.new_sites.answer import Atlas

    if isinstance(bounds, Mapping):
        document = Document("the bounds", json.dumps(bounds).encode())
    else:
        path = Path(bounds, "bounds.json") if Path(bounds).is_dir() else Path(bounds)
        document = Document(str(path), read_bytes(path, str(path), Limits(file_mb=64)))
    content = parse_bounds(document)
    names = {name.strip().lower(): name for name in content["models"]}
    name = next(iter(names.values())) if model is None else names.get(model.strip().lower())
    if name is None:
        raise InputError(
            f"there is no bound for '{model}'", document.name, cure=suggestion(str(model), names)
        )
    return Atlas(name, content["models"][name], content.get("simulated", False))


def _listed(places: PlacesLike) -> tuple[str, list[ListedPlace]]:
    from tropocert.formats.base import Limits
    from tropocert.formats.containers import read_bytes, unpack
    from tropocert.formats.tables.place_list import places_of, read_places

    if isinstance(places, str | os.PathLike):
        file = os.fspath(places)
        documents = unpack(file, read_bytes(file, file, Limits()), Limits())
        listed = [place for document in documents for place in read_places(document)]
    else:
        file = "the places"
        records = list(places.to_dict("records") if hasattr(places, "to_dict") else places)
        header = list(dict.fromkeys(key for record in records for key in record))
        rows = [(at, [str(one.get(key, "")) for key in header]) for at, one in enumerate(records, 1)]
        listed = list(places_of(list(map(str, header)), rows, file)) if rows else []
    if not listed:
        raise InputError("the table lists no place", file)
    return file, listed


def _row_answer(atlas: Atlas, row: ListedPlace, file: str) -> Answer:
    """One faulty row of a long list must not withhold the answers for the others."""
    position = row.lat_deg, row.lon_deg, row.height_m
    try:
        answer = _answer(atlas, *position, row.height_kind)
    except InputError as error:
        answer = atlas.refusal(*position, f"{InputError(error.cause, file, row.line)}.")
    return {**answer, "name": row.name}


def _answer(atlas: Atlas, lat_deg: float, lon_deg: float, height_m: float, kind: HeightKind) -> Answer:
    from tropocert.models import geoid

    given = {"latitude": lat_deg, "longitude": lon_deg, "height": height_m}
    if missing := [name for name, value in given.items() if math.isnan(value)]:
        raise InputError(f"the {missing[0]} is missing")
    if not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
        raise InputError(f"a height of {height_m:g} m is not on the ground", cure="Give it in metres.")
    return atlas.answer(geoid.place(lat_deg, lon_deg, height_m, kind))
