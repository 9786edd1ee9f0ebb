"""How far a return level can be trusted: a seeded parametric bootstrap of the GEV fit.

A plain bootstrap takes the fitted shape for the true one, and on short records its upper end is much too
low. Here each drawn record gets the shape, within the limits, that gives it the L-skewness of the real
record. Each is refitted, which gives the error of the level in units of the refitted scale, and the
quantiles of that error are laid round the fitted level. benchmarks/gev_coverage.py measures how often the
result holds the true level.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.gev import (
    SHAPE_LIMITS,
    Fits,
    Gev,
    exceedance_rate,
    fit_columns,
    fit_gev,
    l_moment_shape,
    standard_level,
    standard_quantile,
)
from tropocert.arrays import Floats

CONFIDENCE = 0.95
#: A fit whose p-value is under this is rejected.
SIGNIFICANCE = 0.05
#: The draws depend on the record's length and L-moment shape alone. Rounding that up to this step, finer than
#: a record can resolve, lets many fits share one set.
_SHAPE_STEP = 0.05
_SHAPE_HALVINGS = 7
_LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Refits:
    """Fits to records drawn with location 0, scale 1 and these shapes."""

    shape: Floats
    fits: Fits
    anderson_darling: Floats


@dataclass(frozen=True)
class Estimate:
    gev: Gev
    refits: Refits
    anderson_darling: float

    @property
    def failed_refits(self) -> int:
        """Draws whose search did not converge. They are left out of the interval."""
        return int((~self.refits.fits.converged).sum())

    @property
    def p_value(self) -> float:
        """The share of draws that fit their own distribution as badly as the record does."""
        drawn = self.refits.anderson_darling[self.refits.fits.converged]
        return float((1 + (drawn >= self.anderson_darling).sum()) / (1 + len(drawn)))

    def interval(self, period_years: ArrayLike) -> tuple[Floats, Floats]:
        """The ends of the interval of each return level."""
        fits = self.refits.fits
        periods = np.asarray(period_years, np.float64)[..., None]
        refitted = fits.location + fits.scale * standard_level(fits.shape, periods)
        errors = ((standard_level(self.refits.shape, periods) - refitted) / fits.scale)[..., fits.converged]
        low, high = np.quantile(errors, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=-1)
        level = self.gev.level(period_years)
        return level + self.gev.scale * low, level + self.gev.scale * high


def refit_draws(count: int, record_shape: float, draws: int, seed: int) -> Refits:
    """Draw records of `count` extremes whose L-moment shape is `record_shape`, and fit them all at once."""
    uniform = np.sort(np.random.default_rng(seed).uniform(_LEAST_PROBABILITY, 1, (count, draws)), axis=0)
    low, shape = np.full(draws, SHAPE_LIMITS[0]), np.full(draws, SHAPE_LIMITS[1])
    for _ in range(_SHAPE_HALVINGS):
        middle = (low + shape) / 2
        too_light = l_moment_shape(standard_quantile(middle, uniform)) < record_shape
        low, shape = np.where(too_light, middle, low), np.where(too_light, shape, middle)
    ordered = standard_quantile(shape, uniform)
    fits = fit_columns(ordered)
    return Refits(shape, fits, _anderson_darling((ordered - fits.location) / fits.scale, fits.shape))


def fit_with_interval(extremes: Floats, draws: int = 1000, seed: int = 0) -> Estimate | None:
    """Fit annual extremes and bootstrap the fit; None where `fit_gev` finds none."""
    gev = fit_gev(extremes)
    return None if gev is None else with_interval(extremes, gev, draws, seed, refit_draws)


def with_interval(
    extremes: Floats, gev: Gev, draws: int, seed: int, refit: Callable[[int, float, int, int], Refits]
) -> Estimate:
    """`refit` is `refit_draws`, which a caller with many fits memoises."""
    standard = (np.sort(extremes)[:, None] - gev.location) / gev.scale
    shape = _SHAPE_STEP * int(np.ceil(l_moment_shape(standard)[0] / _SHAPE_STEP))
    return Estimate(
        gev, refit(len(extremes), shape, draws, seed), float(_anderson_darling(standard, gev.shape)[0])
    )


def _anderson_darling(standard: Floats, shape: ArrayLike) -> Floats:
    """A² of each ascending column. It weights the tails, where a return level is read."""
    count = len(standard)
    probability = np.clip(
        np.exp(-exceedance_rate(standard, shape)), _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY
    )
    weight = (2 * np.arange(count)[:, None] + 1) / count
    return np.asarray(-count - (weight * (np.log(probability) + np.log1p(-probability[::-1]))).sum(axis=0))
