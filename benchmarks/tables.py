"""`inspect` on a large CSV file against pandas.read_csv with dates, each in a process of its own."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from subprocess import DEVNULL, PIPE

import numpy as np

from benchmarks.timing import judge

_PEER = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1], parse_dates=['time'])))"
_ROWS_A_STATION = 100_000


def write_table(path: Path, rows: int) -> None:
    """Simulated five-minute delays, one station after another."""
    random = np.random.default_rng(0)
    times = np.datetime64("2020-01-01", "s") + 300 * np.arange(_ROWS_A_STATION)
    stamps = np.char.replace(times.astype(str), "T", " ").tolist()
    delays_m = (2.4 + 0.05 * random.standard_normal(_ROWS_A_STATION)).tolist()
    sigmas_m = random.uniform(0.001, 0.003, _ROWS_A_STATION).tolist()
    block = "".join(f"@,{t},{d:.4f},{s:.4f}\n" for t, d, s in zip(stamps, delays_m, sigmas_m, strict=True))
    with path.open("w") as file:
        file.write("station,time,ztd_m,sigma_m\n")
        for station in range(rows // _ROWS_A_STATION):
            file.write(block.replace("@", f"S{station:03}"))


def cost(command: list[str], repeats: int) -> tuple[float, float, str]:
    """The least CPU time in seconds, the least peak memory in GB, and what it printed."""
    costs = []
    for _ in range(repeats):
        with subprocess.Popen([sys.executable, *command], stdout=PIPE, stderr=DEVNULL, text=True) as process:
            printed = process.stdout.read() if process.stdout else ""
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{command} failed")
        per_gb = 1e9 if sys.platform == "darwin" else 1e9 / 1024
        costs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / per_gb))
    return min(cpu_s for cpu_s, _ in costs), min(memory_gb for _, memory_gb in costs), printed


def inspect_cost(path: Path, rows: int, repeats: int) -> tuple[float, float]:
    write_table(path, rows)
    cpu_s, memory_gb, printed = cost(["-m", "tropocert", "inspect", str(path), "--json"], repeats)
    if json.loads(printed)["files"][0]["rows_used"] != rows:
        raise SystemExit("inspect did not use every row")
    print(f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB: inspect {cpu_s:.2f} s, {memory_gb:.2f} GB")
    return cpu_s, memory_gb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=int, default=3, help="of rows")
    parser.add_argument("--tenfold", action="store_true", help="also read ten times as many")
    arguments = parser.parse_args()
    rows = arguments.millions * 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        cpu_s, memory_gb = inspect_cost(path, rows, 3)
        peer_s, peer_gb, _ = cost(["-c", _PEER, str(path)], 3)
        print(f"pandas.read_csv: {peer_s:.2f} s, {peer_gb:.2f} GB")
        judge("inspect", cpu_s / peer_s, "times the CPU time of pandas", at_most=1.5)
        judge("inspect", memory_gb / peer_gb, "times the memory of pandas", at_most=1.5)
        if arguments.tenfold:
            more_s, more_gb = inspect_cost(path, 10 * rows, 1)
            judge("ten times the rows", more_s / cpu_s, "times the CPU time", at_most=11)
            judge("ten times the rows", more_gb / memory_gb, "times the memory", at_most=11)


if __name__ == "__main__":
    main()
