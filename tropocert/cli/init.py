"""The `init` command."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from tropocert.cli import console

_MOST_PATTERNS = 4
_STUDY = Path("study.toml")


def init(
    data: Annotated[list[Path], typer.Argument(help="Data files and folders.", show_default=False)],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The new file.")] = _STUDY,
) -> None:
    """Write a commented study file for the data found."""
    from tropocert import api

    listed = api.init(data, out=out)
    for key, patterns in listed.items():
        more = f" and {len(patterns) - _MOST_PATTERNS:,} more" if len(patterns) > _MOST_PATTERNS else ""
        console.say(f"{key}: {', '.join(patterns[:_MOST_PATTERNS])}{more}")
    if "unrecognised" in listed:
        console.warn(f"some files were not recognised. The comments in {out} say what they need.")
    console.say(f"Wrote {out}. Read it, then: tropocert run {out}")
