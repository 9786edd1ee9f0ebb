"""Runs the same tasks in this process, in a pool of processes or on a Dask cluster."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeAlias

from tropocert.errors import InputError
from tropocert.runtime.cache import code_version
from tropocert.runtime.faults import MachineError

#: (function, arguments) -> (index, result) for each argument, in the order in which they finish.
Executor: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[tuple[int, Any]]]

_MOST_DEFAULT_JOBS = 8  # each worker holds one station's record, about 300 MB for ten years
_IDLE_WORKER_S = 120  # so that the workers of a killed run do not linger
_CONNECT_S = 15
_WAIT_FOR_WORKERS_S = 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@contextmanager
def open_executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    """Linear algebra runs on one thread everywhere, as threads would change the order of its sums."""
    from threadpoolctl import threadpool_limits

    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    with threadpool_limits(1):
        if scheduler:
            yield from _cluster(scheduler)
        elif jobs == 1:
            yield _in_process
        else:
            yield from _pool(jobs)


def _in_process(function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
    return enumerate(map(function, arguments))


def _pool(jobs: int | None) -> Iterator[Executor]:
    import loky  # unlike multiprocessing, safe in a script that has no __main__ guard

    workers = jobs or min(loky.cpu_count(), _MOST_DEFAULT_JOBS)
    pool = loky.ProcessPoolExecutor(
        workers, timeout=_IDLE_WORKER_S, initializer=_leave_ctrl_c, env=_ONE_THREAD
    )

    def execute(function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        if len(arguments) < 2 or workers == 1:
            yield from _in_process(function, arguments)
            return
        try:
            waiting = {pool.submit(function, argument): index for index, argument in enumerate(arguments)}
            for future in futures.as_completed(waiting):
                yield waiting.pop(future), future.result()
        except futures.BrokenExecutor:
            raise _killed() from None

    try:
        yield execute
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


@contextmanager
def open_helper(jobs: int | None, prepare: Callable[[], None]) -> Iterator[futures.Executor | None]:
    """One process on this machine that keeps its state between calls, or None if there is no core for it.

    It runs `prepare` at once.
    """
    import loky

    if (jobs or loky.cpu_count()) < 2:
        yield None
        return
    helper = loky.ProcessPoolExecutor(1, timeout=_IDLE_WORKER_S, initializer=_leave_ctrl_c, env=_ONE_THREAD)
    try:
        helper.submit(prepare)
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


def _leave_ctrl_c() -> None:
    """The main process answers Ctrl-C and stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        cure = "Install the extra: pip install '.[dask]' in a clone."
        raise InputError("--scheduler needs dask.distributed", cure=cure) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address} ({error})") from None

    def execute(function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        tasks = [_Opaque(function, argument, code_version()) for argument in arguments]
        futures = client.map(_Opaque.run, tasks, pure=False)
        index = {future.key: position for position, future in enumerate(futures)}
        try:
            for future in dask.as_completed(futures, loop=client.loop):
                yield index[future.key], future.result()
        except dask.KilledWorker:
            raise InputError("one task killed several Dask workers", cure="Give them more memory.") from None

    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        yield execute


class _Opaque:
    """A call that Dask will not search for task graphs, and that refuses a worker with other code."""

    def __init__(self, function: Callable[[Any], Any], argument: Any, version: str):
        self.function, self.argument, self.version = function, argument, version

    def run(self) -> Any:
        if self.version != code_version():
            cure = "Install the same tropocert, NumPy, SciPy and pandas on every machine."
            raise InputError("a Dask worker runs other code than this machine", cure=cure)
        _use_one_thread()
        return self.function(self.argument)


@cache
def _use_one_thread() -> None:
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
