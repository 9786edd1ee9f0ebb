"""The paired-bounds stage: by station, latitude group, year and overall."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from typing import cast

from tropocert.analysis.coverage import SEASONS_RULE
from tropocert.analysis.paired import PUBLISHED_DECIMALS, round_up
from tropocert.analysis.paired_joint import constant_bias, constant_sigma, joint_bound, tradeoff
from tropocert.evidence.checks import Check
from tropocert.results.bounds import Group, ModelBounds, Overall
from tropocert.results.document import ModelResults
from tropocert.results.paired import GroupBound, JointBound, Lai2023, StationBound
from tropocert.stages.base import Contribution, Earlier, Network, Stage, Widening
from tropocert.stages.bounds import support
from tropocert.stages.bounds.checks import ENVELOPE, screened_fits, test
from tropocert.stages.bounds.fitting import covering
from tropocert.stages.bounds.publishing import publish, with_origins
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit, Screened, summarise
from tropocert.stages.bounds.tables import by_year, record_bound, tables
from tropocert.text import counted

#: For the templates of release 1.0.0, which judge the seasons by a count of days.
_ALL_SEASONS_DAYS = 275


def combine(network: Network, earlier: Earlier) -> Contribution:
    summaries, own = network.summaries(summarise), Contribution()
    lai = tomllib.loads((files("tropocert.reference_data") / "published/lai2023.toml").read_text("utf-8"))
    own.results["paired_bounds"] = {
        "fewest_samples": FEWEST_SAMPLES,
        "all_seasons_days": _ALL_SEASONS_DAYS,
        "lai2023": cast(Lai2023, lai),
    }
    own.plots = {}
    for model in network.models:
        parts = {key: summary[model] for key, summary in summaries.items() if model in summary}
        stations = {key: part.screened for key, part in parts.items() if part.screened}
        before = {key: part.unscreened for key, part in parts.items() if part.unscreened}
        fits, joint = screened_fits(summaries, model), joint_bound(before)
        entry = earlier.published.get(model)
        widenings = {one.group: one for one in earlier.widenings if one.model == model}
        document = own.models[model] = _network_results(network, entry, stations, widenings)
        document["stations"] = _stations(network, fits, parts)
        document["unscreened"] = {
            "stations": _stations(network, before, parts),
            "overall": _described(with_origins(network, joint, joint.beta_set_by) if joint else None, before),
        }
        for key, station in stations.items():
            document["stations"][key]["effective_n"] = station.effective_n
            document["stations"][key]["covers_seasons"] = station.slices.covers_seasons
        if entry:
            own.warnings += _warnings(model, document)
            own.findings.append(support.validation_finding(model, document["leave_one_year_out"]))
        else:
            reason = f"no station has {FEWEST_SAMPLES} samples"
            own.warnings.append(f"{model}: {reason}, so no bound is published.")
            heading = f"{model}.overall.envelope", "bounds", "An overall bound holds every residual", ENVELOPE
            own.checks.append(Check(*heading, reason, "insufficient_data", model=model))
        own.add_tables(model, tables(network.study.bounds, document, stations))
        own.plots[model] = {
            key: {"z": s.drawn.z.round(3), "residual_m": s.drawn.residual_m.round(5)}
            for key, s in stations.items()
        }
    return own


def _stations(network: Network, fits: Mapping[str, Fit], keys: Iterable[str]) -> dict[str, StationBound]:
    rows = {key: {"lat_deg": network.places[key].lat_deg, **record_bound(fits.get(key))} for key in keys}
    return cast(dict[str, StationBound], rows)


def _described(bound: Overall | None, fits: Mapping[str, Fit]) -> JointBound:
    joint = joint_bound(fits)
    return {
        "beta_m": bound["beta_m"] if bound else None,
        "sigma_m": bound["sigma_m"] if bound else None,
        "beta_set_by": bound["beta_set_by"] if bound else None,
        "sigma_set_by": bound["sigma_set_by"] if bound else None,
        "widened_m": joint.widened_m if joint else None,
    }


def _published(bound: Overall, fits: Mapping[str, Fit], widening: Widening | None) -> JointBound:
    """With the paper's own value beside it."""
    joint = joint_bound(fits)
    assert joint is not None
    return {
        **_described(bound, fits),
        "paper": {
            "beta_m": round(joint.beta_m - joint.widened_m, PUBLISHED_DECIMALS),
            "sigma_m": joint.sigma_m,
        },
        "widened_for": f"{widening.cause} at {widening.station}" if widening else None,
    }


