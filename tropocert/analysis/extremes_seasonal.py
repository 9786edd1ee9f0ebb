"""The seasonal spread of the residuals and the band models built on it (Rózsa 2018, section 3).

    σ(D) = σ̄ + A₁·cos θ + A₂·cos 2θ,    θ = 2π(D − D₀)/365.25        σ_max(D) = Δ₀/K + σₙ·σ(D)

The second equation is the paper's 3.4 with the factor σ(D) that it omits, and its 3.5 with σₙ multiplying the
whole of σ(D). Only so does its table 3.1 give its own constant models.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.extremes_daily import Daily, group_mean
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats
from tropocert.times import DAY_S, YEAR_DAYS, day_of_year

#: The Gaussian quantile at 1 − 10⁻⁷: 5.199.
K = NormalDist().inv_cdf(1 - 1e-7)
#: The residuals are divided by σ(D), so it is flattened until it stays above this share of its mean.
LEAST_SHARE_OF_MEAN = 0.25
#: With fewer stations than this on a typical date, one date shows too little of the band's spread.
STATIONS_FOR_SINGLE_DATES = 30

_PHASES_DAY = np.arange(0, YEAR_DAYS / 2, 0.25)
_RADIANS_PER_DAY = 2 * np.pi / YEAR_DAYS


@dataclass(frozen=True)
class SeasonalSigma:
    mean_m: float
    annual_m: float
    semiannual_m: float
    phase_day: float

    def at(self, day: ArrayLike) -> Floats:
        """`day` is the day of the year, 1.0 at the start of 1 January."""
        return self._of_cosine(np.cos(self._angle(day)))

    def extent(self, first_day: ArrayLike, last_day: ArrayLike) -> tuple[Floats, Floats]:
        """The exact least and greatest σ between two days, from σ being a parabola in cos θ."""
        first, last = self._angle(first_day), self._angle(last_day)
        turn = 2 * np.pi
        top = np.where(-first % turn <= last - first, 1.0, np.maximum(np.cos(first), np.cos(last)))
        bottom = np.where(
            (np.pi - first) % turn <= last - first, -1.0, np.minimum(np.cos(first), np.cos(last))
        )
        vertex = -self.annual_m / (4 * self.semiannual_m) if self.semiannual_m else 0.0
        candidates = self._of_cosine(np.array([top, bottom, np.clip(vertex, bottom, top)]))
        return candidates.min(axis=0), candidates.max(axis=0)

    def _angle(self, day: ArrayLike) -> Floats:
        return (np.asarray(day, np.float64) - self.phase_day) * _RADIANS_PER_DAY

    def _of_cosine(self, cosine: Floats) -> Floats:
        return self.mean_m + self.annual_m * cosine + self.semiannual_m * (2 * cosine**2 - 1)


@dataclass(frozen=True)
class BandModel:
    """The band seasonal model (BSM). Its greatest value is the band constant model (BCM)."""

    #: Δ₀
    offset_m: float
    #: σₙ
    sigma_n: float
    seasonal: SeasonalSigma

    def sigma_m(self, day: ArrayLike) -> Floats:
        return self.offset_m / K + self.sigma_n * self.seasonal.at(day)

    def least_sigma_m(self, first_day: ArrayLike, days: float = 1) -> Floats:
        """Over the whole span, so that a test holds whether a receiver counts whole days or fractions."""
        least = self.seasonal.extent(first_day, np.asarray(first_day) + days)[0]
        return self.offset_m / K + self.sigma_n * least

    @property
    def constant_sigma_m(self) -> float:
        return self.offset_m / K + self.sigma_n * float(self.seasonal.extent(0, 2 * YEAR_DAYS)[1])

    @property
    def mean_sigma_m(self) -> float:
        return self.offset_m / K + self.sigma_n * self.seasonal.mean_m

    def rounded(self) -> BandModel:
        """For print. The rounding of σ(D) can go either way, so test what this returns."""
        old = self.seasonal
        seasonal = SeasonalSigma(
            round_up(old.mean_m, 6), round(old.annual_m, 6), round(old.semiannual_m, 6), old.phase_day
        )
        return BandModel(round_up(self.offset_m), round_up(self.sigma_n, 3), seasonal)


@dataclass(frozen=True)
class Spread:
    """The band's standard deviation by day."""

    day: Floats
    sigma_m: Floats
    #: Whether the same days of all years were taken together.
    pooled: bool


