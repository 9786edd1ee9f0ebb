"""A run's outcome on the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tropocert.cli.views import new_sites
from tropocert.cli.views.table import Table, number
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.arrays import Json


def tables(document: Json) -> list[Table]:
    rows = [
        [name, number(model["overall"]["beta_m"]), number(model["overall"]["sigma_m"])]
        for name, model in document["models"].items()
    ]
    return [Table("Overall paired bounds", ["Model", "β (m)", "σ (m)"], rows), *new_sites.headline(document)]


def extent(document: Json) -> str:
    inputs, screening = document["inputs"], document["screening"]
    return (
        f"{'SIMULATED DATA: ' if document['simulated'] else ''}"
        f"{counted(len(document['stations']), 'station')} in {counted(inputs['files'], 'file')}, "
        f"{inputs['first_epoch'][:10]} to {inputs['last_epoch'][:10]}.\n"
        f"Rows: {inputs['rows_read']:,} read, {inputs['rows_used']:,} used, "
        f"{inputs['rows_read'] - inputs['rows_used']:,} set aside.\n"
        f"Screening: {counted(screening['rows_excluded'], 'delay')} excluded on "
        f"{counted(screening['excluded_days'], 'station-day')}; "
        f"{counted(screening['open_reviews'], 'open review')}{_mattering(screening)}."
    )


def _mattering(screening: Json) -> str:
    if not (screening["open_reviews"] and "episodes" in screening):
        return ""
    matters = [one["matters"] for one in screening["episodes"] if one["verdict"] == "review"]
    which = counted(sum(matters), "matters", "matter") if any(matters) else "none matters"
    return f" in {counted(len(matters), 'episode')}, of which {which}"


def verdict(document: Json) -> list[str]:
    """Each failed check, then the count of all."""
    checks = document["checks"]
    failed = [f"FAILED {check['id']}: {check['value']}" for check in checks if check["verdict"] == "fail"]
    passed = sum(check["verdict"] == "pass" for check in checks)
    counts = f"{passed} passed, {len(failed)} failed, {len(checks) - passed - len(failed)} lacked data"
    outcome = document["verdict"].replace("_", " ")
    if document.get("status") != "draft":
        return [*failed, f"Verdict: {outcome}. Checks: {counts}."]
    lead = "Verdict: fail. DRAFT" if failed else "DRAFT"
    return [*failed, *_draft(document, lead), f"Checks, with those episodes in the data: {counts}."]


def _draft(document: Json, lead: str) -> Iterator[str]:
    count = sum(one["matters"] for one in document["screening"]["episodes"])
    episodes = counted(count, "undecided episode changes", "undecided episodes change")
    yield f"{lead}: {episodes} a published number."
    for name, model in document["models"].items():
        pairs = (
            f"β {number(one['beta_m'])}, σ {number(one['sigma_m'])} m"
            for one in (model["overall"], model["without_reviews"]["overall"])
        )
        yield "  {}: {} with the undecided episodes; {} without.".format(name, *pairs)
    yield "`tropocert screen` lists them."
