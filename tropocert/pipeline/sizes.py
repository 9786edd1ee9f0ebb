"""The numbers of bounds.json that say how wide a bound is, each under a name that a reader knows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tropocert.results.base import Pair
from tropocert.results.bounds import ModelBounds, Overall
from tropocert.results.screening import Effect
from tropocert.stages.base import Published
from tropocert.stages.extremes.published import band_name, from_published
from tropocert.stages.new_sites.claim import Claim
from tropocert.times import YEAR_DAYS

#: The points of the curve by height come and go, so it is read at fixed heights. It is level beyond its ends.
_HEIGHTS_M = {
    -math.inf: "at the lowest height",
    1000.0: "at 1,000 m",
    2000.0: "at 2,000 m",
    math.inf: "at the top",
}


@dataclass(frozen=True, order=True)
class Size:
    model: str
    #: The stage that publishes it.
    stage: str
    name: str
    unit: str = "m"

    def effect(self, with_it: float, without: float) -> Effect:
        return {
            "model": self.model,
            "quantity": self.name,
            "unit": self.unit,
            "with_it": with_it,
            "without_it": without,
        }


def sizes(published: Published) -> dict[Size, float]:
    return {size: value for model, entry in published.items() for size, value in _of_model(model, entry)}


def _of_model(model: str, entry: ModelBounds) -> Iterator[tuple[Size, float]]:
    def pair(stage: str, where: str, bound: Overall | Pair) -> Iterator[tuple[Size, float]]:
        yield Size(model, stage, where.format("β")), bound["beta_m"]
        yield Size(model, stage, where.format("σ")), bound["sigma_m"]

    yield from pair("bounds", "overall {}", entry["overall"])
    for group in entry.get("groups", []):
        ends = (
            f"{abs(lat):.1f}°{'S' if lat < 0 else 'N'}"
            for lat in (group["lat_min_deg"], group["lat_max_deg"])
        )
        yield from pair("bounds", "{} of the group at " + " to ".join(dict.fromkeys(ends)), group)
    for height_m, where in _HEIGHTS_M.items() if "new_sites" in entry else ():
        there_m = Claim(entry).rounded_at(height_m)
        yield from pair("new_sites", "{} for new sites " + where, Pair(beta_m=there_m[0], sigma_m=there_m[1]))
    for band in entry["extremes"]["bands"] if "extremes" in entry else []:
        if sigma_m := band.get("bcm_sigma_m"):
            yield Size(model, "extremes", f"constant σ of the band {band_name(band)}"), sigma_m
        if bsm := band.get("bsm"):
            least_m = float(from_published(bsm).least_sigma_m(0, 2 * YEAR_DAYS))
            yield Size(model, "extremes", f"least seasonal σ of the band {band_name(band)}"), least_m
    processes = entry.get("dynamics", {})
    if first := processes.get("gauss_markov"):
        yield Size(model, "dynamics", "Gauss–Markov σ"), first["sigma_m"]
    if both := processes.get("two_gauss_markov"):
        total_m = math.hypot(both["slow"]["sigma_m"], both["fast"]["sigma_m"])
        yield Size(model, "dynamics", "total σ of the two Gauss–Markov processes"), total_m
    if second := processes.get("second_order"):
        yield Size(model, "dynamics", "second-order gain", "m/s^1.5"), second["gain"]
