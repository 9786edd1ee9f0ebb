"""Adds simulated fronts and product steps to a whole network's real series, and counts what is excluded.

    python benchmarks/screening_network.py STUDY.toml

Each round takes all stations, or six at random. It exits 1 if any delay is excluded because of a front.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.simulated_events import Generator, with_delays
from tropocert.arrays import Floats, Mask
from tropocert.pipeline.station_task import assemble
from tropocert.pipeline.survey import survey
from tropocert.runtime.workspace import open_workspace
from tropocert.screening.cases import Screen
from tropocert.screening.ledger import DayLedger
from tropocert.screening.network_steps import network_steps, station_steps
from tropocert.screening.observed import HOUR_S, Observed, between
from tropocert.screening.proofs import disowned_rows
from tropocert.screening.rules import Rules
from tropocert.stages.screening.summary import screen_of
from tropocert.study.study_file import load_study
from tropocert.times import DAY_S

Stations = Mapping[str, Observed]
#: (stations, the day's start, generator) -> the change of each station's delays.
Event = Callable[[Stations, int, Generator], dict[str, Floats]]
APART_DAYS, SMALL_NETWORK = 60, 6


def band(at_midnight: bool, stations: Stations, day_s: int, rng: Generator) -> dict[str, Floats]:
    """Moist or dry air between two straight fronts, which is the weather most like a fault.

    Both cross the whole network in 2 to 12 hours, from any side, and pass a station in 6 to 60 minutes.
    """
    bearing = rng.uniform(0, 2 * np.pi)
    places = [one.place for one in stations.values()]
    along = np.array([p.lat_deg * np.cos(bearing) + p.lon_deg * np.sin(bearing) for p in places])
    lags_s = ((along - along.min()) / np.ptp(along) - 0.5) * rng.uniform(2, 12) * HOUR_S
    start_s = day_s + (0 if at_midnight else rng.uniform(0, DAY_S))
    lasts_s = DAY_S * rng.integers(1, 4) if at_midnight else rng.uniform(6, 72) * HOUR_S
    size_m, width_s = rng.uniform(0.06, 0.16) * rng.choice([-1, 1]), rng.uniform(0.1, 1) * HOUR_S / 4
    changes = {}
    for (key, one), lag_s in zip(stations.items(), lags_s, strict=True):
        since_s = one.time_s - start_s - lag_s
        changes[key] = size_m * (np.tanh(since_s / width_s) - np.tanh((since_s - lasts_s) / width_s)) / 2
    return changes


def product_step(size_m: float, stations: Stations, day_s: int, rng: Generator) -> dict[str, Floats]:
    """One to five days, of either sign. The first station is from another producer, and does not step."""
    end_s, signed_m = day_s + DAY_S * rng.integers(1, 6), size_m * rng.choice([-1, 1])
    return {
        key: signed_m * bool(index) * ((one.time_s >= day_s) & (one.time_s < end_s))
        for index, (key, one) in enumerate(stations.items())
    }


FRONTS: dict[str, Event] = {"Front": partial(band, False), "Front across midnight": partial(band, True)}
STEPS: dict[str, Event] = {
    f"Product step, {size_m} m": partial(product_step, size_m) for size_m in (0.07, 0.13)
}


def excluded(stations: Stations, rules: Rules) -> dict[str, Mask]:
    steps = {}
    for key, one in stations.items():
        own = one if one.sigma_m is None else one.select(~disowned_rows(one.sigma_m, rules))
        steps[key] = station_steps(own.time_s, own.ztd_m, rules.network_step_m)
    shared = network_steps(steps, {key: one.place for key, one in stations.items()}, rules.network_step_m)
    return {
        key: DayLedger(Screen(replace(one, network_steps=shared), rules), ()).excluded
        for key, one in stations.items()
    }


def _busy_days_s(stations: Stations, rng: Generator) -> list[int]:
    """Days far apart, on which at least five stations have data."""
    days, counts = np.unique(np.concatenate([one.days[0] for one in stations.values()]), return_counts=True)
    return [int(day) * DAY_S for day in days[(counts >= 5) & (days % APART_DAYS == rng.integers(APART_DAYS))]]


def measure(
    stations: Stations, rules: Rules, rounds: int, seed: int = 0
) -> dict[tuple[str, int], Counter[str]]:
    """(event, stations) -> events, delays that they changed, and changed and sound delays newly excluded."""
    rng = np.random.default_rng(seed)
    counts: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for size in [len(stations), SMALL_NETWORK] * rounds:
        some = {key: stations[key] for key in rng.permutation(list(stations))[:size].tolist()}
        before = excluded(some, rules)
        for name, event in (FRONTS | STEPS).items():
            days_s, total_m = (
                _busy_days_s(some, rng),
                {key: np.zeros(len(one.time_s)) for key, one in some.items()},
            )
            for day_s in days_s:
                near = {
                    key: between(one.time_s, day_s - DAY_S, day_s + 6 * DAY_S) for key, one in some.items()
                }
                windows = {key: replace(one, time_s=one.time_s[near[key]]) for key, one in some.items()}
                for key, change_m in event(windows, day_s, rng).items():
                    total_m[key][near[key]] += change_m
            after = excluded(
                {key: with_delays(one, one.ztd_m + total_m[key]) for key, one in some.items()}, rules
            )
            counts[name, size]["events"] += len(days_s)
            for key, change_m in total_m.items():
                changed, lost = (np.abs(change_m) > 0.01) & ~before[key], after[key] & ~before[key]
                sums = {"changed": changed, "changed lost": lost & changed, "sound lost": lost & ~changed}
                counts[name, size].update({what: int(rows.sum()) for what, rows in sums.items()})
    return dict(counts)


def load(study_path: Path) -> tuple[dict[str, Observed], Rules]:
    """With nothing but the delays and their formal errors."""
    with open_workspace(jobs=1) as workspace:
        network = survey(load_study(study_path), ("screening",), workspace).network
        loaded = (assemble(task.context, task.plan)[0] for task in network.station_tasks.values())
        whole = {one.key: screen_of(one, network.study).observed for one in loaded if one}
    bare = {key: replace(one, weather=None, second_products=(), neighbours=()) for key, one in whole.items()}
    return bare, network.study.screening


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    counts = measure(*load(arguments.study), arguments.rounds)
    print("| Injected | Stations | Events | Delays changed | Of those, excluded | Others excluded |")
    print("| --- " * 6 + "|")
    for (name, size), one in sorted(counts.items()):
        cells = (f"{one[what]:,}" for what in ("events", "changed", "changed lost", "sound lost"))
        print(f"| {name} | {size} | {' | '.join(cells)} |")
    return int(
        any(one["changed lost"] + one["sound lost"] for (name, _), one in counts.items() if name in FRONTS)
    )


if __name__ == "__main__":
    sys.exit(main())
