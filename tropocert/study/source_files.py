"""The files of each of a study's sources."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations

from tropocert.archives.catalogue import archive_of
from tropocert.errors import InputError
from tropocert.study.discovery import find_files
from tropocert.study.file_kinds import kind_of
from tropocert.study.settings.sources import Source
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.study_file import StudyFile


@dataclass
class SourceNames:
    #: Its key in the study file.
    role: str
    source: Source
    names: dict[str, None] = field(default_factory=dict)
    #: Of its paths that name no file.
    unmatched: list[InputError] = field(default_factory=list)


def source_names(study_file: StudyFile) -> list[SourceNames]:
    """A station list or a download that the study lists in its own role is not swept up in another."""
    found = [SourceNames(key, source) for key in SOURCE_KEYS for source in getattr(study_file.study, key)]
    for one in found:
        for path in one.source.paths:
            try:
                one.names |= dict.fromkeys(find_files(study_file.root, [path]))
            except InputError as error:
                file = error.file or study_file.document.name
                one.unmatched.append(InputError(error.cause, file, cure=error.cure))
    for home, other in permutations(found, 2):
        for name in list(_swept_up(study_file, home, other)):
            del other.names[name]
    return found


def _swept_up(study_file: StudyFile, home: SourceNames, other: SourceNames) -> Iterator[str]:
    if home.role in (other.role, "reference"):
        return
    for name in home.names:
        if (
            name in other.names
            and name not in other.source.paths
            and (home.role == "stations" or archive_of(name))
        ):
            keys = kind_of(study_file.root, name).keys
            if keys[0] == home.role and other.role not in keys:
                yield name
