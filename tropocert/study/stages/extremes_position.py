"""What a zenith error does to the position (Collins and Langley 1998), under the nominal GPS constellation."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Json
from tropocert.protection.constellations import nominal_gps
from tropocert.protection.geometry import orbit_skies, user_grid
from tropocert.protection.position_bias import position_bias

_GRID_DEG = 20.0
_STEP_S = 1200.0
_DRAWN_GEOMETRIES = 400


def position_biases(mask_deg: float) -> tuple[Json | None, Json]:
    """The document's part and the points to draw, in metres for each metre of zenith error.

    None if the mask leaves too few geometries that can be solved.
    """
    lat_deg, lon_deg = user_grid(_GRID_DEG)
    bias = position_bias(orbit_skies([nominal_gps()], lat_deg, lon_deg, _STEP_S, mask_deg))
    if len(bias.vdop) < _DRAWN_GEOMETRIES:
        return None, {}
    solutions = (
        ("unweighted", bias.unweighted, bias.unweighted_horizontal),
        ("weighted", bias.weighted, bias.weighted_horizontal),
    )
    document = {
        "mask_deg": mask_deg,
        "users": len(lat_deg),
        "geometries": len(bias.vdop),
        "singular": bias.singular,
        "solutions": [
            {
                "solution": name,
                "vertical_median": float(np.median(vertical)),
                "vertical_max": float(vertical.max()),
                "horizontal_max": float(horizontal.max()),
                "vdop_correlation": float(np.corrcoef(vertical, bias.vdop)[0, 1]),
                "lowest_correlation": float(np.corrcoef(vertical, bias.lowest)[0, 1]),
                "over_lowest_max": float((vertical / bias.lowest).max()),
            }
            for name, vertical, horizontal in solutions
        ],
    }
    lines = {name: getattr(bias, name) for name in ("unweighted", "weighted", "vdop", "lowest")}
    evenly = np.linspace(0, len(bias.vdop) - 1, _DRAWN_GEOMETRIES).astype(np.int64)
    rows = np.union1d(evenly, [line.argmax() for line in lines.values()])
    return document, {name: line[rows].round(2) for name, line in lines.items()}
