"""Screened days and recorded decisions as results.json and the attached tables hold them."""

from __future__ import annotations

from tropocert.results.screening import CaseRecord, DecisionRecord
from tropocert.screening.decisions import Decision
from tropocert.screening.ledger import DayEntry
from tropocert.stages.base import Row, picked
from tropocert.times import DAY_S, iso, iso_date


def case_record(station: str, entry: DayEntry) -> CaseRecord:
    case = entry.case
    proofs = [fault.text for fault in case.faults if case.verdict != "excluded"]
    ground = f"{proofs[0]} As to the rest of the day: {case.ground}" if proofs else case.ground
    return {
        "station": station,
        "date": iso_date(case.day * DAY_S),
        "verdict": entry.verdict,
        "automatic_verdict": "excluded" if case.faults else case.verdict,
        "triggers": list(case.triggers),
        "residual_m": case.residual_m,
        "model": case.model,
        "suspect_epoch": iso(case.suspect_s),
        "ground": ground,
        "reasons": [
            *map(decided, entry.decisions),
            ground,
            *(one.text for one in case.evidence.values()),
        ],
        "evidence": {
            kind: {"points_to": one.points_to, "text": one.text, "numbers": {**one.numbers}}
            for kind, one in case.evidence.items()
        },
        "decisions": [decision_record(decision) for decision in entry.decisions],
        "rows": entry.rows,
        "rows_excluded": entry.rows_excluded,
        "open": bool(entry.open),
    }


def decision_record(decision: Decision) -> DecisionRecord:
    return {
        "station": decision.station,
        "span": decision.span,
        "decision": decision.action,
        "reason": decision.reason,
        "name": decision.name or None,
        "date": decision.date or None,
    }


def decided(decision: Decision) -> str:
    return f"Decision to {decision.action} {decision.span} ({decision.signature}): {decision.reason}"


def ledger_row(record: CaseRecord) -> Row:
    plain = (
        "station",
        "date",
        "verdict",
        "automatic_verdict",
        "residual_m",
        "model",
        "rows",
        "rows_excluded",
    )
    return {
        **picked(record, plain),
        "triggers": " ".join(record["triggers"]),
        **{kind: evidence["points_to"] for kind, evidence in record["evidence"].items()},
        "reasons": " ".join(record["reasons"]),
    }
