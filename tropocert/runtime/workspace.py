"""Where a run's work is done and kept. Nothing here changes a result."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

from tropocert.errors import InputError
from tropocert.runtime.cache import Cache, default_folder, key_of, unwritable
from tropocert.runtime.eviction import using
from tropocert.runtime.executors import Executor, open_executor
from tropocert.runtime.faults import MachineError
from tropocert.runtime.held import held_folder

#: (step, done, total)
Progress: TypeAlias = Callable[[str, int, int], None]
T = TypeVar("T")
_SCRATCH = "tropocert-cache-"


class Keyed(Protocol):
    @property
    def key(self) -> str: ...


@dataclass(frozen=True)
class Workspace:
    cache: Cache
    executor: Executor
    progress: Progress
    #: Whether the workers see this machine's files, and not only the shared ones.
    local: bool = True

    def map(self, function: Callable[[Any], T], arguments: Sequence[Any], step: str | None = None) -> list[T]:
        """Results in the order of the arguments, however the work was shared out."""
        results: dict[int, T] = {}
        if step and arguments:
            self.progress(step, 0, len(arguments))
        for index, result in self.executor(function, arguments):
            results[index] = result
            if step:
                self.progress(step, len(results), len(arguments))
        return [results[index] for index in range(len(arguments))]

    def map_missing(
        self, function: Callable[[Any], T], tasks: Sequence[Keyed], step: str | None = None
    ) -> list[T]:
        """As `map`, for tasks that file their result under their key. Those that have done so do not run."""
        results: dict[str, T] = {}
        for task in tasks:
            with suppress(KeyError):
                results[task.key] = self.cache.get(task.key)
        missing = {task.key: task for task in tasks if task.key not in results}
        results.update(zip(missing, self.map(function, list(missing.values()), step), strict=True))
        return [results[task.key] for task in tasks]

    def cached(
        self, function: Callable[..., T], calls: Sequence[tuple[Any, ...]], hashed: Callable[[Any], str]
    ) -> list[T]:
        """A pure function's result for each tuple of arguments. The workers make what the cache lacks.

        `hashed` gives each argument's part of the key.
        """
        name = function.__module__, function.__qualname__
        tasks = [_Call(self.cache, key_of(*name, *map(hashed, call)), function, call) for call in calls]
        return self.map_missing(_Call.run, tasks)


@dataclass(frozen=True)
class _Call:
    cache: Cache
    key: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def run(self) -> Any:
        """The result passes through the cache, so that a hit and a miss look alike."""
        self.cache.put(self.key, self.function(*self.arguments))
        return self.cache.get(self.key)


@contextmanager
def open_workspace(
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | bool = True,
    progress: Progress | None = None,
    preload: Sequence[str] = (),
) -> Iterator[Workspace]:
    """`cache` is a folder, True for the user's own, or False for an empty one that lasts for this run."""
    with ExitStack() as stack:
        store = None
        if not isinstance(cache, bool):
            store = _lasting_cache(Path(cache), stack)
        elif cache:
            with suppress(MachineError):  # a CI job may have no home folder to write in
                store = _lasting_cache(default_folder(), stack)
        if store is None:
            if scheduler:
                cure = "Name a folder that every worker can reach with --cache."
                raise InputError("Dask workers pass their results through the cache", cure=cure)
            # No other version of the code will see it, so it needs no hash of this one.
            store = Cache(stack.enter_context(held_folder(Path(tempfile.gettempdir()), _SCRATCH, 0o700)))
        executor = stack.enter_context(open_executor(jobs, scheduler, preload))
        yield Workspace(store, executor, progress or (lambda step, done, total: None), not scheduler)


def _lasting_cache(root: Path, stack: ExitStack) -> Cache:
    store = Cache.open(root)
    try:
        stack.enter_context(using(store.folder.parent))
    except OSError as error:
        raise unwritable(root, error) from None
    return store
