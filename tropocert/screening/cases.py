"""Screens one station: first the proofs, then the day rules on the samples that are left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from tropocert.arrays import Mask
from tropocert.screening.continuity import Sign
from tropocert.screening.day_rules import Case, DayRules, Fault, peak
from tropocert.screening.network_spans import Shift, shifts
from tropocert.screening.observed import Evidence, Observed, between
from tropocert.screening.proofs import Proof, own_proofs
from tropocert.screening.rules import Rules
from tropocert.screening.second_product import ProductComparison
from tropocert.times import DAY_S, day_starts


class Screen:
    """A proven fault is taken out before any day is judged, so that it casts no doubt on sound days."""

    def __init__(self, observed: Observed, rules: Rules):
        self.observed, self._rules = observed, rules
        proofs = own_proofs(observed, rules)
        own = observed.select(~self._covered(proofs)) if proofs else observed
        moved = list(shifts(own.time_s, own.ztd_m, observed.network_steps))
        spans = ((between(observed.time_s, one.start_s, one.end_s), one) for one in moved if one.proven)
        proofs[:0] = [Proof("network_step", rows, one.text) for rows, one in spans if rows.stop > rows.start]
        self._proofs: dict[int, list[Proof]] = defaultdict(list)
        for proof in proofs:
            for day in day_starts(observed.time_s[proof.rows])[0].tolist():
                self._proofs[day].append(proof)
        self._proven = self._covered(proofs)
        rest = observed.select(~self._proven) if proofs else observed
        self._rest = DayRules(rest, rules, list(_doubts(rest, moved))) if len(rest.time_s) else None
        self._doubted = set(self._rest.candidates if self._rest else ())
        self.candidates: list[int] = sorted(self._doubted | set(self._proofs))

    def _covered(self, proofs: list[Proof]) -> Mask:
        covered = np.zeros(len(self.observed.time_s), bool)
        for proof in proofs:
            covered[proof.rows] = True
        return covered

    @cached_property
    def _whole(self) -> DayRules:
        """Gathers the other evidence on a day with a proven fault, for the record."""
        return DayRules(self.observed, self._rules) if self._proofs or not self._rest else self._rest

    @property
    def comparisons(self) -> list[ProductComparison]:
        return self._whole.comparisons if self.observed.second_products else []

    def case(self, day: int) -> Case:
        """For any day with data. One that is no candidate is kept."""
        if day not in self._proofs:
            assert self._rest
            return self._rest.case(day)
        rows, time_s = self.observed.rows(day), self.observed.time_s
        faults = tuple(
            Fault(
                int(time_s[max(one.rows.start, rows.start)]),
                int(time_s[min(one.rows.stop, rows.stop) - 1]),
                one.kind,
                one.text,
            )
            for one in self._proofs[day]
        )
        kinds = tuple(dict.fromkeys(fault.kind for fault in faults))
        if self._rest and day in self._doubted and (rest := self._rest.case(day)).verdict != "kept":
            triggers = tuple(dict.fromkeys(rest.triggers + kinds))
            return replace(rest, triggers=triggers, faults=faults + rest.faults)
        case = self._whole.case(day)
        texts = {fault.kind: fault.text for fault in reversed(faults)}
        proven = Evidence(
            "fault", " ".join(map(texts.__getitem__, kinds)), case.evidence["continuity"].numbers
        )
        _, suspect = peak(self.observed, between(time_s, faults[0].first_s, faults[0].last_s + 1))
        return replace(
            case,
            triggers=tuple(dict.fromkeys(case.triggers + kinds)),
            verdict="excluded",
            ground=faults[0].text,
            evidence=case.evidence | {"continuity": proven},
            suspect_s=int(time_s[suspect]),
            faults=faults,
            doubts=(),
        )


def _doubts(observed: Observed, moved: list[Shift]) -> Iterator[Sign]:
    for shift in (one for one in moved if not one.proven):
        rows = between(observed.time_s, shift.start_s, shift.end_s)
        for row in (
            (rows.start + day_starts(observed.time_s[rows])[1]).tolist() if rows.stop > rows.start else ()
        ):
            yield Sign(int(observed.time_s[row] // DAY_S), "network_step", 1.0, row, shift.text)