def slant_sigma_m(
    hydrostatic_m: ArrayLike, wet_m: ArrayLike, hydrostatic_mapping: ArrayLike, wet_mapping: ArrayLike
) -> Floats:
    """Equation 3.7, which takes the hydrostatic and wet errors as independent."""
    return np.asarray(
        np.hypot(np.multiply(hydrostatic_m, hydrostatic_mapping), np.multiply(wet_m, wet_mapping))
    )


def mapped_sigma_m(
    zenith_m: Mapping[str, Floats | float], hydrostatic_mapping: Floats, wet_mapping: Floats
) -> Floats:
    """From the σ of "hydrostatic" and "wet", or of "total", which takes the larger mapping."""
    if "total" in zenith_m:
        return np.asarray(zenith_m["total"] * np.maximum(hydrostatic_mapping, wet_mapping))
    return slant_sigma_m(zenith_m["hydrostatic"], zenith_m["wet"], hydrostatic_mapping, wet_mapping)


def band_spread(days: Daily) -> Spread:
    """Each station-day counts once, whatever its sampling rate, with its own scatter and that of its mean."""
    per_date = np.bincount(days.day - days.day.min())
    pooled = bool(np.median(per_date[per_date > 0]) < STATIONS_FOR_SINGLE_DATES)
    key = days.day_of_year if pooled else days.day.astype(np.int64)
    mean_m = days.mean_m.astype(np.float64)
    keys, centre_m = group_mean(key, mean_m)
    count = np.bincount(key - keys[0])[keys - keys[0]]
    between = np.maximum(group_mean(key, mean_m**2)[1] - centre_m**2, 0) * count / np.maximum(count - 1, 1)
    sigma_m = np.sqrt(between + group_mean(key, days.variance_m2)[1])
    day = (keys if pooled else day_of_year(keys * DAY_S)) + 0.5
    return Spread(day[count > 1], sigma_m[count > 1], pooled)


def fit_seasonal(day: Floats, sigma_m: Floats) -> tuple[SeasonalSigma, bool]:
    """Least squares, linear at each phase of a quarter-day scan; and whether the curve was flattened."""
    basis = _harmonics(day).T
    # At a given phase, the three terms are fixed mixtures of the five harmonics.
    phase = _harmonics(_PHASES_DAY).T
    mixtures = phase[:, None, :] * np.array([[1, 0, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 1, 1]])
    normal = mixtures @ (basis.T @ basis) @ mixtures.transpose(0, 2, 1)
    moment = mixtures @ (basis.T @ sigma_m)
    terms = np.linalg.solve(normal + 1e-9 * np.eye(3), moment[..., None])[..., 0]
    best = int(np.argmax((terms * moment).sum(axis=1)))
    mean_m, annual_m, semiannual_m = terms[best].tolist()
    phase_day = float(_PHASES_DAY[best]) + (YEAR_DAYS / 2 if annual_m < 0 else 0)
    if mean_m <= 0:
        return SeasonalSigma(float(sigma_m.mean()), 0.0, 0.0, 0.0), True
    fitted = SeasonalSigma(mean_m, abs(annual_m), semiannual_m, phase_day)
    dip_m = mean_m - float(fitted.extent(0, 2 * YEAR_DAYS)[0])
    if dip_m <= (1 - LEAST_SHARE_OF_MEAN) * mean_m:
        return fitted, False
    keep = (1 - LEAST_SHARE_OF_MEAN) * mean_m / dip_m
    return replace(fitted, annual_m=keep * fitted.annual_m, semiannual_m=keep * semiannual_m), True


def _harmonics(day: Floats) -> Floats:
    angle = day * _RADIANS_PER_DAY
    return np.array([np.ones_like(angle), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])
