"""Injects simulated faults and storms into a study's real series, and counts screening's verdicts.

    python benchmarks/screening_detection.py STUDY.toml

It uses the stations that have both a weather record and a second product or, if none has, all stations. It
exits 1 if a storm is excluded. screening_network.py does the same for events that cross a whole network.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.simulated_events import FAULTS, STORMS, storm
from tropocert.intake.station import Station
from tropocert.pipeline.survey import survey
from tropocert.runtime.workspace import open_workspace
from tropocert.screening.cases import Screen
from tropocert.screening.observed import Observed
from tropocert.screening.rules import Rules
from tropocert.stages.screening.summary import screen_of, summarise
from tropocert.study.settings.study import Study
from tropocert.study.study_file import load_study
from tropocert.times import DAY_S

#: Far enough apart that one injection does not change the usual values of the next.
APART_DAYS = 19
#: The gravest first. An unnoticed event makes no candidate, and so is kept too.
OUTCOMES = ("excluded", "review", "kept", "unnoticed")

EVIDENCE: dict[str, Callable[[Observed], Observed]] = {
    "Weather and second product": lambda observed: observed,
    "Weather alone": lambda observed: replace(observed, second_products=(), neighbours=()),
    "Neither": lambda observed: replace(observed, second_products=(), neighbours=(), weather=None),
}


def sound_days(observed: Observed, rules: Rules) -> list[int]:
    """Days in no doubt, on which the delays and any second product and pressure are nearly complete."""
    records_s = [observed.time_s, *(one.time_s for one in observed.second_products[:1])]
    if weather := observed.weather:
        records_s.append(weather.time_s[np.isfinite(weather.sensor_pressure_hpa)])
    complete = []
    for time_s in records_s:
        days, counts = np.unique(time_s // DAY_S, return_counts=True)
        complete.append(set(days[counts >= 0.9 * np.median(counts)].tolist()))
    doubtful = {day + shift for day in Screen(observed, rules).candidates for shift in range(-3, 4)}
    return sorted(set.intersection(*complete) - doubtful)


def verdicts(screen: Screen, days: list[int], reach_days: int) -> Iterator[str]:
    """For each event the gravest verdict within reach."""
    candidates = set(screen.candidates)
    for day in days:
        near = candidates.intersection(range(day - reach_days, day + reach_days + 1))
        found = {"excluded" if case.faults else case.verdict for case in map(screen.case, near)}
        yield next((outcome for outcome in OUTCOMES if outcome in found), "unnoticed")


def measure_station(station: Station, study: Study, rounds: int) -> list[tuple[str, str, str]]:
    """(event, evidence at hand, outcome) for each injection. Each round takes other days."""
    observed, rules = screen_of(station, study).observed, study.screening
    events = FAULTS | {name: partial(storm, kind) for name, kind in STORMS.items()}
    rng = np.random.default_rng([study.seed, *station.key.encode()])
    sound, found = sound_days(observed, rules), []
    for phase in rng.permutation(APART_DAYS)[:rounds]:
        days = [day for day in sound if day % APART_DAYS == phase]
        for name, inject in events.items():
            changed = inject(observed, days, rng)
            for evidence, strip in EVIDENCE.items():
                if evidence != "Neither" and not (observed.weather and observed.second_products):
                    continue
                outcomes = verdicts(Screen(strip(changed), rules), days, 2 if name in STORMS else 0)
                found += [(name, evidence, outcome) for outcome in outcomes]
    return found


def measure(study_path: Path, rounds: int) -> dict[str, dict[str, Counter[str]]]:
    """Event -> evidence at hand -> outcome -> count."""
    # Uncached, since the cache cannot tell when this file changes.
    with open_workspace(jobs=1, cache=False) as workspace:
        network = survey(load_study(study_path), ("screening",), workspace).network
        keys = [
            key
            for key, one in network.summaries(summarise).items()
            if one.weather and one.findings.agreements
        ]
        found = network.revisit(measure_station, dict.fromkeys(keys or network.places, rounds))
    counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for name, evidence, outcome in chain.from_iterable(found.values()):
        counts[name][evidence][outcome] += 1
    return dict(counts)


def table(counts: dict[str, dict[str, Counter[str]]]) -> str:
    columns = next(iter(counts.values()))
    lines = [f"| Injected | Events | {' | '.join(columns)} |", "| --- " * (2 + len(columns)) + "|"]
    for name, by_evidence in counts.items():
        cells = [" / ".join(str(one[outcome]) for outcome in OUTCOMES) for one in by_evidence.values()]
        lines.append(f"| {name} | {by_evidence['Neither'].total()} | {' | '.join(cells)} |")
    return "\n".join([*lines, "", f"Each cell: {' / '.join(OUTCOMES)}."])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", type=Path)
    parser.add_argument("--rounds", type=int, default=3, help=f"from 1 to {APART_DAYS}, which uses every day")
    arguments = parser.parse_args()
    counts = measure(arguments.study, arguments.rounds)
    if not counts:
        parser.error("no station has complete days")
    print(table(counts))
    return int(any(one["excluded"] for name in STORMS for one in counts[name].values()))


if __name__ == "__main__":
    sys.exit(main())
