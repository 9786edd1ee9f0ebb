"""The new-site stage: a bound for places without a station, its trials, and where it holds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tropocert.analysis import pareto, sites_limit
from tropocert.analysis.climate_bias import REACH_KM, prediction_error_m
from tropocert.analysis.paired import round_up
from tropocert.analysis.sites import SITE_HEIGHT_M, SITE_KM
from tropocert.arrays import Floats, Json
from tropocert.evidence.checks import Check
from tropocert.protection.risk import K_V
from tropocert.results.bounds import ModelBounds
from tropocert.results.bounds_new_sites import NewSiteBound
from tropocert.results.new_sites import HeightFactor, ModelNewSites, NewSites, SiteFit
from tropocert.stages.base import Contribution, Earlier, Network, Publication, Published, Stage
from tropocert.stages.bounds.summary import screened_stations
from tropocert.stages.bounds.summary import summarise as summarise_paired
from tropocert.stages.new_sites import tail
from tropocert.stages.new_sites.checks import test
from tropocert.stages.new_sites.claim import Claim
from tropocert.stages.new_sites.sites import SiteBound, Sites, site_bound
from tropocert.stages.new_sites.summary import SiteSummary, summarise, untestable
from tropocert.stages.new_sites.trials import run_trials, trial_findings
from tropocert.stages.new_sites.world import world_map

_HIGH_M = 1500.0
_DRAWN_HEIGHTS = 40


def publish(network: Network, published: Published) -> Publication:
    paired, settings = network.summaries(summarise_paired), network.study.new_sites
    summaries: Mapping[str, SiteSummary] = {}
    models: dict[str, ModelBounds] = {}
    for model, entry in published.items():
        sites = Sites.of(screened_stations(paired, model), network.places)
        if isinstance(bound := site_bound(sites, entry["overall"], settings), str):
            continue
        part: NewSiteBound = {
            "coverage": settings.coverage,
            "confidence": settings.confidence,
            "by_height": bound.by_height,
            "climatology": None,
            "stations": sites.listed(),
        }
        if not untestable(network.models[model], network.study):
            summaries = summaries or network.summaries(summarise)
            part["climatology"] = {"rms_m": round_up(prediction_error_m(_biases_m(sites, summaries, model)))}
        models[model] = entry | {"new_sites": part}
    return Publication(models)


def combine(network: Network, earlier: Earlier) -> Contribution:
    paired, summaries = network.summaries(summarise_paired), network.summaries(summarise)
    plots: Json = {}
    own = Contribution({"new_sites": _rules(network)}, plots=plots)
    fits = tail.fitted_tails(network, summaries)
    for model in network.models:
        sites, entry = (
            Sites.of(screened_stations(paired, model), network.places),
            earlier.published.get(model),
        )
        bound = (
            site_bound(sites, entry["overall"], network.study.new_sites)
            if entry
            else "there is no overall bound"
        )
        document: ModelNewSites = {
            "sites": sites.count,
            "reason": None,
            "fit": None,
            "map": None,
            "tail": None,
            "worst_day": None,
        }
        own.models[model] = {"new_sites": document}
        if isinstance(bound, str):
            document["reason"] = bound
            heading = f"{model}.new_sites.bound", "new_sites", "The sites give a bound for new sites"
            criterion = f"{sites_limit.FEWEST_SITES} sites whose records cover the seasons"
            own.findings.append(Check(*heading, criterion, bound, "insufficient_data", model=model))
        elif entry:
            fit = document["fit"] = _fit(network, sites, bound, entry)
            document["map"], world = world_map(
                network, model, Claim(entry), _biases_m(sites, summaries, model)
            )
            plots[model] = {"lines": _lines(bound), "map": world}
            own.findings += trial_findings(model, fit["trials"], network.study.new_sites)
            own.add_tables(model, {"new_sites_factors": fit["sites"], "new_sites_trials": fit["trials"]})
            own.add_tables(model, {"new_sites_by_height": fit["by_height"]})
        if entry:
            days = {key: summaries[key].details.days[model] for key in sites.stations}
            document["worst_day"] = tail.worst_day_bound(network, days, entry["overall"])
            levels = {one["station"]: fits[one["station"]][model] for one in sites.listed()}
            tails, rows = tail.tail_results(levels, days, entry["overall"])
            document["tail"] = tails
            own.findings.append(tail.tail_finding(model, tails))
            own.add_tables(model, {"new_sites_tails": rows} if rows else {})
    return own


def _rules(network: Network) -> NewSites:
    return {
        "coverage": network.study.new_sites.coverage,
        "confidence": network.study.new_sites.confidence,
        "fewest_sites": sites_limit.FEWEST_SITES,
        "site_km": SITE_KM,
        "site_height_m": SITE_HEIGHT_M,
        "below_m": sites_limit.BELOW_M,
        "reach_km": REACH_KM,
        "tail_probability": tail.PROBABILITY,
        "tail_shares": list(pareto.SHARES),
        "tail_years": pareto.FEWEST_YEARS,
    }


def _biases_m(sites: Sites, summaries: Mapping[str, SiteSummary], model: str) -> Floats:
    """A row for each station that covers the seasons: its median residual, and the one predicted."""
    found = (summaries[one["station"]].bias_m.get(model) for one in sites.listed())
    return np.reshape([pair for pair in found if pair], (-1, 2))


def _fit(network: Network, sites: Sites, bound: SiteBound, entry: ModelBounds) -> SiteFit:
    settings, claim, limit, keys = network.study.new_sites, Claim(entry), bound.limit, list(sites.stations)
    alone, trials = run_trials(sites, bound, entry["overall"], settings)
    knots_m, height_m = [point["height_m"] for point in bound.by_height], sites.positions.height_m

    def at(above_m: float) -> HeightFactor:
        beta_m, sigma_m = claim.rounded_at(above_m)
        factor = float(np.interp(above_m, knots_m, bound.curve))
        reach_m = beta_m + K_V * sigma_m
        return {
            "height_m": above_m,
            "factor": factor,
            "beta_m": beta_m,
            "sigma_m": sigma_m,
            "reach_m": reach_m,
        }

    return {
        "sites": [
            {
                "station": keys[row],
                "stations": int(np.count_nonzero(sites.site == site)),
                "height_m": round(height_m[row], 1),
                "factor": bound.factor[row],
                "left_out_ratio": alone[site],
            }
            for site, row in enumerate(bound.worst)
        ],
        "by_height": [at(above_m) for above_m in knots_m],
        "at_sea_level": at(max(0.0, claim.lowest_m)),
        "lat_min_deg": claim.latitudes_deg[0],
        "lat_max_deg": claim.latitudes_deg[1],
        "slope_per_km": 1000 * limit.slope_per_m if limit.spread_m2 else None,
        "deviation": limit.deviation,
        "normality_p": sites_limit.normality(limit),
        "distribution_free_coverage": sites_limit.distribution_free_coverage(limit.sites, limit.confidence),
        "distribution_free_sites": sites_limit.distribution_free_sites(limit.coverage, limit.confidence),
        "sites_above_1500_m": int(np.count_nonzero(height_m[bound.worst] > _HIGH_M)),
        "trials": trials,
    }


def _lines(bound: SiteBound) -> Json:
    at_m = np.linspace(bound.limit.lowest_m, bound.limit.highest_m, _DRAWN_HEIGHTS)
    return {
        "height_m": at_m.round(1),
        "median": bound.limit.median(at_m).round(4),
        "limit": bound.limit.at(at_m).round(4),
    }


STAGE = Stage(summarise=summarise, publish=publish, combine=combine, test=test)
