"""The bound for new sites, tried on each site and each region left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tropocert.analysis.sites import regions
from tropocert.analysis.sites_limit import FEWEST_SITES, too_many_misses
from tropocert.analysis.sites_trials import Trials
from tropocert.arrays import Floats, Mask
from tropocert.evidence.checks import Check
from tropocert.results.bounds import Overall
from tropocert.results.new_sites import SiteTrial
from tropocert.stages.bounds.fitting import fitted
from tropocert.stages.new_sites.sites import SiteBound, Sites
from tropocert.study.settings.new_sites import NewSitesSettings
from tropocert.text import counted

EACH_SITE = "each site"
_NAMED = 3


def run_trials(
    sites: Sites, bound: SiteBound, overall: Overall, settings: NewSitesSettings
) -> tuple[Floats, list[SiteTrial]]:
    """Each site's ratio when it alone is left out, and the trials, that one first."""
    keys = np.array(list(sites.stations))
    setters = np.isin(
        keys, [one["station"] for one in (overall["beta_set_by"], overall["sigma_set_by"]) if one]
    )

    def refit(left_out: Mask) -> tuple[float, float]:
        if (left_out & setters).any():
            joint = fitted({key: sites.stations[key] for key in keys[~left_out].tolist()})
            assert joint is not None
            return joint.beta_m, joint.sigma_m
        return overall["beta_m"], overall["sigma_m"]

    trials = Trials(
        sites.site, sites.positions.height_m, refit, sites.factors, settings.coverage, settings.confidence
    )
    at = sites.positions
    # A short record beside a site has seen its weather, and leaves with it.
    members = [
        (sites.site == site)
        | ((sites.site < 0) & at.near(at.lat_deg[row], at.lon_deg[row], at.height_m[row]))
        for site, row in enumerate(bound.worst)
    ]
    names = keys[bound.worst].tolist()

    def ratios(left_out: Mask, chosen: Sequence[int]) -> Floats:
        by_station = np.full(len(keys), np.nan)
        if (found := trials.without(left_out)) is not None:
            by_station[left_out] = found
        return np.array([np.fmax.reduce(by_station[sites.site == site]) for site in chosen])

    alone = np.concatenate([ratios(left_out, [site]) for site, left_out in enumerate(members)])
    results = [_trial(EACH_SITE, names, alone)]
    for region, inside in regions(at).items():
        if 0 < len(chosen := np.flatnonzero(inside[bound.worst]).tolist()) < sites.count:
            left_out = np.any([inside & (sites.site < 0), *(members[site] for site in chosen)], axis=0)
            results.append(_trial(region, [names[site] for site in chosen], ratios(left_out, chosen)))
    return alone, results


def trial_findings(model: str, trials: Sequence[SiteTrial], settings: NewSitesSettings) -> list[Check]:
    """A miss now and then is what the coverage allows, so the verdict is that of a binomial test."""
    criterion = f"no more misses than a coverage of {100 * settings.coverage:g} % explains"
    findings = []
    for unit, group in (("site", trials[:1]), ("region", trials[1:])):
        claim = f"A bound for new sites made without a {unit} reaches its coverage there"
        heading = f"{model}.new_sites.leave_one_{unit}_out", "new_sites", claim, criterion
        if not (tried := [one for one in group if one["worst_ratio"]]):
            value = f"no trial: {FEWEST_SITES} sites must remain, and reach as low as those left out"
            findings.append(Check(*heading, value, "insufficient_data", model=model))
            continue
        worst = max(tried, key=lambda one: one["worst_ratio"] or 0.0)
        missed = list(dict.fromkeys(key for one in tried for key in one["missed"]))
        count = counted(len(tried) if unit == "region" else worst["tested"], unit)
        named = ", ".join(missed[:_NAMED]) + (", …" if missed[_NAMED:] else "")
        value = f"{count} tried; " + (
            f"{counted(len(missed), 'site')} missed ({named})" if missed else "none missed"
        )
        levels = settings.coverage, settings.confidence
        failed = any(too_many_misses(len(one["missed"]), one["tested"], *levels) for one in tried)
        # The worst site's margin says nothing of a verdict that allows its miss.
        margin = None if missed and not failed else 1 / (worst["worst_ratio"] or 1.0)
        findings.append(
            Check(*heading, value, "fail" if failed else "pass", margin, "factor", model, worst["station"])
        )
    return findings


def _trial(left_out: str, names: Sequence[str], ratio: Floats) -> SiteTrial:
    tested = int(np.count_nonzero(~np.isnan(ratio)))
    return {
        "left_out": left_out,
        "sites": len(names),
        "tested": tested,
        "missed": [names[site] for site in np.flatnonzero(ratio > 1).tolist()],
        "worst_ratio": float(np.nanmax(ratio)) if tested else None,
        "station": names[int(np.nanargmax(ratio))] if tested else None,
    }
