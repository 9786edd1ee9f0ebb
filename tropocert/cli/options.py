"""The arguments that several commands share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.cli import console
from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.api.running import Options


StudyOrData = Annotated[
    list[Path],
    typer.Argument(
        metavar="STUDY.toml | DATA...", help="A study file, or data files and folders.", show_default=False
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
SetAsideBroken = Annotated[
    bool,
    typer.Option("--set-aside-broken", help="List broken files in the results instead of stopping at them."),
]
FailOnWarning = Annotated[bool, typer.Option("--fail-on-warning", help="Also exit 1 on any warning.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="Worker processes; by default one a core."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")]
Cache = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The cache; by default TROPOCERT_CACHE or your own."),
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Reuse nothing and keep nothing.")]


@contextmanager
def running(
    jobs: int | None, scheduler: str | None, cache: Path | None, no_cache: bool, set_aside_broken: bool
) -> Iterator[Options]:
    """The shared flags as the Python functions take them, with progress bars while the block runs."""
    if cache and no_cache:
        raise InputError("--cache and --no-cache contradict each other", cure="Give one of them.")
    with console.progress_bars() as progress:
        yield {
            "jobs": jobs,
            "scheduler": scheduler,
            "cache": cache or not no_cache,
            "progress": progress,
            "set_aside_broken": set_aside_broken,
        }
