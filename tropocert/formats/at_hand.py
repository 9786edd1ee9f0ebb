"""Tables that `inspect` has just read, so that its trial of a run need not parse them again.

Only `inspect` keeps any. A run reads and hashes every file.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from tropocert.formats.base import Reading, Role

#: About 1 GB. Tables beyond it are parsed again.
_MOST_ROWS = 40_000_000


@dataclass
class _Kept:
    tables: dict[str, dict[Role, Reading]] = field(default_factory=dict)
    rows: int = 0


_KEPT: ContextVar[_Kept | None] = ContextVar("tables at hand", default=None)


@contextmanager
def keeping() -> Iterator[None]:
    token = _KEPT.set(_Kept())
    try:
        yield
    finally:
        _KEPT.reset(token)


def keep(path: str, readings: dict[Role, Reading]) -> None:
    """A table as read with no settings, for each role that it serves, the main one first."""
    rows = sum(reading.rows_used for reading in readings.values())
    if (kept := _KEPT.get()) and kept.rows + rows <= _MOST_ROWS:
        kept.tables[os.path.realpath(path)] = readings
        kept.rows += rows


def readings_of(path: str) -> dict[Role, Reading]:
    kept = _KEPT.get()
    return kept.tables.get(os.path.realpath(path), {}) if kept else {}
