"""Runs a study's stages over the network, and tests the bounds that they publish."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.evidence.checks import overall_verdict
from tropocert.pipeline.survey import Survey, survey
from tropocert.results.plain import plain
from tropocert.runtime.workspace import Workspace
from tropocert.stages.base import Results
from tropocert.stages.registry import stage
from tropocert.study.study_file import StudyFile

FORMAT_VERSION = 1
_STEP = "Combining stations"


def analyse(study_file: StudyFile, stages: tuple[str, ...], workspace: Workspace) -> tuple[Survey, Results]:
    """The results' `document` and `bounds` come back as plain JSON values, just as they are stored."""
    found = survey(study_file, stages, workspace)
    network, results = found.network, blank_results(found)
    modules = [stage(name) for name in stages]
    for done, module in enumerate(modules):
        workspace.progress(_STEP, done, len(modules))
        module.combine(network, results)
    for module in modules:
        if hasattr(module, "finish"):
            module.finish(network, results)
    # What is tested is what a reader of bounds.json gets, after any rounding.
    results.bounds = plain(results.bounds)
    for module in modules:
        if hasattr(module, "test"):
            results.checks += module.test(network, results.bounds)
    workspace.progress(_STEP, len(modules), len(modules))
    results.document = _closed(results, stages)
    return found, results


def blank_results(found: Survey) -> Results:
    head = {
        "format_version": FORMAT_VERSION,
        "title": found.network.study.title,
        "simulated": found.simulated,
    }
    models = {
        name: {"title": model.title, "citation": model.citation, "note": model.note}
        for name, model in found.network.models.items()
    }
    document = {**head, "stages": found.stages, "verdict": None, "inputs": found.inputs}
    document |= {"stations": found.stations, "models": models}
    stations = [
        {"station": key, **facts, "sources": "; ".join(facts["sources"])}
        for key, facts in found.stations.items()
    ]
    tables = {"stations": stations, "broken_files": found.inputs["broken_files"]}
    return Results(document, {**head, "models": {}}, tables, warnings=list(found.warnings))


def _closed(results: Results, stages: tuple[str, ...]) -> Json:
    order = {name: index for index, name in enumerate(stages)}
    results.checks.sort(key=lambda check: order.get(check.chapter, len(order)))
    results.document.update(
        verdict=overall_verdict(results.checks),
        checks=results.checks,
        findings=results.findings,
        warnings=list(dict.fromkeys(results.warnings)),
    )
    document: Json = plain(results.document)
    results.tables.update(checks=document["checks"], findings=document["findings"])
    return document
