"""Simulated faults and storms, to add to real series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models.registry import get_model
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.observed import HOUR_S, Delays, Observed, between
from tropocert.screening.surface import hydrostatic_m
from tropocert.screening.weather import Weather, checked_weather
from tropocert.times import DAY_S

#: The wet delay of about 80 mm of water vapour, which the wettest tropical air holds.
WETTEST_M = 0.5
#: How long a reset takes to fade to 1/e.
RESET_S = HOUR_S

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
    sigma_m = np.full(len(ztd_m), 0.003) if observed.sigma_m is None else observed.sigma_m.copy()
    for day in days:
        rows = observed.rows(day)
        time_s, own_m, signed_m = observed.time_s[rows], ztd_m[rows], size_m * rng.choice([-1, 1])
        at = int(rng.integers(len(time_s)))
        if kind == "Reset":
            at *= int(rng.integers(2))
            own_m[at:] += signed_m * np.exp((time_s[at] - time_s[at:]) / RESET_S)
        elif kind == "Spike":
            own_m[at] += signed_m
        elif kind == "Disowned spike":
            own_m[at] += signed_m
            sigma_m[rows.start + at] = size_m
        elif kind == "Oscillation":
            own_m[at // 2 : at // 2 + len(time_s) // 2 : 2] += signed_m
        elif kind == "Offset day":
            own_m += signed_m
        else:
            own_m[:] = own_m[0]
    return replace(with_delays(observed, ztd_m), sigma_m=sigma_m)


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
    weather, place, time_s = observed.weather, observed.place, observed.time_s
    sensor_s = weather.time_s if weather else time_s[:0]
    at_station, at_sensor = np.zeros(len(time_s)), np.zeros(len(sensor_s))
    for day in days:
        peak_s, strength = (day + rng.random()) * DAY_S, rng.uniform(0.4, 1)
        for epochs_s, share in ((time_s, at_station), (sensor_s, at_sensor)):
            rows = between(epochs_s, (day - 3) * DAY_S, (day + 4) * DAY_S)
            share[rows] += strength * kind.shape(epochs_s[rows], peak_s)

    dry_m = hydrostatic_m(observed, time_s)
    if weather is None:
        dry_m[:] = get_model("unb3").zenith(place, time_s[:1], None).hydrostatic
    known = np.isfinite(dry_m)
    wet_m = np.maximum(observed.ztd_m - np.interp(time_s, time_s[known], dry_m[known]), 0)
    added_m = at_station * (
        kind.wet * (wet_m if kind.wet < 0 else 1) + rng.normal(0, kind.turbulence_m, len(time_s))
    )
    change_m = np.clip(added_m, -wet_m, np.maximum(WETTEST_M - wet_m, 0)) + hydrostatic_delay_m(
        at_station * kind.pressure_hpa, place.lat_deg, place.height_msl_m
    )
    changed = replace(
        with_delays(observed, observed.ztd_m + change_m),
        weather=weather and _stormy(weather, kind, at_sensor),
        second_products=[
            Delays(one.name, one.time_s, one.ztd_m + np.interp(one.time_s, time_s, change_m))
            for one in observed.second_products
        ],
    )
    return fault("Spike", kind.spike_m, changed, days, rng)


def _stormy(weather: Weather, kind: Storm, at_sensor: Floats) -> Weather:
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
    return checked_weather(weather.station, weather.place, weather.distance_km, weather.time_s, columns)


FAULTS: dict[str, Injection] = {
    **{
        f"{kind}, {size_m} m": partial(fault, kind, size_m)
        for kind in ("Reset", "Spike", "Offset day")
        for size_m in (0.05, 0.15, 0.3)
    },
    "Disowned spike, 0.15 m": partial(fault, "Disowned spike", 0.15),
    "Oscillation, 0.15 m": partial(fault, "Oscillation", 0.15),
    "Constant day": partial(fault, "Constant day", 0),
    "Spike, 0.3 m, in moist air aloft": partial(storm, replace(_ALOFT, spike_m=0.3)),
}
