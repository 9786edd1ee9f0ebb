"""The study's numbers for one state of its files, worked out in the background, the quickest first."""

from __future__ import annotations

import os
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.pipeline.effects import weigh
from tropocert.pipeline.survey import Survey, survey
from tropocert.review.evidence import overall, quick_bounds
from tropocert.review.items import Item, episode_items
from tropocert.review.study_files import StudyFiles
from tropocert.runtime.workspace import Workspace
from tropocert.stages.registry import with_needs
from tropocert.stages.screening.combine import ledger
from tropocert.study.study_file import StudyFile

#: So many tasks are handed out at a time, so that work which is no longer wanted soon frees the workers.
_BATCH = 2 * (os.cpu_count() or 1)


class SupersededError(Exception):
    """The files have changed, or the review has ended."""


@dataclass(frozen=True)
class Outlook:
    """What is known so far. "bounding" knows nothing yet, and "weighing" all but what matters."""

    phase: Literal["bounding", "weighing", "ready", "failed"] = "bounding"
    found: Survey | None = None
    bounds: Json | None = None
    items: Sequence[Item] = ()
    warnings: Sequence[str] = ()
    error: str = ""


class Reckoning:
    def __init__(self, files: StudyFiles, workspace: Workspace, begin_here: bool = False):
        """With `begin_here` the bounds are found in this thread, which gets their progress and errors."""
        self.version, self.outlook, self.step = files.version, Outlook(), ""
        self._executor, self._stopped = workspace.executor, threading.Event()
        self._shown = workspace.progress
        self._outlooks = _outlooks(
            files.study_file, replace(workspace, executor=self._execute, progress=self._progress)
        )
        if begin_here:
            self.outlook, self.step = next(self._outlooks), ""
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stopped.set()

    def wait(self) -> None:
        self._thread.join()

    def _execute(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        self._check()
        for first in range(0, len(arguments), _BATCH):
            for index, result in self._executor(function, arguments[first : first + _BATCH]):
                self._check()
                yield first + index, result

    def _check(self) -> None:
        if self._stopped.is_set():
            raise SupersededError

    def _progress(self, step: str, done: int, total: int) -> None:
        self.step = f"{done:,} of {total:,}"
        if self.outlook.phase == "bounding":
            self._shown(step, done, total)

    def _work(self) -> None:
        try:
            for outlook in self._outlooks:
                self.outlook, self.step = outlook, ""
        except SupersededError:
            return
        except InputError as error:
            self.outlook = Outlook("failed", error=str(error))
        except Exception as error:  # the page must not wait for ever
            if os.environ.get("TROPOCERT_DEBUG") and not self._stopped.is_set():
                traceback.print_exc()
            self.outlook = Outlook("failed", error=f"{error!r}. This is a fault in tropocert.")


def _outlooks(study_file: StudyFile, workspace: Workspace) -> Iterator[Outlook]:
    """The cache holds every station but those whose decisions have changed."""
    found = survey(study_file, with_needs(()), workspace)
    network = found.network
    published = quick_bounds(network)
    warnings = [*found.warnings, *ledger(network)[1]]
    known = Outlook("weighing", found, overall(published), episode_items(network, {}), warnings)
    yield known
    effects = weigh(network, published, ["bounds"]).effects
    yield replace(known, phase="ready", items=episode_items(network, effects))
