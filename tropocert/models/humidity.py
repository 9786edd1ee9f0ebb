"""Water vapour, by the formulas of Davis (1992), Metrologia 29, 67."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tropocert.arrays import Floats

ZERO_CELSIUS_K = 273.15


def saturation_hpa(temperature_k: ArrayLike) -> Floats:
    """Over liquid water, even below freezing, as weather reports define humidity and dew point."""
    t = np.asarray(temperature_k, np.float64)
    pressure_hpa: Floats = 0.01 * np.exp(1.2378847e-5 * t**2 - 1.9121316e-2 * t + 33.93711047 - 6343.1645 / t)
    return pressure_hpa


def enhancement_factor(pressure_hpa: Floats, temperature_k: Floats) -> Floats:
    """How much more vapour saturates air than would saturate a vacuum."""
    return 1.00062 + 3.14e-6 * pressure_hpa + 5.6e-7 * (temperature_k - ZERO_CELSIUS_K) ** 2


def vapour_pressure_hpa(specific_humidity: Floats, pressure_hpa: Floats) -> Floats:
    """From specific humidity in kg/kg."""
    return specific_humidity * pressure_hpa / (0.622 + 0.378 * specific_humidity)
