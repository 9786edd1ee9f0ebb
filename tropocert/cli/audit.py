"""The auditor's commands."""

from __future__ import annotations

import os
import sys
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.cli import console
from tropocert.cli.views.table import Table

if TYPE_CHECKING:
    from tropocert.evidence.verification import Verification

_SHOWN = 20
_DOSSIER = "A dossier.pdf or an output folder."
_PASSPHRASE = "TROPOCERT_PASSPHRASE"
_AsJson = Annotated[bool, typer.Option("--json", help="Print everything as JSON.")]


def verify(
    dossier: Annotated[Path, typer.Argument(help=_DOSSIER, show_default=False)],
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The study's folder: hash its inputs and recompute everything."),
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="CERT", help="Demand a signature that leads to this certificate."),
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Worker processes for the recomputation.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 unless the data confirms the inputs, results and pages.")
    ] = False,
    as_json: _AsJson = False,
) -> None:
    """Check a dossier's hashes and signature, or recompute it.

    Exit 1 on a difference.
    """
    from tropocert.api import auditing

    outcome = auditing.verify(dossier, data=data, trust=trust or (), jobs=jobs)
    if as_json:
        console.show_json({"ok": outcome.ok, "complete": outcome.complete, **asdict(outcome)})
    else:
        _show_verification(outcome, strict or data is not None)
    if not (outcome.complete if strict else outcome.ok):
        raise typer.Exit(1)


def diff(
    old: Annotated[Path, typer.Argument(help=_DOSSIER, show_default=False)],
    new: Annotated[Path, typer.Argument(help="Another.", show_default=False)],
    as_json: _AsJson = False,
) -> None:
    """Show what changed between two dossiers.

    It compares inputs, decisions, settings and numbers.
    """
    from tropocert.api import auditing
    from tropocert.evidence.differences import brief

    comparison = auditing.diff(old, new)
    if as_json:
        console.show_json({"same": comparison.same, **asdict(comparison)})
        return
    groups = {field.name: getattr(comparison, field.name) for field in fields(comparison)}
    console.show_tables(
        Table(
            f"{name.capitalize()}: {len(changes):,} changed",
            ["where", "old", "new"],
            [[change.where, brief(change.old), brief(change.new)] for change in changes[:_SHOWN]],
            _more(len(changes)),
        )
        for name, changes in groups.items()
        if changes
    )
    if unchanged := [name for name, changes in groups.items() if not changes]:
        console.say(f"No change in {', '.join(unchanged)}.")


def sign(
    dossier: Annotated[Path, typer.Argument(help=_DOSSIER, show_default=False)],
    key: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help=f"A PKCS#12 key. Its passphrase is asked for, or is ${_PASSPHRASE}."
        ),
    ],
) -> None:
    """Add a PAdES digital signature to a dossier, in place."""
    from tropocert.api import auditing

    passphrase = os.environ.get(_PASSPHRASE)
    if passphrase is None and sys.stdin.isatty():
        passphrase = typer.prompt("Passphrase", default="", show_default=False, hide_input=True, err=True)
    auditing.sign(dossier, key, passphrase=passphrase)
    console.say(f"Signed {dossier}.")


def _show_verification(outcome: Verification, wanted_complete: bool) -> None:
    label = " (SIMULATED)" if outcome.simulated else ""
    console.say(f"Dossier {outcome.dossier_id}{label}; its own verdict is '{outcome.verdict}'.\n")
    words = {"agrees": "agrees", "differs": "DIFFERS", "not_checked": "not checked"}
    for step in outcome.steps:
        console.say(f"{words[step.outcome]:<12} {step.name}: {step.detail}")
        lines = step.differences or step.unconfirmed
        for line in filter(None, [*lines[:_SHOWN], _more(len(lines))]):
            console.say(f"{'':<15}{line}")
    skipped = [step.name for step in outcome.steps if step.outcome == "not_checked"]
    conclusion = "Everything that was checked agrees." if outcome.ok else "Verification FAILED."
    if outcome.ok and wanted_complete and not outcome.complete:
        conclusion = "Verification INCOMPLETE: no fault was found, but the data has not confirmed all of it."
    console.say(f"\n{conclusion}" + (f" Not checked: {', '.join(skipped)}." if skipped else ""))


def _more(count: int) -> str:
    return f"... and {count - _SHOWN:,} more; --json lists them all." if count > _SHOWN else ""
