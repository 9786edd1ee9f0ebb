"""Finds data files beside a study's inputs that it does not read, so that no gate passes on old data."""

from __future__ import annotations

import os
import posixpath
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from tropocert.errors import InputError
from tropocert.study.discovery import OUTPUT_MARKER, find_files, is_data
from tropocert.study.file_kinds import kind_of
from tropocert.study.patterns import folder_shape, matcher
from tropocert.study.study_file import StudyFile
from tropocert.text import counted

SERIES_KEYS = ("reference", "cross_check", "user_model", "weather")
_NAMED = 3
#: No more than so many files are opened to see what they hold.
_MOST_OPENED = 200


def unread_warning(study_file: StudyFile, series: Iterable[str], all_read: Iterable[str]) -> list[str]:
    """One warning at most. `series` are the files of delays and weather, and `all_read` every input.

    Beside means in the same folder, or in a sister folder for another year or station. A station list does
    not count, nor a file that is neither recognised nor a table of delays.
    """
    if study_file.path is None:  # bare data is just what the user named
        return []
    root, study = study_file.root, study_file.study
    one_file = {name.rpartition("/")[0]: name for name in series}
    # A folder that the study names is read with all below it, and need not be listed again.
    paths = (path for key in SERIES_KEYS for source in getattr(study, key) for path in source.paths)
    whole = tuple(f"{path}/" for path in paths if (root / path).is_dir())
    outside = [folder for folder in one_file if not f"{folder}/".startswith(whole)]
    nearby = set(_in_folders(root, outside)) | set(_in_sister_folders(root, one_file))
    nearby.difference_update(all_read, [study.screening.decisions])
    ignored = find_files(root, map(study_file.relative, study.inputs.unread), required=False)
    names = sorted(nearby.difference(ignored))
    found = [name for name in islice(names, _MOST_OPENED) if _holds_series(root, name)]
    if not found:
        return []
    count = ("at least " if names[_MOST_OPENED:] else "") + counted(len(found), "data file")
    shown = ", ".join(found[:_NAMED]) + (", …" if found[_NAMED:] else "")
    cure = "Widen its `paths`, or list such files as `unread` under [inputs]."
    return [f"The study does not read {count} beside its inputs: {shown}. {cure}"]


def _entries(root: Path, folder: str) -> list[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(root / folder) as entries:
        return list(entries)
    return []


def _in_folders(root: Path, folders: Iterable[str]) -> Iterator[str]:
    for folder in folders:
        files = (entry.name for entry in _entries(root, folder) if is_data(entry.name) and entry.is_file())
        yield from (posixpath.join(folder, name) for name in files)


def _in_sister_folders(root: Path, one_file: dict[str, str]) -> Iterator[str]:
    shapes: dict[str, set[str]] = defaultdict(set)
    used = set()
    for folder, file in one_file.items():
        while folder not in used and posixpath.basename(folder) not in ("", ".."):
            used.add(folder)
            folder, own = posixpath.split(folder)
            if (shape := folder_shape(own, posixpath.basename(file))) != own:
                shapes[folder].add(shape)
    for parent, alike in shapes.items():
        for entry in _entries(root, parent):
            sister = posixpath.join(parent, entry.name)
            if sister in used or not any(matcher(shape).match(entry.name) for shape in alike):
                continue
            if entry.is_dir() and not (root / sister / OUTPUT_MARKER).exists():
                with suppress(InputError):
                    yield from find_files(root, [sister], required=False)


def _holds_series(root: Path, name: str) -> bool:
    kind = kind_of(root, name)
    return bool(kind.columns) or (not kind.problem and (kind.holds_delays or kind.keys[0] == "weather"))
