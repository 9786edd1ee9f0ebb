"""The integrity risk of a bound under a station's own residuals, over every geometry and error budget.

In units of the non-tropospheric vertical deviation, with ρ = f/d_nt (Lai et al. 2023, section VII),

    risk(ρ) = mean over r of Q(v − ρr) + Q(v + ρr),        v(ρ) = K·√(1 + σ²ρ²) + βρ.

A bound passes when risk ≤ 2Q(K) for every ρ from 0 to ∞. This takes the other errors as Gaussian and the
mapping function as exact.

The least safe level q(ρ) does not depend on the bound and is convex, so its chords lie above it. A line
a + bρ lies below v at every ρ exactly when b ≤ β + σ·√(K² − a²). So the scan reduces, once a station, to a
hundred demands `need ≤ β + σ·multiple`, against which any bound is then tested at no cost.
docs/methods/protection.md gives the proof, with both ends of the scan.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Ints

#: The vertical multiplier of RTCA DO-229, appendix J.
K_V = 5.33

#: The summary's bin edges over the largest residual, 0.5 % apart. A sample moves up to its bin's largest.
_BIN_EDGES = np.geomspace(0.005, 1.0, 1064)
#: The scan's nodes, as ρ times the largest residual. q is almost straight beyond 100.
_NODES = np.concatenate([np.geomspace(0.01, 100.0, 97), [140.0, 200.0, 400.0, 1e3, 1e4]])
#: The levels, over the largest residual, on which q is solved: closest at the top, which rules at large ρ.
_KNOTS = np.sin(np.linspace(0.0, np.pi / 2, 97))
#: A tenth of the work, for the many slices of a record. It overstates a demand by at most about 2 %.
_COARSE_NODES = np.concatenate([np.geomspace(0.01, 100.0, 37), [200.0, 1e3, 1e4]])
_COARSE_KNOTS = _KNOTS[::4]
#: Where the worst ratio is sought. It is a figure for the reader; the verdict does not rest on it.
_RATIO_NODES = np.append(np.geomspace(1e-3, 1e4, 85), np.inf)
_PEAK_DENSITY = 1 / math.sqrt(2 * math.pi)
#: The argument for the first interval needs x·φ(x) to be convex around K.
_LEAST_K = math.sqrt(3) + _NODES[0]
#: Tails are taken no further out than this, which overstates them and avoids slow underflow.
_FAR = 30.0
_TOLERANCE = 1e-12
_NEWTON_STEPS = 50
#: Far more than two machines' arithmetic can differ by, so that a published bound passes on both.
_HEADROOM_M = 1e-9


@dataclass(frozen=True)
class Magnitudes:
    """A station's |residuals|, rounded outward and exact at the maximum, and what they demand of a bound."""

    #: Rising, with the number of samples at each.
    level_m: Floats
    count: Floats
    #: The epoch of the largest.
    time_s: int
    k: float
    #: (β, σ) passes when need_m ≤ β + σ·multiple throughout.
    need_m: Floats
    multiple: Floats

    @property
    def largest_m(self) -> float:
        return float(self.level_m[-1])

    def can_refute(self, beta_m: float, sigma_m: float, fewest: int) -> bool:
        """A few samples are no distribution: a lone one just beyond σ would "break" a zero-mean model.

        So against somebody else's bound, a short record counts only if it lies beyond β + Kσ.
        """
        return bool(self.count.sum() >= fewest) or self.largest_m > beta_m + self.k * sigma_m

    def factor(self, beta_m: float, sigma_m: float) -> float:
        """By how much β and σ could both shrink and still pass. Below 1 the bound fails."""
        if self.largest_m == 0:
            return math.inf
        with np.errstate(over="ignore"):
            return float(np.min((beta_m + sigma_m * self.multiple) / self.need_m))

    def least_beta_m(self, sigma_m: ArrayLike) -> Floats:
        """The least bias that passes with each σ; negative where σ alone has room to spare."""
        with np.errstate(over="ignore"):
            return np.asarray((self.need_m - np.multiply.outer(sigma_m, self.multiple)).max(axis=-1))


@dataclass(frozen=True)
class Assessment:
    """A bound's verdict over several stations."""

    #: By how much β and σ could both shrink and still pass; infinite if every residual is zero.
    factor: float
    failing: tuple[str, ...]
    #: The one that sets the factor. The next three describe it.
    station: str
    #: The largest |residual| and its epoch.
    largest_m: float
    time_s: int
    #: The largest risk over the allowed risk. It tends to 1 as ρ → 0, so a passing bound has just under 1.
    worst_ratio: float
    #: What β lacks for every station to pass; zero on a pass.
    shortfall_m: float

    @property
    def passes(self) -> bool:
        return self.factor >= 1


def allowed_risk(k: float = K_V) -> float:
    return float(2 * ndtr(-k))


