"""A run's outcome on the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tropocert.cli.views.table import Table, number
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.arrays import Json


def tables(document: Json) -> list[Table]:
    rows = [
        [name, number(model["overall"]["beta_m"]), number(model["overall"]["sigma_m"])]
        for name, model in document["models"].items()
    ]
    return [Table("Overall paired bounds", ["Model", "β (m)", "σ (m)"], rows)]


def extent(document: Json) -> str:
    inputs, screening = document["inputs"], document["screening"]
    return (
        f"{'SIMULATED DATA: ' if document['simulated'] else ''}"
        f"{counted(len(document['stations']), 'station')} in {counted(inputs['files'], 'file')}, "
        f"{inputs['first_epoch'][:10]} to {inputs['last_epoch'][:10]}.\n"
        f"Rows: {inputs['rows_read']:,} read, {inputs['rows_used']:,} used, "
        f"{inputs['rows_read'] - inputs['rows_used']:,} set aside.\n"
        f"Screening: {counted(screening['excluded_days'], 'station-day')} excluded, "
        f"{counted(screening['open_reviews'], 'open review')}."
    )


def verdict(document: Json) -> list[str]:
    """Each failed check, then the count of all."""
    checks = document["checks"]
    failed = [f"FAILED {check['id']}: {check['value']}" for check in checks if check["verdict"] == "fail"]
    passed = sum(check["verdict"] == "pass" for check in checks)
    counts = f"{passed} passed, {len(failed)} failed, {len(checks) - passed - len(failed)} lacked data"
    return [*failed, f"Verdict: {document['verdict'].replace('_', ' ')}. Checks: {counts}."]
