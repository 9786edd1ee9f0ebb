"""Daily autocorrelations and their bounds: Gallon, Joerger and Pervan (2020), section III.A."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from tropocert.arrays import Floats, Ints

LONGEST_LAG_S = 6 * 3600
#: A day sampled less often has too few pairs.
LONGEST_INTERVAL_S = 3600
_MOST_LAGS = 72
#: So many samples are transformed together, which keeps them in the processor's cache.
_BATCH = 2**15
#: A day's part with less of its energy than this is zero but for rounding, and has no correlation.
_LEAST_ENERGY_SHARE = 1e-9


@dataclass(frozen=True)
class Correlations:
    """The range of some days' autocorrelations, at each lag above zero."""

    days: int
    lag_s: Ints
    lowest: Floats
    mean: Floats
    highest: Floats


@dataclass(frozen=True)
class ExponentialBounds:
    """exp(−lag/tau_lower_s) ≤ ρ ≤ exp(−lag/tau_upper_s). Either is None where there is no such exponential.

    An exponential is positive, so the lower one holds only up to `lower_holds_to_s`.
    """

    tau_lower_s: float | None
    lower_holds_to_s: int | None
    tau_upper_s: float | None


def daily_correlations(days_m: Floats, interval_s: int) -> Correlations | None:
    """Σxᵢxᵢ₊ₗ / √(Σxᵢ² Σxᵢ₊ₗ²) over the pairs within each row, with the row's mean left in."""
    lags, size = LONGEST_LAG_S // interval_s, max(_BATCH // days_m.shape[1], 1)
    products_m2 = np.concatenate(
        [_products(days_m[at : at + size], lags) for at in range(0, len(days_m), size)]
    )
    energy_m2 = products_m2[:, :1]
    without_last_m2 = energy_m2 - np.square(days_m[:, : -lags - 1 : -1]).cumsum(axis=1)
    without_first_m2 = energy_m2 - np.square(days_m[:, :lags]).cumsum(axis=1)
    usable = (
        np.minimum(without_last_m2[:, -1], without_first_m2[:, -1]) > _LEAST_ENERGY_SHARE * energy_m2[:, 0]
    )
    if not usable.any():
        return None
    stride = -(-lags // _MOST_LAGS)
    kept = usable, slice(stride - 1, lags, stride)
    rho = products_m2[:, 1:][kept] / np.sqrt((without_last_m2 * without_first_m2)[kept])
    lag_s = np.arange(stride, lags + 1, stride) * interval_s
    return Correlations(len(rho), lag_s, rho.min(axis=0), rho.mean(axis=0), rho.max(axis=0))


def _products(days_m: Floats, lags: int) -> Floats:
    """Σxᵢxᵢ₊ₗ of each row, from lag zero."""
    padded = fft.next_fast_len(days_m.shape[1] + lags, real=True)
    transform = fft.rfft(days_m, padded)
    transform *= transform.conj()
    return np.asarray(fft.irfft(transform, padded, overwrite_x=True)[:, : lags + 1], np.float64)


def pooled(parts: Sequence[Correlations]) -> Correlations:
    """All must have the same lags."""
    days = [part.days for part in parts]
    return Correlations(
        sum(days),
        parts[0].lag_s,
        np.min([part.lowest for part in parts], axis=0),
        np.average([part.mean for part in parts], axis=0, weights=days),
        np.max([part.highest for part in parts], axis=0),
    )


def exponential_bounds(parts: Sequence[Correlations]) -> ExponentialBounds:
    lag_s = np.concatenate([part.lag_s for part in parts])
    lowest = np.concatenate([part.lowest for part in parts])
    highest = np.concatenate([part.highest for part in parts])
    early = lag_s < lag_s[lowest <= 0].min(initial=LONGEST_LAG_S + 1)
    lower_s = _time_constants_s(lag_s[early], lowest[early]).min(initial=np.inf)
    upper_s = _time_constants_s(lag_s[highest > 0], highest[highest > 0]).max(initial=0.0)
    return ExponentialBounds(
        float(lower_s) if np.isfinite(lower_s) else None,
        int(lag_s[early].max()) if np.isfinite(lower_s) else None,
        float(upper_s) if np.isfinite(upper_s) else None,
    )


def _time_constants_s(lag_s: Ints, rho: Floats) -> Floats:
    """Infinite where ρ is 1 but for rounding."""
    decay = -np.log(rho)
    return np.asarray(np.divide(lag_s, decay, out=np.full(len(rho), np.inf), where=decay > 1e-12))
