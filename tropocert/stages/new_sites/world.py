"""The world map: the predicted bias, the area claimed, and where another station would help most."""

from __future__ import annotations

from typing import Literal

import numpy as np

from tropocert.analysis import climate_bias
from tropocert.analysis.climate_bias import MAP_LAT_DEG, MAP_LON_DEG, MAP_STEP_DEG
from tropocert.analysis.sites import Positions
from tropocert.arrays import Floats, Json, Mask
from tropocert.models.registry import get_model, is_built_in
from tropocert.results.new_sites import ClimateMap, HelpfulPlace
from tropocert.stages.base import Network
from tropocert.stages.new_sites.claim import Claim
from tropocert.stages.new_sites.summary import untestable


def world_map(network: Network, model: str, claim: Claim, biases_m: Floats) -> tuple[ClimateMap, Json]:
    """`biases_m` has a row a station: its median residual, and the one predicted."""
    (ground_m,) = network.cached(climate_bias.ground_m, [()])
    test = claim.bound.get("climatology")
    rms_m, bias_m = (test["rms_m"], _bias_m(network, model)) if test else (0.0, None)
    lat_deg, lon_deg = np.meshgrid(MAP_LAT_DEG, MAP_LON_DEG, indexing="ij")
    doubts = claim.doubts(
        lat_deg, ground_m, _near(claim, Positions(lat_deg, lon_deg, ground_m)), bias_m, rms_m
    )
    land = climate_bias.land_share(ground_m)
    # Land where the bound is predicted to be too small counts for more than land that is only unobserved.
    weight = doubts.any * land
    if bias_m is not None:
        needed_m = np.nan_to_num(climate_bias.needed_beta_m(bias_m, rms_m))
        weight *= np.maximum(needed_m / np.maximum(claim.at(ground_m)[0], 1e-3), 1)
    places: list[HelpfulPlace] = []
    unobserved, count = ~(doubts.bias | doubts.height), network.study.new_sites.suggested_places
    for cell in climate_bias.most_helpful(weight, unobserved, claim.latitudes_deg, count):
        cause: Literal["bias", "latitude", "height"]
        cause = "bias" if doubts.bias[cell] else "latitude" if doubts.latitude[cell] else "height"
        places.append(
            {
                "lat_deg": lat_deg[cell],
                "lon_deg": lon_deg[cell],
                "height_m": round(ground_m[cell]),
                "predicted_bias_m": None if bias_m is None else bias_m[cell],
                "cause": cause,
            }
        )
    document: ClimateMap = {
        "untested": None if test else untestable(network.models[model], network.study),
        "stations": len(biases_m),
        "rms_m": rms_m if test else None,
        "spread_m": float(biases_m[:, 0].std()) if len(biases_m) else None,
        "land_claimed": float(land[~doubts.any].sum()),
        "helpful_places": places,
    }
    plot = {
        "north_deg": MAP_LAT_DEG[0],
        "west_deg": MAP_LON_DEG[0],
        "step_deg": MAP_STEP_DEG,
        "bias_mm": None if bias_m is None else np.nan_to_num(bias_m * 1000).round().astype(int),
        "claimed": ["".join(row) for row in np.where(doubts.any, "0", "1").tolist()],
    }
    return document, plot


def built_in_bias_m(model: str) -> Floats:
    """No built-in model that the climatology can test depends on longitude."""
    return climate_bias.bias_map_m(get_model(model), zonal=True)


def _bias_m(network: Network, model: str) -> Floats:
    if is_built_in(model):
        return network.cached(built_in_bias_m, [(model,)])[0]
    return climate_bias.bias_map_m(network.models[model], zonal=False)


def _near(claim: Claim, cells: Positions) -> Mask:
    near, stations = np.zeros(cells.lat_deg.shape, bool), claim.stations
    for position in zip(stations.lat_deg, stations.lon_deg, stations.height_m, strict=True):
        rows = np.abs(MAP_LAT_DEG - position[0]) < 1
        near[rows] |= cells.select(rows).near(*position)
    return near
