"""The standard atmosphere of ISO 2533 up to 47 km. Its air is dry. Heights are above mean sea level."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats

SEA_LEVEL_PRESSURE_HPA = 1013.25
SEA_LEVEL_TEMPERATURE_K = 288.15
LAPSE_K_M = 0.0065
GRAVITY_M_S2 = 9.80665
DRY_GAS_CONSTANT = 287.05287
EARTH_RADIUS_M = 6_356_766.0
#: Each layer's geopotential base and top in metres, and its temperature gradient in K/m.
_LAYERS = ((0, 11_000, -LAPSE_K_M), (11_000, 20_000, 0.0), (20_000, 32_000, 0.001), (32_000, 47_000, 0.0028))


def pressure_hpa(height_m: ArrayLike) -> Floats:
    return _state(height_m)[0]


def temperature_k(height_m: ArrayLike) -> Floats:
    return _state(height_m)[1]


def _state(height_m: ArrayLike) -> tuple[Floats, Floats]:
    geometric_m = np.asarray(height_m, np.float64)
    geopotential_m = EARTH_RADIUS_M * geometric_m / (EARTH_RADIUS_M + geometric_m)
    pressure = np.full_like(geopotential_m, SEA_LEVEL_PRESSURE_HPA)
    temperature = np.full_like(geopotential_m, SEA_LEVEL_TEMPERATURE_K)
    for base_m, top_m, gradient_k_m in _LAYERS:
        # The lowest layer also continues below sea level.
        climb_m = np.clip(geopotential_m, base_m or -np.inf, top_m) - base_m
        above = temperature + gradient_k_m * climb_m
        if gradient_k_m:
            pressure = pressure * (temperature / above) ** (GRAVITY_M_S2 / (DRY_GAS_CONSTANT * gradient_k_m))
        else:
            pressure = pressure * np.exp(-GRAVITY_M_S2 * climb_m / (DRY_GAS_CONSTANT * temperature))
        temperature = above
    return pressure, temperature
