"""The factor on the overall bound that a site without a station needs, by height.

Take log k = a + b·h + e at independent sites, with e Gaussian. Of n sites, with residual deviation s,

    limit(h) = â + b̂·h + s·d·t,        d² = 1/n + (h − h̄)²/Σ(hᵢ − h̄)²,

where t is the `confidence` quantile of the noncentral t with n − 2 degrees of freedom and noncentrality
Φ⁻¹(coverage)/d. With that confidence, at least `coverage` of the sites at height h have log k below it.

The limit is convex in h. So the highest that it gets from h upward is at h or at the top, and straight lines
between points of the curve lie above the curve.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc, nctdtrit, ndtri

from tropocert.arrays import Floats

FEWEST_SITES = 10
#: Over a smaller range of heights a slope would be noise.
LEAST_SPAN_M = 500.0
#: The bound holds this far below the lowest site.
BELOW_M = 200.0
_STEP_M = 250.0
#: A site whose residuals are all but zero must not drag the logarithm to −∞.
_LEAST_FACTOR = 1e-3


@dataclass(frozen=True)
class ToleranceLimit:
    sites: int
    coverage: float
    confidence: float
    lowest_m: float
    highest_m: float
    mean_height_m: float
    #: Σ(hᵢ − h̄)², or None where no slope is fitted.
    spread_m2: float | None
    #: Of log k: its mean, its slope, each site's distance from the line, and their deviation.
    mean: float
    slope_per_m: float
    residuals: Floats
    deviation: float

    def median(self, height_m: ArrayLike) -> Floats:
        """The factor of a typical site."""
        above_m = np.asarray(height_m, float) - self.mean_height_m
        return np.asarray(np.exp(self.mean + self.slope_per_m * above_m))

    def at(self, height_m: ArrayLike) -> Floats:
        """Held level outside the observed heights."""
        inside_m = np.clip(np.asarray(height_m, float), self.lowest_m, self.highest_m)
        d = np.sqrt(1 / self.sites + (inside_m - self.mean_height_m) ** 2 / (self.spread_m2 or math.inf))
        freedom = self.sites - (2 if self.spread_m2 else 1)
        t = nctdtrit(freedom, ndtri(self.coverage) / d, self.confidence)
        return np.asarray(self.median(inside_m) * np.exp(self.deviation * d * t))


def tolerance_limit(height_m: Floats, factor: Floats, coverage: float, confidence: float) -> ToleranceLimit:
    """From one height and one factor a site."""
    if len(factor) < FEWEST_SITES or not np.isfinite([height_m, factor]).all():
        raise ValueError(f"a tolerance limit needs {FEWEST_SITES} sites, with finite heights and factors")
    log_k = np.log(np.maximum(factor, _LEAST_FACTOR))
    above_m = height_m - height_m.mean()
    spread_m2 = float(above_m @ above_m) if np.ptp(height_m) >= LEAST_SPAN_M else None
    slope_per_m = float(above_m @ log_k) / spread_m2 if spread_m2 else 0.0
    residuals = log_k - log_k.mean() - slope_per_m * above_m
    return ToleranceLimit(
        sites=len(factor),
        coverage=coverage,
        confidence=confidence,
        lowest_m=float(height_m.min()),
        highest_m=float(height_m.max()),
        mean_height_m=float(height_m.mean()),
        spread_m2=spread_m2,
        mean=float(log_k.mean()),
        slope_per_m=slope_per_m,
        residuals=residuals,
        deviation=math.sqrt(residuals @ residuals / (len(factor) - (2 if spread_m2 else 1))),
    )


def never_rising(limit: ToleranceLimit, height_m: Floats, factor: Floats, at_m: Floats) -> Floats:
    """At `at_m`, the least curve that never rises and lies above the limit and every (height, factor)."""
    seen = np.where(height_m >= at_m[:, None], factor, 0.0).max(axis=1)
    limits = limit.at(np.append(at_m, limit.highest_m))
    return np.asarray(np.maximum(np.maximum(limits[:-1], limits[-1]), seen))


def curve(limit: ToleranceLimit, height_m: Floats, factor: Floats) -> tuple[Floats, Floats]:
    """Whole metres and their factors, to be joined by straight lines and held level above the last.

    Give every station, and not only each site's worst: the curve then holds all that are not below its start.
    """
    low_m, high_m = math.ceil(limit.lowest_m), math.ceil(limit.highest_m)
    steps_m = _STEP_M * np.arange(math.ceil(low_m / _STEP_M), high_m / _STEP_M)
    knots_m, up_m = np.unique([low_m - BELOW_M, low_m, *steps_m, high_m]), np.ceil(height_m)
    # A station that stands out of the limit is a corner of the curve.
    corners = (up_m >= knots_m[0]) & (factor >= np.where(up_m >= up_m[:, None], factor, 0.0).max(axis=1))
    corners[corners] = factor[corners] > never_rising(limit, up_m, 0 * factor, up_m[corners])
    knots_m = np.union1d(knots_m, up_m[corners])
    # The lowest site lies up to a metre below its knot.
    return knots_m, never_rising(limit, up_m, factor, np.where(knots_m == low_m, low_m - 1, knots_m))


def normality(limit: ToleranceLimit) -> float | None:
    """The p-value of Shapiro and Wilk's test on the residuals; None if all sites lie on the line."""
    from scipy.stats import shapiro

    if limit.deviation < 1e-9:
        return None
    with warnings.catch_warnings(action="ignore"):  # of a p-value that is approximate beyond 5,000 sites
        return float(shapiro(limit.residuals).pvalue)


def distribution_free_coverage(sites: int, confidence: float) -> float:
    """The share of sites that the worst of so many covers, whatever their law (Wilks 1941)."""
    return math.pow(1 - confidence, 1 / sites)


def distribution_free_sites(coverage: float, confidence: float) -> int:
    return math.ceil(math.log(1 - confidence) / math.log(coverage))


def too_many_misses(misses: int, sites: int, coverage: float, confidence: float) -> bool:
    """Whether a binomial test rejects the stated coverage."""
    return misses > 0 and bool(bdtrc(misses - 1, sites, 1 - coverage) < 1 - confidence)
