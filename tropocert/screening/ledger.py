"""One station's automatic verdicts and recorded decisions together: which rows go, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Mask
from tropocert.results.screening import Ruling
from tropocert.screening.cases import Case, Screen
from tropocert.screening.decisions import Decision
from tropocert.screening.observed import between
from tropocert.screening.second_product import Agreement
from tropocert.times import DAY_S


@dataclass(frozen=True)
class DayEntry:
    case: Case
    #: After the decisions. A day of which any row is left out is excluded, unless its review is still open.
    verdict: Ruling
    rows: int
    rows_excluded: int
    decisions: tuple[Decision, ...]


@dataclass(frozen=True)
class Findings:
    entries: list[DayEntry]
    #: For each of the station's decisions, in order, the rows that it covers.
    rows_decided: list[int]
    #: With each second product that shares an epoch with the reference.
    agreements: list[Agreement]


class DayLedger:
    def __init__(self, screen: Screen, decisions: Sequence[Decision]):
        self._screen, self._decisions = screen, decisions
        observed = screen.observed
        self._cases = {day: screen.case(day) for day in screen.candidates}
        self._spans = [between(observed.time_s, one.start_s, one.end_s) for one in decisions]
        #: How many rows each decision covers.
        self.rows_decided = [rows.stop - rows.start for rows in self._spans]
        self.excluded: Mask = np.zeros(len(observed.time_s), bool)
        for day, case in self._cases.items():
            self.excluded[observed.rows(day)] = case.verdict == "excluded"
        for decision, rows in zip(decisions, self._spans, strict=True):
            self.excluded[rows] = decision.action == "exclude"

    def findings(self) -> Findings:
        agreements = [one.agreement for one in self._screen.comparisons if one.agreement]
        return Findings(self.entries(), self.rows_decided, agreements)

    def entries(self) -> list[DayEntry]:
        """Every candidate, and every other day that loses a row."""
        days = set(self._cases)
        for decision, rows in zip(self._decisions, self._spans, strict=True):
            if decision.action == "exclude":
                days.update(np.unique(self._screen.observed.time_s[rows] // DAY_S).tolist())
        return [self._entry(self._cases.get(day) or self._screen.case(day)) for day in sorted(days)]

    def _entry(self, case: Case) -> DayEntry:
        rows = self._screen.observed.rows(case.day)
        decisions = tuple(
            decision
            for decision, span in zip(self._decisions, self._spans, strict=True)
            if max(span.start, rows.start) < min(span.stop, rows.stop)
        )
        rows_excluded = int(self.excluded[rows].sum())
        verdict: Ruling = "excluded" if rows_excluded else "kept"
        # A decision on other hours of the day does not answer the doubt.
        if case.verdict == "review" and not any(
            one.start_s <= case.suspect_s < one.end_s for one in decisions
        ):
            verdict = "review"
        return DayEntry(case, verdict, rows.stop - rows.start, rows_excluded, decisions)
