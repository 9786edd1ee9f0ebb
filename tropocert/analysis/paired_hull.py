"""The points of a quantile plot that can limit a bound.

Sample i of n, in order of size, is plotted at z = Φ⁻¹(i / (n + 1)). A straight line touches the plot only at
a vertex of its convex hull, so a few hundred points stand in for a million with no approximation.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from tropocert.arrays import Floats, Ints, Mask

#: Samples are accepted or discarded this many at a time before any is looked at alone.
_BLOCK = 16
_GOLDEN_RATIO_64 = np.uint64(0x9E3779B97F4A7C15)
_HASH_BITS = 18


@dataclass(frozen=True)
class QuantilePoints:
    """Some points of a quantile plot: residuals and their normal quantiles."""

    residual_m: Floats
    z: Floats

    def select(self, rows: Mask) -> QuantilePoints:
        return QuantilePoints(self.residual_m[rows], self.z[rows])


def normal_quantile(rank: Ints, count: int) -> Floats:
    """`rank` counts from 0. Both halves come from the lower tail, so they are exactly symmetric."""
    mirrored = count - 1 - rank
    z: Floats = np.copysign(ndtri((np.minimum(rank, mirrored) + 1) / (count + 1)), rank - mirrored)
    return z


def spread_ranks(count: int, at_most: int) -> Ints:
    """Ranks evenly spaced in z, which keeps both extremes and is densest in the tails."""
    if count <= at_most:
        return np.arange(count)
    edge = ndtri(1 / (count + 1))
    ranks = np.rint(ndtr(np.linspace(edge, -edge, at_most)) * (count + 1)).astype(np.int64) - 1
    return _distinct(ranks)


def thinned(sorted_m: Floats, at_most: int) -> QuantilePoints:
    """A quantile plot to draw."""
    ranks = spread_ranks(len(sorted_m), at_most)
    return QuantilePoints(sorted_m[ranks], normal_quantile(ranks, len(sorted_m)))


def hull(sorted_m: Floats) -> tuple[QuantilePoints, Mask]:
    """Points that include the convex hull of each half of the plot, and which of them face outward.

    All of them decide a paired bound. The outward ones are enough for the envelope, which bends at z = 0.
    """
    count = len(sorted_m)
    if count <= _BLOCK:
        return thinned(sorted_m, count), np.ones(count, bool)
    z_at, edges = partial(normal_quantile, count=count), block_edges(count)
    plot = z_at, edges, z_at(edges), np.arange(count // 2 - 1, count // 2 + 1)
    upper = _upper_chain(lambda rank: sorted_m[rank], *plot)
    lower = count - 1 - _upper_chain(lambda rank: -sorted_m[count - 1 - rank], *plot)[::-1]
    ranks = _distinct(np.sort(np.concatenate([upper, lower])))
    outward = np.zeros(len(ranks), bool)
    outward[ranks.searchsorted(upper[upper >= count // 2 - 1])] = True
    outward[ranks.searchsorted(lower[lower <= (count + 1) // 2])] = True
    return QuantilePoints(sorted_m[ranks], normal_quantile(ranks, count)), outward


def weighted_hull(sorted_m: Floats, below: Floats) -> tuple[QuantilePoints, QuantilePoints]:
    """The points that decide the envelope's upper side, and those of its lower side with both signs turned.

    `below[i]` is the weight of the i least samples, and the mean weight is 1. A sample lies at the weight of
    itself and all beyond it, over n + 1, which with equal weights is its usual place.
    """
    return _outer_half(sorted_m, below[-1] - below[:-1]), _outer_half(-sorted_m[::-1], below[:0:-1])


def _outer_half(sorted_m: Floats, beyond: Floats) -> QuantilePoints:
    """The upper hull from the last sample with z ≤ 0, which counts as z = 0 in the envelope."""
    total = len(sorted_m) + 1
    first = max(int(np.count_nonzero(beyond >= total / 2)) - 1, 0)
    value_m, weight = sorted_m[first:], beyond[first:]

    def z_at(rank: Ints) -> Floats:
        return np.asarray(-ndtri(np.minimum(weight[rank] / total, 0.5)))

    ranks = np.arange(len(value_m))
    if len(ranks) > _BLOCK:
        edges = block_edges(len(ranks))
        ranks = _upper_chain(lambda rank: value_m[rank], z_at, edges, z_at(edges), np.arange(2))
    return QuantilePoints(value_m[ranks], z_at(ranks))


def block_edges(count: int) -> Ints:
    """The first and last ranks, and evenly spaced ones between them."""
    return np.append(np.arange(0, count - 1, _BLOCK), count - 1)


def block_ranks(edges: Ints, chosen: Mask) -> Ints:
    """The ranks strictly inside the chosen blocks."""
    ranks = (edges[:-1][chosen, None] + np.arange(1, _BLOCK)).ravel()
    return np.compress(ranks < edges[-1], ranks)


def first_rows(values: Floats, wanted: Floats) -> Ints:
    """The first row of `values` that holds each of `wanted`, all of which must occur.

    A hash table discards nearly all rows first, which is ten times quicker than an argsort.
    """
    table = np.zeros(1 << _HASH_BITS, bool)
    table[_hashed(np.append(wanted, [0.0, -0.0]))] = True
    rows = np.flatnonzero(table.take(_hashed(values)))
    rows = rows[np.argsort(values[rows], kind="stable")]
    return rows[values[rows].searchsorted(wanted)]


def _hashed(values: Floats) -> Ints:
    mixed = values.view(np.uint64) * _GOLDEN_RATIO_64
    mixed >>= np.uint64(64 - _HASH_BITS)
    return mixed.view(np.int64)


def _distinct(ordered: Ints) -> Ints:
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])])


def _upper_chain(
    value_at: Callable[[Ints], Floats], z_at: Callable[[Ints], Floats], edges: Ints, z: Floats, middle: Ints
) -> Ints:
    """Ranks that include the upper hull on each side of the two ranks in `middle`. `z` is at the edges.

    The plot never falls, so a block lies below the corner made of its first z and its last value. Only blocks
    whose corner is above the hull of the block edges are opened, and only their quantiles are computed.
    """
    value = value_at(edges)
    beside = edges.searchsorted(middle[0], "right") - 1, edges.searchsorted(middle[1])
    coarse = _quickhull(z, value, _distinct(np.array([0, *beside, len(edges) - 1])))
    chosen = value[1:] > np.interp(z[:-1], z[coarse], value[coarse])
    chosen[beside[0] : beside[1]] = True
    known = _distinct(np.sort(np.concatenate([edges[coarse], middle])))
    ranks = _distinct(np.sort(np.concatenate([known, block_ranks(edges, chosen)])))
    return ranks[_quickhull(z_at(ranks), value_at(ranks), ranks.searchsorted(known))]


def _quickhull(z: Floats, value: Floats, vertices: Ints) -> Ints:
    """Add vertices until no point is above the chain. Each pass splits every edge at its highest point."""
    rows = np.arange(len(z))
    while True:
        height = value[rows] - np.interp(z[rows], z[vertices], value[vertices])
        above = height > 0
        rows, height = rows[above], height[above]
        if not len(rows):
            return vertices
        cuts = _distinct(rows.searchsorted(vertices))
        highest = np.maximum.reduceat(height, cuts[:-1]).repeat(cuts[1:] - cuts[:-1])
        vertices = np.sort(np.concatenate([vertices, rows[height == highest]]))
