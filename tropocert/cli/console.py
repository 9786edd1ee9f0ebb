"""Results to standard output; progress and warnings to standard error. Users' text is never markup."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tropocert.cli.views.table import Table
from tropocert.text import printable

if TYPE_CHECKING:
    from collections.abc import Callable

    from rich.progress import TaskID

_NUMBER = re.compile(r"[-+−]?[\d,.]*(e[-+]?\d+)?\s?%?")


def say(text: object) -> None:
    print(printable(text))


def warn(text: object, label: str = "warning") -> None:
    print(f"{label}: {printable(text)}", file=sys.stderr)


def show_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def show_tables(tables: Iterable[Table]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    # A log or a pipe has no width to respect, and a wrapped row cannot be searched.
    console = Console(width=None if sys.stdout.isatty() else 240, highlight=False)
    for table in tables:
        console.print(Text(printable(table.title), style="bold"), soft_wrap=True)
        if table.rows:
            grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
            for index, name in enumerate(table.header):
                numeric = all(_NUMBER.fullmatch(row[index]) for row in table.rows)
                grid.add_column(
                    Text(printable(name)), justify="right" if numeric else "left", overflow="fold"
                )
            for row in table.rows:
                grid.add_row(*(Text(printable(cell)) for cell in row))
            console.print(grid)
        if table.note:
            console.print(Text(printable(table.note)), soft_wrap=True)
        console.print()


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Gives `progress(step, done, total)`, which draws one bar a step, or one line a step in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    steps: dict[str, TaskID] = {}
    live = sys.stderr.isatty()
    with Progress(*columns, TimeElapsedColumn(), console=Console(stderr=True), disable=not live) as bars:

        def progress(step: str, done: int, total: int) -> None:
            if step not in steps:
                steps[step] = bars.add_task(printable(step), total=total)
                if not live:
                    print(f"{printable(step)} ...", file=sys.stderr)
            bars.update(steps[step], completed=done, total=total)

        yield progress
