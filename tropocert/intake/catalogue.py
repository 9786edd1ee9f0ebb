"""Reads every source of a study, and keeps the account of its files and rows."""

from __future__ import annotations

import dataclasses
import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions, Role, Site
from tropocert.formats.containers import unpack
from tropocert.intake.ingest import Batch, Piece, Receipt, Stored, read_batch
from tropocert.results.inputs import SourceAccount
from tropocert.runtime.cache import key_of
from tropocert.runtime.workspace import Workspace
from tropocert.study.discovery import find_files, is_daily_delay_file, share_out
from tropocert.study.settings.sources import Reference, Source
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.study_file import StudyFile

_ROLES: dict[str, Role] = {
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

    def account(self) -> SourceAccount:
        contents = [receipt.contents for _, receipt in self.batches]
        set_aside = sum((Counter(part.set_aside) for part in contents), self.set_aside)
        rows_read = sum(part.rows_read for part in contents)
        return {
            "role": self.role,
            "name": self.source.label,
            "formats": sorted({name for part in contents for name in part.formats}),
            "files": sum(len(receipt.sizes) for _, receipt in self.batches),
            "rows_read": rows_read,
            "rows_used": rows_read - set_aside.total(),
            "rows_set_aside": dict(sorted(set_aside.items())),
            "notes": list(dict.fromkeys(note for part in contents for note in part.notes)),
        }


@dataclass
class Catalogue:
    sources: list[SourceFiles]
    #: Grids and orography, which are read whole and have no rows: name -> the bytes on disk.
    companions: dict[str, bytes] = field(default_factory=dict)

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
        return [entry for _, receipt in self.receipts() for entry in receipt.contents.sites]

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


def read_sources(study_file: StudyFile, workspace: Workspace) -> Catalogue:
    """Station lists go first, since a gridded reference is sampled at the listed stations."""
    study = study_file.study
    catalogue = Catalogue([SourceFiles(key, source) for key in SOURCE_KEYS for source in getattr(study, key)])
    for lists_only, step in ((True, None), (False, "Reading files")):
        owners: list[SourceFiles] = []
        batches: list[Batch] = []
        for files in catalogue.sources:
            if (files.role == "stations") == lists_only:
                batches += _batches(files, catalogue, study_file, workspace)
                owners += [files] * (len(batches) - len(owners))
        for files, batch, receipt in zip(
            owners, batches, workspace.map(read_batch, batches, step), strict=True
        ):
            files.batches.append((batch, receipt))
    return catalogue


def _batches(
    files: SourceFiles, catalogue: Catalogue, study_file: StudyFile, workspace: Workspace
) -> list[Batch]:
    source, limits = files.source, study_file.study.inputs.limits
    try:
        names = find_files(study_file.root, source.paths)
    except InputError as error:
        raise InputError(error.cause, error.file or study_file.document.name, cure=error.cure) from None
    role = _ROLES.get(files.role, "delay")
    shared = {option.name for option in dataclasses.fields(ReadOptions)} - {"orography"}
    plain = ReadOptions(**source.model_dump(include=shared))
    if isinstance(source, Reference) and source.orography:
        plain = dataclasses.replace(plain, orography=catalogue.companion(study_file, source.orography))
    sites = tuple(site for site, _ in catalogue.listed_sites()) if role == "delay" else ()
    # Daily files never need the station lists, and leaving them out keeps their cache when a list is edited.
    choices = {True: plain, False: dataclasses.replace(plain, sites=sites)}
    keys = {daily: key_of(role, options, limits) for daily, options in choices.items()}
    root = str(study_file.root)
    return [
        Batch(workspace.cache, root, "\0".join(group), role, choices[daily], limits, keys[daily])
        for group in share_out(study_file.root, names)
        for daily in [is_daily_delay_file(group[0])]
    ]
