"""Downloads from the public archives."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.api.running import PathLike, StudyOrData
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.archives.request import Need
    from tropocert.arrays import Json
    from tropocert.study.study_file import StudyFile

MOST_CONNECTIONS = 8
_FOLDER = "data"
Progress = Callable[[str, int, int], None]


def fetch(
    archives: Iterable[str] | str,
    *,
    stations: Iterable[str] | str = (),
    start: date | str | None = None,
    end: date | str | None = None,
    out: PathLike | None = None,
    base_urls: Mapping[str, str] | None = None,
    connections: int = 4,
    retries: int = 4,
    progress: Progress | None = None,
    for_study: StudyOrData | None = None,
    jobs: int | None = None,
) -> Json:
    """Downloads into `out`/ARCHIVE what is not there yet, and returns what became of the files.

    `for_study`, a study file or data, gives the stations and dates that are not named. The archive "weather"
    chooses the weather stations for it, or else for the delays in `out`. By default `out` is `for_study` if
    that is a folder of data, "data" beside a study file, and otherwise "data".

    A missing or failed file raises nothing. "ok" is false if any failed, or if an archive gave no data.
    """
    from tropocert.archives.request import Order
    from tropocert.archives.session import Session
    from tropocert.archives.store import Store
    from tropocert.study.argument import open_study

    if not 1 <= connections <= MOST_CONNECTIONS or retries < 0:
        raise InputError(f"connections must be from 1 to {MOST_CONNECTIONS}, and retries 0 or more")
    order = Order(archives, stations, (start, end), base_urls or {}, bool(for_study))
    study_file = open_study(for_study) if for_study else None
    folder = Path(out) if out is not None else _folder_for(for_study, study_file)
    needs, warnings = _needs(study_file, order.span, jobs, progress) if study_file else ([], [])
    requests = order.requests(needs)
    if not (requests or study_file or folder.is_dir()):
        cure = "Give --for with your study or data, or fetch the delays first."
        raise InputError("there are no delays to choose weather stations for", cure=cure)
    session = Session(Store(folder), connections, retries, progress or (lambda step, done, total: None))
    results = {request.archive.name: session.fetch(request) for request in requests}
    ok = all(one["data_files"] for one in results.values())
    weather = {}
    if order.choosing and (ok or study_file):
        if study_file is None:
            study_file = open_study(folder)
            needs, warnings = _needs(study_file, order.span, jobs, progress)
        tried, weather["weather"] = session.fetch_weather(order.choosing, needs)
        results |= tried
        ok &= any(one["weather_station"] for one in weather["weather"])
    if study_file and (any(one["data_files"] for one in results.values()) or ok):
        warnings += _not_in_study(study_file, folder, results)
    ok &= not any(one["failed"] for one in results.values())
    head = {"format_version": 1, "ok": ok, "folder": str(folder)}
    return {**head, "archives": results, **weather, "warnings": warnings}


def _folder_for(given: StudyOrData | None, study_file: StudyFile | None) -> Path:
    """Where the study will find the files, as far as that can be arranged."""
    from tropocert.study.argument import as_paths
    from tropocert.study.discovery import DOWNLOAD_LOG

    if not (given and study_file):
        return Path(_FOLDER)
    if study_file.path:
        home = study_file.path.parent
        return home if (home / DOWNLOAD_LOG).is_file() else home / _FOLDER
    first, *others = as_paths(given)
    downloads = (one for one in (first, first.parent) if (one / DOWNLOAD_LOG).is_file())
    return next(downloads, first if first.is_dir() and not others else Path(_FOLDER))


def _needs(
    study_file: StudyFile, span: tuple[date, date], jobs: int | None, progress: Progress | None
) -> tuple[list[Need], list[str]]:
    """Through the user's cache, so that the run that follows need not parse the files again."""
    from tropocert.intake.needs import needs_of
    from tropocert.runtime.workspace import open_workspace

    with open_workspace(jobs, None, True, progress) as workspace:
        return needs_of(study_file, span, workspace)


def _not_in_study(study_file: StudyFile, folder: Path, results: Json) -> Iterator[str]:
    """A study file is never edited. Its owner gets the tables to add."""
    from tropocert.study.additions import tables_to_add

    filled = [folder / name for name, one in results.items() if one["data_files"]]
    if study_file.path and (advice := tables_to_add(study_file, filled)):
        yield f"{os.fspath(study_file.path)} does not read these downloads in their roles yet. {advice}"
