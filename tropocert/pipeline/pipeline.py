"""Runs a study's stages over the network, assembles what they return, and tests their bounds."""

from __future__ import annotations

from dataclasses import dataclass

from tropocert.arrays import Json
from tropocert.evidence.checks import overall_verdict, warnings_of
from tropocert.pipeline.effects import weigh
from tropocert.pipeline.publication import publish
from tropocert.pipeline.survey import Survey, survey
from tropocert.results.base import FORMAT_VERSION
from tropocert.results.bounds import Bounds
from tropocert.results.document import ModelResults, Results
from tropocert.results.plain import plain
from tropocert.runtime.workspace import Workspace
from tropocert.stages.base import Contribution, Earlier, Row
from tropocert.stages.registry import stage
from tropocert.study.study_file import StudyFile

_STEP = "Combining stations"


@dataclass(frozen=True)
class Analysis:
    #: results.json and bounds.json, as plain JSON values.
    document: Results
    bounds: Bounds
    tables: dict[str, list[Row]]
    #: figures/data.json, by stage.
    plots: Json


def analyse(study_file: StudyFile, stages: tuple[str, ...], workspace: Workspace) -> tuple[Survey, Analysis]:
    found = survey(study_file, stages, workspace)
    network = found.network
    published, widenings = publish(network, stages)
    weighing = weigh(network, published, stages)
    workspace.progress(_STEP, 0, len(stages))
    whole = _opening(found)
    plots: Json = {}
    for done, name in enumerate(stages, 1):
        own = stage(name).combine(
            network, Earlier(published, widenings, weighing, whole.results, whole.models)
        )
        _add(whole, own)
        whole.checks += stage(name).test(network, published)
        plots |= {} if own.plots is None else {name: own.plots}
        workspace.progress(_STEP, done, len(stages))
    bounds: Bounds = {
        "format_version": FORMAT_VERSION,
        "title": network.study.title,
        "simulated": found.simulated,
        "models": published,
    }
    document: Results = {
        "format_version": FORMAT_VERSION,
        "title": network.study.title,
        "simulated": found.simulated,
        "stages": list(stages),
        "verdict": overall_verdict(whole.checks),
        "status": "draft" if weighing.effects else "final",
        "inputs": found.inputs,
        "stations": found.stations,
        "models": whole.models,
        **whole.results,
        "checks": plain(whole.checks),
        "findings": plain(whole.findings),
        "warnings": list(dict.fromkeys(whole.warnings + warnings_of(whole.checks))),
    }
    whole.tables |= {"checks": [*document["checks"]], "findings": [*document["findings"]]}
    return found, Analysis(plain(document), bounds, whole.tables, plots)


def _opening(found: Survey) -> Contribution:
    models: dict[str, ModelResults] = {
        name: {"title": model.title, "citation": model.citation, "note": model.note}
        for name, model in found.network.models.items()
    }
    stations: list[Row] = [
        {"station": key, **facts, "sources": "; ".join(facts["sources"])}
        for key, facts in found.stations.items()
    ]
    tables: dict[str, list[Row]] = {"stations": stations, "broken_files": [*found.inputs["broken_files"]]}
    return Contribution(models=models, tables=tables, warnings=list(found.warnings))


def _add(whole: Contribution, own: Contribution) -> None:
    whole.results |= own.results
    for name, results in own.models.items():
        whole.models[name] |= results
    whole.tables |= own.tables
    whole.checks += own.checks
    whole.findings += own.findings
    whole.warnings += own.warnings
