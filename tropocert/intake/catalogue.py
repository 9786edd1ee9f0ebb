"""Reads every source of a study, and keeps the account of its files and rows."""

from __future__ import annotations

import dataclasses
import hashlib
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from tropocert.archives.catalogue import Archive, archive_of
from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role, Site, unused_note
from tropocert.formats.containers import unpack
from tropocert.intake.ingest import MOST_UNUSED, Batch, Piece, Receipt, Stored, read_batch
from tropocert.intake.site_lists import SiteLists
from tropocert.results.inputs import SourceAccount
from tropocert.runtime.cache import key_of
from tropocert.runtime.workspace import Workspace
from tropocert.study.discovery import is_daily_delay_file, share_out
from tropocert.study.settings.sources import Reference, Source
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.source_files import source_names
from tropocert.study.study_file import StudyFile

#: By the key of the study file. The others hold delays.
ROLES: dict[str, Role] = {
    "stations": "stations",
    "weather": "weather",
    "storms": "storms",
    "almanac": "almanac",
}


@dataclass(frozen=True)
class Located:
    """A piece, and the index of the source that it belongs to."""

    source: int
    piece: Piece
    batch: Batch

    @property
    def stored(self) -> Stored:
        return Stored(self.piece.key, self.batch)


@dataclass
class SourceFiles:
    #: Its key in the study file: "reference", "weather", ...
    role: str
    source: Source
    batches: list[tuple[Batch, Receipt]] = field(default_factory=list)
    #: Rows that were read well but could not be used, by reason.
    set_aside: Counter[str] = field(default_factory=Counter)
    #: Emptied as they are shared out into batches, which hold them in less memory.
    to_read: list[str] = field(default_factory=list)

    def account(self) -> SourceAccount:
        contents = [receipt.contents for _, receipt in self.batches]
        set_aside = sum((Counter(part.set_aside) for part in contents), self.set_aside)
        rows_read = sum(part.rows_read for part in contents)
        unused = list(dict.fromkeys(item for part in contents for item in part.unused))[:MOST_UNUSED]
        return {
            "role": self.role,
            "name": self.source.label,
            "producer": self._credit("producer"),
            "citation": self._credit("citation"),
            "address": self._credit("address"),
            "formats": sorted({name for part in contents for name in part.formats}),
            "files": sum(len(receipt.sizes) for _, receipt in self.batches),
            "rows_read": rows_read,
            "rows_used": rows_read - set_aside.total(),
            "rows_set_aside": dict(sorted(set_aside.items())),
            "notes": list(dict.fromkeys(note for part in contents for note in part.notes))
            + [unused_note(unused)] * bool(unused),
            "unused": unused,
        }

    @cached_property
    def archives(self) -> list[Archive | None]:
        """That its files are from. None stands for files that were not downloaded."""
        batches = (batch.names for batch, _ in self.batches)
        # A batch of daily files is one station's year, so its first stands for it.
        told = (names[:1] if is_daily_delay_file(names[0]) else names for names in batches)
        return list(dict.fromkeys(archive_of(name) for names in told for name in names))

    def _credit(self, key: str) -> str:
        known = "; ".join(dict.fromkeys(one.credit[key] for one in self.archives if one and one.credit[key]))
        return str(getattr(self.source, key)) or (
            f"in part: {known}" if known and None in self.archives else known
        )


