"""The `init` command."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

from tropocert.cli import console
from tropocert.cli.options import Jobs

_MOST_SHOWN = 4
_STUDY = Path("study.toml")


def init(
    data: Annotated[list[Path], typer.Argument(help="Data files and folders.", show_default=False)],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The new file.")] = _STUDY,
    jobs: Jobs = None,
) -> None:
    """Write a commented study file for the data found."""
    from tropocert import api

    with console.progress_bars() as progress:
        listed = api.init(data, out=out, jobs=jobs, progress=progress)
    warnings, unplaced = listed.pop("warnings", []), listed.pop("without_position", [])
    station_lists = listed.pop("station_list", [])
    for key, patterns in listed.items():
        console.say(f"{key}: {_first_few(patterns)}")
    if "unrecognised" in listed:
        console.warn(f"some files were not recognised. The comments in {out} say what to confirm or add.")
    for path in station_lists:
        console.warn(f"no position for {_first_few(unplaced)}. Fill in {path}.")
    for warning in warnings:
        console.warn(warning)
    console.say(f"Wrote {out}. Read it, then: tropocert run {shlex.quote(str(out))}")


def _first_few(items: list[str]) -> str:
    more = len(items) - _MOST_SHOWN
    return ", ".join(items[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
