"""The first task: read a batch of files and file their rows in the cache, by station.

Every run reads and hashes every file. Only the parsing is saved, so a changed file cannot go unnoticed.
"""

from __future__ import annotations

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tropocert.arrays import Ints
from tropocert.errors import InputError
from tropocert.formats import at_hand, registry
from tropocert.formats.base import (
    Almanac,
    Document,
    Limits,
    Reading,
    ReadOptions,
    Role,
    Series,
    Site,
    StormTrack,
)
from tropocert.formats.containers import read_files, unpack
from tropocert.formats.fields import POSSIBLE_ZTD_M
from tropocert.formats.tables.search import HOLDS
from tropocert.intake.shards import Origin, Shard
from tropocert.runtime.cache import Cache, key_of

#: So many things that a source leaves unused are listed. Its files may each have a title of their own.
MOST_UNUSED = 30
_PARSE_AT_ONCE_BYTES = 12_000_000
#: Daily solutions put a station a few millimetres from yesterday's place. Anything more is kept apart here.
_SAME_DEG, _SAME_M = 0.002, 5.0

_File = bytes | InputError | Reading


@dataclass(frozen=True)
class Batch:
    cache: Cache
    root: str
    #: Joined by NUL: a million separate strings would cost much memory, and time to send to the workers.
    joined_names: str
    role: Role
    options: ReadOptions
    limits: Limits
    #: Stands for the role, options and limits in the cache key.
    settings_key: str

    @property
    def names(self) -> list[str]:
        return self.joined_names.split("\0")


@dataclass(frozen=True)
class Piece:
    """Describes a shard: the rows of one name at one place."""

    key: str
    station: str
    site: Site | None
    first_file: str
    rows: int
    first_s: int
    last_s: int


@dataclass
class Contents:
    formats: list[str] = field(default_factory=list)
    rows_read: int = 0
    set_aside: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: Columns, sheets, lines and members that were passed over.
    unused: list[str] = field(default_factory=list)
    simulated: bool = False
    #: (file, problem)
    broken: list[tuple[str, str]] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    #: A station list's entries, each with its file.
    sites: list[tuple[Site, str]] = field(default_factory=list)
    almanacs: dict[str, Almanac] = field(default_factory=dict)


@dataclass(frozen=True)
class Receipt:
    key: str
    #: Each file's SHA-256, 32 bytes apiece; zeros for one that could not be read.
    digests: bytes
    sizes: Ints
    contents: Contents


@dataclass(frozen=True)
class Stored:
    """A cache entry that reading a batch made, with what it takes to make it again."""

    key: str
    batch: Batch

    def load(self) -> Any:
        with suppress(KeyError):
            return self.batch.cache.get(self.key)
        read_batch(self.batch, again=True)
        try:
            return self.batch.cache.get(self.key)
        except KeyError:
            cause = "this file, or one read with it, changed during the run"
            raise InputError(cause, self.batch.names[0], cure="Run again.") from None


def storms_key(batch_key: str) -> str:
    return key_of(batch_key, "storms")


def read_batch(batch: Batch, again: bool = False) -> Receipt:
    files = _files(batch)
    digests = [hashlib.sha256(data).digest() if isinstance(data, bytes) else bytes(32) for data in files]
    sizes = np.array([len(data) if isinstance(data, bytes) else 0 for data in files])
    unreadable = [str(error) for error in files if isinstance(error, InputError)]
    key = key_of(batch.settings_key, batch.joined_names, b"".join(digests), unreadable)
    if not again:
        with suppress(KeyError):
            return Receipt(key, b"".join(digests), sizes, batch.cache.get(key))
    # The rows of tables at hand are filed only if they are asked for, which is when they are read again.
    contents = _parse(batch, key, files, digests, again or not all(isinstance(one, Reading) for one in files))
    batch.cache.put(key, contents)
    return Receipt(key, b"".join(digests), sizes, contents)


def _files(batch: Batch) -> list[_File]:
    paths = [(f"{batch.root}/{name}", name) for name in batch.names]
    plain = replace(batch.options, sites=()) == ReadOptions()
    known = [at_hand.readings_of(path).get(batch.role) if plain else None for path, _ in paths]
    read = iter(read_files([one for one, held in zip(paths, known, strict=True) if not held], batch.limits))
    return [held or next(read) for held in known]