def _network_results(
    network: Network,
    entry: ModelBounds | None,
    stations: Mapping[str, Screened],
    widenings: Mapping[int | None, Widening],
) -> ModelResults:
    settings = network.study.bounds
    fits = {key: station.fit for key, station in stations.items()}
    sigmas_m = [fit.bound.sigma_m for fit in fits.values() if fit.bound]
    return {
        "overall": _published(entry["overall"], fits, widenings.get(None))
        if entry
        else _described(None, fits),
        "groups": [
            _group(network, group, stations, widenings.get(row))
            for row, group in enumerate(entry["groups"] if entry else [])
        ],
        "slices": support.slice_demands(stations, entry["overall"]["sigma_m"]) if entry else [],
        "years": [
            {"year": year, "stations": len(parts), "n": sum(f.n for f in parts.values()), **joint.columns()}
            for year, parts in by_year(stations).items()
            if (joint := joint_bound(parts))
        ],
        "tradeoff": tradeoff(fits, round_up(max(sigmas_m))) if entry else [],
        "constant_bias": constant_bias(fits, settings.constant_bias_m) if entry else None,
        "constant_sigma": constant_sigma(fits, settings.constant_sigma_m) if entry else None,
        "two_step": support.two_step(stations, settings.excess_mass) if entry else None,
        "sample_size": support.sample_size(stations) if entry else None,
        "leave_one_year_out": support.leave_one_year_out(stations) if entry else [],
    }


def _group(
    network: Network, group: Group, stations: Mapping[str, Screened], widening: Widening | None
) -> GroupBound:
    settings = network.study.bounds
    members = {key: stations[key].fit for key in group["stations"]}
    return {
        "lat_min_deg": group["lat_min_deg"],
        "lat_max_deg": group["lat_max_deg"],
        "stations": group["stations"],
        "longest_record_days": max(stations[key].days for key in members),
        "uses_overall": not covering({key: stations[key] for key in members}),
        **_published(group, members, widening),
        "constant_bias": constant_bias(members, settings.constant_bias_m),
        "constant_sigma": constant_sigma(members, settings.constant_sigma_m),
    }


def _warnings(model: str, document: ModelResults) -> Iterator[str]:
    overall, groups, size = document["overall"], document["groups"], document["sample_size"]
    if size and not size["stations_covering_seasons"]:
        yield (
            "The bounds rest on no station that covers the seasons, so no check can pass. "
            f"That takes {SEASONS_RULE}."
        )
    elif brief := sum(group["uses_overall"] for group in groups):
        yield (
            f"The overall bound stands in for {counted(brief, 'latitude group')} "
            "with no station that covers the seasons."
        )
    if overall["widened_for"]:
        yield (
            f"{model}: the overall β was widened from {overall['paper']['beta_m']:.4f} m to "
            f"{overall['beta_m']:.4f} m, {overall['widened_for']}."
        )
    groups = [group for group in groups if not group["uses_overall"]]
    short = f"with under {FEWEST_SAMPLES} samples"
    if overall["widened_m"] and overall["beta_set_by"] and not overall["widened_for"]:
        yield (
            f"{model}: the overall β was widened by {overall['widened_m']:.4f} m to hold "
            f"{overall['beta_set_by']['station']}, a station {short}."
        )
    if widened := sum(bool(group["widened_m"]) for group in groups):
        yield f"{model}: β of {counted(widened, 'group')} was widened for stations {short}."
    if document["two_step"] and not document["two_step"]["verified"]:
        yield f"{model}: the two-step bound failed its verification; do not use it."


STAGE = Stage(summarise=summarise, publish=publish, combine=combine, test=test)
