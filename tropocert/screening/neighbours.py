"""Nearby stations as evidence. Calm neighbours never exclude a day: a thunderstorm can be small."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.screening.continuity import CONSTANT_M, FEWEST_SAMPLES, LEVEL_S
from tropocert.screening.observed import HOUR_S, Evidence, Observed, between, median, mm

#: Weather may reach a neighbour this much sooner or later.
TRAVEL_S = 3 * HOUR_S
LEAST_DEPARTURE_M = 0.04
SHARED_FROM = 0.5
CALM_BELOW = 0.25


def level_m(time_s: Ints, ztd_m: Floats, epoch_s: int) -> float:
    """A station's median delay over the fortnight around an epoch."""
    return median(ztd_m[between(time_s, epoch_s - LEVEL_S, epoch_s + LEVEL_S)])


def compare_neighbours(observed: Observed, row: int) -> Evidence:
    """Whether any neighbour departs from its own level as the station does at that row."""
    if not observed.neighbours:
        return Evidence("unavailable", "No other station is near.")
    epoch_s = int(observed.time_s[row])
    ours_m = float(observed.ztd_m[row]) - level_m(observed.time_s, observed.ztd_m, epoch_s)
    departures = []
    for nearby in observed.neighbours:
        delays = nearby.delays
        values_m = delays.ztd_m[between(delays.time_s, epoch_s - TRAVEL_S, epoch_s + TRAVEL_S + 1)]
        if len(values_m) and (len(values_m) < FEWEST_SAMPLES or np.ptp(values_m) > CONSTANT_M):
            extreme_m = float(values_m.max() if ours_m > 0 else values_m.min())
            departures.append((extreme_m - level_m(delays.time_s, delays.ztd_m, epoch_s), nearby))
    if not departures:
        return Evidence("unavailable", "No neighbour has data at that time.")
    theirs_m, nearby = max(departures, key=lambda pair: pair[0] * ours_m)
    name = f"{nearby.delays.name}, {nearby.distance_km:.0f} km away,"
    facts = f"it lies {_from_level(theirs_m)} its fortnight's median, and this station {_from_level(ours_m)}"
    numbers = {"departure_m": ours_m, "neighbour_departure_m": theirs_m}
    if abs(ours_m) >= LEAST_DEPARTURE_M and theirs_m / ours_m >= SHARED_FROM:
        return Evidence("weather", f"{name} shows the same: {facts}.", numbers)
    if abs(ours_m) >= LEAST_DEPARTURE_M and theirs_m / ours_m < CALM_BELOW:
        return Evidence("fault", f"{name} does not show it: {facts}.", numbers)
    return Evidence("inconclusive", f"{name} settles nothing: {facts}.", numbers)


def _from_level(departure_m: float) -> str:
    return f"{mm(abs(departure_m))} {'above' if departure_m > 0 else 'below'}"