@dataclass
class Catalogue:
    sources: list[SourceFiles]
    #: Grids and orography, which are read whole and have no rows: name -> the bytes on disk.
    companions: dict[str, bytes] = field(default_factory=dict)
    #: The study's paths that name no file. They stop a run, even one that sets broken files aside.
    unmatched: list[InputError] = field(default_factory=list)

    def receipts(self, role: str | None = None) -> Iterator[tuple[Batch, Receipt]]:
        return (pair for files in self.sources if role in (None, files.role) for pair in files.batches)

    def pieces(self, role: str) -> list[Located]:
        return [
            Located(index, piece, batch)
            for index, files in enumerate(self.sources)
            if files.role == role
            for batch, receipt in files.batches
            for piece in receipt.contents.pieces
        ]

    def listed_sites(self) -> list[tuple[Site, str]]:
        """From station lists, and from the metadata that a weather service packs beside its data."""
        return self.site_lists().usable()

    def site_lists(self) -> SiteLists:
        entries = (entry for _, receipt in self.receipts() for entry in receipt.contents.sites)
        return SiteLists(entries, (one.piece.station for one in self.pieces("reference") if one.piece.site))

    def placed_by_code(self) -> list[str]:
        return self.site_lists().placed_by_code(one.piece.station for one in self.pieces("reference"))

    def download_warnings(self) -> list[str]:
        """Of downloads that serve in a way which their user may not have meant."""
        return self.placed_by_code() + [
            f"The reference '{files.source.label}' takes in the downloaded {archive.title} with its other "
            f"files. If that is a second product, list the folder {archive.name} under [[cross_check]]."
            for files in self.sources
            if files.role == "reference" and len(files.archives) > 1
            for archive in files.archives
            if archive and archive.name in ("jpl", "vmf3")
        ]

    def names(self, roles: Collection[str] = SOURCE_KEYS) -> Iterator[str]:
        return (name for role in roles for batch, _ in self.receipts(role) for name in batch.names)

    def broken(self) -> list[tuple[str, str]]:
        """(file, problem), each file once though it may serve two roles."""
        return list(
            dict(entry for _, receipt in self.receipts() for entry in receipt.contents.broken).items()
        )

    def files(self) -> Iterator[tuple[str, str, int]]:
        """(name, SHA-256, bytes) of every file, once. The hash is empty if the file could not be read."""
        seen = dict.fromkeys(self._shared_names, False)
        for batch, receipt in self.receipts():
            hashes = receipt.digests.hex(" ", 32).replace("0" * 64, "").split(" ")
            for entry in zip(batch.names, hashes, receipt.sizes.tolist(), strict=True):
                if entry[0] in seen:
                    if seen[entry[0]]:
                        continue
                    seen[entry[0]] = True
                yield entry
        for name, data in self.companions.items():
            yield name, hashlib.sha256(data).hexdigest(), len(data)

    def file_count(self) -> int:
        listed = sum(len(receipt.sizes) for _, receipt in self.receipts())
        return listed - sum(self._shared_names.values()) + len(self._shared_names) + len(self.companions)

    @cached_property
    def _shared_names(self) -> dict[str, int]:
        """Files that several sources name, and how many do. The largest source is never held in a set."""
        *others, largest = sorted(self.sources, key=lambda files: len(files.batches))
        counts = Counter(name for files in others for batch, _ in files.batches for name in batch.names)
        if counts:
            counts.update(name for batch, _ in largest.batches for name in batch.names if name in counts)
        return {name: count for name, count in counts.items() if count > 1}

    def set_aside(self, pieces: list[Located], reason: str) -> None:
        for located in pieces:
            self.sources[located.source].set_aside[reason] += located.piece.rows

    def companion(self, study_file: StudyFile, name: str) -> Document:
        self.companions[name] = study_file.read(name)
        documents = list(unpack(name, self.companions[name], study_file.study.inputs.limits))
        if len(documents) != 1:
            raise InputError(f"holds {len(documents)} files where one is expected", name)
        return documents[0]


def read_sources(
    study_file: StudyFile, workspace: Workspace, keys: Collection[str] = SOURCE_KEYS
) -> Catalogue:
    """Station lists go first, since a gridded reference is sampled at the listed stations.

    Second products go last, so that one of a whole network is parsed only for the reference's stations.
    """
    found = [one for one in source_names(study_file) if one.role in keys]
    sources = [SourceFiles(one.role, one.source, to_read=list(one.names)) for one in found]
    catalogue = Catalogue(sources, unmatched=[error for one in found for error in one.unmatched])
    del found
    steps = {"stations": None, "cross_check": "Reading second products"}
    for step in (None, "Reading files", steps["cross_check"]):
        now = [files for files in sources if steps.get(files.role, "Reading files") == step]
        read_more(catalogue, now, study_file, workspace, step)
    return catalogue


def read_more(
    catalogue: Catalogue,
    sources: list[SourceFiles],
    study_file: StudyFile,
    workspace: Workspace,
    step: str | None,
) -> None:
    """Fills these sources of the catalogue."""
    owners: list[SourceFiles] = []
    batches: list[Batch] = []
    for files in sources:
        batches += _batches(files, catalogue, study_file, workspace)
        owners += [files] * (len(batches) - len(owners))
    for files, batch, receipt in zip(owners, batches, workspace.map(read_batch, batches, step), strict=True):
        files.batches.append((batch, receipt))


def _batches(
    files: SourceFiles, catalogue: Catalogue, study_file: StudyFile, workspace: Workspace
) -> list[Batch]:
    source, limits = files.source, study_file.study.inputs.limits
    names, files.to_read = files.to_read, []
    role = ROLES.get(files.role, "delay")
    shared = {option.name for option in dataclasses.fields(ReadOptions)} - {"orography"}
    plain = ReadOptions(**source.model_dump(include=shared))
    if isinstance(source, Reference) and source.orography:
        plain = dataclasses.replace(plain, orography=catalogue.companion(study_file, source.orography))
    only = [one.piece.station for one in catalogue.pieces("reference")] if files.role == "cross_check" else []
    sites = catalogue.site_lists().sampled_by(names[0], only) if names and role == "delay" else ()
    # Daily files never need the station lists, and leaving them out keeps their cache when a list is edited.
    choices = {True: plain, False: dataclasses.replace(plain, sites=sites)}
    keys = {daily: key_of(role, options, limits) for daily, options in choices.items()}
    root = str(study_file.root)
    return [
        Batch(workspace.cache, root, "\0".join(group), role, choices[daily], limits, keys[daily])
        for group in share_out(study_file.root, names)
        for daily in [is_daily_delay_file(group[0])]
    ]
