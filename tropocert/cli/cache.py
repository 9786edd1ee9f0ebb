"""The command that shows, limits and clears the cache."""

from __future__ import annotations

from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

import typer

from tropocert.cli import console
from tropocert.cli.options import AsJson, Cache
from tropocert.text import counted


class Action(StrEnum):
    SHOW = "show"
    CLEAR = "clear"


def cache(
    action: Annotated[Action, typer.Argument(help="Show the cache, or remove its entries.")] = Action.SHOW,
    limit: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Keep it within this size from now on, such as 20GB.")
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="The same as `clear`.")] = False,
    cache: Cache = None,
    as_json: AsJson = False,
) -> None:
    """Show the cache's place and size, limit it, or clear it."""
    from tropocert import api

    clear = clear or action is Action.CLEAR
    usage = api.cache(cache, clear=clear, limit=limit)
    if as_json:
        console.show_json(asdict(usage) | {"folder": str(usage.folder)})
        return
    if clear or usage.freed_bytes:
        console.say(f"Removed {_size(usage.freed_bytes)}.")
    held = f"{_size(usage.size_bytes)} in {usage.entries:,} {'entry' if usage.entries == 1 else 'entries'}"
    console.say(f"{usage.folder} holds {held}. Its limit is {_size(usage.limit_bytes)}.")
    if usage.runs:
        console.say(f"It is in use by {counted(usage.runs, 'run')}, whose entries are kept.")


def _size(count: int) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= factor:
            return f"{round(count / factor, 1):g} {unit}"
    return counted(count, "byte")