def _parse(batch: Batch, key: str, files: list[_File], digests: list[bytes], store: bool) -> Contents:
    contents = Contents()
    set_aside: Counter[str] = Counter()
    storms: list[StormTrack] = []
    places: dict[str, list[list[tuple[Series, Origin]]]] = defaultdict(list)
    unused: dict[str, None] = {}
    for origin, reading in _readings(batch, files, digests):
        name = origin.file + origin.member
        problem = reading if isinstance(reading, InputError) else _impossible_delays(reading, name)
        if problem or isinstance(reading, InputError):
            contents.broken.append((name, str(problem)))
            continue
        if reading.format not in contents.formats:
            contents.formats.append(reading.format)
        contents.notes += [note for note in reading.notes if note not in contents.notes]
        if reading.unused:
            unused |= dict.fromkeys(reading.unused)
        contents.rows_read += reading.rows_read
        contents.simulated |= reading.simulated
        if reading.set_aside:
            set_aside.update(reading.set_aside)
        if batch.role in ("stations", "weather") or not (reading.rows_read or reading.series):
            contents.sites += [(site, name) for site in reading.sites]
        if reading.almanac:
            contents.almanacs[name] = reading.almanac
        storms += reading.storms
        for series in reading.series:
            if len(series.time_s):
                _place_of(series, places[series.station]).append((series, origin))
    contents.set_aside = dict(+set_aside)
    contents.unused = list(unused)[:MOST_UNUSED]
    for segments in (segments for station in places.values() for segments in station):
        contents.pieces.append(
            _store(batch.cache if store else None, key_of(key, len(contents.pieces)), segments)
        )
    if batch.role == "storms":
        batch.cache.put(storms_key(key), storms)
    return contents


def _readings(
    batch: Batch, files: list[_File], digests: list[bytes]
) -> Iterator[tuple[Origin, Reading | InputError]]:
    origins: list[Origin] = []
    documents: list[Document] = []
    size = 0
    served: set[str] = set()
    passed_over: dict[str, tuple[Origin, Reading | InputError]] = {}

    def parsed() -> Iterator[tuple[Origin, Reading | InputError]]:
        readings = registry.read_many(documents, batch.role, batch.options)
        for origin, document, reading in zip(origins, documents, readings, strict=True):
            failed = origin.member and isinstance(reading, InputError)
            if failed and (aside := _of_other_role(document, origin, batch)):
                passed_over.setdefault(origin.file, (origin, reading))
                yield origin, aside
            else:
                served.add(origin.file)
                yield origin, reading
        origins.clear()
        documents.clear()

    for name, data, digest in zip(batch.names, files, digests, strict=True):
        if isinstance(data, Reading):
            yield from parsed()
            yield Origin(name, "", digest.hex()), data
        errors = [data] if isinstance(data, InputError) else []
        for document in unpack(name, data, batch.limits, errors.append) if isinstance(data, bytes) else ():
            origins.append(Origin(name, _member(document.name, name), digest.hex()))
            documents.append(document)
            size += len(document.data)
            if size > _PARSE_AT_ONCE_BYTES:
                yield from parsed()
                size = 0
        for error in errors:
            yield Origin(name, _member(error.file or name, name), digest.hex()), error
    yield from parsed()
    yield from (refusal for file, refusal in passed_over.items() if file not in served)


def _of_other_role(document: Document, origin: Origin, batch: Batch) -> Reading | None:
    """An archive may hold several kinds of file, as a folder may. Its list of stations always counts."""
    # Without the source's settings, which are for its own kind of file.
    plain = ReadOptions(height_kind=batch.options.height_kind)
    try:
        format_name, roles = registry.identify(document, plain)
        if batch.role in roles or roles[0] not in HOLDS:
            return None
        if roles == ("stations",) and batch.role == "delay":
            listed = registry.read(document, "stations", plain)
            return Reading(format_name, sites=listed.sites, notes=listed.notes, unused=listed.unused)
    except InputError:
        return None
    return Reading(format_name, unused=[f"the member '{origin.member[1:]}', which holds {HOLDS[roles[0]]}"])


def _member(document_name: str, file: str) -> str:
    return document_name[len(file) :] if document_name.startswith(file + "!") else ""


def _impossible_delays(reading: Reading, name: str) -> InputError | None:
    """One station of a file in the wrong unit. Single wild values are left for screening to judge."""
    low_m, high_m = POSSIBLE_ZTD_M
    for series in reading.series:
        ztd_m = series.columns.get("ztd_m")
        if ztd_m is None or not len(ztd_m) or low_m < ztd_m[len(ztd_m) // 2] < high_m:
            continue
        median_m = float(np.median(ztd_m))
        if not low_m < median_m < high_m:
            cause = (
                f"the median zenith delay of {series.station} is {median_m:.4g} m, where about 2.4 m is usual"
            )
            return InputError(
                cause, name, cure="Check the file's unit and column: `unit` and `columns` set them."
            )
    return None


def _place_of(series: Series, places: list[list[tuple[Series, Origin]]]) -> list[tuple[Series, Origin]]:
    here = series.site
    for segments in places:
        there = segments[0][0].site
        if here is there or (
            here
            and there
            and here.height_kind == there.height_kind
            and abs(here.lat_deg - there.lat_deg) < _SAME_DEG
            and abs(here.lon_deg - there.lon_deg) < _SAME_DEG
            and abs(here.height_m - there.height_m) < _SAME_M
        ):
            return segments
    places.append([])
    return places[-1]


def _store(cache: Cache | None, key: str, segments: list[tuple[Series, Origin]]) -> Piece:
    if cache:
        cache.put(key, Shard.of(segments))
    first, origin = segments[0]
    time_s = first.time_s if len(segments) == 1 else np.concatenate([series.time_s for series, _ in segments])
    span = int(time_s.min()), int(time_s.max())
    return Piece(key, first.station, first.site, origin.file + origin.member, len(time_s), *span)
