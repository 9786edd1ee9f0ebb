"""An engineer's recorded decisions, which override the automatic verdicts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tropocert.formats.base import Document


@dataclass(frozen=True)
class Decision:
    station: str
    start_s: int
    end_s: int
    action: Literal["keep", "exclude"]
    reason: str
    name: str
    date: str


def parse_decisions(document: Document) -> tuple[Decision, ...]:
    raise NotImplementedError
