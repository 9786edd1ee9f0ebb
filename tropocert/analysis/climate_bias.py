"""The bias that a model would show at a place with no station: its yearly median difference from GPT2w.

GPT2w's grid is a climatology of the whole earth, so it stands in for the station. It says nothing of tails.
"""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.errors import InputError
from tropocert.models import gpt
from tropocert.models.base import Model, Place
from tropocert.models.geodesy import MEAN_RADIUS_KM
from tropocert.models.gpt_ground import GroundRow
from tropocert.times import DAY_S, YEAR_DAYS, from_iso

#: The models that are this climatology, and so cannot be tested by it.
CLIMATOLOGIES = ("gpt2w", "gpt3")
#: The prediction's error for UNB3 at 35 real stations in the Americas and China, for a file that states none.
USUAL_RMS_M = 0.014
#: The map takes every second cell of the grid, each at the height of its ground.
MAP_STEP_DEG = 2
MAP_LAT_DEG = np.arange(89.5, -90, -MAP_STEP_DEG)
MAP_LON_DEG = np.arange(-179.5, 180, MAP_STEP_DEG)
#: A new station is worth the doubtful land within the first of these, and two lie the second apart.
REACH_KM, _APART_KM = 1000.0, 3000.0

#: One year, at hours that go round the clock.
YEAR_S = from_iso("2021-01-01") + ((np.arange(24) + 0.5) * YEAR_DAYS // 24 * DAY_S).astype(np.int64)
YEAR_S += 3600 * (7 * np.arange(24) % 24)
_CLIMATOLOGY = gpt.gpt2w({})
#: The grid puts the sea at zero, and has no other mark for it.
_LAND_M = 5.0
#: Of the polynomial in height that stands for the logarithm of a zonal model's delay.
_DEGREE = 5


def predicted_bias_m(model: Model, place: Place) -> float:
    """NaN if the model has no value there."""
    return float(np.median(_total_m(model, place) - _total_m(_CLIMATOLOGY, place)))


def prediction_error_m(biases_m: Floats) -> float:
    """The rms, from a row a station: its median residual, and the one predicted."""
    return float(np.sqrt(np.mean(np.diff(biases_m) ** 2))) if len(biases_m) else USUAL_RMS_M


def needed_beta_m(bias_m: float | Floats, rms_m: float) -> Floats:
    """No claim is made where this exceeds β. `rms_m` is the prediction's error at stations."""
    return np.asarray(np.abs(bias_m) + 2 * rms_m)


def ground_m() -> Floats:
    """The height above sea level of the map's cells: rows from the north, columns from the west."""
    return np.array([GroundRow.at(lat_deg, MAP_LON_DEG).height_msl_m for lat_deg in MAP_LAT_DEG.tolist()])


def land_share(height_m: Floats) -> Floats:
    """Each cell's share of all land."""
    area = (height_m > _LAND_M) * np.cos(np.radians(MAP_LAT_DEG))[:, None]
    return np.asarray(area / area.sum())


def bias_map_m(model: Model, zonal: bool) -> Floats:
    """A `zonal` model varies smoothly with height and not with longitude, which saves nearly all the work."""
    rows = []
    for lat_deg in MAP_LAT_DEG.tolist():
        cells = GroundRow.at(lat_deg, MAP_LON_DEG)
        msl_m, ell_m = cells.height_msl_m, cells.height_ell_m
        if zonal:
            nodes = np.linspace(0, 1, _DEGREE + 1)
            top_m = max(float(msl_m.max()), 100.0)
            at_nodes_m = [_total_m(model, Place(lat_deg, 0.0, h, h)) for h in (nodes * top_m).tolist()]
            powers = np.vander(msl_m / top_m, len(nodes))
            model_m = np.exp(powers @ np.linalg.solve(np.vander(nodes), np.log(at_nodes_m)))
        else:
            places = zip(MAP_LON_DEG.tolist(), ell_m.tolist(), msl_m.tolist(), strict=True)
            model_m = np.array([_total_m(model, Place(lat_deg, *place)) for place in places])
        rows.append(np.median(model_m - cells.zenith_m(YEAR_S), axis=1))
    return np.array(rows)


def most_helpful(
    doubt: Floats, unobserved: Mask, latitudes_deg: tuple[float, float], count: int
) -> list[tuple[int, int]]:
    """The cells, each itself in doubt, that have the most `doubt` within reach. The best comes first.

    A cell that is only `unobserved`, outside the latitudes, is cleared once a chosen one takes them that far.
    """
    rows, columns = np.nonzero(doubt > 0)
    lat, lon = np.radians(MAP_LAT_DEG[rows]), np.radians(MAP_LON_DEG[columns])
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    weight = doubt[rows, columns]
    # Among many cells, a few hundred of them as candidates find the same regions.
    candidates: Ints = np.arange(0, len(rows), 1 + len(rows) // 600)
    cosine = up[candidates] @ up.T
    reached, free = cosine > np.cos(REACH_KM / MEAN_RADIUS_KM), np.ones(len(candidates), bool)
    seen_deg, lat_deg = list(latitudes_deg), MAP_LAT_DEG[rows]
    chosen: list[tuple[int, int]] = []
    while len(chosen) < count and free.any():
        best = int(np.where(free, (reached @ weight).round(12), -1).argmax())
        chosen.append((int(rows[candidates[best]]), int(columns[candidates[best]])))
        seen_deg.append(lat_deg[candidates[best]])
        weight[unobserved[rows, columns] & (lat_deg >= min(seen_deg)) & (lat_deg <= max(seen_deg))] = 0
        free &= (weight[candidates] > 0) & (cosine[best, candidates] < np.cos(_APART_KM / MEAN_RADIUS_KM))
    return chosen


def _total_m(model: Model, place: Place) -> Floats:
    try:
        delay = model.zenith(place, YEAR_S, None)
    except InputError:  # a plug-in that was made for one region
        return np.full(len(YEAR_S), np.nan)
    return delay.hydrostatic + delay.wet
