"""Runs the same tasks in this process, in a pool of processes or on a Dask cluster."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeAlias

from tropocert.errors import InputError
from tropocert.runtime.cluster import open_cluster
from tropocert.runtime.faults import MachineError
from tropocert.runtime.process import ONE_THREAD, tune_memory

#: (function, arguments) -> (index, result) for each argument, in the order in which they finish.
Executor: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[tuple[int, Any]]]

_MOST_DEFAULT_JOBS = 8  # each worker holds one station's record, about 300 MB for ten years
_WORKER_KEEPS_MB = 512  # so that each station takes over the memory of the last
_IDLE_WORKER_S = 120  # so that the workers of a killed run do not linger


@contextmanager
def open_executor(jobs: int | None, scheduler: str | None, preload: Sequence[str] = ()) -> Iterator[Executor]:
    """Linear algebra runs on one thread everywhere, as threads would change the order of its sums.

    Local workers start with the first tasks, or at once if there are modules to `preload`.
    """
    from threadpoolctl import threadpool_limits

    if not ONE_THREAD.items() <= os.environ.items():
        import_module("scipy.linalg")  # it has a library of its own, and the limit reaches only those loaded
    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    with threadpool_limits(1):
        if scheduler:
            with open_cluster(scheduler) as cluster:
                yield cluster.execute
        elif jobs == 1:
            yield _in_process
        else:
            yield from _pool(jobs, preload)


def _in_process(function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    return enumerate(map(function, arguments))


def _pool(jobs: int | None, preload: Sequence[str]) -> Iterator[Executor]:
    import loky  # unlike multiprocessing, safe in a script that has no __main__ guard

    workers = jobs or min(loky.cpu_count(), _MOST_DEFAULT_JOBS)
    pool = loky.ProcessPoolExecutor(
        workers, timeout=_IDLE_WORKER_S, initializer=_start_worker, env=ONE_THREAD
    )

    started = False

    def execute(function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """One task is not worth starting the workers for. Once they run, it takes less memory there."""
        nonlocal started
        started |= len(arguments) > 1 and workers > 1
        if not started:
            yield from _in_process(function, arguments)
            return
        try:
            waiting = {pool.submit(function, argument): index for index, argument in enumerate(arguments)}
            for future in futures.as_completed(waiting):
                yield waiting.pop(future), future.result()
        except futures.BrokenExecutor:
            raise _killed() from None

    try:
        for _ in range(workers if preload and workers > 1 else 0):
            pool.submit(_load, preload)
        yield execute
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _load(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


@contextmanager
def open_helper(jobs: int | None) -> Iterator[futures.Executor | None]:
    """One local process that keeps its state between calls, or None if there is no core for it."""
    import loky

    if (jobs or loky.cpu_count()) < 2:
        yield None
        return
    helper = loky.ProcessPoolExecutor(1, timeout=_IDLE_WORKER_S, initializer=_start_worker, env=ONE_THREAD)
    try:
        yield helper
    except futures.BrokenExecutor:
        raise _killed() from None
    except BaseException:
        helper.shutdown(kill_workers=True)
        raise
    helper.shutdown()


def _killed() -> MachineError:
    cure = "If memory ran out, use fewer --jobs. Finished work is in the cache."
    return MachineError("a worker process was killed", cure=cure)


def _start_worker() -> None:
    """The main process answers Ctrl-C and stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_memory(_WORKER_KEEPS_MB)
