"""Results that show as a few lines and a table, at a prompt and in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, cast

from tropocert.text import counted, printable

if TYPE_CHECKING:
    from tropocert.arrays import Json
    from tropocert.results.document import Results

_MOST_LINES, _MOST_ROWS = 5, 20


@dataclass(frozen=True)
class Summary:
    title: str
    simulated: bool
    lines: Sequence[str]
    #: The first row is the header.
    table: Sequence[Sequence[object]] = field(default_factory=list)

    def text(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return printable("\n".join([self._heading(), *self.lines, *table]))

    def html(self) -> str:
        lines = "".join(f"<br>{escape(printable(line))}" for line in self.lines)
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for index, row in enumerate(self._cells())
            for tag in ["td" if index else "th"]
        )
        table = f"<table>{rows}</table>" if rows else ""
        # The classes keep Jupyter from typesetting what lies between two dollar signs.
        heading = f"<b>{escape(printable(self._heading()))}</b>"
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}{lines}</p>{table}</div>'

    def _heading(self) -> str:
        return f"SIMULATED DATA: {self.title}" if self.simulated else self.title

    def _cells(self) -> list[list[str]]:
        return [["" if cell is None else printable(cell) for cell in row] for row in self.table]


class Readable(dict[str, Any]):
    """A dictionary in all but how it shows. `dict(it)` shows everything; a copy or a pickle is plain."""

    def __init__(self, content: Any = (), summarise: Callable[[Json], Summary] | None = None, /):
        super().__init__(content)
        self._summarise = summarise

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())

    def __repr__(self) -> str:
        return summary.text() if (summary := self._summary()) else super().__repr__()

    def _repr_html_(self) -> str | None:
        return summary.html() if (summary := self._summary()) else None

    def _summary(self) -> Summary | None:
        try:
            return self._summarise(self) if self._summarise else None
        except (LookupError, TypeError, ValueError, AttributeError):  # its owner may have changed it
            return None


def results(document: Results) -> Results:
    return cast("Results", Readable(document, _of_results))


def outcome(document: Json) -> Json:
    """Of `check`."""
    return Readable(document, _of_outcome)


def inspection(document: Json) -> Json:
    return Readable(document, _of_inspection)


def extent(inputs: Mapping[str, Any], stations: int) -> str:
    return (
        f"{counted(inputs['rows_used'], 'delay')} of {inputs['rows_read']:,} read, at "
        f"{counted(stations, 'station')}, {inputs['first_epoch'][:10]} to {inputs['last_epoch'][:10]}."
    )


def first_of(label: str, lines: Sequence[object]) -> list[str]:
    more = [f"{label}: and {len(lines) - _MOST_LINES:,} more."] if len(lines) > _MOST_LINES else []
    return [*(f"{label}: {line}" for line in lines[:_MOST_LINES]), *more]


def _of_results(document: Json) -> Summary:
    draft = "DRAFT: an undecided episode changes a published number. " * (document["status"] == "draft")
    bounds = [
        [name, *(_metres(model["overall"][key]) for key in ("beta_m", "sigma_m"))]
        for name, model in document["models"].items()
    ]
    table = [["model", "beta_m", "sigma_m"], *bounds]
    return Summary(document["title"], document["simulated"], _verdict(document, draft), table)


def _of_outcome(document: Json) -> Summary:
    title = "The gate passes" if document["ok"] else "The gate fails"
    return Summary(title, document["simulated"], _verdict(document, ""))


def _verdict(document: Json, lead: str) -> list[str]:
    checks = document["checks"]
    failed = [f"{check['id']}: {check['value']}" for check in checks if check["verdict"] == "fail"]
    passed = sum(check["verdict"] == "pass" for check in checks)
    return [
        f"{lead}Verdict: {document['verdict'].replace('_', ' ')}. Checks: {passed} passed, "
        f"{len(failed)} failed, {len(checks) - passed - len(failed)} lacked data.",
        extent(document["inputs"], len(document["stations"])),
        *first_of("FAILED", failed),
        *first_of("warning", document["warnings"]),
        f"Keys: {', '.join(document)}.",
    ]


def _of_inspection(document: Json) -> Summary:
    files = document["files"]
    names = ["file", "format", "role", "rows_read", "rows_used", "first_epoch", "last_epoch"]
    lines = first_of("problem", [f"{one['file']}: {one['cause']}" for one in document["problems"]])
    lines += [f'The first {_MOST_ROWS} of {len(files):,} entries of "files":'] * (len(files) > _MOST_ROWS)
    return Summary(
        f"{counted(len({one['file'] for one in files}), 'file')} read",
        any(one["simulated"] for one in files),
        lines,
        [names, *([one[name] for name in names] for one in files[:_MOST_ROWS])],
    )


def _metres(value: float | None) -> str:
    return "none" if value is None else f"{value:.4f}"
