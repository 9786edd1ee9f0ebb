"""Finds the files that a study names, and shares them out into batches."""

from __future__ import annotations

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from tropocert.errors import InputError

#: Every output folder holds this file, so that an output inside a data folder is not read as data.
OUTPUT_MARKER = ".tropocert-output"
DOWNLOAD_LOG = "downloads.jsonl"

#: Companions of data that a folder or a glob sweeps up. A file that the study names outright is always read.
_NOT_DATA = re.compile(
    r"(?i)[.~]|(?:readme|licen[cs]e|md5sums|sha\d*sums|thumbs\.db$|desktop\.ini$|downloads\.jsonl$|decisions\b|reviews?\b)"
)
_NOT_DATA_ENDINGS = (".part", ".md", ".pdf", ".png", ".jpg", ".toml", ".py", ".sh", ".md5", ".sha256")
#: Station and year in the names of daily files: IGS short, NGL, and IGS or JPL long.
_DAILY_NAME = re.compile(
    r"(\w{4})\d{3}\w\.(\d\d)zpd|(\w{4})\.(\d{4})\.\d{3}\.trop|\w+?_(\d{4})\d{7}_\w{3}_\w{3}_(\w{4})\w*_TRO\."
)
_BATCH_FILES = 400
_BATCH_BYTES = 16_000_000


def find_files(root: Path, patterns: Iterable[str], required: bool = True) -> list[str]:
    """Paths relative to `root`, each once: pattern by pattern, and by name within a pattern."""
    found: dict[str, None] = {}
    for pattern in patterns:
        if os.path.lexists(root / pattern) and not (root / pattern).is_dir():
            names = [pattern]
        else:
            whole = (root / pattern).is_dir()
            matches = [pattern] if whole else glob.glob(pattern, root_dir=root, recursive=True)  # noqa: PTH207
            names = sorted(
                name for match in matches for name in _under(str(root), match.replace(os.sep, "/"), whole)
            )
        if required and not names:
            raise InputError(f"no data file matches '{pattern}'", cure=f"Paths start from {root}.")
        found.update(dict.fromkeys(names))
    return list(found)


def _under(root: str, name: str, named: bool) -> Iterator[str]:
    if os.path.isdir(f"{root}/{name}"):  # noqa: PTH112
        if named or not Path(root, name, OUTPUT_MARKER).exists():
            yield from _walk(root, name.rstrip("/"), ())
    elif is_data(name.rpartition("/")[2]):
        yield name


def _walk(root: str, folder: str, parents: tuple[int, ...]) -> Iterator[str]:
    try:
        inode = Path(root, folder).stat().st_ino
        entries = list(os.scandir(f"{root}/{folder}"))
    except OSError as error:
        raise InputError(f"cannot list the folder ({error.strerror})", folder) from None
    if (inode and inode in parents) or (parents and Path(root, folder, OUTPUT_MARKER).exists()):
        return
    prefix = "" if folder == "." else folder + "/"
    for entry in entries:
        if not entry.is_dir():
            if is_data(entry.name):
                yield prefix + entry.name
        elif not entry.name.startswith((".", "__MACOSX")):
            yield from _walk(root, prefix + entry.name, (*parents, inode))


def is_data(name: str) -> bool:
    return not (name.endswith(_NOT_DATA_ENDINGS) or _NOT_DATA.match(name))


def is_daily_delay_file(name: str) -> bool:
    return bool(_DAILY_NAME.match(name.rpartition("/")[2]))


def share_out(root: Path, names: Iterable[str]) -> list[list[str]]:
    """Batches of about one station-year, so that a new file changes one batch alone.

    The names only guide the sharing: which station a row belongs to is always read from the content.
    """
    daily: dict[tuple[str | None, ...], list[str]] = defaultdict(list)
    others: dict[str, list[str]] = defaultdict(list)
    for name in names:
        start = name.rfind("/") + 1
        if match := _DAILY_NAME.match(name, start):
            daily[match.groups()].append(name)
        else:
            others[name[start : start + 4]].append(name)
    batches = [
        group[at : at + _BATCH_FILES] for group in daily.values() for at in range(0, len(group), _BATCH_FILES)
    ]
    for group in others.values():
        size = _BATCH_BYTES
        for name in group:
            if size >= _BATCH_BYTES or len(batches[-1]) == _BATCH_FILES:
                batches.append([])
                size = 0
            batches[-1].append(name)
            size += (root / name).stat().st_size if (root / name).exists() else 0
    return batches
