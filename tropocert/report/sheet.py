"""The drawings that templates ask for, and what comes back. The layout needs these without matplotlib."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

#: The empty picture that keeps room for a drawing has this, and the drawing's name, for its text.
PLACEHOLDER = "drawing-"


@dataclass(frozen=True)
class Request:
    """A function of `report/figures/<module>.py` with its arguments, or else an equation."""

    name: str
    module: str = ""
    function: str = ""
    arguments: dict[str, Any] = field(default_factory=dict)
    mathtext: str | None = None


class Alternative(NamedTuple):
    """What a screen reader says in place of a drawing."""

    #: "Figure" or "Formula"
    role: str
    text: str


class Size(NamedTuple):
    width_pt: float
    height_pt: float


@dataclass(frozen=True)
class Sheet:
    """Each drawing as SVG by name, and one PDF with a page for each, so that they share their fonts."""

    svgs: dict[str, str]
    pdf: bytes
    #: The versions of what drew them.
    versions: dict[str, str]


#: In a helper process, the drawing that is half done.
_under_way: list[Iterator[Any]] = []


def order(
    folder: Path, requests: Sequence[Request], helper: Executor | None
) -> tuple[Callable[[], dict[str, Size]], Callable[[], Sheet]]:
    """Functions that wait for the sizes, and for the sheet. A figure with nothing to draw has no size.

    The sizes are known long before the sheet, so pages can be laid out while a `helper` process draws.
    """
    if helper is None:
        sizes, sheet = _steps(folder, requests)
        return lambda: sizes, lambda: sheet
    return helper.submit(_begin, folder, requests).result, helper.submit(_finish).result


def prepare() -> None:
    """Loads matplotlib and the fonts, in a helper process that has nothing to draw yet."""
    from tropocert.report.drawing import warm_up

    warm_up()


def _steps(folder: Path, requests: Sequence[Request]) -> Iterator[Any]:
    from tropocert.report.drawing import draw

    return draw(folder, requests)


def _begin(folder: Path, requests: Sequence[Request]) -> Any:
    _under_way[:] = [_steps(folder, requests)]
    return next(_under_way[0])


def _finish() -> Any:
    [sheet] = _under_way.pop()
    return sheet
