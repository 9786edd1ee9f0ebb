"""Describes how each file is read: what `inspect` prints."""

from __future__ import annotations

import dataclasses
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from tropocert.arrays import Floats, Ints, Json
from tropocert.errors import InputError
from tropocert.formats import at_hand, registry
from tropocert.formats.base import Document, Limits, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.containers import OnError, read_bytes, unpack
from tropocert.formats.places import site_on
from tropocert.formats.tables import table
from tropocert.study.discovery import find_files
from tropocert.study.settings.sources import Reference
from tropocert.text import suggestion
from tropocert.times import iso

_ROLES: dict[str, Role] = {role: role for role in get_args(Role)}


def inspect_files(
    paths: list[Path], role: str | None, lists: list[Path], settings: Mapping[str, object]
) -> Json:
    if role is not None and role not in _ROLES:
        raise InputError(f"'{role}' is not a role", cure=suggestion(role, _ROLES))
    options = _options(settings, lists)
    entries: list[Json] = []
    problems: list[InputError] = []
    for name in _names(paths):
        readings, errors, archive = _read(name, _ROLES.get(role or ""), options)
        own = [site for found in readings.values() for reading in found for site in reading.sites]
        if errors and own:
            # An archive of soundings may give its station's position in other members than the profiles.
            placed = dataclasses.replace(options, sites=(*options.sites, *dict.fromkeys(own)))
            readings, errors, _ = _read(name, _ROLES.get(role or ""), placed)
        problems += errors
        whole = all(key[0] == table.FORMAT and len(found) == 1 for key, found in readings.items())
        if whole and not (errors or role or archive) and options == ReadOptions():
            at_hand.keep(name, {one: found[0] for (_, one), found in readings.items()})
        entries += [_entry(name, *key, found) for key, found in readings.items()]
    return {
        "files": entries,
        "problems": [
            {"file": error.file, "line": error.line, "cause": error.cause, "cure": error.cure}
            for error in problems
        ],
    }


def _read(
    name: str, role: Role | None, options: ReadOptions
) -> tuple[dict[tuple[str, Role], list[Reading]], list[InputError], bool]:
    """By format and role, with the errors and whether the file is an archive."""
    readings: dict[tuple[str, Role], list[Reading]] = defaultdict(list)
    errors: list[InputError] = []
    archive = False
    for document in _documents(name, errors.append):
        archive = document.name != name
        try:
            for one in (role,) if role else registry.identify(document, options).roles:
                (reading,) = registry.read_many([document], one, options)
                if isinstance(reading, InputError):
                    raise reading
                readings[reading.format, one].append(reading)
        except InputError as error:
            errors.append(error.with_traceback(None))
    return readings, errors, archive


def read_file(
    path: Path, role: str | None, lists: list[Path], settings: Mapping[str, object]
) -> tuple[Role, list[Reading]]:
    """One file's readings in one role, by default its main one. The first problem is raised."""
    if role is not None and role not in _ROLES:
        raise InputError(f"'{role}' is not a role", cure=suggestion(role, _ROLES))
    if path.is_dir():
        raise InputError("is a folder", str(path), cure="Name one file, or give the folder to `load`.")
    options, documents = _options(settings, lists), list(_documents(str(path)))
    if not documents:
        raise InputError("holds no data file", str(path))
    if role and len(documents) == 1:
        served: list[tuple[Role, ...]] = [(_ROLES[role],)]
    else:
        served = [registry.identify(document, options).roles for document in documents]
    # An archive may hold its stations' positions beside their data.
    wanted = _ROLES[role or next((one[0] for one in served if one[0] != "stations"), "stations")]
    members = list(zip(documents, served, strict=True))
    if wanted == "delay":
        listed = [registry.read(one, "stations", options) for one, roles in members if roles == ("stations",)]
        own = dict.fromkeys(site for reading in listed for site in reading.sites)
        options = dataclasses.replace(options, sites=(*options.sites, *own))
    readings = []
    chosen = [document for document, roles in members if wanted in roles] or documents
    for reading in registry.read_many(chosen, wanted, options):
        if isinstance(reading, InputError):
            raise reading
        readings.append(reading)
    return wanted, readings


def _names(paths: list[Path]) -> list[str]:
    """As the user wrote them, so absolute where the path is."""
    names: list[str] = []
    for path in paths:
        if not os.path.lexists(path) and set("*?[").isdisjoint(str(path)):
            raise InputError("there is no such file or folder", str(path))
        top = Path(path.anchor)
        found = find_files(top.absolute(), [path.relative_to(top).as_posix()])
        names += ((top / name).as_posix() for name in found)
    return list(dict.fromkeys(names))


def _documents(name: str, on_error: OnError | None = None) -> Iterator[Document]:
    try:
        data = read_bytes(name, name, Limits())
    except InputError as error:
        if on_error is None:
            raise
        on_error(error)
    else:
        yield from unpack(name, data, Limits(), on_error)


