"""Injects simulated faults and storms into a study's real series, and counts screening's verdicts.

    python benchmarks/screening_detection.py STUDY.toml

It uses the stations that have both a weather record and a second product, and exits 1 if a storm is excluded.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.intake.station import Station
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.pipeline.survey import survey
from tropocert.runtime.workspace import open_workspace
from tropocert.screening.cases import Screen
from tropocert.screening.observed import HOUR_S, Delays, Observed, between
from tropocert.screening.rules import Rules
from tropocert.screening.surface import hydrostatic_m
from tropocert.screening.weather import checked_weather
from tropocert.stages.screening.summary import screen_of, summarise
from tropocert.study.settings.study import Study
from tropocert.study.study_file import load_study
from tropocert.times import DAY_S

#: Far enough apart that one injection does not change the usual values of the next.
APART_DAYS = 19
#: The wet delay of about 80 mm of water vapour, which the wettest tropical air holds.
WETTEST_M = 0.5
#: How long a reset takes to fade to 1/e.
RESET_S = HOUR_S
#: The gravest first. An unnoticed event makes no candidate, and so is kept too.
OUTCOMES = ("excluded", "review", "kept", "unnoticed")

Generator = np.random.Generator
#: (station, days, generator) -> the station with an event on each day.
Injection = Callable[[Observed, list[int], Generator], Observed]


def with_delays(observed: Observed, ztd_m: Floats) -> Observed:
    change_m = ztd_m - observed.ztd_m
    return replace(
        observed, ztd_m=ztd_m, residuals_m={k: r - change_m for k, r in observed.residuals_m.items()}
    )


def fault(kind: str, size_m: float, observed: Observed, days: list[int], rng: Generator) -> Observed:
    """Of either sign, in the reference alone. Half of the resets come at midnight, as a daily filter's do."""
    ztd_m = observed.ztd_m.copy()
    for day in days:
        rows = observed.rows(day)
        time_s, own_m, signed_m = observed.time_s[rows], ztd_m[rows], size_m * rng.choice([-1, 1])
        at = int(rng.integers(len(time_s)))
        if kind == "Reset":
            at *= int(rng.integers(2))
            own_m[at:] += signed_m * np.exp((time_s[at] - time_s[at:]) / RESET_S)
        elif kind == "Spike":
            own_m[at] += signed_m
        elif kind == "Offset day":
            own_m += signed_m
        else:
            own_m[:] = own_m[0]
    return with_delays(observed, ztd_m)


@dataclass(frozen=True)
class Storm:
    """Peak changes at full strength. Each event draws a strength from 0.4 to 1 and a time of day."""

    rise_h: float
    fall_h: float
    #: Added wet delay. If negative, the share of the wet delay that goes.
    wet: float
    pressure_hpa: float = 0
    temperature_k: float = 0
    humidity_pct: float = 0
    rain_mm_h: float = 0
    wind_m_s: float = 0
    #: Standard deviation of added sample-to-sample turbulence.
    turbulence_m: float = 0
    #: Whether the weather sensors fail at its height.
    outage: bool = False
    #: A spike in the reference alone, on the day of its peak.
    spike_m: float = 0

    def shape(self, time_s: Ints, peak_s: float) -> Floats:
        hours = (time_s - peak_s) / HOUR_S
        return np.exp(-0.5 * (hours / np.where(hours < 0, self.rise_h, self.fall_h)) ** 2)


_CYCLONE = Storm(6, 8, 0.30, -60, -3, 70, 15, 35, 0.025)
_ALOFT = Storm(3, 6, 0.25, turbulence_m=0.015)
STORMS = {
    "Tropical cyclone": _CYCLONE,
    "Cyclone, sensors fail": replace(_CYCLONE, outage=True),
    "Front": Storm(10, 0.7, 0.15, -8, 4, 40, 2, 8, 0.005),
    "Thunderstorm": Storm(0.5, 1.5, 0.15, 3, -8, 50, 20, 12, 0.01),
    "Squall": Storm(0.1, 1, 0.16, 4, -10, 50, 30, 15, 0.015),
    "Squall that misses the sensors": Storm(0.1, 1, 0.15),
    "Moist air aloft": _ALOFT,
    "Dry intrusion": Storm(1, 12, -0.9, 8, -6, -30),
}


