"""What a new user waits for: `--help`, and a bare `tropocert run` with an empty cache."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

from benchmarks.timing import cost_of, judge


def least_wall_s(*arguments: str) -> float:
    return min(
        timeit.repeat(lambda: subprocess.check_output([sys.executable, *arguments]), number=1, repeat=9)
    )


def main() -> None:
    help_s, floor_s = least_wall_s("-m", "tropocert", "--help"), least_wall_s("-c", "import typer")
    judge(f"--help, {help_s / floor_s:.1f} times the start of Python with Typer", help_s, "s", at_most=0.3)
    with tempfile.TemporaryDirectory() as folder:
        cost = cost_of("run", "--no-cache", cwd=Path(folder))
    judge(f"a bare run ({cost})", cost.wall_s, "s", at_most=40)


if __name__ == "__main__":
    main()
