"""An engineer's recorded decisions, which override the automatic verdicts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tropocert.formats.base import Document
from tropocert.times import DAY_S, iso, iso_date


@dataclass(frozen=True)
class Decision:
    station: str
    start_s: int
    end_s: int
    action: Literal["keep", "exclude"]
    reason: str
    name: str
    date: str

    @property
    def span(self) -> str:
        """As a person would write it."""
        if self.start_s % DAY_S == 0 and self.end_s % DAY_S == 0:
            ends = [iso_date(self.start_s), iso_date(self.end_s - 1)]
        else:
            ends = [iso(time_s)[:16].replace("T", " ") for time_s in (self.start_s, self.end_s - 1)]
        return " to ".join(dict.fromkeys(ends))


def parse_decisions(document: Document) -> tuple[Decision, ...]:
    raise NotImplementedError
