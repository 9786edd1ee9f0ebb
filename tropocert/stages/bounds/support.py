"""What the data supports: sample size, validation out of sample, and the two-step bound."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from statistics import median
from typing import get_args

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.analysis.paired_joint import margins
from tropocert.evidence.checks import Check
from tropocert.results.paired import Criterion, SampleSize, SliceDemand, SliceKind, TwoStep, YearTrial
from tropocert.stages.bounds.checks import ENVELOPE
from tropocert.stages.bounds.fitting import covering
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Screened
from tropocert.text import counted
from tropocert.times import iso


def sample_size(stations: Mapping[str, Screened]) -> SampleSize:
    """The smallest probability that N independent samples resolve is 1/(N + 1).

    The network's sum takes stations as independent. Neighbours share their weather, so it errs high.
    """
    sizes = [station.effective_n for station in stations.values()]
    return {
        "n": sum(station.fit.n for station in stations.values()),
        "longest_record_days": max(station.days for station in stations.values()),
        "stations_covering_seasons": covering(stations),
        "effective_n": sum(sizes),
        "smallest_probability": 1 / (sum(sizes) + 1),
        "median_station_effective_n": median(sizes),
        "largest_station_effective_n": max(sizes),
        "station_smallest_probability": 1 / (max(sizes) + 1),
    }


def slice_demands(stations: Mapping[str, Screened], sigma_m: float) -> list[SliceDemand]:
    """For each kind of slice and criterion that the stations have, the least β at this σ."""
    needed_m = {key: station.slices.least_betas_m(sigma_m) for key, station in stations.items()}
    demands: list[SliceDemand] = []
    for kind, criterion in product(get_args(SliceKind), get_args(Criterion)):
        found = [
            (key, int(row))
            for key, one in stations.items()
            for row in np.flatnonzero((one.slices.kind == kind) & (one.slices.criterion == criterion))
        ]
        if found:
            key, row = max(found, key=lambda one: needed_m[one[0]][one[1]])
            demands.append(
                {
                    "kind": kind,
                    "criterion": criterion,
                    "slices": len(found),
                    "least_beta_m": round_up(max(0.0, needed_m[key][row])),
                    "station": key,
                    "name": stations[key].slices.name(row).strip(),
                }
            )
    return demands


def two_step_pair(station: Screened) -> tuple[float, float] | None:
    """One bias and σ for both tails, rounded up."""
    if station.tails is None:
        return None
    bias_m = max(0.0, *(tail.bias_m for tail in station.tails))
    return round_up(bias_m), round_up(max(tail.sigma_m for tail in station.tails))


def two_step(stations: Mapping[str, Screened], excess_mass: float) -> TwoStep:
    """The largest bias with the largest σ, of the stations that have a bound of their own."""
    pairs = {key: pair for key, station in stations.items() if (pair := two_step_pair(station))}
    most_biased = max(pairs, key=lambda key: pairs[key][0])
    widest = max(pairs, key=lambda key: pairs[key][1])
    worst_ratio = max(tail.worst_ratio for station in stations.values() for tail in station.tails or ())
    return {
        "bias_m": pairs[most_biased][0],
        "sigma_m": pairs[widest][1],
        "bias_station": most_biased,
        "sigma_station": widest,
        "excess_mass": excess_mass,
        "worst_ratio": worst_ratio,
        "verified": worst_ratio <= 1,
    }


def leave_one_year_out(stations: Mapping[str, Screened]) -> list[YearTrial]:
    """For each year, the overall bound of the other years and the margin of that year's samples."""
    by_year = {key: {year.year: year for year in station.years} for key, station in stations.items()}
    trials: list[YearTrial] = []
    for year in sorted({year for years in by_year.values() for year in years}):
        others = [y[year].others if year in y else stations[key].fit.bound for key, y in by_year.items()]
        bounds = [bound for bound in others if bound]
        held_out = {key: years[year].fit for key, years in by_year.items() if year in years}
        if not bounds:
            continue
        beta_m = round_up(max(bound.beta_m for bound in bounds))
        sigma_m = round_up(max(bound.sigma_m for bound in bounds))
        found = margins(beta_m, sigma_m, held_out)
        least = min(found, key=lambda margin: margin.margin_m)
        if least.margin_m >= 0 and not any(fit.bound for fit in held_out.values()):
            continue
        trials.append(
            {
                "year": year,
                "beta_m": beta_m,
                "sigma_m": sigma_m,
                "stations": len(held_out),
                "stations_unseen": sum(by_year[key][year].others is None for key in held_out),
                "stations_outside": sum(margin.margin_m < 0 for margin in found),
                "margin_m": least.margin_m,
                "station": least.station,
                "epoch": iso(least.time_s),
            }
        )
    return trials


def validation_finding(model: str, trials: list[YearTrial]) -> Check:
    name, claim = f"{model}.overall.leave_one_year_out", "A bound made without a year holds that year"
    if not trials:
        value = f"needs {FEWEST_SAMPLES} samples of a station in one year, and as many outside that year"
        return Check(name, "bounds", claim, ENVELOPE, value, "insufficient_data", model=model)
    least = min(trials, key=lambda trial: trial["margin_m"])
    held = sum(trial["margin_m"] >= 0 for trial in trials)
    failed = held < len(trials)
    where = f"{'furthest outside' if failed else 'least room'} at {least['station']} in {least['year']}"
    value = f"holds in {held} of {counted(len(trials), 'year')}; {where}"
    return Check(
        name,
        "bounds",
        claim,
        ENVELOPE,
        value,
        "fail" if failed else "pass",
        margin=least["margin_m"],
        model=model,
        station=least["station"],
        epoch=least["epoch"],
        amount_m=-least["margin_m"] if failed else None,
    )
