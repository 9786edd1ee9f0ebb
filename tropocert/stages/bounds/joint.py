"""Bounds of several stations together: Lai, Blanch and Walter (2023), section VI."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tropocert.analysis.paired import PUBLISHED_DECIMALS, round_up
from tropocert.arrays import Json
from tropocert.stages.bounds.summary import Fit
from tropocert.times import iso

_TRADEOFF_POINTS = 41


@dataclass(frozen=True)
class Joint:
    """A bound for publication, rounded up, with the station and epoch that set each value."""

    beta_m: float
    sigma_m: float
    beta_set_by: tuple[str, int]
    sigma_set_by: tuple[str, int]
    #: How much of β is there only to hold a station with too few samples for a bound of its own.
    widened_m: float

    def described(self, origin: Callable[[str, int], Json]) -> Json:
        return {
            "beta_m": self.beta_m,
            "sigma_m": self.sigma_m,
            "beta_set_by": origin(*self.beta_set_by),
            "sigma_set_by": origin(*self.sigma_set_by),
        }

    def columns(self) -> Json:
        return {
            "beta_m": self.beta_m,
            "sigma_m": self.sigma_m,
            "beta_station": self.beta_set_by[0],
            "beta_epoch": iso(self.beta_set_by[1]),
            "sigma_station": self.sigma_set_by[0],
            "sigma_epoch": iso(self.sigma_set_by[1]),
        }


def joint_bound(fits: Mapping[str, Fit]) -> Joint | None:
    """The largest β with the largest σ, and β widened until the envelope holds the short records too."""
    bounds = {key: fit.bound for key, fit in fits.items() if fit.bound}
    if not bounds:
        return None
    widest = max(bounds, key=lambda key: bounds[key].sigma_m)
    most_biased = max(bounds, key=lambda key: bounds[key].beta_m)
    sigma_m, own_m = round_up(bounds[widest].sigma_m), round_up(bounds[most_biased].beta_m)
    beta_m, beta_set_by = own_m, (most_biased, fits[most_biased].beta_time_s)
    for key in sorted(fits.keys() - bounds.keys()):
        needed_m, time_s = fits[key].envelope_bias(sigma_m)
        if needed_m > beta_m:
            beta_m, beta_set_by = needed_m, (key, time_s)
    beta_m = round_up(beta_m)
    return Joint(beta_m, sigma_m, beta_set_by, (widest, fits[widest].sigma_time_s), round(beta_m - own_m, 9))


def tradeoff(fits: Mapping[str, Fit], largest_sigma_m: float) -> list[Json]:
    """The least β at each σ such that every station has a paired bound no larger in either value.

    It runs from σ = 0, where β is the largest residual, to the minimum-bias bound (the paper's figure 17).
    """
    sigma_m = np.unique(np.linspace(0, largest_sigma_m, _TRADEOFF_POINTS).round(PUBLISHED_DECIMALS))
    beta_m = np.zeros(len(sigma_m))
    for fit in fits.values():
        usable_m = np.minimum(sigma_m, fit.bound.sigma_m) if fit.bound else sigma_m
        beta_m = np.maximum(beta_m, fit.constraints().bias_curve(usable_m))
    return [{"sigma_m": float(s), "beta_m": round_up(b)} for s, b in zip(sigma_m, beta_m, strict=True)]


def constant_sigma(fits: Mapping[str, Fit], sigma_m: float) -> Json:
    """The least β that makes (β, σ) a paired bound of every station."""
    needed = {key: fit.constraints().constant_sigma(sigma_m) for key, fit in fits.items()}
    station = max(needed, key=lambda key: needed[key][0])
    beta_m, point = needed[station]
    epoch = iso(fits[station].time_s[point])
    return {"sigma_m": sigma_m, "beta_m": round_up(beta_m), "station": station, "epoch": epoch}


def constant_bias(fits: Mapping[str, Fit], beta_m: float) -> Json:
    """The largest of the stations' least σ at this β. If one has none, `sigma_m` is None and it is named."""
    floors = {key: f.bound.beta_m if f.bound else f.constraints().bias_floor() for key, f in fits.items()}
    station = max(floors, key=lambda key: floors[key])
    least_m, sigma_m = floors[station], None
    solved = {key: fit.constraints().constant_bias(beta_m) for key, fit in fits.items()}
    needed = {key: value for key, value in solved.items() if value is not None}
    if len(needed) == len(fits):
        station = max(needed, key=lambda key: needed[key])
        sigma_m = round_up(needed[station])
    return {
        "beta_m": beta_m,
        "sigma_m": sigma_m,
        "feasible": sigma_m is not None,
        "least_feasible_beta_m": round_up(least_m),
        "station": station,
    }
