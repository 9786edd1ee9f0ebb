"""The integrity risk of a zero-mean model whose σ changes with the day, under each station's own residuals.

    risk(ρ) = mean over samples of Q(v − ρr) + Q(v + ρr),        v = K·√(1 + σ(D)²ρ²)

This is the risk of `tropocert.protection.risk` with each sample meeting the protection level of its own day.
Dividing the residuals by σ(D) and testing those would let the geometry change with the day. The risk rises
with |r| and falls with σ, so a histogram with |r| rounded up and σ rounded down can only overstate it.

Between two nodes each v is replaced by a tangent, which lies below it. The risk is then convex in ρ, so the
two ends cover the whole interval. The nodes depend on the residuals alone and every term falls with σ, so a
wider model never fails where a narrower one passes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tropocert.arrays import Floats, Ints
from tropocert.protection.risk import K_V, allowed_risk, convex_tail, variance_credit

#: The scan's nodes, as ρ times the largest residual.
_NODES = np.concatenate([np.geomspace(0.01, 40.0, 50), [60.0, 100.0, 200.0, 500.0, 1500.0, 5000.0]])
#: Where the risk is taken, and where each tangent touches. The last is the asymptote, which runs to ∞.
_AT = np.concatenate([_NODES[:-1], _NODES[1:], _NODES[-1:]])
_TOUCH = np.append(np.tile(np.sqrt(_NODES[:-1] * _NODES[1:]), 2), 1e30)
#: A σ above this many largest residuals earns nothing more, which keeps the first interval's test monotonic.
_LARGEST_SIGMA = 20.0
#: The model is tried at the whole powers of this, so that the model as it stands is one of the trials.
_RUNG = 1.0001
_FIRST_STRIDE = 1024
_SPARSE_STEP = 5


@dataclass(frozen=True)
class SeasonalRisk:
    #: By how much σ(D) could shrink on every day and still pass. Below 1 the model fails.
    factor: float
    #: The row of `count` that sets it. No row may be empty.
    row: int


def seasonal_risk(size_m: Floats, sigma_m: Floats, count: Floats | csr_array) -> SeasonalRisk:
    """`count[row, cell]` samples have |r| ≤ `size_m[cell]`, on days when σ ≥ `sigma_m[cell]`."""
    if not size_m.any():
        return SeasonalRisk(math.inf, 0)
    weight: csr_array[np.float64] = csr_array(count).astype(np.float64)
    weight.eliminate_zeros()
    weight.data /= np.repeat(weight.sum(axis=1), np.diff(weight.indptr))
    size, sigma = size_m / size_m.max(), sigma_m / size_m.max()
    # As ρ → 0 only the mean squares matter. As ρ → ∞ only the largest |r|/σ does. No smaller scale can pass.
    near = np.sqrt((weight @ size**2) / (weight @ sigma**2))
    far = np.maximum.reduceat((size / sigma)[weight.indices], weight.indptr[:-1]) / K_V
    ends = np.maximum(near, far)
    row, rung = int(ends.argmax()), math.floor(math.log(ends.max(), _RUNG)) + 1

    def ratios(rung: int, points: Ints) -> Floats:
        """The risk over the allowed, by row and point. The point after the last is the first interval."""
        scaled = np.minimum(_RUNG**rung * sigma, _LARGEST_SIGMA)
        ratio: Floats = np.asarray(weight @ _tails(size, scaled, points[points < len(_AT)])) / allowed_risk()
        if points[-1] < len(_AT):
            return ratio
        credit = variance_credit(scaled * _NODES[0], float(_NODES[0]), K_V)
        return np.column_stack([ratio, weight @ size**2 / (weight @ (scaled**2 * credit))])

    # A point that passes at one scale passes at every larger one. The worst point alone is cheap to solve,
    # and a few points bring the scale so near that hardly any other needs a second look.
    every = np.arange(len(_AT) + 1)
    for points in (every[: len(_NODES) : _SPARSE_STEP], every):
        while len(points) and (worst := ratios(rung, points).max(axis=0)).max() > 1:
            alone, failing = points[[worst.argmax()]], points[worst > 1]
            failed, passed, stride = rung, None, _FIRST_STRIDE
            while passed is None or passed > failed + 1:
                trial = failed + stride if passed is None else (failed + passed) // 2
                if ratios(trial, alone).max() > 1:
                    failed, stride = trial, 4 * stride
                else:
                    passed = trial
            row, rung, points = int(ratios(failed, alone).argmax()), passed, failing[failing != alone]
    return SeasonalRisk(_RUNG**-rung, row)


def _tails(size: Floats, sigma: Floats, points: Ints) -> Floats:
    at, touch, variance = _AT[points], _TOUCH[points], np.square(sigma)[:, None]
    level = K_V * (1 + variance * (touch * at)) / np.sqrt(1 + variance * touch**2)
    shift = np.outer(size, at)
    return convex_tail(level - shift) + convex_tail(level + shift)
