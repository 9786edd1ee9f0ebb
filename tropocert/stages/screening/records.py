"""Screened days and recorded decisions as results.json and the attached tables hold them."""

from __future__ import annotations

from dataclasses import asdict

from tropocert.arrays import Json
from tropocert.screening.cases import Case
from tropocert.screening.decisions import Decision
from tropocert.screening.ledger import Entry
from tropocert.times import DAY_S, iso, iso_date


def case_record(station: str, case: Case) -> Json:
    """A day as the rules alone see it."""
    return {
        "station": station,
        "date": iso_date(case.day * DAY_S),
        "verdict": case.verdict,
        "automatic_verdict": case.verdict,
        "triggers": list(case.triggers),
        "residual_m": case.residual_m,
        "model": case.model,
        "suspect_epoch": iso(case.suspect_s),
        "ground": case.ground,
        "reasons": [case.ground, *(evidence.text for evidence in case.evidence.values())],
        "evidence": {kind: asdict(evidence) for kind, evidence in case.evidence.items()},
        "decisions": [],
    }


def entry_record(station: str, entry: Entry) -> Json:
    record = case_record(station, entry.case)
    return record | {
        "verdict": entry.verdict,
        "reasons": [*map(_decided, entry.decisions), *record["reasons"]],
        "decisions": [decision_record(decision) for decision in entry.decisions],
        "rows": entry.rows,
        "rows_excluded": entry.rows_excluded,
    }


def decision_record(decision: Decision) -> Json:
    return {
        "station": decision.station,
        "span": decision.span,
        "decision": decision.action,
        "reason": decision.reason,
        "name": decision.name or None,
        "date": decision.date or None,
    }


def _decided(decision: Decision) -> str:
    return f"Decision to {decision.action} {decision.span} ({decision.signature}): {decision.reason}"


def ledger_row(record: Json) -> Json:
    plain = [
        "station",
        "date",
        "verdict",
        "automatic_verdict",
        "residual_m",
        "model",
        "rows",
        "rows_excluded",
    ]
    return {
        **{key: record[key] for key in plain},
        "triggers": " ".join(record["triggers"]),
        **{kind: evidence["points_to"] for kind, evidence in record["evidence"].items()},
        "reasons": " ".join(record["reasons"]),
    }
