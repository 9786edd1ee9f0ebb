"""UNB3m: Leandro, Santos and Langley (2006), Proceedings of ION NTM, 564."""

from __future__ import annotations

import math

from tropocert.arrays import Ints
from tropocert.models import askne_nordius, niell, saastamoinen, seasons, unb3
from tropocert.models.base import Model, Place, Split, SurfaceWeather
from tropocert.models.geodesy import ECCENTRICITY_SQUARED
from tropocert.models.humidity import enhancement_factor, saturation_hpa

_HUMIDITY_MEAN_PCT = (75.0, 80.0, 76.0, 77.5, 82.5)
_HUMIDITY_AMPLITUDE_PCT = (0, 0, -1.0, -2.5, 2.5)
#: The original uses this in the wet delay, and UNB3's slightly different one for the fall of pressure.
_DRY_GAS_CONSTANT = 8314.34 / 28.9644


def _zenith(place: Place, time_s: Ints, _weather: SurfaceWeather | None) -> Split:
    winter = seasons.winter_cosine(place.lat_deg, time_s)
    sea = unb3.sea_level_atmosphere(place.lat_deg, winter)
    humidity = seasons.tabulated(_HUMIDITY_MEAN_PCT, _HUMIDITY_AMPLITUDE_PCT, place.lat_deg, winter) / 100
    saturated_hpa = saturation_hpa(sea.temperature_k) * enhancement_factor(
        sea.pressure_hpa, sea.temperature_k
    )

    temperature_k = sea.temperature_k - sea.lapse_k_m * place.height_msl_m
    thinning = (temperature_k / sea.temperature_k) ** (
        unb3.GRAVITY_M_S2 / (unb3.DRY_GAS_CONSTANT * sea.lapse_k_m)
    )
    vapour_hpa = humidity * saturated_hpa * thinning ** (sea.vapour_decrease + 1)

    geocentric_deg = math.degrees(
        math.atan((1 - ECCENTRICITY_SQUARED) * math.tan(math.radians(place.lat_deg)))
    )
    gravity = unb3.COLUMN_GRAVITY_M_S2 * float(
        saastamoinen.gravity_factor(geocentric_deg, place.height_msl_m)
    )
    m_per_k = _DRY_GAS_CONSTANT / gravity
    mean_temperature_k = temperature_k * (1 - sea.lapse_k_m * m_per_k / (sea.vapour_decrease + 1))
    return Split(
        saastamoinen.hydrostatic_delay_m(sea.pressure_hpa * thinning, geocentric_deg, place.height_msl_m),
        askne_nordius.wet_delay_m(vapour_hpa, mean_temperature_k, sea.vapour_decrease, m_per_k),
    )


UNB3M = Model(
    "unb3m",
    "UNB3m",
    "Leandro, Santos and Langley 2006; Niell 1996",
    _zenith,
    niell.mapping,
    seasonal=True,
    mapping_name="Niell",
)