def safe_beta_m(beta_m: float, least_beta_m: float) -> float:
    """`beta_m`, or the β to publish in its place if the risk demands `least_beta_m`."""
    return max(beta_m, round_up(least_beta_m + _HEADROOM_M))


def magnitudes(
    residual_m: Floats,
    time_s: Ints,
    sorted_m: Floats | None = None,
    k: float = K_V,
    weight_below: Floats | None = None,
) -> Magnitudes | None:
    """Summarise finite residuals; None if there are none. Give `sorted_m` if they are already sorted.

    `weight_below[i]` is the weight of the i least, for i up to their number. By default each counts once.
    """
    if not len(residual_m):
        return None
    ordered = np.sort(residual_m) if sorted_m is None else sorted_m
    row = np.argmin(residual_m) if -ordered[0] > ordered[-1] else np.argmax(residual_m)
    edges = _BIN_EDGES * abs(residual_m[row])
    first = np.searchsorted(ordered, -edges, "left")
    last = np.searchsorted(ordered, edges, "right")
    within = last - first if weight_below is None else weight_below[last] - weight_below[first]
    count = np.diff(within, prepend=0)
    filled = count > 0
    level_m = np.maximum(-ordered[first[filled]], ordered[last[filled] - 1])
    return from_counts(level_m, count[filled], int(time_s[row]), k)


def from_counts(level_m: ArrayLike, count: ArrayLike, time_s: int, k: float = K_V) -> Magnitudes:
    """Summarise a histogram in any order: `count[i]` samples are each at most `|level_m[i]|` in size."""
    level, weight = np.abs(np.asarray(level_m, float)), np.asarray(count, float)
    level, weight = level[weight > 0], weight[weight > 0]
    if k < _LEAST_K or not len(level) or not np.isfinite(level).all():
        raise ValueError(f"the risk scan needs finite residuals and K of at least {_LEAST_K:.2f}")
    largest = level.max()
    bins = np.searchsorted(_BIN_EDGES * largest, level)
    top = np.zeros(len(_BIN_EDGES))
    np.maximum.at(top, bins, level)
    total = np.bincount(bins, weight, len(top)).astype(float)
    top, total = top[total > 0], total[total > 0]
    if largest == 0:
        return Magnitudes(top, total, time_s, k, np.zeros(1), np.zeros(1))
    mass = _spread(top / largest, total / total.sum(), _KNOTS)
    (need,), (multiple,) = _demands(_KNOTS[mass > 0], mass[None, mass > 0], _NODES, k)
    return Magnitudes(top, total, time_s, k, need * largest, multiple)


def coarse_demands(level_m: Floats, count: Floats, k: float = K_V) -> tuple[Floats, Floats]:
    """`need_m` and `multiple` of several histograms at once, a row each. Levels rise, and not all are 0."""
    largest_m = level_m[:, -1:]
    shares = zip(level_m / largest_m, count / count.sum(axis=1, keepdims=True), strict=True)
    mass = np.array([_spread(level, weight, _COARSE_KNOTS) for level, weight in shares])
    need, multiple = _demands(_COARSE_KNOTS, mass, _COARSE_NODES, k)
    return need * largest_m, multiple


def risk(summary: Magnitudes, beta_m: float, sigma_m: float, rho: ArrayLike) -> Floats:
    """The probability that the vertical error exceeds the correlated VPL, at each ρ (1/m, up to ∞)."""
    at = np.minimum(np.atleast_1d(np.asarray(rho, float)), 1e100)[:, None]
    with np.errstate(over="ignore"):
        level = summary.k * np.hypot(1.0, sigma_m * at) + beta_m * at
    shift = at * summary.level_m
    tails: Floats = (ndtr(shift - level) + ndtr(-shift - level)) @ summary.count / summary.count.sum()
    return tails


def assess(stations: Mapping[str, Magnitudes], beta_m: float, sigma_m: float) -> Assessment | None:
    """Test one bound on each station by itself; None if there is no station to test."""
    factors = {key: summary.factor(beta_m, sigma_m) for key, summary in stations.items()}
    if not factors:
        return None
    key = min(factors, key=factors.__getitem__)
    summary = stations[key]
    failing = tuple(name for name, factor in factors.items() if factor < 1)
    risks = risk(summary, beta_m, sigma_m, _RATIO_NODES / max(summary.largest_m, 1e-100))
    return Assessment(
        factor=factors[key],
        failing=failing,
        station=key,
        largest_m=summary.largest_m,
        time_s=summary.time_s,
        worst_ratio=float(risks.max()) / allowed_risk(summary.k),
        shortfall_m=max([0.0, *(float(stations[name].least_beta_m(sigma_m)) - beta_m for name in failing)]),
    )


