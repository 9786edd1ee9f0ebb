"""The drawings that templates ask for, and what comes back. The layout needs these without matplotlib."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

#: The empty picture that keeps room for a drawing has this, and the drawing's name, for its text.
PLACEHOLDER = "drawing-"
#: Where the page's style sheet for its fonts goes.
FONTS = "<!--fonts-->"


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
class Manuscript:
    #: With room left for each drawing.
    html: str
    alternatives: dict[str, Alternative]
    #: The SHA-256 of each template that the user supplied, by name.
    overrides: dict[str, str]


@dataclass(frozen=True)
class Sheet:
    """One PDF with a page for each of the named drawings, so that they share their fonts."""

    names: list[str]
    pdf: bytes
    #: The versions of what drew them.
    versions: dict[str, str]
