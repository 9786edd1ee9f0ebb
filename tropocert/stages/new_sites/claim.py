"""Where a published bound for new sites makes its claim. The map and `lookup` both decide here."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.climate_bias import needed_beta_m
from tropocert.analysis.paired import round_up
from tropocert.analysis.sites import Positions
from tropocert.arrays import Floats, Mask
from tropocert.results.bounds import ModelBounds
from tropocert.results.bounds_new_sites import NewSiteBound


@dataclass(frozen=True)
class Doubts:
    """For each place, the reasons that it has no bound."""

    height: Mask
    latitude: Mask
    bias: Mask

    @property
    def any(self) -> Mask:
        return self.height | self.latitude | self.bias


@dataclass(frozen=True)
class Claim:
    entry: ModelBounds

    @property
    def bound(self) -> NewSiteBound:
        return self.entry["new_sites"]

    @property
    def lowest_m(self) -> float:
        return self.bound["by_height"][0]["height_m"]

    @cached_property
    def stations(self) -> Positions:
        rows = [(one["lat_deg"], one["lon_deg"], one["height_m"]) for one in self.bound.get("stations", [])]
        return Positions(*np.reshape(rows, (-1, 3)).T)

    @cached_property
    def latitudes_deg(self) -> tuple[float, float]:
        """Inside the domain, and no further than the stations that cover the seasons."""
        domain, seen = self.entry.get("domain"), self.stations.lat_deg
        south, north = (domain["lat_min_deg"], domain["lat_max_deg"]) if domain else (-90.0, 90.0)
        return (max(south, float(seen.min())), min(north, float(seen.max()))) if len(seen) else (south, north)

    def at(self, height_m: ArrayLike) -> tuple[Floats, Floats]:
        """β and σ, whether or not they are claimed there."""
        points = [(one["height_m"], one["beta_m"], one["sigma_m"]) for one in self.bound["by_height"]]
        knots_m, beta_m, sigma_m = np.transpose(points)
        above_m = np.asarray(height_m, float)
        return np.asarray(np.interp(above_m, knots_m, beta_m)), np.asarray(
            np.interp(above_m, knots_m, sigma_m)
        )

    def rounded_at(self, height_m: float) -> tuple[float, float]:
        """As they are published."""
        beta_m, sigma_m = (round_up(round(float(value), 12)) for value in self.at(height_m))
        return beta_m, sigma_m

    def doubts(
        self, lat_deg: Floats, height_m: Floats, near: Mask, bias_m: Floats | None, rms_m: float
    ) -> Doubts:
        """`near` a station, its own data decides. `bias_m` is None if the climatology is no test."""
        south, north = self.latitudes_deg
        fits = True if bias_m is None else needed_beta_m(bias_m, rms_m) <= self.at(height_m)[0]
        outside = (lat_deg < south) | (lat_deg > north)
        return Doubts(height_m < self.lowest_m, ~near & outside, ~(near | fits))
