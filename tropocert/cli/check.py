"""The CI gate."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.cli import console, options
from tropocert.cli.options import (
    AsJson,
    Cache,
    FailOnWarning,
    Jobs,
    NoCache,
    Scheduler,
    SetAsideBroken,
    StudyOrData,
)
from tropocert.cli.views import summary
from tropocert.cli.views.protection import floored
from tropocert.cli.views.table import Table

if TYPE_CHECKING:
    from tropocert.arrays import Json

_WORDS = {"pass": "pass", "fail": "FAIL", "insufficient_data": "insufficient data"}
_MARGINS = {"m": ("{} m", 4), "dB": ("{} dB", 2), "factor": ("×{}", 3)}


def check(
    study: StudyOrData,
    against: Annotated[
        Path, typer.Option(metavar="bounds.json", help="The published bounds to test.", show_default=False)
    ],
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail on insufficient data or open reviews.")
    ] = False,
    fail_on_warning: FailOnWarning = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML there.")] = None,
    set_aside_broken: SetAsideBroken = False,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
    no_cache: NoCache = False,
) -> None:
    """Test published bounds on the present data. Exit 1 if one is no longer conservative."""
    from tropocert.api import checking

    with options.running(jobs, scheduler, cache, no_cache, set_aside_broken) as how:
        outcome = checking.check(
            study, against=against, strict=strict, fail_on_warning=fail_on_warning, junit=junit, **how
        )
    for warning in outcome["warnings"]:
        console.warn(warning)
    for note in outcome["notes"]:
        console.warn(note, "note")
    if as_json:
        console.show_json(outcome)
    else:
        _show(outcome)
    if not outcome["ok"]:
        raise typer.Exit(1)


def _show(outcome: Json) -> None:
    from tropocert.analysis.paired import round_up

    checks = outcome["checks"]
    console.say(summary.extent(outcome) + "\n")
    rows = [[one["id"], _WORDS[one["verdict"]], _margin(one), one["station"] or "-"] for one in checks]
    note = "A margin in m or dB holds from 0 up; a factor, by which the bound could shrink, from 1 up."
    header = ["Check", "Verdict", "Margin", "Limiting station"]
    console.show_tables([Table(f"Checks of {outcome['against']['file']}", header, rows, note)])
    for one in checks:
        if one["verdict"] == "fail":
            facts = {"station": one["station"], "epoch": one["epoch"]}
            facts["amount"] = one["amount_m"] and f"{round_up(one['amount_m']):.4f} m"
            console.say(f"FAILED {one['id']}: {one['value']}")
            if any(facts.values()):
                console.say("  " + ", ".join(f"{name} {fact}" for name, fact in facts.items() if fact))
        elif one["verdict"] == "insufficient_data":
            console.say(f"NOT SHOWN {one['id']}: {one['value']}")
    console.say(summary.verdict(outcome)[-1])
    if outcome["verdict"] == "insufficient_data":
        console.say(f"That {'fails' if outcome['strict'] else 'would fail'} under --strict.")


def _margin(one: Json) -> str:
    form, digits = _MARGINS[one["margin_unit"]]
    return "-" if one["margin"] is None else form.format(floored(one["margin"], digits))
