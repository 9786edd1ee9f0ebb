"""The paired-bounds stage: by station, latitude group, year and overall."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from typing import cast

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_groups import latitude_groups, within
from tropocert.analysis.paired_joint import Joint, constant_bias, constant_sigma, joint_bound, tradeoff
from tropocert.evidence.checks import Check
from tropocert.results.bounds import Group, ModelBounds, Overall
from tropocert.results.document import ModelResults
from tropocert.results.paired import GroupBound, JointBound, Lai2023, StationBound
from tropocert.stages.base import Contribution, Earlier, Network, Publication, Published, Stage
from tropocert.stages.bounds import support
from tropocert.stages.bounds.checks import ENVELOPE, screened_fits, test
from tropocert.stages.bounds.domain import domains
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit, Screened, summarise
from tropocert.stages.bounds.tables import by_year, record_bound, tables
from tropocert.text import counted

#: A record of fewer days may lack a whole season.
_ALL_SEASONS_DAYS = 275


def publish(network: Network, published: Published) -> Publication:
    summaries = network.summaries(summarise)
    models: dict[str, ModelBounds] = {}
    for model in network.models:
        fits = screened_fits(summaries, model)
        if joint := joint_bound(fits):
            models[model] = {"overall": _overall(network, joint), "groups": list(_groups(network, fits))}
    for model, domain in domains(network).items():
        if model in models:
            models[model]["domain"] = domain
    return Publication(models)


def _overall(network: Network, joint: Joint) -> Overall:
    return {
        "beta_m": joint.beta_m,
        "sigma_m": joint.sigma_m,
        "beta_set_by": network.origin(*joint.beta_set_by),
        "sigma_set_by": network.origin(*joint.sigma_set_by),
    }


def _groups(network: Network, fits: Mapping[str, Fit]) -> Iterator[Group]:
    """Stations with a bound of their own form the groups; a shorter record joins the one that it lies in."""
    settings, places = network.study.bounds, network.places
    latitudes = [places[key].lat_deg for key, fit in fits.items() if fit.bound]
    for south_deg, north_deg in latitude_groups(latitudes, settings.group_stations, settings.group_span_deg):
        members = {key: fit for key, fit in fits.items() if within(places[key].lat_deg, south_deg, north_deg)}
        if joint := joint_bound(members):
            bound = _overall(network, joint)
            yield {**bound, "lat_min_deg": south_deg, "lat_max_deg": north_deg, "stations": list(members)}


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
        document = own.models[model] = _network_results(network, entry, stations)
        document["stations"] = _stations(network, fits, parts)
        document["unscreened"] = {
            "stations": _stations(network, before, parts),
            "overall": _described(_overall(network, joint) if joint else None, before),
        }
        for key, station in stations.items():
            document["stations"][key]["effective_n"] = station.effective_n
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


def _network_results(
    network: Network, entry: ModelBounds | None, stations: Mapping[str, Screened]
) -> ModelResults:
    settings = network.study.bounds
    fits = {key: station.fit for key, station in stations.items()}
    sigmas_m = [fit.bound.sigma_m for fit in fits.values() if fit.bound]
    return {
        "overall": _described(entry["overall"] if entry else None, fits),
        "groups": [_group(network, group, stations) for group in entry["groups"]] if entry else [],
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


def _group(network: Network, group: Group, stations: Mapping[str, Screened]) -> GroupBound:
    settings = network.study.bounds
    members = {key: stations[key].fit for key in group["stations"]}
    return {
        "lat_min_deg": group["lat_min_deg"],
        "lat_max_deg": group["lat_max_deg"],
        "stations": group["stations"],
        "longest_record_days": max(stations[key].days for key in members),
        **_described(group, members),
        "constant_bias": constant_bias(members, settings.constant_bias_m),
        "constant_sigma": constant_sigma(members, settings.constant_sigma_m),
    }


def _warnings(model: str, document: ModelResults) -> Iterator[str]:
    overall, groups, size = document["overall"], document["groups"], document["sample_size"]
    too_brief = f"no station with {_ALL_SEASONS_DAYS} days of data, and may miss a season."
    if size and size["longest_record_days"] < _ALL_SEASONS_DAYS:
        yield f"The bounds rest on {too_brief}"
    elif brief := sum(group["longest_record_days"] < _ALL_SEASONS_DAYS for group in groups):
        yield f"The bounds of {counted(brief, 'latitude group')} rest on {too_brief}"
    short = f"with under {FEWEST_SAMPLES} samples"
    if overall["widened_m"] and overall["beta_set_by"]:
        yield (
            f"{model}: the overall β was widened by {overall['widened_m']:.4f} m to hold "
            f"{overall['beta_set_by']['station']}, a station {short}."
        )
    if widened := sum(bool(group["widened_m"]) for group in groups):
        yield f"{model}: β of {counted(widened, 'group')} was widened for stations {short}."
    if document["two_step"] and not document["two_step"]["verified"]:
        yield f"{model}: the two-step bound failed its verification; do not use it."


STAGE = Stage(summarise=summarise, publish=publish, combine=combine, test=test)
