"""The protection stage: the integrity risk of each bound, and the protection levels that it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.levels import K_H
from tropocert.protection.risk import K_V, allowed_risk, assess, risk
from tropocert.stages.base import Network, Results
from tropocert.stages.extremes.published import PUBLISHED_KEY as EXTREMES_KEY
from tropocert.stages.extremes.published import band_name, from_published
from tropocert.stages.protection.checks import (
    ModelSummary,
    Stations,
    in_group,
    risk_finding,
    screened,
    summarise,
    test,
    verdict_of,
    witnesses,
)
from tropocert.stages.protection.geometry import MOST_ALMANACS, analyse_geometries, plan_of
from tropocert.stages.protection.levels import Levels
from tropocert.times import YEAR_DAYS, iso

__all__ = ["combine", "summarise", "test"]

_TITLES = {
    "overall": "This study's bound",
    "recommended": "Best on the trade-off curve",
    "widest_bcm": "Widest band constant model",
    "lai2023": "Lai et al. (2023)",
    "mops": "MOPS σ, correlated",
    "mops_equation": "MOPS equation",
    "unscreened": "This study's, before screening",
}
#: Other people's bounds, whose verdicts are findings.
_JUDGED = {"lai2023": "Lai's bound", "mops": "The MOPS σ as an error common to all satellites"}
#: Far more than two machines' arithmetic can differ by, so that a published bound passes on both.
_HEADROOM_M = 1e-9
_DRAWN_RHO = np.geomspace(0.1, 1000.0, 81)


def combine(network: Network, results: Results) -> None:
    settings = network.study.protection
    (geometries,) = network.cached(analyse_geometries, [(plan_of(network),)])
    levels = Levels(geometries, settings)
    results.document["protection_levels"] = geometries.document | {
        "k_v": K_V,
        "k_h": K_H[settings.approach],
        "allowed_risk": allowed_risk(),
        "mops_sigma_m": ZENITH_SIGMA_M,
        "budget": settings.budget,
        "rho_range_per_m": levels.rho_range(),
        "bound_titles": _TITLES,
    }
    plots = results.plots["protection"] = geometries.plots | {"rho_per_m": _DRAWN_RHO.round(4), "models": {}}
    summaries = network.summaries("protection")
    for model in network.models:
        results.document["models"][model]["protection"] = None
        if stations := screened(summaries, model):
            widened = _widen(network, results, model, stations)
            document, plots["models"][model] = _analyse(network, results, model, summaries, levels)
            results.document["models"][model]["protection"] = document | {"widened": widened}
            _tabulate(results, model, stations)
    first = next(iter(results.bounds["models"]), None)
    drawn = first and _pair(results.bounds["models"][first]["overall"])
    plots["errors"] = {"model": first, "panels": levels.error_points(drawn or None)}
    results.tables["protection_mops"] = [_flat(results, row) for row in geometries.document["mops"]]
    if len(network.almanacs) > MOST_ALMANACS:
        results.warnings.append(
            f"Protection levels use the first {MOST_ALMANACS} of {len(network.almanacs):,} almanacs."
        )


def _widen(network: Network, results: Results, model: str, stations: Stations) -> list[Json]:
    """Raise any published β that the scan cannot prove safe, wherever that β is recorded."""
    published, document = results.bounds["models"].get(model), results.document["models"][model]
    if not published:
        return []
    cases = [("overall", stations, [published["overall"], document["overall"]])]
    rows = [row for row in results.tables["bounds_groups"] if row["model"] == model]
    for group in published["groups"]:
        copies = [row for row in [*document["groups"], *rows] if row["lat_min_deg"] == group["lat_min_deg"]]
        cases.append((f"{_latitudes(group)} group", in_group(network, stations, group), [group, *copies]))
    widened = []
    for name, members, records in cases:
        before_m, sigma_m = records[0]["beta_m"], records[0]["sigma_m"]
        needed_m = {key: float(sizes.least_beta_m(sigma_m)) for key, sizes in members.items()}
        station = max(needed_m, key=needed_m.__getitem__)
        if (beta_m := round_up(needed_m[station] + _HEADROOM_M)) > before_m:
            for record in records:
                record["beta_m"] = beta_m
            widened.append({"bound": name, "station": station, "from_beta_m": before_m, "beta_m": beta_m})
            results.warnings.append(
                f"{model}: the {name} β was widened from {before_m:.4f} m to {beta_m:.4f} m, "
                f"to keep the integrity risk at {station}."
            )
    return widened


def _analyse(
    network: Network,
    results: Results,
    model: str,
    summaries: Mapping[str, Mapping[str, ModelSummary]],
    levels: Levels,
) -> tuple[Json, Json]:
    stations, published = screened(summaries, model), results.bounds["models"].get(model, {})
    curve = results.document["models"][model]["tradeoff"]
    best, tradeoff_lines = _best_on_curve(curve, stations, levels)
    bands = published.get(EXTREMES_KEY, {}).get("bands", [])
    bands = [band for band in bands if band["component"] == "total"]
    candidates = {
        "overall": published.get("overall"),
        "recommended": best.get(levels.settings.budget),
        "widest_bcm": bands and _zero_mean(max(band["bcm_sigma_m"] for band in bands)),
        "lai2023": results.document["paired_bounds"]["lai2023"]["models"].get(model),
        "mops": _zero_mean(ZENITH_SIGMA_M),
    }
    bounds = {name: _pair(bound) for name, bound in candidates.items() if bound}
    results.findings += [
        risk_finding(model, name, title, bounds[name], stations)
        for name, title in _JUDGED.items()
        if name in bounds
    ]
    # A band model answers only for its own band, where the extremes stage tests it.
    heard = {name: witnesses(bound, stations) for name, bound in bounds.items() if name in _JUDGED}
    trials = {
        name: (bound, heard.get(name) or stations) for name, bound in bounds.items() if name != "widest_bcm"
    }
    before = {
        key: sizes for key, one in summaries.items() if model in one and (sizes := one[model].unscreened)
    }
    if before and "overall" in bounds:
        trials["unscreened"] = (bounds["overall"], stations | before)
    risks = {name: _risk(*trial) for name, trial in trials.items()}
    for name, members in heard.items():
        if not members:
            risks[name]["verdict"] = "insufficient_data"
    document = {
        "bounds": bounds,
        "risk": risks,
        "best_on_curve": best,
        "levels": levels.rows(bounds),
        "groups": [
            {"region": _latitudes(group), **_risk(group, in_group(network, stations, group))}
            | levels.chosen(group)
            for group in published.get("groups", [])
        ],
        "bands": [_band_row(band, levels) for band in bands],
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


def _best_on_curve(curve: Sequence[Json], stations: Stations, levels: Levels) -> tuple[Json, Json | None]:
    """By budget, the point with the least median VPL, after any β is raised to what the risk demands."""
    if not curve:
        return {}, None
    sigma_m = np.array([point["sigma_m"] for point in curve])
    least_m = np.max([sizes.least_beta_m(sigma_m) for sizes in stations.values()], axis=0)
    safe = [
        {"beta_m": max(point["beta_m"], round_up(needed_m + _HEADROOM_M)), "sigma_m": point["sigma_m"]}
        for point, needed_m in zip(curve, least_m, strict=True)
    ]
    vpls_m = levels.median_vpls_m(safe)
    best: Json = {
        budget: safe[vpl_m.argmin()] | {"vpl_median_m": vpl_m.min()} for budget, vpl_m in vpls_m.items()
    }
    return best, {
        "sigma_m": sigma_m,
        "beta_m": [point["beta_m"] for point in safe],
        "least_safe_beta_m": np.maximum(least_m, 0).round(5),
        "vpl_median_m": {budget: vpl_m.round(4) for budget, vpl_m in vpls_m.items()},
    }


def _risk(bound: Json, stations: Stations) -> Json:
    found = assess(stations, bound["beta_m"], bound["sigma_m"])
    assert found is not None
    return _pair(bound) | {
        "verdict": verdict_of(found, stations),
        "factor": found.factor if np.isfinite(found.factor) else None,
        "station": found.station,
        "largest_m": found.largest_m,
        "epoch": iso(found.time_s),
        "worst_ratio": found.worst_ratio,
        "stations": len(stations),
        "failing_stations": len(found.failing),
    }


def _band_row(band: Json, levels: Levels) -> Json:
    """The constant model, and the seasonal one on its calmest day. On its worst day the two are the same."""
    calmest_m = round_up(float(from_published(band["bsm"]).least_sigma_m(0, 2 * YEAR_DAYS)))
    forms = {"bcm": _zero_mean(band["bcm_sigma_m"]), "bsm_least": _zero_mean(calmest_m)}
    return {"region": band_name(band)} | {name: one | levels.chosen(one) for name, one in forms.items()}


def _tabulate(results: Results, model: str, stations: Stations) -> None:
    document = results.document["models"][model]["protection"]
    tables = {
        "protection_levels": [_flat(results, row) for row in document["levels"]],
        "protection_groups": [_flat(results, row) for row in document["groups"]],
        "protection_bands": [
            {"region": band["region"], "form": form, **_flat(results, band[form])}
            for band in document["bands"]
            for form in ("bcm", "bsm_least")
        ],
        "protection_risk": [
            {"bound": name, "station": key, "n": int(sizes.count.sum()), "largest_m": sizes.largest_m}
            | {"epoch": iso(sizes.time_s), "factor": sizes.factor(bound["beta_m"], bound["sigma_m"])}
            for name, bound in document["bounds"].items()
            if name in ("overall", *_JUDGED)
            for key, sizes in stations.items()
        ],
    }
    for name, rows in tables.items():
        if rows:
            results.tables.setdefault(name, []).extend({"model": model, **row} for row in rows)


def _flat(results: Results, row: Json) -> Json:
    """A value that has an entry for each alert limit becomes a column for each."""
    limits_m = results.document["protection_levels"]["alert_limits_m"]
    flat = dict(row)
    for key in ("availability", "shortfall_m"):
        if key in flat:
            flat |= zip((f"{key}_at_{limit_m:g}_m" for limit_m in limits_m), flat.pop(key), strict=True)
    return flat


def _latitudes(group: Json) -> str:
    south, north = (group[key] for key in ("lat_min_deg", "lat_max_deg"))
    return "–".join(f"{abs(lat):.1f}°{'S' if lat < 0 else 'N'}" for lat in (south, north))


def _pair(bound: Json) -> Json:
    return {"beta_m": bound["beta_m"], "sigma_m": bound["sigma_m"]}


def _zero_mean(sigma_m: float) -> Json:
    return {"beta_m": 0.0, "sigma_m": sigma_m}


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
