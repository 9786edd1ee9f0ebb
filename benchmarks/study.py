"""The whole analysis of a generated archive: cold, on one and two workers, and after small changes.

Runs store their results and render nothing. The archive is left as it was found.
"""

from __future__ import annotations

import argparse
import glob
import os
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.archive import LAST_YEAR, NEW_DAY, station_code
from benchmarks.timing import Cost, cost_of, floor, judge, least_cpu_s, list_and_hash

_DECISIONS = "station,start,end,decision,reason\n"
_DECISION = f"{station_code(1)},{LAST_YEAR}-06-01,{LAST_YEAR}-06-01,exclude,A benchmark's decision\n"


class Bench:
    def __init__(self, archive: Path, scratch: Path):
        self.archive, self.scratch = archive.resolve(), scratch
        self.stations = len(list((archive / NEW_DAY).iterdir()))
        (scratch / "decisions.csv").write_text(_DECISIONS)

    def first_stations(self, count: int) -> list[str]:
        """Links them into an archive of their own, so that the others' files are not even listed."""
        codes = {station_code(index).lower() for index in range(count)}
        for day in self.archive.glob("igs/*/*"):
            (copy := self.scratch / day.relative_to(self.archive)).mkdir(parents=True)
            for name in os.listdir(day):  # noqa: PTH208
                if name[:4] in codes:
                    (copy / name).symlink_to(day / name)
        return ["igs"]

    def run(self, label: str, patterns: list[str], jobs: int, cold: bool = False) -> Cost:
        if cold:
            shutil.rmtree(self.scratch / "cache", ignore_errors=True)
        study = f"[[reference]]\nname = 'IGS'\npaths = {patterns}\n[screening]\ndecisions = 'decisions.csv'\n"
        (self.scratch / "study.toml").write_text(study)
        flags = "--no-dossier", "--jobs", jobs, "--cache", "cache", "--out", label.replace(" ", "-")
        cost = cost_of("run", "study.toml", *flags, cwd=self.scratch)
        print(f"{label}: {cost}", flush=True)
        return cost

    def hashing_s(self) -> float:
        """The elapsed time in which two processes list and hash the archive."""
        start_s = time.perf_counter()
        days = glob.glob(f"{self.archive}/igs/*/*")  # noqa: PTH207
        with ProcessPoolExecutor(2) as pool:
            list(pool.map(list_and_hash, (days[::2], days[1::2])))
        return time.perf_counter() - start_s

    def same_results(self, one: str, other: str) -> None:
        first, second = (self.scratch / name.replace(" ", "-") / "results.json" for name in (one, other))
        if first.read_bytes() != second.read_bytes():
            raise SystemExit(f"'{one}' and '{other}' gave different results")
        print(f"'{one}' and '{other}' gave the same results.json")


def small_changes(bench: Bench, patterns: list[str], cold: Cost) -> None:
    """The changes add up. A cold run on one worker must then give the same results as the last rerun."""
    new_files = sorted((bench.archive / NEW_DAY).iterdir())
    (bench.scratch / "decisions.csv").write_text(_DECISIONS + _DECISION)
    for label, files in {"one decision": [], "one new file": new_files[:1]}.items():
        floor_s, cost = bench.hashing_s(), bench.run(label, [*patterns, *map(str, files)], 2)
        unit = f"times listing and hashing, which took {floor_s:.1f} s"
        judge(f"rerun after {label}", cost.wall_s / floor_s, unit, at_most=1.5)
    cost = bench.run("a new file at every station", [*patterns, *map(str, new_files)], 2)
    print(f"rerun after a new file at every station: {cost.wall_s / cold.wall_s:.2f} of the cold run")
    serial = bench.run("cold on one worker", [*patterns, *map(str, new_files)], 1, cold=True)
    bench.same_results("a new file at every station", "cold on one worker")
    judge("two workers", serial.wall_s / cold.wall_s, "times as fast as one", at_least=1.7)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the runs' results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.archive.parent) as folder:
        (scratch := arguments.keep or Path(folder)).mkdir(exist_ok=True)
        bench = Bench(arguments.archive, scratch)
        few = max(2, bench.stations // 10)
        tenth = bench.run("a tenth of the stations", bench.first_stations(few), 2, cold=True)

        paths = glob.glob(f"{bench.archive}/igs/*/*/*")  # noqa: PTH207
        # The first pass also brings the files into memory, for the floor and the runs alike.
        floor_s = least_cpu_s(lambda: floor(paths), 2)
        print(f"the floor for {len(paths):,} files of {bench.stations} stations: {floor_s:.1f} s of CPU")
        whole = [str(bench.archive / "igs")]
        cold = bench.run("cold", whole, 2, cold=True)
        judge("cold", cold.cpu_s / floor_s, "times the floor in CPU time", at_most=4.5)
        judge("memory", cold.memory_gb, "GB", at_most=2)
        scale = bench.stations / few
        growth = cold.wall_s / tenth.wall_s
        judge(f"{scale:g} times the stations", growth, "times the time", at_most=1.1 * scale)
        small_changes(bench, whole, cold)


if __name__ == "__main__":
    main()
