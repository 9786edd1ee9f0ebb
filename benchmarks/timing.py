"""What the benchmarks share: the floor, and the cost of a command with all its workers."""

from __future__ import annotations

import gzip
import hashlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_SAMPLE_S = 0.5


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    #: The largest sum of the resident memory of all its processes.
    memory_gb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s, {self.cpu_s:.1f} s of CPU, {self.memory_gb:.2f} GB"


def floor(paths: Iterable[str]) -> None:
    """Reads, hashes and gunzips with the standard library."""
    for path in paths:
        with open(path, "rb") as file:  # noqa: PTH123
            data = file.read()
        hashlib.sha256(data).digest()
        gzip.decompress(data)


def list_and_hash(folders: Iterable[str]) -> None:
    """What any run that trusts no file's date must do."""
    for folder in folders:
        for entry in os.scandir(folder):
            with open(entry.path, "rb") as file:  # noqa: PTH123
                hashlib.sha256(file.read()).digest()


def least_cpu_s(work: Callable[[], object], repeats: int) -> float:
    times_s = []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def cost_of(*arguments: object, cwd: Path | None = None) -> Cost:
    """Runs `tropocert` with these arguments."""
    command = [sys.executable, "-m", "tropocert", *map(str, arguments)]
    start_s, before_s, peak = time.perf_counter(), _children_cpu_s(), 0
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL) as process:
        while process.returncode is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(one.memory_info().rss for one in [parent, *parent.children(True)]))
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SAMPLE_S)
    if process.returncode:
        raise SystemExit(f"tropocert {arguments[0]} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start_s, _children_cpu_s() - before_s, peak / 1e9)


def _children_cpu_s() -> float:
    times = psutil.Process().cpu_times()
    return float(times.children_user + times.children_system)


def judge(work: str, value: float, unit: str, *, at_most: float = 0, at_least: float = 0) -> None:
    met = value <= at_most if at_most else value >= at_least
    target = f"at most {at_most:g}" if at_most else f"at least {at_least:g}"
    print(f"{work}: {value:.3g} {unit} (target: {target}) {'met' if met else 'MISSED'}", flush=True)
