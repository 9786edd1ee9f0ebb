"""How many independent samples a correlated series is worth."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.times import day_starts

#: A shorter record cannot show its own correlation, and is credited with at most one sample a day.
_FEWEST_DAYS = 30


def effective_sample_size(time_s: Ints, residual_m: Floats) -> float:
    """The variance of the samples over the variance of their mean, between 1 and their number.

    The variance of the mean sums the autocovariance of the daily totals up to its first lag that is
    negative, so gaps and mixed sampling rates need no filling. A seasonal cycle counts as correlation. This
    measures the information about the mean; that about a tail can be larger or smaller.
    """
    days, starts = day_starts(time_s)
    centred_m = residual_m - residual_m.mean()
    totals_m = np.zeros(days[-1] - days[0] + 1)
    totals_m[days - days[0]] = np.add.reduceat(centred_m, starts)
    padded = 1 << (2 * len(totals_m)).bit_length()
    lagged_m2 = np.fft.irfft(np.abs(np.fft.rfft(totals_m, padded)) ** 2)[: len(totals_m)]
    # A lag that no two days share is zero but for rounding, and must not end the sum.
    negative = np.flatnonzero(lagged_m2 < -1e-12 * lagged_m2[0])
    variance_of_sum_m2 = 2 * lagged_m2[: negative[0] if len(negative) else None].sum() - lagged_m2[0]
    if variance_of_sum_m2 <= 0 or residual_m.min() == residual_m.max():
        return 1.0
    size = len(residual_m) * np.square(centred_m, out=centred_m).sum() / variance_of_sum_m2
    return float(np.clip(size, 1, len(residual_m) if len(days) >= _FEWEST_DAYS else len(days)))
