"""Downloads from the public archives."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.archives.download import Outcome
    from tropocert.archives.request import Request
    from tropocert.arrays import Json

MOST_CONNECTIONS = 8


def fetch(
    archives: Iterable[str] | str,
    *,
    stations: Iterable[str] | str = (),
    start: date | str | None = None,
    end: date | str | None = None,
    out: str | os.PathLike[str] = "data",
    base_urls: Mapping[str, str] | None = None,
    connections: int = 4,
    retries: int = 4,
    progress: Callable[[str, int, int], None] | None = None,
) -> Json:
    """Downloads into `out`/ARCHIVE what is not there yet, and returns what became of the files.

    A missing or failed file raises nothing. "ok" is false if any failed, or if an archive gave nothing.
    """
    from tropocert.archives.download import Download
    from tropocert.archives.request import requests
    from tropocert.archives.store import Store
    from tropocert.archives.tally import tally

    if not 1 <= connections <= MOST_CONNECTIONS or retries < 0:
        raise InputError(f"connections must be from 1 to {MOST_CONNECTIONS}, and retries 0 or more")
    asked = requests(archives, stations, start, end, base_urls or {})
    store = Store(Path(out))
    results = {}
    for request in asked:
        download = Download(request.archive.name, request.url, store, retries)
        with closing(download.outcomes(request.files(), connections)) as outcomes:
            results[request.archive.name] = {"url": request.url, **tally(_shown(request, outcomes, progress))}
    ok = all(not one["failed"] and one["downloaded"] + one["present"] for one in results.values())
    return {"format_version": 1, "ok": ok, "archives": results}


def _shown(
    request: Request, outcomes: Iterable[Outcome], progress: Callable[[str, int, int], None] | None
) -> Iterator[Outcome]:
    show = progress or (lambda step, done, total: None)
    step, total = f"Fetching {request.archive.name}", sum(1 for _ in request.files())
    show(step, 0, total)
    for done, outcome in enumerate(outcomes, 1):
        show(step, done, total)
        yield outcome
