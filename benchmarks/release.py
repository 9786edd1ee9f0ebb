"""A bare `tropocert run --no-cache`, against the same command of an earlier release, in turns."""

from __future__ import annotations

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks.timing import Cost, cost_of

_HERE = Path(__file__).resolve().parents[1]


def installed(checkout: Path, scratch: Path) -> Path:
    """A checkout alone will not do: one whose templates lie outside its package would borrow ours."""
    source = shutil.copytree(checkout, scratch / "source", ignore=shutil.ignore_patterns(".*", "build"))
    options = [
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        str(scratch / "site"),
    ]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, str(source)], check=True)
    return scratch / "site"


def bare_run(site: Path) -> Cost:
    """With this environment's libraries, and the tropocert that lies in `site`."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, PYTHONPATH=str(site)):
        return cost_of("run", "--no-cache", cwd=Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a folder with the earlier release's tropocert/")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not (arguments.checkout / "tropocert/__init__.py").is_file():
        parser.error(f"{arguments.checkout} holds no tropocert package")
    pairs = []
    with tempfile.TemporaryDirectory() as scratch:
        sites = (
            installed(arguments.checkout, Path(scratch, "earlier")),
            installed(_HERE, Path(scratch, "now")),
        )
        for _ in range(arguments.repeats):
            earlier, now = map(bare_run, sites)
            print(f"earlier: {earlier}; this one: {now}", flush=True)
            pairs.append((earlier, now))
    elapsed = statistics.median(now.wall_s / earlier.wall_s for earlier, now in pairs)
    cpu = statistics.median(now.cpu_s / earlier.cpu_s for earlier, now in pairs)
    print(f"median ratio to the earlier release: {elapsed:.2f} in elapsed time, {cpu:.2f} in CPU time")


if __name__ == "__main__":
    main()
