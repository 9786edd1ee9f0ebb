"""Tests a published bounds.json on a study's present data, running no more than that needs."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from tropocert.analysis.paired_joint import margins
from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.evidence.checks import Check, overall_verdict, warnings_of
from tropocert.formats.base import Document
from tropocert.pipeline.process_units import process_warnings
from tropocert.pipeline.published import parse_bounds
from tropocert.pipeline.survey import survey
from tropocert.protection.risk import K_V
from tropocert.results.base import FORMAT_VERSION, Pair
from tropocert.results.bounds import ModelBounds, Overall
from tropocert.results.inputs import StationResiduals
from tropocert.results.plain import plain
from tropocert.results.screening import Screening
from tropocert.runtime.workspace import Workspace
from tropocert.stages.base import Network, Published, picked
from tropocert.stages.bounds.checks import stations_in
from tropocert.stages.bounds.claims import record_end_s
from tropocert.stages.bounds.domain import Outside, outside, outside_warnings
from tropocert.stages.bounds.summary import summarise as summarise_paired
from tropocert.stages.extremes.published import from_published
from tropocert.stages.registry import STAGES, TESTED_BY, stage, with_needs
from tropocert.stages.residuals.combine import combine as combine_residuals
from tropocert.stages.screening.combine import ledger
from tropocert.study.study_file import StudyFile
from tropocert.text import counted

Stations = Mapping[str, StationResiduals]
#: The whole zenith delay is under this, so a bound that reaches further is probably in the wrong unit.
_WHOLE_DELAY_M = 3.0
#: One that reaches beyond both of these surely is, and could never fail: so many metres, and so many times
#: the largest residual. Centimetres taken for metres give over a hundred times.
_ABSURD_M, _ABSURD_RATIO = 10.0, 50.0
_NAMED_REVIEWS = 3
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def gate(
    study_file: StudyFile, against: Document, workspace: Workspace, *, strict: bool, fail_on_warning: bool
) -> Json:
    """The outcome as plain JSON values. docs/ci.md describes them."""
    bounds = parse_bounds(against)
    published = _by_study_name(bounds["models"], study_file.study.model_names, against.name)
    testing = _testing_stages(published)
    # The risk check needs its own summaries alone, and not the stages that protection levels draw on.
    needed = {"protection", *with_needs(set(testing) - {"protection"})}
    found = survey(
        _parting_new_data(study_file, published), tuple(name for name in STAGES if name in needed), workspace
    )
    network = found.network
    (screening, warnings), residuals = ledger(network), combine_residuals(network)
    checks: list[Check] = []
    for model, parts in published.items():
        stations = residuals.models[model]["residuals"]
        _require_residuals(model, stations, study_file.document.name)
        _require_metres(model, parts, stations, against.name)
        checks += _coverage_checks(model, stations, network.models[model].needs_weather)
    checks += [check for name in testing for check in stage(name).test(network, published)]
    checks.sort(key=lambda check: list(published).index(check.model or ""))
    if strict:
        checks.append(_reviews_check(screening))
    warnings = warnings_of(checks) + found.warnings + warnings + residuals.warnings
    warnings += ["These bounds were made from simulated data."] if bounds.get("simulated") else []
    warnings += _warnings(published, network.models)
    warnings += process_warnings(published, checks, against.name)
    beyond = outside(network, published)
    # Data after the record is what a check is for, so it is no warning.
    late, elsewhere = _sides(beyond, late=True), _sides(beyond, late=False)
    warnings += outside_warnings(elsewhere, published)
    if screening["rows_excluded"]:
        warnings += _saved_by_screening(network, published, checks)
    warnings = list(dict.fromkeys(warnings))
    if fail_on_warning:
        checks.append(_warnings_check(warnings))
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
            "warnings": warnings,
            "notes": list(outside_warnings(late, published)),
            "outside_domain": beyond,
            "inputs": found.inputs,
            "stations": found.stations,
            "screening": picked(screening, ("excluded_days", "rows_excluded", "open_reviews"))
            | {
                "cases": [
                    picked(case, ("station", "date", "verdict", "reasons")) for case in screening["cases"]
                ]
            },
        }
    )
    return outcome


def _by_study_name(models: Published, names: Iterable[str], file: str) -> Published:
    known = {name.lower(): name for name in names}
    if unknown := [name for name in models if name.strip().lower() not in known]:
        cause = f"the study does not list the model '{unknown[0]}', so its bound cannot be tested"
        cure = f"Add it to the study's models ({', '.join(known.values())}), or take it out of this file."
        raise InputError(cause, file, cure=cure)
    return {known[name.strip().lower()]: parts for name, parts in models.items()}


def _parting_new_data(study_file: StudyFile, published: Published) -> StudyFile:
    """The study, asking each station for a slice of the data after each bound's record."""
    study, ends_s = study_file.study, {record_end_s(entry) for entry in published.values()}
    ends = {_EPOCH + timedelta(seconds=end_s) for end_s in ends_s if end_s is not None}
    bounds = study.bounds.model_copy(
        update={"new_data_after": tuple(sorted(ends.union(study.bounds.new_data_after)))}
    )
    return replace(study_file, study=study.model_copy(update={"bounds": bounds}))


def _sides(found: Outside, late: bool) -> Outside:
    return {
        model: {
            key: own
            for key, sides in stations.items()
            if (own := [s for s in sides if (s == "after") == late])
        }
        for model, stations in found.items()
    }


def _testing_stages(published: Published) -> list[str]:
    keys = {key for parts in published.values() for key, part in parts.items() if part}
    wanted = {"bounds", "protection", *(name for key, name in TESTED_BY.items() if key in keys)}
    return [name for name in STAGES if name in wanted]