def storm(kind: Storm, observed: Observed, days: list[int], rng: Generator) -> Observed:
    """The same air for both products and the sensors. No neighbour or storm track shows it."""
    assert observed.weather is not None
    weather, place, time_s = observed.weather, observed.place, observed.time_s
    at_station, at_sensor = np.zeros(len(time_s)), np.zeros(len(weather.time_s))
    for day in days:
        peak_s, strength = (day + rng.random()) * DAY_S, rng.uniform(0.4, 1)
        for epochs_s, share in ((time_s, at_station), (weather.time_s, at_sensor)):
            rows = between(epochs_s, (day - 3) * DAY_S, (day + 4) * DAY_S)
            share[rows] += strength * kind.shape(epochs_s[rows], peak_s)

    dry_m = hydrostatic_m(observed, time_s)
    known = np.isfinite(dry_m)
    wet_m = np.maximum(observed.ztd_m - np.interp(time_s, time_s[known], dry_m[known]), 0)
    added_m = at_station * (
        kind.wet * (wet_m if kind.wet < 0 else 1) + rng.normal(0, kind.turbulence_m, len(time_s))
    )
    change_m = np.clip(added_m, -wet_m, np.maximum(WETTEST_M - wet_m, 0)) + hydrostatic_delay_m(
        at_station * kind.pressure_hpa, place.lat_deg, place.height_msl_m
    )
    peaks = {
        "pressure_hpa": kind.pressure_hpa,
        "sea_level_pressure_hpa": kind.pressure_hpa,
        "temperature_k": kind.temperature_k,
        "humidity_pct": kind.humidity_pct,
        "rain_mm": kind.rain_mm_h * np.minimum(np.gradient(weather.time_s) / HOUR_S, 1),
        "wind_m_s": kind.wind_m_s,
    }
    failed = np.where(kind.outage & (at_sensor > 0.1), np.nan, 0)
    columns = {name: weather.columns[name] + at_sensor * peak + failed for name, peak in peaks.items()}
    columns["humidity_pct"] = np.clip(columns["humidity_pct"], 1, 100)
    changed = replace(
        with_delays(observed, observed.ztd_m + change_m),
        weather=checked_weather(weather.station, weather.place, weather.distance_km, weather.time_s, columns),
        second_products=[
            Delays(one.name, one.time_s, one.ztd_m + np.interp(one.time_s, time_s, change_m))
            for one in observed.second_products
        ],
    )
    return fault("Spike", kind.spike_m, changed, days, rng)


FAULTS: dict[str, Injection] = {
    **{
        f"{kind}, {size_m} m": partial(fault, kind, size_m)
        for kind in ("Reset", "Spike", "Offset day")
        for size_m in (0.05, 0.15, 0.3)
    },
    "Constant day": partial(fault, "Constant day", 0),
    "Spike, 0.3 m, in moist air aloft": partial(storm, replace(_ALOFT, spike_m=0.3)),
}
EVIDENCE: dict[str, Callable[[Observed], Observed]] = {
    "Weather and second product": lambda observed: observed,
    "Weather alone": lambda observed: replace(observed, second_products=(), neighbours=()),
    "Neither": lambda observed: replace(observed, second_products=(), neighbours=(), weather=None),
}


def sound_days(observed: Observed, rules: Rules) -> list[int]:
    """Days in no doubt, on which both products and the pressure are nearly complete."""
    assert observed.weather is not None
    barometer_s = observed.weather.time_s[np.isfinite(observed.weather.sensor_pressure_hpa)]
    complete = []
    for time_s in (observed.time_s, barometer_s, observed.second_products[0].time_s):
        days, counts = np.unique(time_s // DAY_S, return_counts=True)
        complete.append(set(days[counts >= 0.9 * np.median(counts)].tolist()))
    doubtful = {day + shift for day in Screen(observed, rules).candidates for shift in range(-3, 4)}
    return sorted(set.intersection(*complete) - doubtful)


def verdicts(screen: Screen, days: list[int], reach_days: int) -> Iterator[str]:
    """For each event the gravest verdict within reach."""
    candidates = set(screen.candidates)
    for day in days:
        near = candidates.intersection(range(day - reach_days, day + reach_days + 1))
        found = {screen.case(each).verdict for each in near}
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
        found = network.revisit(measure_station, dict.fromkeys(keys, rounds))
    counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for name, evidence, outcome in chain.from_iterable(found.values()):
        counts[name][evidence][outcome] += 1
    return dict(counts)


def table(counts: dict[str, dict[str, Counter[str]]]) -> str:
    lines = [f"| Injected | Events | {' | '.join(EVIDENCE)} |", "| --- " * (2 + len(EVIDENCE)) + "|"]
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
        parser.error("no station has complete days with both a weather record and a second product")
    print(table(counts))
    return int(any(one["excluded"] for name in STORMS for one in counts[name].values()))


if __name__ == "__main__":
    sys.exit(main())
