"""The commands that run and render a study."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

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

if TYPE_CHECKING:
    from tropocert.arrays import Json
    from tropocert.results.document import Results

_MOST_WARNINGS = 20
_DOSSIER = Path("dossier")
_Store = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="DIR", help="Store the results there, without a dossier."),
]


def run(
    study: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[STUDY.toml | DATA...]",
            help="A study file, or data files and folders. With neither, a simulated example.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The output folder.")] = _DOSSIER,
    no_dossier: Annotated[
        bool, typer.Option("--no-dossier", help="Store the results only; `report` can render them later.")
    ] = False,
    fail_on_warning: FailOnWarning = False,
    set_aside_broken: SetAsideBroken = False,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
    no_cache: NoCache = False,
) -> None:
    """Analyse a study and write its dossier. Exit 1 if a check fails."""
    from tropocert import api

    with options.running(jobs, scheduler, cache, no_cache, set_aside_broken) as how:
        document = (api.analyse if no_dossier else api.run)(study or (), out=out, **how)
    _show(
        document,
        "summary",
        as_json,
        f"Wrote {out / ('results.json' if no_dossier else 'dossier.pdf')}",
        fail_on_warning,
    )


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="An output folder.", show_default=False)],
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Templates that replace the built-in ones.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Render the dossier again from stored results."""
    from tropocert import api

    with console.progress_bars() as bars:
        pdf = api.report(folder, templates=templates, jobs=jobs, progress=bars)
    console.say(f"Wrote {pdf}")


def screen(
    study: StudyOrData,
    out: _Store = None,
    stub: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Where to write the undecided episodes; by default in --out, or here."
        ),
    ] = None,
    set_aside_broken: SetAsideBroken = False,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
    no_cache: NoCache = False,
) -> None:
    """Screen the delays, and list the episodes that need an engineer."""
    from tropocert import api
    from tropocert.screening.stub import STUB_NAME

    default = Path(out or "", STUB_NAME)
    taken = not (stub or out) and default.exists()
    with options.running(jobs, scheduler, cache, no_cache, set_aside_broken) as how:
        document = api.screen(study, out=out, stub=stub or (None if out or taken else default), **how)
    closing = ""
    if document["screening"]["open_reviews"]:
        advice = "fill in the rows that matter, and name it as `decisions` under [screening]"
        closing = (
            f"Wrote {stub or default}: {advice if document['status'] == 'draft' else 'no row needs you'}."
        )
        closing = f"{default} exists and was left alone; --stub FILE writes a new one." if taken else closing
    _show(document, "screening", as_json, closing)


def residuals(
    study: StudyOrData,
    out: _Store = None,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write every sample, and whether it was kept, as .parquet, .csv or .csv.gz."
        ),
    ] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Export only this model. May be repeated.")
    ] = None,
    fail_on_warning: FailOnWarning = False,
    set_aside_broken: SetAsideBroken = False,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
    no_cache: NoCache = False,
) -> None:
    """Model minus reference: medians and extremes by station."""
    from tropocert import api

    with options.running(jobs, scheduler, cache, no_cache, set_aside_broken) as how:
        document = api.residuals(study, out=out, export=export, model=model or None, **how)
    written = " and ".join(str(path) for path in (out and out / "results.json", export) if path)
    _show(document, "residuals", as_json, written and f"Wrote {written}", fail_on_warning)


def stage_command(name: str, stage: str) -> Callable[..., None]:
    """The command that calls the Python function `name` and prints the view of `stage`."""

    def command(
        study: StudyOrData,
        out: _Store = None,
        fail_on_warning: FailOnWarning = False,
        set_aside_broken: SetAsideBroken = False,
        as_json: AsJson = False,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
        cache: Cache = None,
        no_cache: NoCache = False,
    ) -> None:
        from tropocert import api

        with options.running(jobs, scheduler, cache, no_cache, set_aside_broken) as how:
            document = getattr(api, name)(study, out=out, **how)
        _show(document, stage, as_json, f"Wrote {out / 'results.json'}" if out else "", fail_on_warning)

    return command


def _show(results: Results, view: str, as_json: bool, closing: str, fail_on_warning: bool = False) -> None:
    from tropocert.cli.views import summary

    document = cast("Json", results)
    warnings = document["warnings"]
    for warning in warnings[:_MOST_WARNINGS]:
        console.warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        console.warn(f"and {len(warnings) - _MOST_WARNINGS:,} more, which the results list.")
    if as_json:
        console.show_json(document)
        if closing:
            console.warn(closing, "note")
    else:
        console.say(summary.extent(document) + "\n")
        console.show_tables(import_module(f"tropocert.cli.views.{view}").tables(document))
        for line in filter(None, [*summary.verdict(document), closing]):
            console.say(line)
    if fail_on_warning and warnings:
        console.warn("--fail-on-warning turns these warnings into exit status 1.", "note")
        raise typer.Exit(1)
    if document["verdict"] == "fail":
        raise typer.Exit(1)
