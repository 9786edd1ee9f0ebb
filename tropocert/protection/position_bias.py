"""The position bias from a zenith error common to all satellites, after Collins and Langley (1998)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats
from tropocert.protection.geometry import Skies
from tropocert.protection.levels import least_squares


@dataclass(frozen=True)
class PositionBias:
    """Sizes for each metre of zenith error, in each geometry that both solutions can solve."""

    singular: int
    unweighted: Floats
    #: With weights 1/m(E)².
    weighted: Floats
    unweighted_horizontal: Floats
    weighted_horizontal: Floats
    vdop: Floats
    #: The range error on the lowest satellite.
    lowest: Floats


def position_bias(skies: Skies) -> PositionBias:
    plain, covariance, plain_solution = least_squares(skies, np.ones_like(skies.mapping))
    weighted, _, weighted_solution = least_squares(skies, skies.mapping**-2)
    both = plain & weighted
    mapping = (skies.mapping * skies.used)[both]
    plain_bias = np.einsum("gas,gs->ag", plain_solution[both[plain]], mapping)
    weighted_bias = np.einsum("gas,gs->ag", weighted_solution[both[weighted]], mapping)
    return PositionBias(
        singular=int((~both).sum()),
        unweighted=np.abs(plain_bias[2]),
        weighted=np.abs(weighted_bias[2]),
        unweighted_horizontal=np.hypot(*plain_bias[:2]),
        weighted_horizontal=np.hypot(*weighted_bias[:2]),
        vdop=np.sqrt(covariance[both[plain], 2, 2]),
        lowest=mapping.max(axis=1),
    )
