"""The two-step Gaussian bound: Blanch, Walter and Enge, IEEE Trans. Aerosp. Electron. Syst. 55(4).

Each tail is bounded first by a symmetric unimodal distribution with excess mass ε, and then by a Gaussian
with the same centre. The result bounds the tails beyond that centre. It is not a paired bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from tropocert.analysis.paired_hull import block_edges, block_ranks
from tropocert.arrays import Floats

_FEWEST_BINS, _MOST_BINS = 10, 200
#: σ is widened by this fraction, which covers the error in locating the point of contact.
_RELATIVE_TOLERANCE = 1e-5
#: A sample narrower than a nanometre is a constant.
_CONSTANT_M = 1e-9
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class TailBound:
    """(1 + ε)·Q((x − bias)/σ) is at least the share of samples at or beyond x, for all x beyond the bias."""

    bias_m: float
    sigma_m: float
    #: The largest ratio of that share to its bound, over every sample beyond the bias. At most 1.
    worst_ratio: float


@dataclass(frozen=True)
class Unimodal:
    """The outer half of a symmetric distribution: its survival function is linear between the knots."""

    centre_m: float
    #: From 0 outward.
    distance_m: Floats
    #: From 0.5 down to 0.
    survival: Floats

    def quantile_m(self, survival: Floats) -> Floats:
        levels = np.concatenate([self.survival[::-1], 1 - self.survival[1:]])
        offsets_m = np.concatenate([self.distance_m[::-1], -self.distance_m[1:]])
        return np.asarray(self.centre_m + np.interp(survival, levels, offsets_m))


def two_step(sorted_m: Floats, excess_mass: float) -> tuple[TailBound, TailBound]:
    """The bounds of the negative tail, as a bound of −x, and of the positive tail."""
    return _tail_bound(-sorted_m[::-1], excess_mass), _tail_bound(sorted_m, excess_mass)


def unimodal_bound(sorted_m: Floats, excess_mass: float) -> Unimodal:
    """Step one: a histogram's running maximum from the tail inward, mirrored, and moved out as need be."""
    count = len(sorted_m)
    bins = min(max(math.isqrt(count), _FEWEST_BINS), _MOST_BINS)
    edges_m = np.linspace(sorted_m[0], sorted_m[-1], bins + 1)
    counts = np.diff(np.append(sorted_m.searchsorted(edges_m[:-1]), count))
    mass = np.append(0.0, np.maximum.accumulate(counts[::-1]).cumsum() / (count * (1 + excess_mass)))
    centre_m = float(np.interp(0.5, mass, edges_m[::-1]))
    outer = edges_m > centre_m + _RELATIVE_TOLERANCE * (edges_m[1] - edges_m[0])
    half = Unimodal(centre_m, np.append(0.0, edges_m[outer] - centre_m), np.append(0.5, mass[::-1][outer]))
    shift_m = _largest(sorted_m, lambda x_m, share: x_m - half.quantile_m(share / (1 + excess_mass)))
    return Unimodal(centre_m + max(shift_m, 0.0), half.distance_m, half.survival)


def gaussian_sigma(half: Unimodal) -> float:
    """Step two: the least σ whose survival function is above the outer half, between the knots too.

    A Gaussian touches the line a − f·t at t = σu, where Q(u) + u·φ(u) = a and σ = φ(u)/f.
    """
    start_m, end_m = half.distance_m[:-1], half.distance_m[1:]
    density = -np.diff(half.survival) / (end_m - start_m)
    intercept = half.survival[:-1] + density * start_m
    u = np.interp(-np.log(intercept), *_contact_table())
    contact_m = np.clip(u * np.exp(-u * u / 2) / (_ROOT_TWO_PI * density), start_m, end_m)[1:]
    needed_m = contact_m / -ndtri(np.interp(contact_m, half.distance_m, half.survival))
    # The innermost line touches at the centre, where the two densities are equal.
    return float(needed_m.max(initial=1 / (_ROOT_TWO_PI * density[0]))) * (1 + _RELATIVE_TOLERANCE)


def worst_ratio(sorted_m: Floats, bias_m: float, sigma_m: float, excess_mass: float) -> float:
    """The largest ratio of the sample's survival function to the bound's, at any sample beyond the bias."""

    def ratio(x_m: Floats, share: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.where(x_m > bias_m, share / ((1 + excess_mass) * ndtr((bias_m - x_m) / sigma_m)), 0.0)

    return _largest(sorted_m, ratio)


def _tail_bound(sorted_m: Floats, excess_mass: float) -> TailBound:
    if sorted_m[-1] - sorted_m[0] < _CONSTANT_M:
        return TailBound(float(sorted_m[-1]), 0.0, 0.0)
    half = unimodal_bound(sorted_m, excess_mass)
    sigma_m = gaussian_sigma(half)
    return TailBound(half.centre_m, sigma_m, worst_ratio(sorted_m, half.centre_m, sigma_m, excess_mass))


def _largest(sorted_m: Floats, score: Callable[[Floats, Floats], Floats]) -> float:
    """The exact maximum over the samples of score(x, share at or beyond x), which must rise with both.

    No sample of a block scores above its last value with its first share, so few blocks need opening.
    """
    count = len(sorted_m)
    edges = block_edges(count)
    x_m, share = sorted_m[edges], (count - edges) / count
    best = score(x_m, share).max()
    ranks = block_ranks(edges, score(x_m[1:], share[:-1]) > best)
    return float(score(sorted_m[ranks], (count - ranks) / count).max(initial=best))


@cache
def _contact_table() -> tuple[Floats, Floats]:
    u = np.linspace(0.0, 9.0, 9001)
    return -np.log(ndtr(-u) + u * np.exp(-u * u / 2) / _ROOT_TWO_PI), u
