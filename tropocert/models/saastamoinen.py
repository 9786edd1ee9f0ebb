"""Saastamoinen (1972, 1973), with the hydrostatic constant of Davis and others (1985)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints
from tropocert.models import iso_atmosphere
from tropocert.models.base import Model, Place, Split, SurfaceWeather
from tropocert.models.humidity import saturation_hpa

HYDROSTATIC_M_HPA = 0.0022768
SAASTAMOINEN_M_HPA = 0.002277
#: The standard air is dry, so its humidity is an assumption. This one is Berg's (1948).
SEA_LEVEL_HUMIDITY = 0.5
HUMIDITY_DECAY_PER_M = 6.396e-4
#: Saastamoinen's tables end at a zenith angle of 80°.
LOWEST_ELEVATION_DEG = 10.0
#: Going up, vapour pressure falls as total pressure to this power (Smith 1966).
VAPOUR_EXPONENT = 4

_B_HEIGHTS_KM = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5)
_B_HPA = (1.156, 1.079, 1.006, 0.938, 0.874, 0.813, 0.757, 0.654, 0.563)
_DELTA_ZENITH_DEG = (0, 60, 66, 70, 73, 75, 76, 77, 78, 78.5, 79, 79.5, 79.75, 80)
_DELTA_HEIGHTS_KM = (0, 0.5, 1, 1.5, 2, 3, 4, 5)
_DELTA_MM = (
    (0, 3, 6, 12, 20, 31, 39, 50, 65, 75, 87, 102, 111, 121),
    (0, 3, 6, 11, 18, 28, 35, 45, 59, 68, 79, 93, 101, 110),
    (0, 2, 5, 10, 17, 25, 32, 41, 54, 62, 72, 85, 92, 100),
    (0, 2, 5, 9, 15, 23, 29, 37, 49, 56, 65, 77, 83, 91),
    (0, 2, 4, 8, 13, 21, 26, 33, 44, 51, 59, 70, 76, 83),
    (0, 2, 3, 6, 11, 17, 21, 27, 36, 42, 49, 58, 63, 68),
    (0, 1, 3, 5, 9, 14, 17, 22, 30, 34, 40, 47, 52, 56),
    (0, 1, 2, 4, 7, 11, 14, 18, 24, 28, 33, 39, 43, 47),
)

#: Pressure in hPa, temperature in K and vapour pressure in hPa.
Air = tuple[Floats, Floats, Floats]


def gravity_factor(lat_deg: ArrayLike, height_m: ArrayLike) -> Floats:
    """Gravity at the centroid of the air column, as a fraction of 9.784 m/s²."""
    factor: Floats = 1 - 0.00266 * np.cos(2 * np.radians(lat_deg)) - 2.8e-7 * np.asarray(height_m, np.float64)
    return factor


def hydrostatic_delay_m(pressure_hpa: ArrayLike, lat_deg: ArrayLike, height_m: ArrayLike) -> Floats:
    """At the zenith, from the pressure at that height: never one that was reduced to sea level."""
    return HYDROSTATIC_M_HPA * np.asarray(pressure_hpa, np.float64) / gravity_factor(lat_deg, height_m)


def wet_delay_m(temperature_k: Floats, vapour_pressure_hpa: Floats) -> Floats:
    return SAASTAMOINEN_M_HPA * (1255 / temperature_k + 0.05) * vapour_pressure_hpa


def slant_delay_m(air: Air, height_m: float, apparent_elevation_deg: Floats) -> Floats:
    """The full formula, with its B and δR tables, which are held constant beyond 80° and outside 0–5 km."""
    pressure_hpa, temperature_k, vapour_hpa = air
    zenith_deg = 90 - apparent_elevation_deg
    zenith = np.radians(zenith_deg)
    b_hpa = np.interp(height_m / 1000, _B_HEIGHTS_KM, _B_HPA)
    delta_mm = [np.interp(height_m / 1000, _DELTA_HEIGHTS_KM, column) for column in np.transpose(_DELTA_MM)]
    flat_m = SAASTAMOINEN_M_HPA * (pressure_hpa - b_hpa * np.tan(zenith) ** 2)
    flat_m += wet_delay_m(temperature_k, vapour_hpa)
    delay_m: Floats = flat_m / np.cos(zenith) + np.interp(zenith_deg, _DELTA_ZENITH_DEG, delta_mm) / 1000
    return delay_m


def refraction_deg(air: Air, elevation_deg: Floats) -> Floats:
    """How much higher the signal arrives than the satellite stands (Saastamoinen 1973)."""
    pressure_hpa, temperature_k, vapour_hpa = air
    tangent = np.tan(np.radians(90 - elevation_deg))
    arcsec: Floats = 16.0 * tangent / temperature_k * (pressure_hpa + 4800 * vapour_hpa / temperature_k)
    arcsec -= 0.07 * (tangent**3 + tangent) * pressure_hpa / 1000
    return arcsec / 3600


def standard_air(place: Place, time_s: Ints, _weather: SurfaceWeather | None) -> Air:
    height_m = np.full(np.shape(time_s), place.height_msl_m)
    temperature_k = iso_atmosphere.temperature_k(height_m)
    humidity = SEA_LEVEL_HUMIDITY * np.exp(-HUMIDITY_DECAY_PER_M * height_m)
    return iso_atmosphere.pressure_hpa(height_m), temperature_k, humidity * saturation_hpa(temperature_k)


def measured_air(place: Place, time_s: Ints, weather: SurfaceWeather | None) -> Air:
    """Carried from the sensor to the antenna with the standard lapse rate."""
    weather = weather or SurfaceWeather.absent(time_s)
    climb_m = place.height_msl_m - weather.height_msl_m
    temperature_k = weather.temperature_k - iso_atmosphere.LAPSE_K_M * climb_m
    exponent = iso_atmosphere.GRAVITY_M_S2 / (iso_atmosphere.DRY_GAS_CONSTANT * iso_atmosphere.LAPSE_K_M)
    ratio = (temperature_k / weather.temperature_k) ** exponent
    return weather.pressure_hpa * ratio, temperature_k, weather.vapour_pressure_hpa * ratio**VAPOUR_EXPONENT


def _zenith(
    air_at: Callable[[Place, Ints, SurfaceWeather | None], Air],
    place: Place,
    time_s: Ints,
    weather: SurfaceWeather | None,
) -> Split:
    pressure_hpa, temperature_k, vapour_hpa = air_at(place, time_s, weather)
    hydrostatic_m = hydrostatic_delay_m(pressure_hpa, place.lat_deg, place.height_msl_m)
    return Split(hydrostatic_m, wet_delay_m(temperature_k, vapour_hpa))


def mapping(place: Place, time_s: Ints, elevation_deg: Floats) -> Split:
    """The full formula over its zenith value, in standard air, for both parts. NaN below 10°."""
    elevation_deg = np.where(elevation_deg >= LOWEST_ELEVATION_DEG, elevation_deg, np.nan)
    air = standard_air(place, time_s, None)
    slant_m = slant_delay_m(air, place.height_msl_m, elevation_deg + refraction_deg(air, elevation_deg))
    factor = slant_m / slant_delay_m(air, place.height_msl_m, np.array(90.0))
    return Split(factor, factor)


_CITATION = "Saastamoinen 1972, 1973; Davis and others 1985"
_SLANT = "Slant delays use Saastamoinen's full formula in standard air, and have no value below 10°."

SAASTAMOINEN = Model(
    "saastamoinen",
    "Saastamoinen with the ISO atmosphere",
    f"{_CITATION}; ISO 2533",
    partial(_zenith, standard_air),
    mapping,
    crude=True,
    seasonal=True,
    note=f"The standard air is dry; 50 % humidity at sea level, falling with height, is assumed. {_SLANT}",
    mapping_name="Saastamoinen",
)
SAASTAMOINEN_SURFACE = Model(
    "saastamoinen_surface",
    "Saastamoinen with surface weather",
    _CITATION,
    partial(_zenith, measured_air),
    mapping,
    needs_weather=True,
    note=f"Measured weather is carried to the antenna's height with a lapse rate of 6.5 K/km. {_SLANT}",
    mapping_name="Saastamoinen",
)
