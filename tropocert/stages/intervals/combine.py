"""The intervals stage: deterministic bounds on Saastamoinen's residual, after Su and Schön (2022)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from itertools import product
from typing import cast

import numpy as np

from tropocert.analysis.interval_enclosure import Enclosure, Side, enclosure_verdict, pooled
from tropocert.analysis.interval_map import STEP_DEG
from tropocert.analysis.interval_windows import TAILS, WINDOWS
from tropocert.analysis.thinning import thin_sorted
from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.results.intervals import (
    EnclosureCounts,
    Intervals,
    IntervalsAsked,
    ScenarioEnclosure,
    StationEnclosure,
)
from tropocert.stages.base import Contribution, Earlier, Network, Row, Stage, publishes_nothing
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.intervals.budget import budget_rows, slant_rows
from tropocert.stages.intervals.map import NoMapError, interval_map, named_ends
from tropocert.stages.intervals.summary import (
    MAIN,
    QUANTITIES,
    Scenario,
    StationIntervals,
    summarise,
    summarise_weather,
)
from tropocert.text import counted
from tropocert.times import DAY_S, iso, iso_date

_INPUTS = {"iso": "the ISO atmosphere", "on_site": "on-site weather"}
_SCENARIOS = [Scenario(*parts) for parts in product(("zenith", "slant"), _INPUTS, WINDOWS, TAILS)]
#: So many stations, the tightest first, have their daily intervals drawn and exported.
_SHOWN_STATIONS = 3
#: The paper's table gives the value that this share of each end's bound-minus-residual values stays within.
_TABLE_SHARE = 0.9
_ECDF_POINTS = 60
_CRITERION = "every screened residual lies inside its day's min/max interval"


def combine(network: Network, earlier: Earlier) -> Contribution:
    paired = {key: summary for key, summary in network.summaries(summarise).items() if summary}
    stations = {key: summary for key, summary in paired.items() if MAIN in summary.enclosures}
    weather = network.weather_summaries(summarise_weather)
    pools = {
        scenario: found
        for scenario in _SCENARIOS
        if (
            found := {
                key: one.enclosures[scenario] for key, one in stations.items() if scenario in one.enclosures
            }
        )
    }
    totals = {scenario: pooled(list(found.values())) for scenario, found in pools.items()}
    scenarios: list[ScenarioEnclosure] = [
        {
            "direction": scenario.direction,
            "inputs": scenario.inputs,
            "window": scenario.window,
            "quantiles": scenario.quantiles,
            **_described(totals[scenario], sum(stations[key].n for key in found)),
            "station": min(found, key=lambda key: found[key].tightest.least_m),
        }
        for scenario, found in pools.items()
    ]
    by_station: list[Row] = [
        {"station": key, **asdict(scenario), **_described(found[key], stations[key].n)}
        for key in stations
        for scenario, found in pools.items()
        if key in found
    ]
    budgets = {key: summary.budget for key, summary in stations.items() if summary.budget}
    shown = sorted(stations, key=lambda key: stations[key].enclosures[MAIN].tightest.least_m)[
        :_SHOWN_STATIONS
    ]
    document: Intervals = {
        **cast(IntervalsAsked, network.study.intervals.model_dump(mode="json")),
        "reason": None if stations else _reason(network, len(weather), len(paired)),
        "stations_without_weather": len(network.places) - len(stations),
        "elevation_deg": next((one.elevation_deg for one in stations.values() if one.elevation_deg), None),
        "stations": {key: _station(summary) for key, summary in stations.items()},
        "scenarios": scenarios,
        "budget": budget_rows(list(budgets.values())) if budgets else None,
        "slant": slant_rows(budgets, network.places) if budgets else [],
        "shown_stations": shown,
        "map": None,
        "map_reason": None,
    }
    tables: dict[str, list[Row]] = {
        "intervals_scenarios": [*scenarios],
        "intervals_stations": by_station,
        "intervals_daily": [row for key in shown for row in _daily_rows(key, stations[key])],
    }
    try:
        document["map"], tables["intervals_map"] = interval_map(weather, network.study.intervals)
    except NoMapError as error:
        document["map_reason"] = str(error)
    plots = {
        "observed": {key: _observed(stations[key]) for key in shown},
        "ecdf": [
            asdict(scenario) | {"lower": _ecdf(total.lower), "upper": _ecdf(total.upper)}
            for scenario, total in totals.items()
            if scenario.quantiles == MAIN.quantiles
        ],
    }
    return Contribution(
        {"intervals": document},
        tables={name: rows for name, rows in tables.items() if rows},
        plots=plots,
        findings=_findings(scenarios, document["reason"]),
        warnings=_warnings(document),
    )


def _reason(network: Network, weather_stations: int, paired: int) -> str:
    """Why there is no interval, and what to add."""
    study = network.study
    if not weather_stations:
        return (
            "The study has no weather: add a [[weather]] source with pressure, temperature and humidity "
            "measured at or near a station."
        )
    if not paired:
        return (
            "No weather station is near enough to a reference station to be paired with it: add a nearer "
            "[[weather]] source, or raise weather_km or weather_height_m under [screening]."
        )
    days = int(np.ceil(study.intervals.window_coverage * study.intervals.window_days))
    return (
        f"No station has pressure, temperature and humidity on {days} of the {study.intervals.window_days} "
        "days around a reference epoch: add a longer or fuller [[weather]] source."
    )


def _described(found: Enclosure, epochs: int) -> EnclosureCounts:
    lower, upper = found.lower, found.upper
    return {
        "n": found.n,
        "untested": epochs - found.n,
        "below": lower.misses,
        "above": upper.misses,
        "enclosure_rate": 1 - found.misses / found.n,
        "mean_width_m": round(lower.mean_m + upper.mean_m, 4),
        "lower_90_m": -round(float(lower.room.quantile(_TABLE_SHARE)), 4),
        "upper_90_m": round(float(upper.room.quantile(_TABLE_SHARE)), 4),
        "lower_min_m": -lower.most_m,
        "upper_max_m": upper.most_m,
        "margin_m": found.tightest.least_m,
        "epoch": iso(found.tightest.time_s),
    }


def _station(summary: StationIntervals) -> StationEnclosure:
    """The paper's own case, with the trailing window's rate beside it."""
    trailing = summary.enclosures.get(Scenario(MAIN.direction, MAIN.inputs, "trailing", MAIN.quantiles))
    return {
        "weather_station": summary.weather_station,
        "distance_km": summary.distance_km,
        **_described(summary.enclosures[MAIN], summary.n),
        "trailing_enclosure_rate": 1 - trailing.misses / trailing.n if trailing else None,
    }


def _daily_rows(key: str, summary: StationIntervals) -> list[Row]:
    assert summary.shown is not None
    rows: list[Row] = []
    dates = np.array([iso_date(day * DAY_S) for day in summary.shown.day.tolist()])
    for (window, quantiles), ends in summary.shown.intervals.items():
        known = np.isfinite(ends[-1, 0])
        values = named_ends(ends.reshape(2 * len(QUANTITIES), -1).T[known].astype(np.float64))
        rows += [
            {"station": key, "window": window, "quantiles": quantiles, "date": date, **row}
            for date, row in zip(dates[known].tolist(), values, strict=True)
        ]
    return rows


def _observed(summary: StationIntervals) -> Json:
    assert summary.shown is not None
    ranges = summary.shown.observed.astype(np.float64).round(4)
    return {"day": summary.shown.day, **dict(zip(QUANTITIES, ranges, strict=True))}


def _ecdf(side: Side) -> Json:
    """The room at ranks that crowd towards both ends, and the share of the epochs up to each."""
    count = int(side.room.count.sum())
    ranks = np.union1d(
        thin_sorted(count, _ECDF_POINTS // 2), np.linspace(0, count - 1, _ECDF_POINTS).astype(int)
    )
    room_m = side.room.quantile((ranks + 0.5) / count)
    return {"room_m": room_m.round(4), "share": ((ranks + 1) / count).round(7)}


def _findings(scenarios: Sequence[ScenarioEnclosure], reason: str | None) -> list[Check]:
    if reason:
        claim = "Saastamoinen's interval bounds enclose its residuals"
        return [Check("intervals.enclosure", "intervals", claim, _CRITERION, reason, "insufficient_data")]
    return [_finding(row) for row in scenarios if row["quantiles"] == MAIN.quantiles]


def _finding(row: ScenarioEnclosure) -> Check:
    misses = row["below"] + row["above"]
    untested = f"; {row['untested']:,} more untested" if row["untested"] else ""
    return Check(
        f"intervals.{row['direction']}.{row['inputs']}.{row['window']}",
        "intervals",
        f"{row['window'].capitalize()} intervals enclose Saastamoinen's {row['direction']} residual, "
        f"with {_INPUTS[row['inputs']]}",
        _CRITERION,
        f"{misses:,} of {counted(row['n'], 'residual')} outside{untested}",
        enclosure_verdict(misses, row["n"], FEWEST_SAMPLES),
        margin=row["margin_m"],
        station=row["station"],
        epoch=row["epoch"],
        amount_m=-row["margin_m"] if misses else None,
    )


def _warnings(document: Intervals) -> list[str]:
    """Only where a setting could not be met."""
    found = document["map"]
    if not found:
        asked = document["map_date"] or document["map_meridians_deg"]
        return [f"There is no interval map: {document['map_reason']}."] if asked else []
    warnings = [
        f"The interval map does not reach the meridian {lon:g}°." for lon in found["meridians_off_map_deg"]
    ]
    if found["step_deg"] > STEP_DEG:
        warnings.append(f"The network is so wide that the interval map has a step of {found['step_deg']:g}°.")
    return warnings


STAGE = Stage(
    summarise=summarise, summarise_weather=summarise_weather, combine=combine, test=publishes_nothing
)