def _options(settings: Mapping[str, object], lists: list[Path]) -> ReadOptions:
    """Checked as a source of a study file is."""
    plain = {key: os.fspath(value) if isinstance(value, Path) else value for key, value in settings.items()}
    try:
        source = Reference.model_validate({**plain, "paths": "."})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}") from None
    shared = {option.name for option in dataclasses.fields(ReadOptions)} - {"orography"}
    list_options = ReadOptions(height_kind=source.height_kind)
    sites = (
        site
        for name in _names(lists)
        for document in _documents(name)
        for site in registry.read(document, "stations", list_options).sites
    )
    orography = next(_documents(source.orography)) if source.orography else None
    return ReadOptions(**source.model_dump(include=shared), sites=tuple(sites), orography=orography)


def _entry(name: str, format_name: str, role: Role, readings: list[Reading]) -> Json:
    """One file's readings: several if it is an archive."""
    by_station: dict[str, list[Series]] = defaultdict(list)
    for series in (series for reading in readings for series in reading.series if len(series.time_s)):
        by_station[series.station].append(series)
    sites = [site for reading in readings for site in reading.sites]
    by_code: dict[str, list[Site]] = defaultdict(list)
    for site in sites:
        by_code[site.code].append(site)
    stations = [_station(station, parts, by_code[station]) for station, parts in by_station.items()]
    if role == "stations":
        stations = [_position(site) for site in sites]
    storms = [storm for reading in readings for storm in reading.storms]
    times_s = [storm.time_s for storm in storms] + [
        part.time_s for parts in by_station.values() for part in parts
    ]
    return {
        "file": name,
        "format": format_name,
        "role": role,
        "members": len(readings),
        "unit": ", ".join(sorted({reading.unit for reading in readings if reading.unit})) or None,
        "simulated": any(reading.simulated for reading in readings),
        "rows_read": sum(reading.rows_read for reading in readings),
        "rows_used": sum(reading.rows_used for reading in readings),
        "rows_set_aside": dict(sum((reading.set_aside for reading in readings), Counter[str]())),
        **_span(np.array([end for one in times_s if len(one) for end in (one.min(), one.max())])),
        "stations": stations,
        "storms": len(storms),
        "notes": list(dict.fromkeys(note for reading in readings for note in reading.notes)),
        "columns": [
            {"column": column, "read_as": read_as}
            for column, read_as in dict.fromkeys(pair for reading in readings for pair in reading.columns)
        ],
        "unused": list(dict.fromkeys(item for reading in readings for item in reading.unused)),
    }


def _span(time_s: Ints) -> Json:
    first, last = (iso(time_s.min()), iso(time_s.max())) if len(time_s) else (None, None)
    return {"first_epoch": first, "last_epoch": last}


def _position(site: Site) -> Json:
    return {
        "station": site.code,
        "lat_deg": round(site.lat_deg, 7),
        "lon_deg": round(site.lon_deg, 7),
        "height_m": round(site.height_m, 3),
        "height_kind": site.height_kind,
    }


def _station(station: str, parts: list[Series], listed: list[Site]) -> Json:
    """`listed` are the positions that another member of the archive gives."""
    time_s = _joined([part.time_s for part in parts])
    steps_s = np.diff(time_s)
    if (steps_s <= 0).any():
        steps_s = np.diff(np.sort(time_s))
        steps_s = steps_s[steps_s > 0]
    site = next((part.site for part in parts if part.site), None)
    site = site or (site_on(listed, int(np.median(time_s))) if listed else None)
    names = dict.fromkeys(name for part in parts for name in part.columns)
    columns = {
        name: _joined([part.columns[name] for part in parts if name in part.columns]) for name in names
    }
    return {
        **(_position(site) if site else {}),
        "station": station,
        "rows": len(time_s),
        "repeated_epochs": len(time_s) - len(steps_s) - 1,
        **_span(time_s),
        "interval_s": _usual_step_s(steps_s) if len(steps_s) else None,
        "values": {name: _range(values) for name, values in columns.items() if np.isfinite(values).any()},
    }


def _usual_step_s(steps_s: Ints) -> int:
    """The median. A step that most rows share is that, and is quicker found."""
    middle_s = int(steps_s[len(steps_s) // 2])
    return middle_s if 2 * np.count_nonzero(steps_s == middle_s) > len(steps_s) else int(np.median(steps_s))


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _median(values: Floats) -> float:
    """It reorders them. One partition is much quicker than NumPy's two or three."""
    values.partition(half := len(values) // 2)
    return float(values[half] if len(values) % 2 else (values[:half].max() + values[half]) / 2)


def _range(values: Floats) -> Json:
    finite = np.isfinite(values)
    known = values.copy() if finite.all() else values[finite]
    statistics = {"min": known.min(), "median": _median(known), "max": known.max()}
    return {"n": len(known), **{name: round(float(value), 6) for name, value in statistics.items()}}
