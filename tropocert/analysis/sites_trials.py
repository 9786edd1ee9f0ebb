"""Trials of the new-site bound: it is made again without some sites, and then tested on them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tropocert.analysis.sites import worst_of_each
from tropocert.analysis.sites_limit import BELOW_M, FEWEST_SITES, never_rising, tolerance_limit
from tropocert.arrays import Floats, Ints, Mask


@dataclass
class Trials:
    """Each array has a row for each station."""

    #: Its site, or −1 if its record does not cover the seasons.
    site: Ints
    height_m: Floats
    #: The overall pair (β, σ) that is fitted without the stations marked.
    refit: Callable[[Mask], tuple[float, float]]
    #: The factor that each station needs on a pair (β, σ).
    factors: Callable[[float, float], Floats]
    coverage: float
    confidence: float
    #: Few stations set the overall pair, so most trials share theirs.
    _known: dict[tuple[float, float], Floats] = field(default_factory=dict)

    def without(self, left_out: Mask) -> Floats | None:
        """What each station left out needs, over what the others' bound gives it. Over 1 is a miss.

        NaN for one that lies lower than that bound claims; None if too few sites are left to make one.
        """
        rows = np.flatnonzero(~left_out & (self.site >= 0))
        if len(np.unique(self.site[rows])) < FEWEST_SITES:
            return None
        pair = self.refit(left_out)
        if pair not in self._known:
            self._known[pair] = self.factors(*pair)
        factor = self._known[pair]
        if not np.isfinite(factor[~left_out]).all():
            return None
        worst = rows[worst_of_each(self.site[rows], factor[rows])]
        limit = tolerance_limit(self.height_m[worst], factor[worst], self.coverage, self.confidence)
        at_m = self.height_m[left_out]
        given = never_rising(limit, self.height_m[~left_out], factor[~left_out], at_m)
        return np.where(at_m >= limit.lowest_m - BELOW_M, factor[left_out] / given, np.nan)
