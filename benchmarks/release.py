"""A bare `tropocert run --no-cache`, against the same command of an earlier release, in turns."""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks.timing import Cost, cost_of

_HERE = Path(__file__).resolve().parents[1]


def bare_run(checkout: Path) -> Cost:
    """With this environment's libraries, and the package of `checkout`."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, PYTHONPATH=str(checkout)):
        return cost_of("run", "--no-cache", cwd=Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a folder with the earlier release's tropocert/")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not (arguments.checkout / "tropocert/__init__.py").is_file():
        parser.error(f"{arguments.checkout} holds no tropocert package")
    pairs = []
    for _ in range(arguments.repeats):
        earlier, now = bare_run(arguments.checkout.resolve()), bare_run(_HERE)
        print(f"earlier: {earlier}; this one: {now}", flush=True)
        pairs.append((earlier, now))
    elapsed = statistics.median(now.wall_s / earlier.wall_s for earlier, now in pairs)
    cpu = statistics.median(now.cpu_s / earlier.cpu_s for earlier, now in pairs)
    print(f"median ratio to the earlier release: {elapsed:.2f} in elapsed time, {cpu:.2f} in CPU time")


if __name__ == "__main__":
    main()
