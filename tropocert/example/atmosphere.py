"""A station's simulated atmosphere: GPT2w's seasons with random weather on top.

The spreads are chosen to be of the size that real stations show. They prove nothing about any model.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.models import gpt, saastamoinen
from tropocert.models.base import Place
from tropocert.models.gpt_grid import BUILT_IN
from tropocert.models.humidity import saturation_hpa
from tropocert.screening.weather_quality import LAPSE_K_M
from tropocert.times import DAY_S, YEAR_DAYS

HOUR_S = 3600
#: Each process as (correlation time in hours, share of the variance).
_PRESSURE = ((55.0, 0.85), (500.0, 0.15))
_MOISTURE = ((30.0, 0.8), (400.0, 0.18), (9000.0, 0.02))
_LOCAL = ((8.0, 1.0),)
#: Weather systems are smooth over less than this.
_SMOOTH_H = 2.0


@dataclass(frozen=True)
class Air:
    """At the ground, but for the delays."""

    time_s: Ints
    pressure_hpa: Floats
    temperature_k: Floats
    vapour_hpa: Floats
    wind_m_s: Floats
    rain_mm_h: Floats
    wet_m: Floats

    def ztd_m(self, place: Place) -> Floats:
        return (
            saastamoinen.hydrostatic_delay_m(self.pressure_hpa, place.lat_deg, place.height_msl_m)
            + self.wet_m
        )

    def rows(self, chosen: slice | Mask) -> Air:
        return Air(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass(frozen=True)
class Systems:
    """The passing highs, lows and air masses that nearby stations share, each with unit variance."""

    time_s: Ints
    pressure: Floats
    moisture: Floats
    warmth: Floats

    @classmethod
    def drawn(cls, time_s: Ints, rng: np.random.Generator) -> Systems:
        """`time_s` is hourly."""
        pressure = noise(len(time_s), _PRESSURE, rng, 3 * _SMOOTH_H)
        # Lows are moist, and moist air is warm.
        moisture = -0.3 * pressure + 0.95 * noise(len(time_s), _MOISTURE, rng, _SMOOTH_H)
        warmth = 0.7 * moisture + 0.7 * noise(len(time_s), _MOISTURE, rng, _SMOOTH_H)
        return cls(time_s, pressure, moisture, warmth)


def noise(
    count: int, parts: tuple[tuple[float, float], ...], rng: np.random.Generator, smooth: float = 0.0
) -> Floats:
    """A sum of first-order Gauss–Markov processes with unit variance. Times are in samples."""
    size = 1 << (count - 1).bit_length()
    omega = 2 * np.pi * np.fft.rfftfreq(size)
    density = sum(share * tau / (1 + (tau * omega) ** 2) for tau, share in parts) / (
        1 + (smooth * omega) ** 2
    )
    gain = np.sqrt(density / np.mean(density))
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * gain)[:count]


def simulate(place: Place, systems: Systems, rng: np.random.Generator) -> Air:
    time_s, count = systems.time_s, len(systems.time_s)
    pressure_hpa, temperature_k, vapour_hpa, wet_m = _climate(place, time_s)
    poleward = np.sin(np.radians(min(abs(place.lat_deg), 65) * 90 / 65)) ** 3
    winter = np.sign(place.lat_deg) * np.cos(2 * np.pi * (time_s / DAY_S - 20) / YEAR_DAYS)
    solar_angle = 2 * np.pi * (time_s % DAY_S) / DAY_S + np.radians(place.lon_deg)

    # Lows are deeper than highs are high.
    highs = systems.pressure - 0.05 * (systems.pressure**2 - 1)
    tide_hpa = 1.2 * np.cos(np.radians(place.lat_deg)) ** 3 * np.cos(2 * solar_angle + np.pi / 3)
    pressure_hpa = pressure_hpa + (1.6 + 9.5 * poleward) * (1 + 0.3 * winter) * highs + tide_hpa

    # A column holds no less than nothing and no more than when saturated, so dry climates have a long wet
    # tail and the wettest a long dry one. Small-scale moisture comes in bursts.
    bursts = noise(count, _LOCAL, rng) * np.exp(0.3 * noise(count, _MOISTURE, rng))
    saturated_m = np.minimum(4 * wet_m, 0.17 + 0.78 * wet_m)
    odds = (
        wet_m
        / (saturated_m - wet_m)
        * np.exp((0.68 - 0.5 * wet_m) * systems.moisture + 0.13 * bursts + rng.normal(0, 0.05))
    )
    actual_m = saturated_m * odds / (1 + odds)

    local = noise(count, _LOCAL, rng)
    daily_k = (4 - 2.5 * poleward) * np.cos(solar_angle - np.radians(220))
    temperature_k = (
        temperature_k + (1 + 3 * poleward) * (1 + 0.25 * winter) * systems.warmth + daily_k + 0.7 * local
    )
    vapour_hpa = vapour_hpa * (actual_m / wet_m) ** 0.65 * np.exp(0.05 * local)
    wind_m_s = (3 + 2 * poleward) * np.exp(0.3 * local - 0.2 * systems.pressure)
    vapour_hpa = np.minimum(vapour_hpa, saturation_hpa(temperature_k))
    rain_mm_h = 12 * actual_m * np.maximum(systems.moisture + 0.5 * bursts - 1.3, 0)
    return Air(time_s, pressure_hpa, temperature_k, vapour_hpa, wind_m_s, rain_mm_h, actual_m)


def _climate(place: Place, time_s: Ints) -> list[Floats]:
    """Pressure, temperature, vapour pressure and wet delay."""
    knots_s = np.arange(time_s[0], time_s[-1] + 3 * DAY_S, 3 * DAY_S)
    season = gpt.gpt2w_season(knots_s)
    climate = gpt.climate(BUILT_IN, place, season)
    temperature_k = sum(
        weight * (cell.temperature_k @ season - LAPSE_K_M * (place.height_ell_m - cell.height_ell_m))
        for weight, cell in BUILT_IN.cells(place.lat_deg, place.lon_deg)
    )
    wet_m = gpt.gpt2w({}).zenith(place, knots_s, None).wet
    knots = (climate.pressure_hpa, temperature_k, climate.vapour_pressure_hpa, wet_m)
    return [np.interp(time_s, knots_s, values) for values in knots]
