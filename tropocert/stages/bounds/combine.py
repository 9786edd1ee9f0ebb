"""The paired-bounds stage: by station, latitude group, year and overall."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from importlib.resources import files

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_groups import latitude_groups
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.stages.base import Network, Results
from tropocert.stages.bounds import support
from tropocert.stages.bounds.checks import ENVELOPE, Group, stations_in, test
from tropocert.stages.bounds.joint import Joint, constant_bias, constant_sigma, joint_bound, tradeoff
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit, ModelSummary, Screened, summarise
from tropocert.text import counted
from tropocert.times import iso

__all__ = ["combine", "summarise", "test"]

#: A record of fewer days may lack a whole season.
_ALL_SEASONS_DAYS = 275
_NO_BOUND = dict.fromkeys(["beta_m", "sigma_m", "beta_set_by", "sigma_set_by"])
_NETWORK_PARTS = ["constant_bias", "constant_sigma", "two_step", "sample_size"]


def combine(network: Network, results: Results) -> None:
    summaries: dict[str, dict[str, ModelSummary]] = network.summaries("bounds")
    lai = tomllib.loads((files("tropocert.reference_data") / "published/lai2023.toml").read_text("utf-8"))
    results.document["paired_bounds"] = {
        "fewest_samples": FEWEST_SAMPLES,
        "all_seasons_days": _ALL_SEASONS_DAYS,
        "lai2023": lai,
    }
    results.plots["bounds"] = {}
    for model in network.models:
        parts = {key: summary[model] for key, summary in summaries.items() if model in summary}
        stations = {key: part.screened for key, part in parts.items() if part.screened}
        before = {key: part.unscreened for key, part in parts.items() if part.unscreened}
        document = results.document["models"][model]
        document.update(_stations_and_overall(network, {key: s.fit for key, s in stations.items()}, parts))
        document["unscreened"] = _stations_and_overall(network, before, parts)
        for key, station in stations.items():
            document["stations"][key]["effective_n"] = station.effective_n
        if document["overall"]["beta_m"] is None:
            _without_bound(results, model)
        else:
            document.update(_network_results(network, stations))
            _publish(results, model)
            _warn(results, model)
            results.findings.append(support.validation_finding(model, document["leave_one_year_out"]))
        _tabulate(network, results, model, stations)
        results.plots["bounds"][model] = {
            key: {"z": s.drawn.z.round(3), "residual_m": s.drawn.residual_m.round(5)}
            for key, s in stations.items()
        }


def _stations_and_overall(network: Network, fits: Mapping[str, Fit], keys: Mapping[str, object]) -> Json:
    stations = {key: {"lat_deg": network.places[key].lat_deg, **_station(fits.get(key))} for key in keys}
    return {"stations": stations, "overall": _described(network, joint_bound(fits))}


def _station(fit: Fit | None) -> Json:
    if fit is None:
        return {"n": 0, **dict.fromkeys(["median_m", "min_m", "max_m", "beta_m", "sigma_m"])}
    return {
        "n": fit.n,
        "median_m": fit.median_m,
        "min_m": float(fit.points.residual_m[0]),
        "max_m": float(fit.points.residual_m[-1]),
        "beta_m": round_up(fit.bound.beta_m) if fit.bound else None,
        "sigma_m": round_up(fit.bound.sigma_m) if fit.bound else None,
    }


def _described(network: Network, joint: Joint | None) -> Json:
    if joint is None:
        return {**_NO_BOUND, "widened_m": None}
    return {**joint.described(network.origin), "widened_m": joint.widened_m}


def _network_results(network: Network, stations: Mapping[str, Screened]) -> Json:
    settings = network.study.bounds
    fits = {key: station.fit for key, station in stations.items()}
    largest_sigma_m = round_up(max(fit.bound.sigma_m for fit in fits.values() if fit.bound))
    return {
        "groups": _groups(network, stations),
        "years": [
            {"year": year, "stations": len(parts), "n": sum(f.n for f in parts.values()), **joint.columns()}
            for year, parts in _by_year(stations).items()
            if (joint := joint_bound(parts))
        ],
        "tradeoff": tradeoff(fits, largest_sigma_m),
        "constant_bias": constant_bias(fits, settings.constant_bias_m),
        "constant_sigma": constant_sigma(fits, settings.constant_sigma_m),
        "two_step": support.two_step(stations, settings.excess_mass),
        "sample_size": support.sample_size(stations),
        "leave_one_year_out": support.leave_one_year_out(stations),
    }


def _groups(network: Network, stations: Mapping[str, Screened]) -> list[Json]:
    """Stations with a bound of their own form the groups; a shorter record joins the one that it lies in."""
    settings = network.study.bounds
    fits = {key: station.fit for key, station in stations.items()}
    latitudes = [network.places[key].lat_deg for key, fit in fits.items() if fit.bound]
    groups = []
    for south_deg, north_deg in latitude_groups(latitudes, settings.group_stations, settings.group_span_deg):
        limits = {"lat_min_deg": south_deg, "lat_max_deg": north_deg}
        members = {key: fits[key] for key in stations_in(limits, network.places) if key in fits}
        groups.append(
            {
                **limits,
                "stations": list(members),
                "longest_record_days": max(stations[key].days for key in members),
                **_described(network, joint_bound(members)),
                "constant_bias": constant_bias(members, settings.constant_bias_m),
                "constant_sigma": constant_sigma(members, settings.constant_sigma_m),
            }
        )
    return groups


def _by_year(stations: Mapping[str, Screened]) -> dict[int, dict[str, Fit]]:
    years: dict[int, dict[str, Fit]] = {}
    for key, station in stations.items():
        for year in station.years:
            years.setdefault(year.year, {})[key] = year.fit
    return dict(sorted(years.items()))


def _without_bound(results: Results, model: str) -> None:
    lists: Json = {key: [] for key in ["groups", "years", "tradeoff", "leave_one_year_out"]}
    results.document["models"][model].update(lists | dict.fromkeys(_NETWORK_PARTS))
    reason = f"no station has {FEWEST_SAMPLES} samples"
    results.warnings.append(f"{model}: {reason}, so no bound is published.")
    name, claim = f"{model}.overall.envelope", "An overall bound holds every residual"
    results.checks.append(Check(name, "bounds", claim, ENVELOPE, reason, "insufficient_data", model=model))


def _publish(results: Results, model: str) -> None:
    document = results.document["models"][model]
    overall, groups = document["overall"], document["groups"]
    results.bounds["models"].setdefault(model, {}).update(
        overall={key: overall[key] for key in _NO_BOUND},
        groups=[{key: group[key] for key in Group.model_fields} for group in groups],
    )


def _warn(results: Results, model: str) -> None:
    document = results.document["models"][model]
    overall, groups = document["overall"], document["groups"]
    too_brief = f"no station with {_ALL_SEASONS_DAYS} days of data, and may miss a season."
    if document["sample_size"]["longest_record_days"] < _ALL_SEASONS_DAYS:
        results.warnings.append(f"The bounds rest on {too_brief}")
    elif brief := sum(group["longest_record_days"] < _ALL_SEASONS_DAYS for group in groups):
        results.warnings.append(f"The bounds of {counted(brief, 'latitude group')} rest on {too_brief}")
    short = f"with under {FEWEST_SAMPLES} samples"
    if overall["widened_m"]:
        results.warnings.append(
            f"{model}: the overall β was widened by {overall['widened_m']:.4f} m to hold "
            f"{overall['beta_set_by']['station']}, a station {short}."
        )
    if widened := sum(bool(group["widened_m"]) for group in groups):
        results.warnings.append(
            f"{model}: β of {counted(widened, 'group')} was widened for stations {short}."
        )
    if not document["two_step"]["verified"]:
        results.warnings.append(f"{model}: the two-step bound failed its verification; do not use it.")


def _tabulate(network: Network, results: Results, model: str, stations: Mapping[str, Screened]) -> None:
    document = results.document["models"][model]
    by_year = _by_year(stations)
    tables = {
        "bounds_stations": [
            _station_row(network, document, key, stations.get(key)) for key in document["stations"]
        ],
        "bounds_station_years": [
            {"station": key, "year": year.year, **_station(year.fit)}
            for key, station in stations.items()
            for year in station.years
        ],
        "bounds_groups": [_group_row(group) for group in document["groups"]],
        "bounds_group_years": [
            {"lat_min_deg": group["lat_min_deg"], "lat_max_deg": group["lat_max_deg"], "year": year}
            | joint.columns()
            for group in document["groups"]
            for year, fits in by_year.items()
            if (joint := joint_bound({key: fits[key] for key in group["stations"] if key in fits}))
        ],
        "bounds_years": document["years"],
        "bounds_tradeoff": document["tradeoff"],
        "bounds_validation": document["leave_one_year_out"],
    }
    for name, rows in tables.items():
        if rows:
            results.tables.setdefault(name, []).extend({"model": model, **row} for row in rows)


def _station_row(network: Network, document: Json, key: str, station: Screened | None) -> Json:
    before = document["unscreened"]["stations"][key]
    row = {"station": key, **document["stations"][key], "effective_n": station and station.effective_n}
    row |= {f"unscreened_{name}": before[name] for name in ["n", "beta_m", "sigma_m"]}
    names = ["beta_epoch", "sigma_epoch", "two_step_bias_m", "two_step_sigma_m"]
    names += ["sigma_at_constant_bias_m", "beta_at_constant_sigma_m"]
    if station is None or (two_step := support.two_step_pair(station)) is None:
        return row | dict.fromkeys(names)
    alone, settings = {key: station.fit}, network.study.bounds
    values = [
        iso(station.fit.beta_time_s),
        iso(station.fit.sigma_time_s),
        *two_step,
        constant_bias(alone, settings.constant_bias_m)["sigma_m"],
        constant_sigma(alone, settings.constant_sigma_m)["beta_m"],
    ]
    return row | dict(zip(names, values, strict=True))


def _group_row(group: Json) -> Json:
    row = {name: group[name] for name in ["lat_min_deg", "lat_max_deg", "beta_m", "sigma_m", "widened_m"]}
    row |= {"stations": " ".join(group["stations"]), "longest_record_days": group["longest_record_days"]}
    row["sigma_at_constant_bias_m"] = group["constant_bias"]["sigma_m"]
    row["beta_at_constant_sigma_m"] = group["constant_sigma"]["beta_m"]
    for value in ["beta", "sigma"]:
        row |= {f"{value}_{name}": text for name, text in group[f"{value}_set_by"].items()}
    return row
