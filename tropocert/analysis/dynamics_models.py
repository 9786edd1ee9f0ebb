"""Process models that bound the measured spectra: Gallon, Joerger and Pervan (2020), section III.B.3.

A linear filter's error variance is an integral of its input's density, so a filter designed for a higher
density never claims too small a variance. This says nothing of tails, nor of frequencies that the blocks do
not resolve.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tropocert.analysis.dynamics_spectra import Peaks
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats

#: From a minute to a year.
TAU_RANGE_S = (60.0, 3.2e7)
_SCAN_POINTS = 41
_SIGNIFICANT_DIGITS = 3
#: What is published for residuals that are all zero.
LEAST_PROCESS_SIGMA_M, _LEAST_GAIN = 1e-4, 1e-15


@dataclass(frozen=True)
class GaussMarkov:
    """x′ = φx + w with φ = exp(−Δt/τ) and var w = σ²(1 − φ²)."""

    sigma_m: float
    tau_s: float

    def density_m2_hz(self, frequency_hz: ArrayLike, interval_s: ArrayLike) -> Floats:
        """Two-sided, as sampled every `interval_s`: it holds the aliases that the samples hold."""
        return self.sigma_m**2 * unit_density(frequency_hz, interval_s, self.tau_s)

    def step(self, interval_s: float) -> tuple[float, float]:
        """φ, and the variance of w in m²."""
        ratio = interval_s / self.tau_s
        return math.exp(-ratio), -(self.sigma_m**2) * math.expm1(-2 * ratio)

    def covers_bias_s(self, bias_m: float) -> float:
        """How long a filter can average before it claims a variance below that of a constant bias.

        The best estimate of a level from a span D of this process has the variance 2σ²/(2 + D/τ).
        """
        return 2 * self.tau_s * max((self.sigma_m / bias_m) ** 2 - 1, 0.0) if bias_m else math.inf


@dataclass(frozen=True)
class SecondOrder:
    """White noise of unit density through H(s) = K(τs + 1)/s². The gain K is in m·s^(−3/2)."""

    gain: float
    tau_s: float

    def density_m2_hz(self, frequency_hz: ArrayLike, interval_s: ArrayLike) -> Floats:
        """Two-sided, and infinite at zero frequency. Aliases are left out, which errs on the safe side."""
        omega2 = np.square(2 * np.pi * np.asarray(frequency_hz, np.float64))
        with np.errstate(divide="ignore"):
            return np.asarray(self.gain**2 * (1 + self.tau_s**2 * omega2) / omega2**2)

    def drift_m(self, span_s: float) -> float:
        """The deviation that it gathers in this time, from rest: K²((τ + t)³ − τ³)/3 is its variance."""
        return self.gain * math.sqrt(span_s * (self.tau_s**2 + self.tau_s * span_s + span_s**2 / 3))


@dataclass(frozen=True)
class TwoProcesses:
    """The sum of two independent Gauss–Markov processes."""

    slow: GaussMarkov
    fast: GaussMarkov

    @property
    def sigma_m(self) -> float:
        return math.hypot(self.slow.sigma_m, self.fast.sigma_m)

    def density_m2_hz(self, frequency_hz: ArrayLike, interval_s: ArrayLike) -> Floats:
        slow, fast = (part.density_m2_hz(frequency_hz, interval_s) for part in (self.slow, self.fast))
        return slow + fast


Process = GaussMarkov | SecondOrder | TwoProcesses


def excess(process: Process, peaks: Peaks) -> Floats:
    """Each point's density over the model's. The model is a bound if none is above 1."""
    return peaks.density_m2_hz / process.density_m2_hz(peaks.frequency_hz, peaks.interval_s)


def least_sigma_m(peaks: Peaks, tau_s: ArrayLike) -> Floats:
    """The least σ whose Gauss–Markov density reaches every point, at each τ."""
    unit = unit_density(peaks.frequency_hz, peaks.interval_s, np.asarray(tau_s)[..., None])
    return np.asarray(np.sqrt((peaks.density_m2_hz / unit).max(axis=-1)))


def tightest_gauss_markov(peaks: Peaks, floor_m: float = 0.0) -> GaussMarkov:
    """The bound of least σ, with τ to three digits and σ rounded up, to at least `floor_m`.

    The σ that a point needs falls and then rises with τ, and so does the largest of them. So each scan
    need only look between the neighbours of the last one's best.
    """
    low_s, high_s = TAU_RANGE_S
    for _ in range(3):
        tau_s = np.geomspace(low_s, high_s, _SCAN_POINTS)
        best = int(least_sigma_m(peaks, tau_s).argmin())
        low_s, high_s = tau_s[max(best - 1, 0)], tau_s[min(best + 1, _SCAN_POINTS - 1)]
    chosen_s = float(f"{tau_s[best]:.{_SIGNIFICANT_DIGITS}g}")
    sigma_m = max(float(least_sigma_m(peaks, chosen_s)), floor_m, LEAST_PROCESS_SIGMA_M)
    return GaussMarkov(round_up(sigma_m), chosen_s)


def tightest_second_order(peaks: Peaks, tau_s: float) -> SecondOrder:
    """The least gain at this τ, rounded up to three digits."""
    gain = max(math.sqrt(excess(SecondOrder(1.0, tau_s), peaks).max()), _LEAST_GAIN)
    return SecondOrder(round_up(gain, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(gain))), tau_s)


def unit_density(frequency_hz: ArrayLike, interval_s: ArrayLike, tau_s: ArrayLike) -> Floats:
    """Δt(1 − φ²)/(1 + φ² − 2φ cos ωΔt), in a form that loses no digits as φ nears 1."""
    step_s = np.asarray(interval_s, np.float64)
    sine2 = np.sin(np.pi * np.asarray(frequency_hz) * step_s) ** 2
    tanh = np.tanh(step_s / (2 * np.asarray(tau_s)))
    return np.asarray(step_s / (tanh * (1 - sine2) + sine2 / tanh))
