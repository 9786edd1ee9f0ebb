"""How long `--help` takes, against the start of Python."""

from __future__ import annotations

import subprocess
import sys
import timeit

from benchmarks.timing import judge


def least_wall_s(*arguments: str) -> float:
    return min(
        timeit.repeat(lambda: subprocess.check_output([sys.executable, *arguments]), number=1, repeat=9)
    )


def main() -> None:
    help_s, floor_s = least_wall_s("-m", "tropocert", "--help"), least_wall_s("-c", "import typer")
    judge(f"--help, {help_s / floor_s:.1f} times the start of Python with Typer", help_s, "s", at_most=0.3)


if __name__ == "__main__":
    main()
