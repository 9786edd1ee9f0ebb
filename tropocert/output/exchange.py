"""Puts a finished folder in the place of an older one."""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

#: A folder with more than this is somebody's working folder, and is not moved.
_MOST_ENTRIES = 5000
_AT_FDCWD, _EXCHANGE = -100, 2


def swap_folders(draft: Path, target: Path, replaced: Collection[str]) -> bool:
    """In one step that a kill cannot split. All of `target` but the `replaced` files is carried over.

    False, with `target` unchanged, where the system or the folder does not allow it.
    """
    _flush(draft)
    if not target.exists():
        draft.rename(target)
        return True
    entries = list(islice(target.rglob("*"), _MOST_ENTRIES))
    if len(entries) == _MOST_ENTRIES:
        return False
    emptied = {folder for name in replaced for folder in (target / name).parents}
    try:
        for path in entries:
            copy = draft / path.relative_to(target)
            if path.relative_to(target).as_posix() in replaced or path in emptied:
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir() and not path.is_symlink():
                if not os.access(path, os.R_OK | os.X_OK):
                    return False
                copy.mkdir(exist_ok=True)
                shutil.copymode(path, copy)
            else:
                os.link(path, copy, follow_symlinks=False)
        shutil.copymode(target, draft)
    except (OSError, NotImplementedError):
        return False
    return _exchange(draft, target)


def move_files(draft: Path, target: Path, names: Iterable[str], stale: Iterable[str]) -> None:
    """One rename a file, which needs no disk space and takes milliseconds."""
    names = list(names)
    _flush(draft)
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
    with _without_interrupts():
        for name in names:
            (draft / name).replace(target / name)
        for name in stale:
            (target / name).unlink(missing_ok=True)
            with suppress(OSError):
                (target / name).parent.rmdir()


def _exchange(one: Path, other: Path) -> bool:
    first, second = os.fsencode(one), os.fsencode(other)
    with suppress(AttributeError, OSError):
        if sys.platform == "linux":
            return not ctypes.CDLL(None).renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _EXCHANGE)
        if sys.platform == "darwin":
            return not ctypes.CDLL(None).renamex_np(first, second, _EXCHANGE)
    return False


def _flush(folder: Path) -> None:
    """Some file systems report a full disk only now."""
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink() and path.stat().st_nlink == 1:
            with path.open("r+b") as file:
                os.fsync(file.fileno())


@contextmanager
def _without_interrupts() -> Iterator[None]:
    main = threading.current_thread() is threading.main_thread()
    handlers = {
        number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM) if main
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