def _require_residuals(model: str, stations: Stations, file: str) -> None:
    """Empty data must stop a job whether or not it is strict."""
    if not any(station["n"] for station in stations.values()):
        cure = "Check that the model has values at the reference's epochs, and what screening excludes."
        raise InputError(f"no residual of '{model}' is left to test its bound on", file, cure=cure)


def _require_metres(model: str, parts: ModelBounds, stations: Stations, file: str) -> None:
    largest_m = max(abs(end_m or 0) for one in stations.values() for end_m in (one["min_m"], one["max_m"]))
    reach_m, key = _widest(parts)
    if reach_m > max(_ABSURD_M, _ABSURD_RATIO * largest_m):
        cause = (
            f"models.{model}.{key} allows an error of {reach_m:.4g} m where the largest residual is "
            f"{largest_m:.3f} m, so it could never fail"
        )
        raise InputError(cause, file, cure="Give lengths in metres.")


def _widest(parts: ModelBounds) -> tuple[float, str]:
    """The largest β + Kσ among a model's bounds, and that bound's key."""
    paired: dict[str, Pair] = {"overall": parts["overall"]}
    paired |= {f"groups[{index}]": group for index, group in enumerate(parts.get("groups", []))}
    by_height = parts["new_sites"]["by_height"] if "new_sites" in parts else []
    paired |= {f"new_sites.by_height[{index}]": point for index, point in enumerate(by_height)}
    reaches = [(bound["beta_m"] + K_V * bound["sigma_m"], key) for key, bound in paired.items()]
    for index, band in enumerate(parts["extremes"]["bands"] if "extremes" in parts else []):
        seasonal_m = from_published(bsm).constant_sigma_m if (bsm := band.get("bsm")) else 0.0
        reaches.append((K_V * max(band.get("bcm_sigma_m") or 0.0, seasonal_m), f"extremes.bands[{index}]"))
    return max(reaches)


def _coverage_checks(model: str, stations: Stations, needs_weather: bool) -> Iterator[Check]:
    """A table of predictions that ends while data keeps arriving would otherwise pass for ever.

    Every weather record has gaps, so a model that needs one need only cover half of the delays.
    """
    gaps = {key: station["without_model_value"] for key, station in stations.items()}
    untested, tested = sum(gaps.values()), sum(station["n"] for station in stations.values())
    if untested > (tested if needs_weather else 0):
        yield Check(
            f"{model}.coverage",
            "residuals",
            "The model has a value where there is a delay to test",
            f"a value for {'at least half of the' if needs_weather else 'all'} screened delays",
            f"{untested:,} of {counted(untested + tested, 'delay')} untested, for want of a model value",
            "insufficient_data",
            model=model,
            station=max(gaps, key=gaps.__getitem__),
        )


def _saved_by_screening(network: Network, published: Published, checks: list[Check]) -> Iterator[str]:
    """No dossier shows this run's exclusions, so say when the verdict hangs on them."""
    summaries = network.summaries(summarise_paired)
    failed = {check.model for check in checks if check.verdict == "fail"}
    for model, parts in published.items():
        fits = {key: fit for key, summary in summaries.items() if (fit := summary[model].unscreened)}
        cases: list[tuple[str, Overall, list[str]]] = [("the overall", parts["overall"], list(fits))]
        cases += [("a group's", one, stations_in(one, network.places)) for one in parts.get("groups", [])]
        for name, bound, keys in [] if model in failed else cases:
            found = margins(bound["beta_m"], bound["sigma_m"], {k: fits[k] for k in keys if k in fits})
            least = min(found, key=lambda margin: margin.margin_m, default=None)
            if least and least.margin_m < 0:
                yield f"{model}: {name} bound holds only after screening. Without it, {least.breach}."
                break


def _reviews_check(screening: Screening) -> Check:
    heading = ("screening.reviews", "screening", "No doubtful day awaits a decision", "no open review")
    cases = [case for case in screening["cases"] if case["open"]]
    if not cases:
        return Check(*heading, "none open" if screening["enabled"] else "screening is switched off", "pass")
    named = [f"{case['station']} {case['date']}" for case in cases[:_NAMED_REVIEWS]]
    value = (
        f"{counted(len(cases), 'open review')}: {', '.join(named)}{', …' if cases[_NAMED_REVIEWS:] else ''}"
    )
    return Check(*heading, value, "fail", station=cases[0]["station"])


def _warnings_check(warnings: list[str]) -> Check:
    heading = ("warnings.none", "warnings", "The check gives no warning", "no warning")
    if not warnings:
        return Check(*heading, "none", "pass")
    return Check(*heading, f"{counted(len(warnings), 'warning')}, beginning with: {warnings[0]}", "fail")


def _warnings(published: Published, models: Iterable[str]) -> list[str]:
    warnings = []
    if untested := [name for name in models if name not in published]:
        warnings.append(f"The file has no bound for {', '.join(untested)}.")
    for model, parts in published.items():
        bounds = [parts["overall"], *parts.get("groups", [])]
        reach_m, key = _widest(parts)
        if reach_m > _WHOLE_DELAY_M:
            warnings.append(
                f"{model}: β + Kσ of {key} is {reach_m:.4g} m, more than the whole delay. Is it in metres?"
            )
        if any(bound["beta_m"] == 0 for bound in bounds):
            warnings.append(
                f"{model}: any median but zero breaks the envelope of a bound with β = 0. To test a "
                "zero-mean model by its risk and largest residual alone, give it as a band's bcm_sigma_m."
            )
    return warnings
