"""Bounds of several records together, and their margins: Lai, Blanch and Walter (2023), section VI."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tropocert.analysis.paired import PUBLISHED_DECIMALS, Constraints, PairedBound, round_up
from tropocert.analysis.paired_hull import QuantilePoints, first_rows, hull
from tropocert.arrays import Floats, Ints
from tropocert.results.base import Pair
from tropocert.results.paired import ConstantBias, ConstantSigma, JointColumns
from tropocert.times import iso

#: A shorter record gets no bound of its own, but must lie inside the published one.
FEWEST_SAMPLES = 100
_TRADEOFF_POINTS = 41


@dataclass(frozen=True)
class Fit:
    """One station's record, or one year of it."""

    n: int
    median_m: float
    #: The hull of the quantile plot, with each point's epoch. A year keeps only what the envelope needs.
    points: QuantilePoints
    time_s: Ints
    #: None under `FEWEST_SAMPLES`.
    bound: PairedBound | None
    beta_time_s: int
    sigma_time_s: int

    def constraints(self) -> Constraints:
        """What a network's bound must satisfy for this record."""
        return (Constraints.paired if self.bound else Constraints.envelope)(self.points)

    def envelope_bias(self, sigma_m: float) -> tuple[float, int]:
        """The least β whose envelope holds every sample at this σ, and the epoch that sets it."""
        beta_m, point = Constraints.envelope(self.points).constant_sigma(sigma_m)
        return beta_m, int(self.time_s[point])


def fit_record(time_s: Ints, residual_m: Floats, sorted_m: Floats, outward_only: bool = False) -> Fit:
    count = len(sorted_m)
    points, outward = hull(sorted_m)
    solution = Constraints.paired(points).minimum_bias()
    epochs_s = time_s[first_rows(residual_m, points.residual_m)]
    return Fit(
        n=count,
        median_m=float(sorted_m[(count - 1) // 2] + sorted_m[count // 2]) / 2,
        points=points.select(outward) if outward_only else points,
        time_s=epochs_s[outward] if outward_only else epochs_s,
        bound=solution.bound if count >= FEWEST_SAMPLES else None,
        beta_time_s=int(epochs_s[solution.beta_point]),
        sigma_time_s=int(epochs_s[solution.sigma_point]),
    )


@dataclass(frozen=True)
class Margin:
    """How far inside an envelope a station's nearest sample lies; negative outside."""

    margin_m: float
    station: str
    time_s: int

    @property
    def breach(self) -> str:
        """In words, for a negative margin."""
        return f"{self.station} at {iso(self.time_s)} lies {round_up(-self.margin_m):.4f} m outside"


def margins(beta_m: float, sigma_m: float, fits: Mapping[str, Fit]) -> list[Margin]:
    needed = {key: fit.envelope_bias(sigma_m) for key, fit in fits.items()}
    return [Margin(beta_m - needed_m, key, time_s) for key, (needed_m, time_s) in needed.items()]


@dataclass(frozen=True)
class Joint:
    """A bound for publication, rounded up, with the station and epoch that set each value."""

    beta_m: float
    sigma_m: float
    beta_set_by: tuple[str, int]
    sigma_set_by: tuple[str, int]
    #: How much of β is there only to hold a station with too few samples for a bound of its own.
    widened_m: float

    def columns(self) -> JointColumns:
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


def tradeoff(fits: Mapping[str, Fit], largest_sigma_m: float) -> list[Pair]:
    """The least β at each σ such that every station has a paired bound no larger in either value.

    It runs from σ = 0, where β is the largest residual, to the minimum-bias bound (the paper's figure 17).
    """
    sigma_m = np.unique(np.linspace(0, largest_sigma_m, _TRADEOFF_POINTS).round(PUBLISHED_DECIMALS))
    beta_m = np.zeros(len(sigma_m))
    for fit in fits.values():
        usable_m = np.minimum(sigma_m, fit.bound.sigma_m) if fit.bound else sigma_m
        beta_m = np.maximum(beta_m, fit.constraints().bias_curve(usable_m))
    return [{"sigma_m": float(s), "beta_m": round_up(b)} for s, b in zip(sigma_m, beta_m, strict=True)]


def constant_sigma(fits: Mapping[str, Fit], sigma_m: float) -> ConstantSigma:
    """The least β that makes (β, σ) a paired bound of every station."""
    needed = {key: fit.constraints().constant_sigma(sigma_m) for key, fit in fits.items()}
    station = max(needed, key=lambda key: needed[key][0])
    beta_m, point = needed[station]
    epoch = iso(fits[station].time_s[point])
    return {"sigma_m": sigma_m, "beta_m": round_up(beta_m), "station": station, "epoch": epoch}


def constant_bias(fits: Mapping[str, Fit], beta_m: float) -> ConstantBias:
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
