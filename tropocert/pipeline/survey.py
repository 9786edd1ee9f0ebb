"""From a study file to a network of station summaries, with the account of what was read."""

from __future__ import annotations

import hashlib
import uuid
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import is_guessed
from tropocert.intake import problem_report
from tropocert.intake.catalogue import Catalogue, read_sources
from tropocert.intake.ingest import Stored, storms_key
from tropocert.intake.plans import NearbyHolding, Plans, fingerprint, plan_stations
from tropocert.intake.plausibility import unused_sources
from tropocert.intake.predictions import study_models
from tropocert.intake.problems import IMPLAUSIBLE_CURE
from tropocert.models.base import Model
from tropocert.models.registry import is_built_in
from tropocert.pipeline import station_task
from tropocert.pipeline.network import CachedNetwork, run_tasks
from tropocert.pipeline.station_task import (
    Context,
    StationOutcome,
    StationTask,
    WeatherTask,
)
from tropocert.pipeline.step_task import plan_network_steps
from tropocert.results.inputs import Inputs, StationFacts
from tropocert.runtime.cache import key_of
from tropocert.runtime.workspace import Workspace
from tropocert.screening.decisions import parse_decisions
from tropocert.stages.registry import stage
from tropocert.study.settings.sources import CREDIT_KEYS
from tropocert.study.settings.study import SOURCE_KEYS
from tropocert.study.stray_decisions import stray_decisions
from tropocert.study.study_file import StudyFile
from tropocert.study.unread import SERIES_KEYS, unread_warning
from tropocert.text import counted


@dataclass(frozen=True)
class Survey:
    study_file: StudyFile
    stages: tuple[str, ...]
    network: CachedNetwork
    catalogue: Catalogue
    decisions: Document | None
    inputs: Inputs
    stations: dict[str, StationFacts]
    simulated: bool
    warnings: list[str]


def survey(study_file: StudyFile, stages: tuple[str, ...], workspace: Workspace) -> Survey:
    study = study_file.study
    grids = Catalogue([])
    grid_paths = {key: path for key, path in study.grids.model_dump().items() if path}
    models = _models(
        study_file, {key: grids.companion(study_file, path).data for key, path in grid_paths.items()}
    )
    decisions_file = study_file.decisions_document()
    if decisions_file:
        parse_decisions(decisions_file)  # a slip in it should not cost the reading of an archive

    catalogue = read_sources(study_file, workspace)
    catalogue.companions.update(grids.companions)
    broken = catalogue.broken()
    plans = plan_stations(catalogue, study, decisions_file)
    stops = study.inputs.on_broken == "stop"
    if catalogue.unmatched or (stops and (broken or plans.problems)):
        raise problem_report.stop(study_file, catalogue, workspace)
    broken += [(problem.file or "", str(problem)) for problem in plans.problems]

    context = Context(
        study,
        workspace.cache,
        tuple(files.source for files in catalogue.sources),
        tuple(
            (k, str(study_file.root / n), hashlib.sha256(grids.companions[n]).hexdigest())
            for k, n in grid_paths.items()
        ),
        tuple(Stored(storms_key(receipt.key), batch) for batch, receipt in catalogue.receipts("storms")),
    )
    plan_network_steps(study, plans, workspace)
    tasks, weather_tasks = _tasks(context, plans, stages)
    outcomes = run_tasks(workspace, station_task.reduce_station, tasks, "Analysing stations")
    weather_outcomes = run_tasks(workspace, station_task.reduce_weather, weather_tasks, "Checking weather")
    for outcome in [*outcomes.values(), *weather_outcomes.values()]:
        for source, reasons in outcome.set_aside.items():
            catalogue.sources[source].set_aside.update(reasons)
    if (implausible := _implausible(plans, outcomes)) and stops:
        raise problem_report.stop(study_file, catalogue, workspace)
    broken += implausible

    stations = {key: outcome.facts for key, outcome in outcomes.items() if outcome.facts}
    inputs = _inputs(catalogue, stations, broken)
    if not stations:
        raise _nothing_left(inputs, study_file)
    warnings = plans.warnings + [warning for outcome in outcomes.values() for warning in outcome.warnings]
    warnings += unused_sources(inputs["sources"])
    warnings += catalogue.download_warnings()
    inputs["folder_warnings"] = unread_warning(study_file, catalogue.names(SERIES_KEYS), catalogue.names())
    inputs["folder_warnings"] += stray_decisions(study_file)
    warnings += inputs["folder_warnings"]
    if is_guessed(study_file.document, None):
        warnings.append(
            f"{study_file.document.name} is not Unicode and was read as cp1252. Save it as UTF-8."
        )
    if broken:
        warnings.insert(
            0, f"{counted(len(broken), 'broken input')} set aside, which the bounds do not cover."
        )
    network = CachedNetwork(
        study=study,
        places={key: plans.stations[key].reference.place for key in stations},
        models=models,
        decisions=plans.decisions,
        almanacs={n: one for _, r in catalogue.receipts("almanac") for n, one in r.contents.almanacs.items()},
        workspace=workspace,
        station_tasks={key: tasks[key] for key in stations},
        weather_tasks=weather_tasks,
    )
    simulated = study.simulated or any(receipt.contents.simulated for _, receipt in catalogue.receipts())
    return Survey(
        study_file, stages, network, catalogue, decisions_file, inputs, stations, simulated, warnings
    )


