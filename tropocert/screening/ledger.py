"""One station's automatic verdicts and recorded decisions together: which rows go, and which are in doubt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tropocert.arrays import Ints, Mask
from tropocert.results.screening import Ruling
from tropocert.screening.cases import Screen
from tropocert.screening.day_rules import Case, peak
from tropocert.screening.decisions import Decision
from tropocert.screening.observed import between, runs
from tropocert.screening.second_product import Agreement
from tropocert.times import DAY_S

#: The first and the last second.
Span: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class DayEntry:
    case: Case
    #: After the decisions. A day of which any row is left out is excluded, unless its review is still open
    #: and only a decision took those rows.
    verdict: Ruling
    rows: int
    rows_excluded: int
    decisions: tuple[Decision, ...]
    excluded: tuple[Span, ...] = ()
    #: What is in doubt and undecided: the day, without what is excluded or decided.
    open: tuple[Span, ...] = ()
    #: The largest residual among the excluded rows, and its model.
    excluded_peak: tuple[float, str] | None = None
    #: Rows that the rules exclude and a decision keeps.
    rows_restored: int = 0


@dataclass(frozen=True)
class Findings:
    entries: list[DayEntry]
    #: For each of the station's decisions, in order, the rows that it covers.
    rows_decided: list[int]
    #: With each second product that shares an epoch with the reference.
    agreements: list[Agreement]


def rows_in(time_s: Ints, spans: Sequence[Span]) -> Mask:
    rows = np.zeros(len(time_s), bool)
    for first_s, last_s in spans:
        rows[between(time_s, first_s, last_s + 1)] = True
    return rows


class DayLedger:
    def __init__(self, screen: Screen, decisions: Sequence[Decision]):
        self._screen, self._decisions = screen, decisions
        time_s = screen.observed.time_s
        self._cases = {day: screen.case(day) for day in screen.candidates}
        self._spans = [between(time_s, one.start_s, one.end_s) for one in decisions]
        faults = [(one.first_s, one.last_s) for case in self._cases.values() for one in case.faults]
        self._faulty = rows_in(time_s, faults)
        self._decided = rows_in(time_s, [(one.start_s, one.end_s - 1) for one in decisions])
        self.excluded: Mask = self._faulty.copy()
        for decision, rows in zip(decisions, self._spans, strict=True):
            self.excluded[rows] = decision.action == "exclude"

    def findings(self) -> Findings:
        """Its entries are every candidate, and every other day that loses a row."""
        days = set(self._cases)
        for decision, rows in zip(self._decisions, self._spans, strict=True):
            if decision.action == "exclude":
                days.update(np.unique(self._screen.observed.time_s[rows] // DAY_S).tolist())
        return Findings(
            [self._entry(self._cases.get(day) or self._screen.case(day)) for day in sorted(days)],
            [rows.stop - rows.start for rows in self._spans],
            [one.agreement for one in self._screen.comparisons if one.agreement],
        )

    def _entry(self, case: Case) -> DayEntry:
        observed = self._screen.observed
        rows = observed.rows(case.day)
        decisions = tuple(
            decision
            for decision, span in zip(self._decisions, self._spans, strict=True)
            if max(span.start, rows.start) < min(span.stop, rows.stop)
        )
        excluded, faulty = self.excluded[rows], self._faulty[rows]
        # A decision on other hours of the day does not answer the doubt.
        answered = any(one.start_s <= case.suspect_s < one.end_s for one in decisions)
        is_open = case.verdict == "review" and not answered
        verdict: Ruling = "excluded" if excluded.any() else "kept"
        peaks = [peak(observed, slice(rows.start + r.start, rows.start + r.stop)) for r in runs(excluded)]
        sizes = [(float(observed.residuals_m[model][row]), model) for model, row in peaks]
        return DayEntry(
            case,
            "review" if is_open and not (excluded & faulty).any() else verdict,
            rows.stop - rows.start,
            int(excluded.sum()),
            decisions,
            excluded=self._stretches(case.day, excluded),
            open=self._stretches(case.day, ~excluded & ~self._decided[rows]) if is_open else (),
            excluded_peak=max(sizes, key=lambda size: abs(size[0]), default=None),
            rows_restored=int((faulty & ~excluded).sum()),
        )

    def _stretches(self, day: int, chosen: Mask) -> tuple[Span, ...]:
        """One that holds the day's first or last sample reaches to that midnight."""
        time_s = self._screen.observed.time_s[self._screen.observed.rows(day)]
        return tuple(
            (
                int(time_s[run.start]) if run.start else day * DAY_S,
                int(time_s[run.stop - 1]) if run.stop < len(time_s) else (day + 1) * DAY_S - 1,
            )
            for run in runs(chosen)
        )
