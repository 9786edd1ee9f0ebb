"""Folders that last as long as a run does. A later run clears those that a kill left behind.

The run holds a lock on its folder, which the system drops however the process ends. A lock may not reach
another machine, and Windows has none, so there a folder counts as abandoned only by its age.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import socket
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tropocert.times import DAY_S

_ABANDONED_S = 7 * DAY_S


@contextmanager
def held_folder(home: Path, prefix: str, mode: int = 0o777) -> Iterator[Path]:
    """A new, empty folder, which is removed at the end."""
    in_use(home, prefix)
    with ExitStack() as stack:
        while True:
            folder = home / f"{prefix}{_host()}-{uuid.uuid4().hex[:12]}"
            folder.mkdir(mode)
            with suppress(OSError):
                stack.enter_context(_locked(folder, wait=True))
            if folder.exists():  # or another run took it for abandoned, just before it was locked
                break
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


def in_use(home: Path, prefix: str, abandoned_s: float = _ABANDONED_S) -> list[float]:
    """Clears the folders that are abandoned, and gives the time at which each of the others last changed."""
    times_s = []
    for folder in home.glob(f"{prefix}*"):
        match = re.fullmatch(r"(?:([0-9a-f]{8})-)?[0-9a-f]{12}", folder.name.removeprefix(prefix))
        with suppress(OSError):
            if match and folder.is_dir() and not folder.is_symlink():
                changed_s = folder.stat().st_mtime
                if not _cleared(folder, match[1] == _host(), time.time() - changed_s > abandoned_s):
                    times_s.append(changed_s)
    return times_s


def _cleared(folder: Path, made_here: bool, old: bool) -> bool:
    with ExitStack() as stack:
        try:
            stack.enter_context(_locked(folder, wait=False))
        except BlockingIOError:
            return False
        except OSError:
            made_here = False
        if made_here or old:
            shutil.rmtree(folder, ignore_errors=True)
    return made_here or old


@contextmanager
def _locked(folder: Path, wait: bool) -> Iterator[None]:
    """BlockingIOError if another holds it, and another OSError where there are no locks."""
    if sys.platform == "win32":
        raise OSError("folders cannot be locked")
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)


def _host() -> str:
    return hashlib.sha256(socket.gethostname().encode()).hexdigest()[:8]
