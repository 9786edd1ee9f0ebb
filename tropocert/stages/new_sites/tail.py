"""Two findings on the overall bound: whether fitted tails support it, and what covering every day takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.analysis.pareto import FEWEST_YEARS, SHARES, Exceedances, TailLevel, support, tail_levels
from tropocert.evidence.checks import Check, Verdict
from tropocert.protection.risk import K_V
from tropocert.protection.worst_day import LargestDays, worst_day
from tropocert.results.bounds import Overall
from tropocert.results.new_sites import Tail, TailRecord, WorstDayBound
from tropocert.stages.base import Network, Row
from tropocert.stages.new_sites.summary import SiteSummary
from tropocert.text import counted
from tropocert.times import DAY_S, YEAR_DAYS, iso_date

PROBABILITY = 1e-7
#: By model and sign, at each threshold.
Levels = dict[str, list[list[TailLevel | None]]]


def fitted_tails(network: Network, summaries: Mapping[str, SiteSummary]) -> dict[str, Levels]:
    """By station. They do not depend on any bound, so a change at one station fits that one again."""
    settings = network.study.new_sites.confidence, network.study.seed
    calls = [(summary.details.tails, *settings) for summary in summaries.values()]
    return dict(zip(summaries, network.cached(fit_station, calls), strict=True))


def fit_station(tails: dict[str, tuple[Exceedances, Exceedances]], confidence: float, seed: int) -> Levels:
    """Each sign gets half of the probability."""
    return {
        model: [tail_levels(one, PROBABILITY / 2, confidence, np.random.default_rng(seed)) for one in signs]
        for model, signs in tails.items()
    }


def tail_results(
    fits: Mapping[str, list[list[TailLevel | None]]], days: Mapping[str, LargestDays], overall: Overall
) -> tuple[Tail, list[Row]]:
    reach_m = overall["beta_m"] + K_V * overall["sigma_m"]
    records: list[TailRecord] = []
    rows: list[Row] = []
    for key, signs in fits.items():
        years = days[key].days / YEAR_DAYS
        upper_m = [max(low.upper_m, high.upper_m) for low, high in zip(*signs, strict=True) if low and high]
        records.append(
            {
                "station": key,
                "years": years,
                "least_upper_m": min(upper_m, default=None),
                "greatest_upper_m": max(upper_m, default=None),
                "support": support(signs, years, reach_m),
            }
        )
        rows += [
            {"station": key, "sign": sign, "share": share, **asdict(level)}
            for sign, levels in zip(("negative", "positive"), signs, strict=True)
            for share, level in zip(SHARES, levels, strict=True)
            if level
        ]
    return {"reach_m": reach_m, "records": records}, rows


def tail_finding(model: str, tail: Tail) -> Check:
    claim = "Fitted tails reach no further than the overall bound at a probability of 1e-07"
    criterion = "the upper limit is under β + Kσ at every threshold, for both signs"
    heading = f"{model}.overall.tail", "new_sites", claim, criterion
    long = [record for record in tail["records"] if record["support"] != "too_short"]
    if not long:
        return Check(*heading, f"no record has {FEWEST_YEARS:g} years", "insufficient_data", model=model)
    count = Counter(record["support"] for record in long)
    verdict: Verdict = (
        "fail" if count["contradicts"] else "insufficient_data" if count["undecided"] else "pass"
    )
    worst = max(long, key=lambda one: (one["support"] == "contradicts", one["greatest_upper_m"] or np.inf))
    value = (
        f"supported by {count['supports']:,} of {counted(len(long), 'record')} of {FEWEST_YEARS:g} years or "
        f"more; contradicted by {count['contradicts'] or 'none'}"
    )
    # Where the thresholds disagree, the furthest limit can be tens of metres and is no margin.
    upper_m = None if verdict == "insufficient_data" else worst["greatest_upper_m"]
    margin_m = None if upper_m is None else tail["reach_m"] - upper_m
    return Check(*heading, value, verdict, margin=margin_m, model=model, station=worst["station"])


def worst_day_bound(network: Network, days: dict[str, LargestDays], overall: Overall) -> WorstDayBound:
    (found,) = network.cached(worst_day, [(days, overall["beta_m"], overall["sigma_m"])])
    return {
        "beta_m": round_up(found.beta_m),
        "sigma_m": overall["sigma_m"],
        "station_days": found.days,
        "failing_days": found.failing,
        "complete": found.complete,
        "worst_ratio": found.worst_ratio,
        "station": found.station,
        "date": None if found.day is None else iso_date(found.day * DAY_S),
    }
