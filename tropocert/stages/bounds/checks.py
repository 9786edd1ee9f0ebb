"""Tests the overall and group bounds against a network's residuals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from tropocert.analysis.paired_groups import within
from tropocert.analysis.paired_joint import Margin, margins
from tropocert.evidence.checks import Check, Verdict
from tropocert.models.base import Place
from tropocert.results.bounds import Group
from tropocert.stages.base import Network, Published
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit, PairedSummary, summarise
from tropocert.text import counted
from tropocert.times import iso

ENVELOPE = "−β + σ·min(z, 0) ≤ residual ≤ β + σ·max(z, 0) for every sample of every station"


def stations_in(group: Group, places: Mapping[str, Place]) -> list[str]:
    """The stations that a group's bound applies to."""
    south_deg, north_deg = group["lat_min_deg"], group["lat_max_deg"]
    return [key for key, place in places.items() if within(place.lat_deg, south_deg, north_deg)]


def screened_fits(summaries: Mapping[str, Mapping[str, PairedSummary]], model: str) -> dict[str, Fit]:
    """By station, for those that have samples."""
    parts = {key: summary[model].screened for key, summary in summaries.items() if model in summary}
    return {key: part.fit for key, part in parts.items() if part}


def test(network: Network, published: Published) -> list[Check]:
    """Test each bound by its envelope. A station outside every group meets only the overall one."""
    summaries = network.summaries(summarise)
    checks = []
    for model, parts in published.items():
        fits = screened_fits(summaries, model)
        beta_m, sigma_m = parts["overall"]["beta_m"], parts["overall"]["sigma_m"]
        claim = f"The overall bound (β = {beta_m:g} m, σ = {sigma_m:g} m) holds every residual"
        checks.append(_check(model, "overall", claim, margins(beta_m, sigma_m, fits), fits, ""))
        if groups := parts.get("groups"):
            checks.append(_groups_check(model, groups, fits, network.places))
    return checks


def _groups_check(
    model: str, groups: Sequence[Group], fits: dict[str, Fit], places: dict[str, Place]
) -> Check:
    found, empty = [], 0
    for group in groups:
        members = {key: fits[key] for key in stations_in(group, places) if key in fits}
        found += margins(group["beta_m"], group["sigma_m"], members)
        empty += not _enough(members)
    note = f"; too little data for {empty:,} of {counted(len(groups), 'group')}" if empty else ""
    if outside := len(fits.keys() - {margin.station for margin in found}):
        note += f"; {counted(outside, 'station')} outside every group, left to the overall bound"
    check = _check(model, "groups", "Each latitude group's bound holds its residuals", found, fits, note)
    return replace(check, verdict="insufficient_data") if empty and check.verdict == "pass" else check


def _enough(fits: Mapping[str, Fit]) -> bool:
    return any(fit.n >= FEWEST_SAMPLES for fit in fits.values())


def _check(model: str, part: str, claim: str, found: list[Margin], fits: dict[str, Fit], note: str) -> Check:
    name = f"{model}.{part}.envelope"
    if not found:
        return Check(name, "bounds", claim, ENVELOPE, f"no residuals{note}", "insufficient_data", model=model)
    least = min(found, key=lambda margin: margin.margin_m)
    tested = {margin.station for margin in found}
    verdict: Verdict
    if least.margin_m < 0:
        broken = len({margin.station for margin in found if margin.margin_m < 0})
        verdict = "fail"
        value = f"{least.breach}; broken at {broken:,} of {counted(len(tested), 'station')}"
    elif _enough({key: fits[key] for key in tested}):
        verdict = "pass"
        samples = counted(sum(fits[key].n for key in tested), "sample")
        value = f"{samples} of {counted(len(tested), 'station')} inside; least room at {least.station}"
    else:
        verdict, value = "insufficient_data", f"all samples inside, but no station has {FEWEST_SAMPLES}"
    return Check(
        name,
        "bounds",
        claim,
        ENVELOPE,
        value + note,
        verdict,
        margin=least.margin_m,
        model=model,
        station=least.station,
        epoch=iso(least.time_s),
        amount_m=-least.margin_m if verdict == "fail" else None,
    )
