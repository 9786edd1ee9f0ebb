"""Which slice of which station limits a bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.protection.slices import Slices
from tropocert.results.paired import Criterion


@dataclass(frozen=True)
class Limit:
    """The slice that leaves a station least room."""

    station: str
    criterion: Criterion
    #: As `Slices.name` gives it.
    name: str
    time_s: int
    #: For the envelope, in metres from 0. For the risk, the factor by which the bound could shrink, from 1.
    margin: float
    #: The β that all the chosen slices need with this σ.
    least_beta_m: float

    @property
    def holds(self) -> bool:
        return self.margin >= (0 if self.criterion == "envelope" else 1)


def limits(
    stations: Mapping[str, Slices],
    beta_m: float,
    sigma_m: float,
    criterion: Criterion,
    chosen: Callable[[Slices], Mask],
) -> Iterator[Limit]:
    """One for each station that has a chosen slice."""
    for key, slices in stations.items():
        rows = np.flatnonzero(chosen(slices) & (slices.criterion == criterion))
        if not len(rows):
            continue
        least_m = slices.least_betas_m(sigma_m)[rows]
        row, margin = int(rows[least_m.argmax()]), beta_m - float(least_m.max())
        if criterion != "envelope":
            needed = slices.needed_factors(beta_m, sigma_m)[rows]
            row, margin = int(rows[needed.argmax()]), 1 / float(needed.max()) if needed.max() else math.inf
        yield Limit(
            key, criterion, slices.name(row), slices.epoch_s(row, sigma_m), margin, float(least_m.max())
        )


def has_tail(beta_m: Floats, sigma_m: Floats, own_beta_m: Floats, own_sigma_m: Floats, k: float) -> Mask:
    """Which bounds extrapolate no less than the stations' own paired bounds do.

    As σ → 0 the least β becomes the largest residual seen, which the next one may exceed. So β + Kσ must
    reach as far as every station's own, and not by β alone: σ must be positive, and not below all theirs.
    """
    reaches = beta_m + k * sigma_m >= (own_beta_m + k * own_sigma_m).max()
    return np.asarray(reaches & (sigma_m >= own_sigma_m.min()) & (sigma_m > 0))
