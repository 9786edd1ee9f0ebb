"""Runs tasks on a Dask cluster, and gives up within a stated time on one that can no longer run them."""

from __future__ import annotations

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from tropocert.errors import InputError
from tropocert.runtime.cache import code_version
from tropocert.runtime.faults import MachineError

_CONNECT_S = 15
_SILENCE_S = 30
_WITHOUT_WORKERS_S = 60
_POLL_S = 1.0
_CURE = "Finished work is in the cache: run again once the cluster is back, or without --scheduler."


class Cluster:
    """Any call to Dask can wait for ever, so all are made in threads that the run can walk away from."""

    def __init__(self, dask: Any, client: Any, address: str):
        self._dask, self._client, self._address = dask, client, address
        self._heard_s = self._staffed_s = time.monotonic()
        self.closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def execute(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        if not arguments:
            return
        arrivals: queue.SimpleQueue[tuple[int, Any] | Exception] = queue.SimpleQueue()
        tasks = [_Opaque(function, argument, code_version()) for argument in arguments]
        self._heard_s = self._staffed_s = time.monotonic()
        threading.Thread(target=self._collect, args=(tasks, arrivals.put), daemon=True).start()
        for _ in tasks:
            while (arrival := _next(arrivals)) is None:
                self._require_life()
            if isinstance(arrival, Exception):
                raise arrival
            yield arrival

    def _collect(self, tasks: list[_Opaque], deliver: Callable[[Any], None]) -> None:
        future = None
        try:
            futures = self._client.map(_Opaque.run, tasks, pure=False)
            index = {one.key: position for position, one in enumerate(futures)}
            for future in self._dask.as_completed(futures, loop=self._client.loop):
                deliver((index[future.key], future.result()))
        except self._dask.KilledWorker:
            deliver(MachineError("one task killed several Dask workers", cure="Give them more memory."))
        except BaseException as error:  # Dask's cancellations are not all of the class Exception
            from_task = future is not None and future.status == "error"
            unsendable = self._client.status == "running" and isinstance(error, TypeError)
            deliver(error if isinstance(error, Exception) and (from_task or unsendable) else self._lost())

    def _watch(self) -> None:
        while not self.closed.wait(_POLL_S):
            with suppress(Exception):
                workers = self._client.nthreads(callback_timeout=_SILENCE_S)
                self._heard_s = time.monotonic()
                if workers:
                    self._staffed_s = self._heard_s

    def _require_life(self) -> None:
        if time.monotonic() - self._heard_s > _SILENCE_S:
            raise self._lost()
        if self._heard_s - self._staffed_s > _WITHOUT_WORKERS_S:
            cause = f"the Dask scheduler at {self._address} has had no workers for {_WITHOUT_WORKERS_S:g} s"
            raise MachineError(cause, cure=_CURE)

    def _lost(self) -> MachineError:
        return MachineError(f"lost contact with the Dask scheduler at {self._address}", cure=_CURE)


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        cure = "Install the extra: pip install '.[dask]' in a clone."
        raise InputError("--scheduler needs dask.distributed", cure=cure) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MachineError(f"cannot reach a Dask scheduler at {address} ({error})") from None
    # Dask logs tracebacks of the losses that are reported here in words.
    logger = logging.getLogger("distributed.client")
    level, cluster = logger.level, Cluster(dask, client, address)
    logger.setLevel(logging.CRITICAL)
    try:
        yield cluster
    finally:
        cluster.closed.set()
        with suppress(Exception):
            client.close(timeout=2 * _POLL_S)
        logger.setLevel(level)


def _next(arrivals: queue.SimpleQueue[Any]) -> Any:
    with suppress(queue.Empty):
        return arrivals.get(timeout=_POLL_S)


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
