"""What a zenith error does to the height (Collins and Langley 1998), under the nominal GPS constellation."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats
from tropocert.protection.constellations import nominal_gps
from tropocert.protection.geometry import orbit_skies, user_grid
from tropocert.protection.position_bias import position_bias
from tropocert.results.extremes import HeightBias, HeightBiases


def height_biases(mask_deg: float, grid_deg: float, step_s: float) -> HeightBiases | None:
    """In metres for each metre of zenith error; None if the mask leaves too few geometries to compare."""
    bias = position_bias(orbit_skies([nominal_gps()], *user_grid(grid_deg), step_s, mask_deg))
    if len(bias.vdop) < 3:
        return None

    def described(vertical: Floats) -> HeightBias:
        return {
            "median": float(np.median(vertical)),
            "max": float(vertical.max()),
            "vdop_correlation": float(np.corrcoef(vertical, bias.vdop)[0, 1]),
            "lowest_correlation": float(np.corrcoef(vertical, bias.lowest)[0, 1]),
        }

    return {
        "mask_deg": mask_deg,
        "geometries": len(bias.vdop),
        "unweighted": described(bias.unweighted),
        "weighted": described(bias.weighted),
    }