def variance_credit(sigma_rho: ArrayLike, step: float, k: float) -> Floats:
    """Up to the ρ where the largest |r|·ρ is `step`, the risk holds if mean(r²) ≤ mean(σ²·credit).

    `sigma_rho` is σ·ρ there. The credit is just under 1: it pays for the remainders of Taylor's series.
    """
    curvature = math.exp(-(step**2) / 2) * (math.cosh(k * step) - step / k * math.sinh(k * step))
    square = np.square(np.asarray(sigma_rho, float))
    credit: Floats = 2 * np.exp(-(k**2) * square / 2) / (1 + np.sqrt(1 + square)) / curvature
    return credit


def convex_tail(deviations: Floats) -> Floats:
    """Q, continued below zero by its tangent. That makes the risk convex and never smaller.

    It changes no verdict at K = 5.33 for up to five million samples, where one sample beyond the level
    already takes more than the allowed risk.
    """
    tail: Floats = ndtr(-np.clip(deviations, 0.0, _FAR)) - np.minimum(deviations, 0.0) * _PEAK_DENSITY
    return tail


def _spread(level: Floats, weight: Floats, knots: Floats) -> Floats:
    """Share each weight between the knots on either side, keeping its mean. A convex risk can only rise."""
    above = np.clip(np.searchsorted(knots, level), 1, len(knots) - 1)
    share = (level - knots[above - 1]) / (knots[above] - knots[above - 1])
    size = len(knots)
    mass = np.bincount(above, weight * share, size) + np.bincount(above - 1, weight * (1 - share), size)
    return mass.astype(float)


def _demands(level: Floats, weight: Floats, nodes: Floats, k: float) -> tuple[Floats, Floats]:
    """The lines above q, as (slope, √(K² − intercept²)), for each row of weights on levels up to 1."""
    records = len(weight)
    safe = _safe_level(level, weight, nodes, k)
    # q never climbs faster than the largest residual, so a ray of slope 1 covers the rest of the way to ∞.
    slope = np.column_stack([np.diff(safe) / np.diff(nodes), np.ones(records)])
    # No line may start above K. Steepening one about its left node keeps it above its chord.
    slope = np.maximum(slope, (safe - k) / nodes)
    intercept = np.clip(safe - slope * nodes, 0.0, k)
    multiple = np.sqrt((k - intercept) * (k + intercept))
    # Below the first node q lies under a zero-mean Gaussian's curve, whose last tangent demands the most.
    sigma = _sigma_near_zero(weight @ level**2, float(nodes[0]), k)
    tangent = k * sigma * nodes[0] / np.hypot(1, sigma * nodes[0])
    return np.column_stack([sigma * tangent, slope]), np.column_stack([tangent, multiple])


def _sigma_near_zero(mean_square: Floats, step: float, k: float) -> Floats:
    """A σ that passes with β = 0 from ρ = 0 to the first node: the rms, raised by Taylor's remainder."""
    # The result is under 1.1 for any K in use, which bounds how far v has moved from K.
    return np.sqrt(mean_square / variance_credit(1.1 * step, step, k))


def _safe_level(level: Floats, weight: Floats, nodes: Floats, k: float) -> Floats:
    """By record and node, a level proven to hold the risk, and within rounding of the least that does."""
    allowed, records = allowed_risk(k), len(weight)
    share = allowed / np.maximum(weight, 1e-100)
    alone = np.where(share < 0.5, -ndtri(np.minimum(share, 0.5)), (0.5 - share) / _PEAK_DENSITY)
    weight, alone = weight.repeat(len(nodes), axis=0), alone.repeat(len(nodes), axis=0)
    nodes = np.tile(nodes, records)
    shift = nodes[:, None] * level
    low, high = np.maximum((shift + alone).max(axis=1), k), k + nodes
    safe = low.copy()
    moving = np.arange(len(nodes))
    for _ in range(_NEWTON_STEPS):
        tail, density = _convex_risk(safe[moving], shift[moving], weight[moving])
        step = np.log(tail / allowed) * tail / density
        safe[moving] = np.clip(safe[moving] + step, low[moving], high[moving])
        # The next step would be about this one squared.
        moving = moving[step**2 > _TOLERANCE / 100]
        if not len(moving):
            break
    safe *= 1 + _TOLERANCE
    return np.where(_convex_risk(safe, shift, weight)[0] <= allowed, safe, high).reshape(records, -1)


def _convex_risk(safe: Floats, shift: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """The risk and its rate of fall."""
    near, far = safe[:, None] - shift, safe[:, None] + shift
    density = np.exp(-(np.clip(near, 0.0, _FAR) ** 2) / 2) + np.exp(-(np.minimum(far, _FAR) ** 2) / 2)
    tail = convex_tail(near) + convex_tail(far)
    return np.einsum("nl,nl->n", tail, weight), np.einsum("nl,nl->n", density, weight) * _PEAK_DENSITY
