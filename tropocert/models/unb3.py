"""UNB3 as RTCA DO-229, appendix A.4.2.4, gives it, and its variants in Collins and Langley (1998)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models import mops_mapping, niell, seasons
from tropocert.models.base import Model, Place, Split, SurfaceWeather

K1_K_HPA = 77.604
K2_K2_HPA = 382_000.0
DRY_GAS_CONSTANT = 287.054
COLUMN_GRAVITY_M_S2 = 9.784
GRAVITY_M_S2 = 9.80665
SOUTHERN_WINTER_DAY = 211.0

# Means and amplitudes by latitude, in the order of the fields of `Atmosphere`.
_TABLE = (
    ((1013.25, 1017.25, 1015.75, 1011.75, 1013.00), (0, -3.75, -2.25, -1.75, -0.50)),
    ((299.65, 294.15, 283.15, 272.15, 263.65), (0, 7.00, 11.00, 15.00, 14.50)),
    ((26.31, 21.79, 11.66, 6.78, 4.11), (0, 8.85, 7.24, 5.36, 3.39)),
    ((6.30e-3, 6.05e-3, 5.58e-3, 5.39e-3, 4.53e-3), (0, 0.25e-3, 0.32e-3, 0.81e-3, 0.62e-3)),
    ((2.77, 3.15, 2.57, 1.81, 1.55), (0, 0.33, 0.46, 0.74, 0.30)),
)
_UNB1_ATMOSPHERE = (1013.25, 288.15, 11.7, 0.0065, 3.0)


@dataclass(frozen=True)
class Atmosphere:
    """The air at a base height, and how it cools and dries above it."""

    pressure_hpa: Floats
    temperature_k: Floats
    vapour_pressure_hpa: Floats
    lapse_k_m: Floats
    vapour_decrease: Floats


def sea_level_atmosphere(lat_deg: float, winter: Floats) -> Atmosphere:
    return Atmosphere(
        *(seasons.tabulated(means, amplitudes, lat_deg, winter) for means, amplitudes in _TABLE)
    )


def _delays(air: Atmosphere, above_base_m: float) -> Split:
    """The model has no tropopause, so it drifts above about 11 km."""
    cooling = 1 - air.lapse_k_m * above_base_m / air.temperature_k
    exponent = GRAVITY_M_S2 / (DRY_GAS_CONSTANT * air.lapse_k_m)
    decrease = air.vapour_decrease + 1
    hydrostatic_m = 1e-6 * K1_K_HPA * DRY_GAS_CONSTANT * air.pressure_hpa / COLUMN_GRAVITY_M_S2
    wet_m = 1e-6 * K2_K2_HPA * DRY_GAS_CONSTANT * air.vapour_pressure_hpa / air.temperature_k
    wet_m /= COLUMN_GRAVITY_M_S2 * decrease - air.lapse_k_m * DRY_GAS_CONSTANT
    return Split(hydrostatic_m * cooling**exponent, wet_m * cooling ** (decrease * exponent - 1))


def _tabulated(place: Place, time_s: Ints) -> Atmosphere:
    return sea_level_atmosphere(
        place.lat_deg, seasons.winter_cosine(place.lat_deg, time_s, SOUTHERN_WINTER_DAY)
    )


def _unb3(place: Place, time_s: Ints, _weather: SurfaceWeather | None) -> Split:
    return _delays(_tabulated(place, time_s), place.height_msl_m)


def _unb1(place: Place, time_s: Ints, _weather: SurfaceWeather | None) -> Split:
    air = Atmosphere(*(np.full(np.shape(time_s), value) for value in _UNB1_ATMOSPHERE))
    return _delays(air, place.height_msl_m)


def _surface(place: Place, time_s: Ints, weather: SurfaceWeather | None) -> Split:
    weather = weather or SurfaceWeather.absent(time_s)
    air = replace(
        _tabulated(place, time_s),
        pressure_hpa=weather.pressure_hpa,
        temperature_k=weather.temperature_k,
        vapour_pressure_hpa=weather.vapour_pressure_hpa,
    )
    return _delays(air, place.height_msl_m - weather.height_msl_m)


_CITATION = "Collins and Langley 1998; Niell 1996"

UNB3 = Model(
    "unb3",
    "UNB3 (MOPS)",
    "RTCA DO-229, appendix A.4.2.4; Collins and Langley 1998",
    _unb3,
    mops_mapping.mapping,
    seasonal=True,
    note="Checked against public implementations of the MOPS, not against the text of the standard.",
    mapping_name="MOPS",
)
UNB3_NIELL = Model(
    "unb3_niell",
    "UNB3 with Niell mapping",
    _CITATION,
    _unb3,
    niell.mapping,
    seasonal=True,
    note="Its zenith delays are those of the MOPS, with the MOPS constants.",
    mapping_name="Niell",
)
UNB1 = Model(
    "unb1",
    "UNB1",
    _CITATION,
    _unb1,
    niell.mapping,
    crude=True,
    seasonal=True,
    note="The MOPS equations with one atmosphere everywhere, always. No other implementation was compared.",
    mapping_name="Niell",
)
UNB3_SURFACE = Model(
    "unb3_surface",
    "UNB3 with surface weather",
    _CITATION,
    _surface,
    niell.mapping,
    needs_weather=True,
    note="Measured pressure, temperature and humidity replace the table's; its two lapse rates are kept. "
    "No other implementation was compared.",
    mapping_name="Niell",
)
