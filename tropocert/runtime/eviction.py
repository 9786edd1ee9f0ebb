"""Keeps the cache within its limit, by removing the entries that were least recently used.

An entry's time of change is set whenever it is read. Each run holds a folder whose time is that of its start,
and nothing that was used since the start of a run still under way is removed.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from tropocert.errors import InputError
from tropocert.runtime.cache import ENTRY_FOLDERS, unwritable
from tropocert.runtime.held import held_folder, in_use
from tropocert.times import DAY_S

DEFAULT_LIMIT_BYTES = 10 * 10**9
_LIMIT_VARIABLE, _LIMIT_FILE = "TROPOCERT_CACHE_LIMIT", "tropocert-limit"
#: Holds the size at the last count, and has the time of that count.
_COUNT_FILE = ".tropocert-size"
_RUN = ".tropocert-run-"
#: A run on another machine is taken to be over after this long.
_LONGEST_RUN_S = DAY_S
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


@dataclass(frozen=True)
class Usage:
    folder: Path
    entries: int
    size_bytes: int
    limit_bytes: int
    #: What this call removed.
    freed_bytes: int
    #: Runs under way, whose entries are never removed.
    runs: int


def parse_size(text: object, source: str | None = None) -> int:
    match = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) *([kmgt]?)b?", str(text).strip().lower())
    if not match:
        raise InputError(f"'{text}' is not a size", source, cure="Give one such as 500MB or 20GB.")
    return round(float(match[1]) * _UNITS[match[2]])


def limit_of(root: Path) -> int:
    if text := os.environ.get(_LIMIT_VARIABLE):
        return parse_size(text, _LIMIT_VARIABLE)
    with suppress(OSError):
        return parse_size((root / _LIMIT_FILE).read_text("utf-8", "replace").strip(), str(root / _LIMIT_FILE))
    return DEFAULT_LIMIT_BYTES


def set_limit(root: Path, limit_bytes: int) -> None:
    try:
        root.mkdir(parents=True, exist_ok=True)
        (root / _LIMIT_FILE).write_text(f"{limit_bytes}\n", "utf-8")
    except OSError as error:
        raise unwritable(root, error) from None


@contextmanager
def using(root: Path) -> Iterator[None]:
    """Marks a run as under way, and trims the cache after it. One that added nothing counts nothing."""
    limit_bytes = limit_of(root)
    try:
        with held_folder(root, _RUN):
            yield
    finally:
        with suppress(OSError):
            if not _known_to_fit(root, limit_bytes):
                (root / _COUNT_FILE).write_bytes(b"")
                counted_ns = (root / _COUNT_FILE).stat().st_mtime_ns
                (root / _COUNT_FILE).write_text(str(trim(root, limit_bytes).size_bytes))
                os.utime(root / _COUNT_FILE, ns=(counted_ns, counted_ns))


def trim(root: Path, size_bytes: float) -> Usage:
    """Removes entries until those left fit in `size_bytes`, or are all in use."""
    entries = sorted(_entries(root))
    starts_s = in_use(root, _RUN, _LONGEST_RUN_S)
    total, freed, removed = sum(size for _, size, _ in entries), 0, 0
    for _, size, path in entries:
        if total - freed <= size_bytes and size:
            break
        with suppress(OSError):
            if Path(path).stat().st_mtime < min(starts_s, default=math.inf):
                Path(path).unlink()
                freed, removed = freed + size, removed + 1
    return Usage(root, len(entries) - removed, total - freed, limit_of(root), freed, len(starts_s))


def _known_to_fit(root: Path, limit_bytes: int) -> bool:
    """A new entry changes the time of its folder, and there are only 256 of those to a version."""
    with suppress(OSError, ValueError):
        counted_ns = (root / _COUNT_FILE).stat().st_mtime_ns
        unchanged = all(folder.stat().st_mtime_ns < counted_ns for folder in root.glob(ENTRY_FOLDERS))
        return unchanged and int((root / _COUNT_FILE).read_text()) <= limit_bytes
    return False


def _entries(root: Path) -> Iterator[tuple[int, int, str]]:
    """Time of last use, size and path, for every version's entries and the halves that a kill left."""
    for folder in root.glob(ENTRY_FOLDERS):
        with suppress(OSError), os.scandir(folder) as files:
            for file in files:
                with suppress(OSError):
                    if re.fullmatch(r"\.?[0-9a-f]{32,}", file.name):
                        status = file.stat(follow_symlinks=False)
                        yield status.st_mtime_ns, status.st_size, file.path
