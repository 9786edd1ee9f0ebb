"""The protection stage: the integrity risk of each bound, and the protection levels that it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.levels import K_H
from tropocert.protection.risk import K_V, Magnitudes, allowed_risk, assess, risk, safe_beta_m
from tropocert.protection.slice_limits import has_tail
from tropocert.results.base import Pair
from tropocert.results.bounds import Group
from tropocert.results.bounds_extremes import Band
from tropocert.results.protection import (
    BandLevels,
    BestPoint,
    BoundRisk,
    ModelProtection,
    ProtectionLevels,
    RiskWidening,
)
from tropocert.stages.base import Contribution, Earlier, Network, Row, Stage
from tropocert.stages.bounds import summary as paired
from tropocert.stages.bounds.fitting import FOR_RISK, covering
from tropocert.stages.extremes.published import band_name, from_published
from tropocert.stages.protection.checks import Stations, risk_finding, test, verdict_of, witnesses
from tropocert.stages.protection.geometry import MOST_ALMANACS, analyse_geometries, plan_of
from tropocert.stages.protection.levels import LevelTables, pair
from tropocert.stages.protection.off_zenith import off_zenith
from tropocert.stages.protection.summary import summarise
from tropocert.times import YEAR_DAYS, iso

_TITLES = {
    "overall": "Overall bound",
    "new_sites": "For new sites, at sea level",
    "worst_day": "Covering every day",
    "recommended": "Cheapest on the trade-off curve",
    "widest_bcm": "Widest band constant model",
    "lai2023": "Lai et al. (2023)",
    "mops": "MOPS σ, correlated",
    "mops_equation": "MOPS equation",
    "unscreened": "Overall, on unscreened data",
}
#: Other people's bounds, whose verdicts are findings.
_JUDGED = {"lai2023": "Lai's bound", "mops": "The MOPS σ as an error common to all satellites"}
#: Their own stages test these, each where it applies.
_ONLY_PRICED = ("widest_bcm", "new_sites", "worst_day")
_DRAWN_RHO = np.geomspace(0.1, 1000.0, 81)


def combine(network: Network, earlier: Earlier) -> Contribution:
    settings = network.study.protection
    geometries = analyse_geometries(network)
    levels = LevelTables(geometries, settings)
    document: ProtectionLevels = {
        **geometries.document,
        "k_v": K_V,
        "k_h": K_H[settings.approach],
        "allowed_risk": allowed_risk(),
        "mops_sigma_m": ZENITH_SIGMA_M,
        "budget": settings.budget,
        "rho_range_per_m": levels.rho_range(),
        "bound_titles": _TITLES,
    }
    plots: Json = geometries.plots | {"rho_per_m": _DRAWN_RHO.round(4), "models": {}}
    found = Contribution({"protection_levels": document}, plots=plots)
    found.results["off_zenith"] = off_zenith(network, earlier.published, plan_of(network))
    summaries, unscreened = network.summaries(paired.summarise), network.summaries(summarise)
    limits_m = document["alert_limits_m"]
    for model in network.models:
        protection = None
        if stations := paired.screened_stations(summaries, model):
            before = {key: one[model] for key, one in unscreened.items() if model in one}
            protection, plots["models"][model] = _analyse(earlier, model, stations, before, levels)
            found.findings += [
                risk_finding(model, name, title, protection["bounds"][name], stations)
                for name, title in _JUDGED.items()
                if name in protection["bounds"]
            ]
            found.add_tables(model, _tables(protection, stations, limits_m))
        found.models[model] = {"protection": protection}
    first = next(iter(earlier.published), None)
    drawn = _pair(earlier.published[first]["overall"]) if first else None
    plots["errors"] = {"model": first, "panels": levels.error_points(drawn)}
    found.tables["protection_mops"] = [_flat(row, limits_m) for row in document["mops"]]
    if len(network.almanacs) > MOST_ALMANACS:
        found.warnings.append(
            f"Protection levels use the first {MOST_ALMANACS} of {len(network.almanacs):,} almanacs."
        )
    return found


def _widened(earlier: Earlier, model: str) -> list[RiskWidening]:
    return [
        {
            "bound": "overall"
            if one.group is None
            else f"{_latitudes(earlier.published[model]['groups'][one.group])} group",
            "station": one.station,
            "from_beta_m": one.from_beta_m,
            "beta_m": one.beta_m,
        }
        for one in earlier.widenings
        if one.model == model and one.cause.startswith(FOR_RISK)
    ]


def _analyse(
    earlier: Earlier, model: str, stations: Stations, before: Mapping[str, Magnitudes], levels: LevelTables
) -> tuple[ModelProtection, Json]:
    published = earlier.published.get(model)
    best, tradeoff_lines = _best_on_curve(earlier.models[model]["tradeoff"], stations, levels)
    bands = published["extremes"]["bands"] if published and "extremes" in published else []
    bands = [band for band in bands if band["component"] == "total"]
    new_sites = earlier.models[model]["new_sites"]
    candidates: dict[str, Pair | None] = {
        "overall": published["overall"] if published else None,
        "new_sites": fit["at_sea_level"] if (fit := new_sites["fit"]) else None,
        "worst_day": new_sites["worst_day"],
        "recommended": best.get(levels.settings.budget),
        "widest_bcm": pair(0.0, max(band["bcm_sigma_m"] or 0.0 for band in bands)) if bands else None,
        "lai2023": earlier.results["paired_bounds"]["lai2023"]["models"].get(model),
        "mops": pair(0.0, ZENITH_SIGMA_M),
    }
    bounds = {name: _pair(bound) for name, bound in candidates.items() if bound}
    heard = {name: witnesses(bound, stations) for name, bound in bounds.items() if name in _JUDGED}
    trials = {
        name: (bound, _sizes(heard.get(name) or stations))
        for name, bound in bounds.items()
        if name not in _ONLY_PRICED
    }
    if before and "overall" in bounds:
        trials["unscreened"] = (bounds["overall"], _sizes(stations) | dict(before))
    risks = {name: _risk(*trial, covering(stations)) for name, trial in trials.items()}
    for name, members in heard.items():
        if not members:
            risks[name]["verdict"] = "insufficient_data"
    document: ModelProtection = {
        "bounds": bounds,
        "risk": risks,
        "best_on_curve": best,
        "levels": levels.rows(bounds),
        "groups": [
            {
                "region": _latitudes(group),
                **_group_risk(group, stations),
                **levels.chosen(group),
            }
            for group in (published.get("groups", []) if published else [])
        ],
        "bands": [_band_row(band, levels) for band in bands],
        "widened": _widened(earlier, model),
    }
    ratios = {
        name: risk(members[risks[name]["station"]], bound["beta_m"], bound["sigma_m"], _DRAWN_RHO)
        for name, (bound, members) in trials.items()
    }
    return document, {
        "risk_ratio": {name: _short(ratio / allowed_risk()) for name, ratio in ratios.items()},
        "tradeoff": tradeoff_lines,
        "availability": levels.availability_lines(bounds),
    }


def _best_on_curve(
    curve: Sequence[Pair], stations: Stations, levels: LevelTables
) -> tuple[dict[str, BestPoint], Json | None]:
    """By budget, the point with a tail and the least median VPL, after each β is widened until it passes."""
    if not curve:
        return {}, None
    sigma_m = np.array([point["sigma_m"] for point in curve])
    least_m = np.max([one.slices.own_betas_m(sigma_m).max(axis=1) for one in stations.values()], axis=0)
    risk_m = np.max([one.sizes.least_beta_m(sigma_m) for one in stations.values()], axis=0)
    safe = [
        pair(safe_beta_m(point["beta_m"], needed_m), point["sigma_m"])
        for point, needed_m in zip(curve, least_m, strict=True)
    ]
    vpls_m = levels.median_vpls_m(safe)
    fitted = [one.fit.bound for one in stations.values() if one.fit.bound]
    own = np.array([(round_up(one.beta_m), round_up(one.sigma_m)) for one in fitted])
    tailed = has_tail(np.array([point["beta_m"] for point in safe]), sigma_m, own[:, 0], own[:, 1], K_V)
    best: dict[str, BestPoint] = {}
    for budget, vpl_m in vpls_m.items() if tailed.any() else ():
        row = int(np.where(tailed, vpl_m, np.inf).argmin())
        best[budget] = {**safe[row], "vpl_median_m": float(vpl_m[row])}
    return best, {
        "sigma_m": sigma_m,
        "beta_m": [point["beta_m"] for point in safe],
        "least_safe_beta_m": np.maximum(risk_m, 0).round(5),
        "vpl_median_m": {budget: vpl_m.round(4) for budget, vpl_m in vpls_m.items()},
    }


def _sizes(stations: Stations) -> dict[str, Magnitudes]:
    return {key: station.sizes for key, station in stations.items()}


def _group_risk(group: Group, stations: Stations) -> BoundRisk:
    """A group with no station that covers the seasons has the overall bound, so any such station will do."""
    return _risk(group, {key: stations[key].sizes for key in group["stations"]}, covering(stations))


def _risk(bound: Pair, stations: Mapping[str, Magnitudes], with_seasons: int) -> BoundRisk:
    """On whole records."""
    found = assess(stations, bound["beta_m"], bound["sigma_m"])
    assert found is not None
    return {
        **_pair(bound),
        "verdict": verdict_of(found, with_seasons),
        "factor": found.factor if np.isfinite(found.factor) else None,
        "station": found.station,
        "largest_m": found.largest_m,
        "epoch": iso(found.time_s),
        "worst_ratio": found.worst_ratio,
        "stations": len(stations),
        "failing_stations": len(found.failing),
    }


def _band_row(band: Band, levels: LevelTables) -> BandLevels:
    """The constant model, and the seasonal one on its calmest day. On its worst day the two are the same."""
    assert band["bsm"] and band["bcm_sigma_m"]
    calmest = pair(0.0, round_up(float(from_published(band["bsm"]).least_sigma_m(0, 2 * YEAR_DAYS))))
    constant = pair(0.0, band["bcm_sigma_m"])
    return {
        "region": band_name(band),
        "bcm": {**constant, **levels.chosen(constant)},
        "bsm_least": {**calmest, **levels.chosen(calmest)},
    }


def _tables(document: ModelProtection, stations: Stations, limits_m: Sequence[float]) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {
        "protection_levels": [_flat(row, limits_m) for row in document["levels"]],
        "protection_groups": [_flat(row, limits_m) for row in document["groups"]],
        "protection_bands": [
            {"region": band["region"], "form": form, **_flat(row, limits_m)}
            for band in document["bands"]
            for form, row in (("bcm", band["bcm"]), ("bsm_least", band["bsm_least"]))
        ],
        "protection_risk": [
            {"bound": name, "station": key, "n": int(sizes.count.sum()), "largest_m": sizes.largest_m}
            | {"epoch": iso(sizes.time_s), "factor": sizes.factor(bound["beta_m"], bound["sigma_m"])}
            for name, bound in document["bounds"].items()
            if name in ("overall", *_JUDGED)
            for key, sizes in _sizes(stations).items()
        ],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _flat(row: Row, limits_m: Sequence[float]) -> Json:
    """A value that has an entry for each alert limit becomes a column for each."""
    flat: Json = dict(row)
    for key in ("availability", "shortfall_m"):
        if key in flat:
            flat |= zip((f"{key}_at_{limit_m:g}_m" for limit_m in limits_m), flat.pop(key), strict=True)
    return flat


def _latitudes(group: Group) -> str:
    south, north = group["lat_min_deg"], group["lat_max_deg"]
    return "–".join(f"{abs(lat):.1f}°{'S' if lat < 0 else 'N'}" for lat in (south, north))


def _pair(bound: Pair) -> Pair:
    return pair(bound["beta_m"], bound["sigma_m"])


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


STAGE = Stage(summarise=summarise, combine=combine, test=test)