def _models(study_file: StudyFile, grids: Mapping[str, bytes]) -> dict[str, Model]:
    try:
        return study_models(study_file.study, grids)
    except InputError as error:
        raise InputError(
            error.cause, error.file or study_file.document.name, error.line, error.cure
        ) from None


def _tasks(
    context: Context, plans: Plans, stages: tuple[str, ...]
) -> tuple[dict[str, StationTask], dict[str, WeatherTask]]:
    study = context.study
    tables = {source.name for source in study.user_model}
    # A plug-in's code is not part of the code version, so its results are never taken from the cache.
    plugged_in = not all(name in tables or is_built_in(name) for name in study.models)
    # Each plan holds its station's own decisions, so the name of their file decides nothing.
    unnamed = study.model_copy(update={"screening": study.screening.model_copy(update={"decisions": None})})
    common = key_of(
        unnamed.model_dump(mode="json", exclude={"title", "report", "grids", *SOURCE_KEYS}),
        [
            (source.label, source.model_dump(mode="json", exclude={"paths", *CREDIT_KEYS}))
            for source in context.sources
        ],
        [(name, digest) for name, _, digest in context.grids],
        [stored.key for stored in context.storms],
        uuid.uuid4().hex if plugged_in else None,
    )
    summarisers = tuple(stage(name).summarise for name in stages)
    stations = {
        key: StationTask(context, plan, key_of(common, plan.fingerprint()), summarisers)
        for key, plan in plans.stations.items()
    }
    weather = {
        key: WeatherTask(
            context, NearbyHolding(key, 0.0, one), stages, key_of(common, stages, key, fingerprint(one))
        )
        for key, one in plans.weather.items()
    }
    return stations, weather


def _implausible(plans: Plans, outcomes: dict[str, StationOutcome]) -> list[tuple[str, str]]:
    return [
        (file, str(InputError(outcome.problem, file, cure=IMPLAUSIBLE_CURE)))
        for key, outcome in outcomes.items()
        if outcome.problem
        for file in [plans.stations[key].reference.pieces[0].piece.first_file]
    ]


def _inputs(catalogue: Catalogue, stations: dict[str, StationFacts], broken: list[tuple[str, str]]) -> Inputs:
    sources = [files.account() for files in catalogue.sources]
    references = [source for source in sources if source["role"] == "reference"]
    set_aside = sum((Counter(source["rows_set_aside"]) for source in references), Counter[str]())
    rows_used = sum(source["rows_used"] for source in references)
    if rows_used != sum(facts["n"] for facts in stations.values()):
        raise RuntimeError("the rows read are not the rows used plus the rows set aside")
    return {
        "files": catalogue.file_count(),
        "rows_read": sum(source["rows_read"] for source in references),
        "rows_used": rows_used,
        "rows_set_aside": dict(sorted(set_aside.items())),
        "first_epoch": min((facts["first_epoch"] for facts in stations.values()), default=""),
        "last_epoch": max((facts["last_epoch"] for facts in stations.values()), default=""),
        "sources": sources,
        "broken_files": [{"file": file, "problem": problem} for file, problem in broken],
    }


def _nothing_left(inputs: Inputs, study_file: StudyFile) -> InputError:
    reasons = [
        f"{counted(rows, 'row')} set aside: {reason}" for reason, rows in inputs["rows_set_aside"].items()
    ]
    reasons += [entry["problem"] for entry in inputs["broken_files"]]
    heading = f"{study_file.document.name}: the references hold no usable delay"
    return InputError.listing(heading, reasons or ["the files have no data rows"])
