"""The CSV tables of the paired bounds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_joint import constant_bias, constant_sigma, joint_bound
from tropocert.results.document import ModelResults
from tropocert.results.paired import GroupBound, RecordBound
from tropocert.stages.base import Row, picked
from tropocert.stages.bounds.summary import Fit, Screened
from tropocert.stages.bounds.support import two_step_pair
from tropocert.study.settings.bounds import BoundsSettings
from tropocert.times import iso


def record_bound(fit: Fit | None) -> RecordBound:
    return {
        "n": fit.n if fit else 0,
        "median_m": fit.median_m if fit else None,
        "min_m": float(fit.points.residual_m[0]) if fit else None,
        "max_m": float(fit.points.residual_m[-1]) if fit else None,
        "beta_m": round_up(fit.bound.beta_m) if fit and fit.bound else None,
        "sigma_m": round_up(fit.bound.sigma_m) if fit and fit.bound else None,
    }


def by_year(stations: Mapping[str, Screened]) -> dict[int, dict[str, Fit]]:
    years: dict[int, dict[str, Fit]] = {}
    for key, station in stations.items():
        for year in station.years:
            years.setdefault(year.year, {})[key] = year.fit
    return dict(sorted(years.items()))


def tables(
    settings: BoundsSettings, document: ModelResults, stations: Mapping[str, Screened]
) -> dict[str, Sequence[Row]]:
    years = by_year(stations)
    return {
        "bounds_stations": [
            _station_row(settings, document, key, stations.get(key)) for key in document["stations"]
        ],
        "bounds_station_years": [
            {"station": key, "year": year.year, **record_bound(year.fit)}
            for key, station in stations.items()
            for year in station.years
        ],
        "bounds_groups": [_group_row(group) for group in document["groups"]],
        "bounds_group_years": [
            {**picked(group, ("lat_min_deg", "lat_max_deg")), "year": year, **joint.columns()}
            for group in document["groups"]
            for year, fits in years.items()
            if (joint := joint_bound({key: fits[key] for key in group["stations"] if key in fits}))
        ],
        "bounds_years": document["years"],
        "bounds_tradeoff": document["tradeoff"],
        "bounds_validation": document["leave_one_year_out"],
    }


def _station_row(settings: BoundsSettings, document: ModelResults, key: str, station: Screened | None) -> Row:
    before = picked(document["unscreened"]["stations"][key], ("n", "beta_m", "sigma_m"))
    row = {"station": key, **document["stations"][key], "effective_n": station and station.effective_n}
    row |= {f"unscreened_{name}": value for name, value in before.items()}
    seasons = {"covers_seasons": row.pop("covers_seasons", False)}
    names = ["beta_epoch", "sigma_epoch", "two_step_bias_m", "two_step_sigma_m"]
    names += ["sigma_at_constant_bias_m", "beta_at_constant_sigma_m"]
    if station is None or (two_step := two_step_pair(station)) is None:
        return row | dict.fromkeys(names) | seasons
    alone = {key: station.fit}
    values = [
        iso(station.fit.beta_time_s),
        iso(station.fit.sigma_time_s),
        *two_step,
        constant_bias(alone, settings.constant_bias_m)["sigma_m"],
        constant_sigma(alone, settings.constant_sigma_m)["beta_m"],
    ]
    return row | dict(zip(names, values, strict=True)) | seasons


def _group_row(group: GroupBound) -> Row:
    row = picked(group, ("lat_min_deg", "lat_max_deg", "beta_m", "sigma_m", "widened_m"))
    row |= {"stations": " ".join(group["stations"]), "longest_record_days": group["longest_record_days"]}
    row["sigma_at_constant_bias_m"] = group["constant_bias"]["sigma_m"]
    row["beta_at_constant_sigma_m"] = group["constant_sigma"]["beta_m"]
    for value, origin in (("beta", group["beta_set_by"]), ("sigma", group["sigma_set_by"])):
        row |= {f"{value}_{name}": text for name, text in (origin or {}).items()}
    row |= {f"paper_{name}": value for name, value in group["paper"].items()}
    row |= picked(group, ("widened_for", "uses_overall"))
    return row
