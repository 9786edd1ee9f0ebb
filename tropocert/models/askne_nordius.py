"""Wet delay from surface vapour pressure: Askne and Nordius (1987), with the constants of Thayer (1974)."""

from __future__ import annotations

from tropocert.arrays import Floats

K2_PRIME_K_HPA = 64.79 - 77.604 * 18.0152 / 28.9644
K3_K2_HPA = 377_600.0


def wet_delay_m(
    vapour_hpa: Floats, mean_temperature_k: Floats, vapour_decrease: Floats, m_per_k: float
) -> Floats:
    """`m_per_k` is the dry gas constant over gravity, for which each model has values of its own."""
    return (
        1e-6
        * (K2_PRIME_K_HPA + K3_K2_HPA / mean_temperature_k)
        * m_per_k
        * vapour_hpa
        / (vapour_decrease + 1)
    )
