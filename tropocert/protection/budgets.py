"""Range error budgets other than the troposphere, as variances against elevation.

The SBAS terms follow RTCA DO-229, appendix J, with σ_flt = σ_UDRE: without broadcast messages there is no
degradation, which is optimistic. The ARAIM terms are the nominal integrity model of Blanch et al. (2012),
without its nominal bias and fault modes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tropocert.arrays import Floats

BudgetName = Literal["troposphere_only", "l1_sbas", "dual_frequency_sbas", "araim", "custom"]
Receiver = Literal["designator_a", "designator_b", "worst_case", "class_1"]

TITLES: dict[BudgetName, str] = {
    "troposphere_only": "Troposphere only",
    "l1_sbas": "L1 SBAS",
    "dual_frequency_sbas": "Dual-frequency SBAS",
    "araim": "ARAIM nominal",
    "custom": "Custom",
}

#: By broadcast index. The indices beyond these mean "not monitored" or "do not use".
UDRE_VARIANCE_M2 = (
    *(0.0520, 0.0924, 0.1444, 0.2830, 0.4678, 0.8315, 1.2992),
    *(1.8709, 2.5465, 3.3260, 5.1968, 20.7870, 230.9661, 2078.695),
)
GIVE_VARIANCE_M2 = (
    *(0.0084, 0.0333, 0.0749, 0.1331, 0.2079, 0.2994, 0.4075, 0.5322),
    *(0.6735, 0.8315, 1.1974, 1.8709, 3.3260, 20.7870, 187.0826),
)
_EARTH_RADIUS_KM = 6378.1363
_IONOSPHERE_HEIGHT_KM = 350.0
_CLASS_1_VARIANCE_M2 = 25.0
#: Receiver noise and divergence: a + b·exp(−E/c), in metres and degrees.
_NOISE = {
    "designator_a": (0.15, 0.43, 6.9),
    "designator_b": (0.11, 0.13, 4.0),
    "worst_case": (0.36, 0.0, 1.0),
}
_L1_MHZ, _L5_MHZ = 1575.42, 1176.45
#: By how much the ionosphere-free combination of L1 and L5 multiplies an airborne variance.
_DUAL_FREQUENCY_GAIN = (_L1_MHZ**4 + _L5_MHZ**4) / (_L1_MHZ**2 - _L5_MHZ**2) ** 2


@dataclass(frozen=True)
class Budget:
    """Each budget reads only the fields that concern it."""

    name: BudgetName
    udre_index: int = 5
    give_index: int = 9
    receiver: Receiver = "designator_b"
    ura_m: float = 0.75
    #: (elevation_deg, sigma_m), rising in elevation; interpolated, and held beyond the ends.
    custom_sigma_m: tuple[tuple[float, float], ...] = ()

    def variance_m2(self, elevation_deg: Floats) -> Floats:
        if self.name == "troposphere_only":
            return np.zeros_like(elevation_deg)
        if self.name == "custom":
            table = np.array(self.custom_sigma_m)
            return np.asarray(np.interp(elevation_deg, table[:, 0], table[:, 1]) ** 2)
        if self.name == "araim":
            return self.ura_m**2 + _DUAL_FREQUENCY_GAIN * airborne_variance_m2(elevation_deg, "designator_a")
        clock_and_orbit = UDRE_VARIANCE_M2[self.udre_index]
        airborne = airborne_variance_m2(elevation_deg, self.receiver)
        if self.name == "l1_sbas":
            return clock_and_orbit + ionosphere_variance_m2(elevation_deg, self.give_index) + airborne
        ionosphere_m = 0.018 + 40 / (261 + elevation_deg**2)
        return clock_and_orbit + ionosphere_m**2 + _DUAL_FREQUENCY_GAIN * airborne


def airborne_variance_m2(elevation_deg: Floats, receiver: Receiver) -> Floats:
    """Single-frequency noise, divergence and multipath."""
    if receiver == "class_1":
        return np.full_like(elevation_deg, _CLASS_1_VARIANCE_M2)
    floor_m, excess_m, scale_deg = _NOISE[receiver]
    noise_m = floor_m + excess_m * np.exp(-elevation_deg / scale_deg)
    multipath_m = 0.13 + 0.53 * np.exp(-elevation_deg / 10)
    return noise_m**2 + multipath_m**2


def ionosphere_variance_m2(elevation_deg: Floats, give_index: int) -> Floats:
    """The grid's vertical variance times the square of the thin shell's obliquity."""
    sine = _EARTH_RADIUS_KM * np.cos(np.radians(elevation_deg)) / (_EARTH_RADIUS_KM + _IONOSPHERE_HEIGHT_KM)
    variance_m2: Floats = GIVE_VARIANCE_M2[give_index] / (1 - sine**2)
    return variance_m2
