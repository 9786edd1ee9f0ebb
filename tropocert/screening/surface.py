"""Weather as evidence: was the day ordinary, and is its delay physically possible?"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models.geodesy import distance_km
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.climate import LocalClimate, WeatherDay
from tropocert.screening.continuity import Sign
from tropocert.screening.observed import Evidence, Observed, mm
from tropocert.screening.rules import Rules
from tropocert.times import DAY_S

#: A barometer that makes more than this share of all days impossible is itself in doubt.
BIASED_SHARE = 0.25
#: The most by which a day's pressure exceeds its value at noon, as a delay.
NOON_SLACK_M = 0.025


def hydrostatic_m(observed: Observed, time_s: Ints) -> Floats:
    """The hydrostatic delay of the measured pressure, NaN where there is none."""
    if observed.weather is None:
        return np.full(len(time_s), np.nan)
    place = observed.place
    pressure_hpa = observed.weather.pressure_at(time_s, place.height_msl_m)
    return np.asarray(hydrostatic_delay_m(pressure_hpa, place.lat_deg, place.height_msl_m))


class Surface:
    def __init__(self, observed: Observed, rules: Rules):
        self._observed, self._rules = observed, rules
        weather = observed.weather
        self._climate = LocalClimate(weather, rules) if weather is not None and len(weather.time_s) else None

    def impossible(self) -> Iterator[Sign]:
        """Days on which the wet delay would be negative, by a barometer that reads an ordinary pressure."""
        observed, limit_m = self._observed, self._rules.below_hydrostatic_m
        if self._climate is None:
            return
        days, starts = observed.days
        wet_m = np.minimum.reduceat(observed.ztd_m, starts) - hydrostatic_m(
            observed, days * DAY_S + DAY_S // 2
        )
        known = wet_m[np.isfinite(wet_m)]
        if not len(known) or np.mean(known < -limit_m / 2) > BIASED_SHARE:
            return
        doubtful = days[wet_m < NOON_SLACK_M - limit_m].tolist()
        if not doubtful:
            return
        depth_m = hydrostatic_m(observed, observed.time_s) - observed.ztd_m
        for day in doubtful:
            rows = observed.rows(day)
            row = rows.start + int(np.argmax(np.nan_to_num(depth_m[rows], nan=-np.inf)))
            if depth_m[row] > limit_m and self._climate.trusts_barometer(day):
                text = (
                    f"The delay falls {mm(depth_m[row])} below the hydrostatic delay of the measured "
                    "pressure, which is impossible."
                )
                yield Sign(day, "impossible", float(depth_m[row] / limit_m), row, text)

    def on(self, day: int, suspect_s: int, brief: bool) -> WeatherDay:
        observed = self._observed
        if self._climate is None:
            found = WeatherDay(Evidence("unavailable", "No weather record is paired with the station."))
        else:
            found = self._climate.on(day, observed.time_s[observed.rows(day)], suspect_s, brief)
        cyclone = self._cyclone(day)
        if cyclone is None:
            return found
        name, distance = cyclone
        text = f"Tropical cyclone {name} or its remains came within {distance:,.0f} km. {found.evidence.text}"
        return WeatherDay(Evidence("weather", text, {**found.evidence.numbers, "cyclone_km": distance}), True)

    @cached_property
    def _track_spans_s(self) -> Ints:
        spans = [
            (t.time_s.min(), t.time_s.max()) if len(t.time_s) else (0, -1) for t in self._observed.storms
        ]
        return np.array(spans, np.int64).reshape(-1, 2)

    def _cyclone(self, day: int) -> tuple[str, float] | None:
        start_s, end_s, place = (day - 1) * DAY_S, (day + 2) * DAY_S, self._observed.place
        nearest = []
        spans_s = self._track_spans_s
        for index in np.flatnonzero((spans_s[:, 0] <= end_s) & (spans_s[:, 1] >= start_s)).tolist():
            track = self._observed.storms[index]
            fixes = (track.time_s >= start_s) & (track.time_s <= end_s)
            distances = distance_km(place.lat_deg, place.lon_deg, track.lat_deg[fixes], track.lon_deg[fixes])
            nearest.append((float(np.min(distances, initial=np.inf)), track.name.title() or track.identifier))
        distance, name = min(nearest, default=(np.inf, ""))
        return (name, distance) if distance <= self._rules.cyclone_km else None
