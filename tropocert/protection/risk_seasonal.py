"""The integrity risk of a zero-mean model whose σ changes with the day, under each station's own residuals.

    risk(ρ) = mean over samples of Q(v − ρr) + Q(v + ρr),        v = K·√(1 + σ(D)²ρ²)

This is the risk of `tropocert.protection.risk` with each sample meeting the protection level of its own day.
Dividing the residuals by σ(D) and testing those would not do: it lets the geometry change with the day. The risk
rises with |r| and falls with σ, so a histogram with |r| rounded up and σ rounded down can only overstate it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from tropocert.arrays import Floats
from tropocert.protection.risk import K_V, allowed_risk

#: The scan, as ρ times the largest σ. Its two ends, ρ → 0 and everything beyond the last node, are in closed form.
_NODES = np.geomspace(0.02, 500.0, 64)
#: Covers a peak between two nodes; the tests compare it with a scan twenty times as dense.
_BETWEEN_NODES = 1.002
_PRECISION = 1e-4


@dataclass(frozen=True)
class SeasonalRisk:
    #: By how much σ(D) could shrink on every day and still pass. Below 1 the model fails.
    factor: float
    #: The row of `count` that sets it.
    station: int


def seasonal_risk(size_m: Floats, sigma_m: Floats, count: Floats) -> SeasonalRisk:
    """`count[station, cell]` samples are at most `size_m[cell]` in size, where σ is at least `sigma_m[cell]`."""
    weight = count / count.sum(axis=1, keepdims=True)
    # As ρ → 0 only the mean squares matter. As ρ → ∞ only the largest |r|/σ does.
    near = np.sqrt((weight @ size_m**2) / (weight @ sigma_m**2))
    far = np.where(count > 0, size_m / sigma_m, 0).max(axis=1) / K_V
    ends = np.maximum(near, far)
    low, station = float(ends.max()), int(ends.argmax())
    rho = _NODES / (low * sigma_m.max())
    # From the last node on, this scale keeps every sample K deviations inside its level.
    low = max(low, float(((size_m + K_V / rho[-1]) / (K_V * sigma_m)).max()))
    trial, high = low, np.inf
    while high > low * (1 + _PRECISION):
        risk = weight @ _tails(size_m, trial * sigma_m, rho)
        failing = risk.max(axis=0) > allowed_risk()
        if failing.any():
            # A node that passes at this scale passes at every larger one.
            low, rho, station = trial, rho[failing], int(risk.max(axis=1).argmax())
        else:
            high = trial
        trial = (low + high) / 2 if np.isfinite(high) else 1.25 * low
    return SeasonalRisk(1 / (high * _BETWEEN_NODES), station)


def _tails(size_m: Floats, sigma_m: Floats, rho: Floats) -> Floats:
    level = K_V * np.sqrt(1 + np.outer(sigma_m, rho) ** 2)
    shift = np.outer(size_m, rho)
    return np.asarray(ndtr(shift - level) + ndtr(-shift - level))
