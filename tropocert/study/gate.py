"""Tests a published bounds.json on a study's present data, running no more than that needs."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.evidence.checks import Check, overall_verdict
from tropocert.formats.base import Document
from tropocert.protection.risk import K_V
from tropocert.study.network import Network
from tropocert.study.pipeline import FORMAT_VERSION, blank_results
from tropocert.study.published import parse_bounds, published_parts
from tropocert.study.stage_list import STAGES, stage, with_needs
from tropocert.study.stages.protection_risk import screened
from tropocert.study.storing import plain
from tropocert.study.study_file import StudyFile
from tropocert.study.survey import survey
from tropocert.study.workspace import Workspace
from tropocert.text import counted

#: The whole zenith delay is under this, so a bound that reaches further is probably in the wrong unit.
_WHOLE_DELAY_M = 3.0
_NAMED_REVIEWS = 3


def gate(study_file: StudyFile, against: Document, strict: bool, workspace: Workspace) -> Json:
    """The outcome as plain JSON values. docs/ci.md describes them."""
    published = parse_bounds(against)
    published["models"] = _by_study_name(published["models"], study_file.study.model_names, against.name)
    testing = _testing_stages(published)
    # The risk check needs its own summaries alone, and not the stages that protection levels draw on.
    needed = {"protection", *with_needs(set(testing) - {"protection"})}
    found = survey(study_file, tuple(name for name in STAGES if name in needed), workspace)
    network, results = found.network, blank_results(found)
    _require_residuals(network, published["models"], study_file.document.name)
    stage("screening").combine(network, results)
    screening = results.document["screening"]
    checks = [check for name in testing for check in stage(name).test(network, published)]
    checks.sort(key=lambda check: list(published["models"]).index(check.model))
    if strict:
        checks.append(_reviews_check(screening))
    verdict = overall_verdict(checks)
    outcome: Json = plain(
        {
            "format_version": FORMAT_VERSION,
            "title": network.study.title,
            "simulated": found.simulated,
            "against": {"file": against.name, "sha256": hashlib.sha256(against.data).hexdigest()},
            "strict": strict,
            "ok": verdict == "pass" or (verdict == "insufficient_data" and not strict),
            "verdict": verdict,
            "checks": checks,
            "warnings": list(dict.fromkeys(results.warnings + _warnings(published, network.models))),
            "inputs": found.inputs,
            "stations": found.stations,
            "screening": {key: screening[key] for key in ("excluded_days", "rows_excluded", "open_reviews")}
            | {"cases": [_brief(case) for case in screening["cases"]]},
        }
    )
    return outcome


def _by_study_name(models: Json, names: Iterable[str], file: str) -> Json:
    known = {name.lower(): name for name in names}
    if unknown := [name for name in models if name.strip().lower() not in known]:
        cause = f"the study does not list the model '{unknown[0]}', so its bound cannot be tested"
        cure = f"Add it to the study's models ({', '.join(known.values())}), or take it out of this file."
        raise InputError(cause, file, cure=cure)
    return {known[name.strip().lower()]: parts for name, parts in models.items()}


def _testing_stages(published: Json) -> list[str]:
    keys = {key for parts in published["models"].values() for key in parts}
    wanted = {"bounds", "protection", *(name for key, name in published_parts().items() if key in keys)}
    return [name for name in STAGES if name in wanted]


def _require_residuals(network: Network, models: Iterable[str], file: str) -> None:
    """Empty data must stop a job whether or not it is strict."""
    summaries = network.summaries("protection")
    for model in models:
        if not screened(summaries, model):
            cure = "Check that the model has values at the reference's epochs, and what screening excludes."
            raise InputError(f"no residual of '{model}' is left to test its bound on", file, cure=cure)


def _reviews_check(screening: Json) -> Check:
    heading = ("screening.reviews", "screening", "No doubtful day awaits a decision", "no open review")
    cases = [case for case in screening["cases"] if case["verdict"] == "review"]
    if not cases:
        return Check(*heading, "none open" if screening["enabled"] else "screening is switched off", "pass")
    named = [f"{case['station']} {case['date']}" for case in cases[:_NAMED_REVIEWS]]
    value = (
        f"{counted(len(cases), 'open review')}: {', '.join(named)}{', …' if cases[_NAMED_REVIEWS:] else ''}"
    )
    return Check(*heading, value, "fail", station=cases[0]["station"])


def _brief(case: Json) -> Json:
    return {key: case[key] for key in ("station", "date", "verdict", "reasons")}


def _warnings(published: Json, models: Iterable[str]) -> list[str]:
    warnings = ["These bounds were made from simulated data."] if published["simulated"] else []
    if untested := [name for name in models if name not in published["models"]]:
        warnings.append(f"The file has no bound for {', '.join(untested)}.")
    for model, parts in published["models"].items():
        bounds = [parts["overall"], *parts.get("groups", [])]
        if (reach_m := max(bound["beta_m"] + K_V * bound["sigma_m"] for bound in bounds)) > _WHOLE_DELAY_M:
            warnings.append(
                f"{model}: β + Kσ is {reach_m:.4g} m, more than the whole delay. Is it in metres?"
            )
        if any(bound["beta_m"] == 0 for bound in bounds):
            warnings.append(
                f"{model}: any median but zero breaks the envelope of a bound with β = 0. To test a "
                "zero-mean model by its risk and largest residual alone, give it as a band's bcm_sigma_m."
            )
    return warnings
