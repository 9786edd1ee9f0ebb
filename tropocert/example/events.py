"""The two days that screening must tell apart: a receiver's fault in calm weather, and a typhoon."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.example.atmosphere import HOUR_S, Air, Systems
from tropocert.formats.base import StormTrack
from tropocert.models.base import Place
from tropocert.models.geodesy import distance_km
from tropocert.models.humidity import saturation_hpa
from tropocert.times import DAY_S, from_iso

FAULT_S = from_iso("2017-03-14")
#: When the storm is nearest to its station.
STORM_S = from_iso("2019-10-26T12:00:00")

_DEPTH_HPA = 50.0
_EYEWALL_KM = 55.0
_MOIST_CORE_KM = 420.0
#: About 80 mm of water vapour, near the most that has been measured in typhoons.
_CORE_WET_M = 0.50
_CORE_K = 298.0


def calmed(systems: Systems, around_s: int) -> Systems:
    """With the ordinary weather damped for some days, so that an event is the same under any seed."""
    share = 1 - 0.8 * np.exp(-(((systems.time_s - around_s) / (3 * DAY_S)) ** 4))
    return Systems(systems.time_s, systems.pressure * share, systems.moisture * share, systems.warmth * share)


def with_fault(
    time_s: Ints, ztd_m: Floats, sigma_m: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A solution that starts the day far too low, and staggers back."""
    hours = (time_s - FAULT_S) / HOUR_S
    rows = (hours >= 0) & (hours < 24)
    error_m = np.zeros(len(time_s))
    error_m[rows] = -0.42 * np.exp(-hours[rows] / 7) + rng.normal(0, 0.025, rows.sum())
    return ztd_m + error_m, np.where(rows, 9 * sigma_m, sigma_m)


def storm_track(place: Place) -> StormTrack:
    """From the south, curving to the north-east and passing 90 km west of the place."""
    hours = np.arange(-96, 49, 6)
    return StormTrack(
        "XX012019",
        "SIMULATED",
        time_s=STORM_S + hours * HOUR_S,
        lat_deg=place.lat_deg + 0.19 * hours,
        lon_deg=place.lon_deg - 1.0 + 0.0012 * hours**2,
        wind_kt=5 * np.round(17 * np.exp(-(((hours + 15) / 75) ** 2))),
        tropical=np.ones(len(hours), bool),
    )


def with_storm(air: Air, place: Place, track: StormTrack) -> Air:
    """The pressure and wind profiles of Holland (1980), inside a core of nearly saturated tropical air."""
    lat_deg, lon_deg = (np.interp(air.time_s, track.time_s, path) for path in (track.lat_deg, track.lon_deg))
    range_km = distance_km(place.lat_deg, place.lon_deg, lat_deg, lon_deg)
    alive = (air.time_s >= track.time_s[0]) & (air.time_s <= track.time_s[-1])
    inward = alive * (_EYEWALL_KM / range_km) ** 1.5
    core = alive * np.exp(-((range_km / _MOIST_CORE_KM) ** 2))
    temperature_k = air.temperature_k + core * (_CORE_K - air.temperature_k)
    humidity = air.vapour_hpa / saturation_hpa(air.temperature_k)
    return Air(
        air.time_s,
        air.pressure_hpa + _DEPTH_HPA * np.expm1(-inward),
        temperature_k,
        (humidity + core * (0.98 - humidity)) * saturation_hpa(temperature_k),
        np.maximum(air.wind_m_s, 35 * core * np.sqrt(inward * np.exp(1 - inward))),
        air.rain_mm_h + 18 * core**4,
        air.wet_m + core * (_CORE_WET_M - air.wet_m),
    )
