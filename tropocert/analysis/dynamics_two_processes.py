"""One slow and one fast Gauss–Markov process that together bound the measured spectra.

Weather lasts for days, and a storm or the reference's noise for hours. A single process must stretch over
both, and so needs a larger σ than two.
"""

from __future__ import annotations

import math

import numpy as np

from tropocert.analysis.dynamics_models import LEAST_PROCESS_SIGMA_M, GaussMarkov, TwoProcesses, unit_density
from tropocert.analysis.dynamics_spectra import Peaks
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats

#: The total σ hardly depends on either τ. A fine scan would gain little, and jump between near-equal optima.
#: It ends at 2·10⁵ s: a slower process would meet a week's mean with a peak too narrow for a week to resolve.
_TAU_S = np.outer(10.0 ** np.arange(2, 6), [1, 1.5, 2, 3, 5, 7]).ravel()[:-3]
_HALVINGS = 24
#: A second process, or a faster one, must save this share of the variance.
_LEAST_SAVING = 0.01


def tightest_two_processes(peaks: Peaks, single: GaussMarkov, floor_m: float = 0.0) -> TwoProcesses:
    """The pair of least total σ, which is at least `floor_m`. `single` is the best bound of one process.

    No τ is shorter than the finest sampling, which could not tell such a process from white noise.
    """
    tau_s = np.unique(np.maximum(_TAU_S, peaks.interval_s.min()))
    fast, slow = np.triu_indices(len(tau_s), 1)
    unit = unit_density(peaks.frequency_hz, peaks.interval_s, tau_s[:, None])
    reach = unit / np.maximum(peaks.density_m2_hz, 1e-100)
    slow_share, variance_m2 = least_variances(reach[slow], reach[fast])
    # Well under a station's sampling interval, every fast τ fits it alike. The longest assumes the least.
    near = np.flatnonzero(variance_m2 <= (1 + _LEAST_SAVING) * variance_m2.min())
    near = near[fast[near] == fast[near].max()]
    best = near[variance_m2[near].argmin()]
    total_m2 = max(variance_m2[best], floor_m**2, 2 * LEAST_PROCESS_SIGMA_M**2)
    if total_m2 > (1 - _LEAST_SAVING) * single.sigma_m**2:
        return TwoProcesses(single, GaussMarkov(0.0, min(float(tau_s[0]), single.tau_s)))
    slow_m, fast_m = (math.sqrt(total_m2 * share) for share in (slow_share[best], 1 - slow_share[best]))
    return TwoProcesses(
        GaussMarkov(round_up(slow_m), float(tau_s[slow[best]])),
        GaussMarkov(round_up(fast_m), float(tau_s[fast[best]])),
    )


def least_variances(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Solves, for each row, the linear programme: least a + b ≥ 0 with a·first + b·second ≥ 1 throughout.

    Returns t = a/(a + b), and a + b. The least of t·first + (1 − t)·second is concave in t, so its peak is
    found by halving. Whatever t that ends on, the total returned meets every constraint.
    """
    rows, rise = np.arange(len(first)), first - second
    share, step = np.full(len(first), 0.5), 0.25
    for _ in range(_HALVINGS):
        tightest = (second + share[:, None] * rise).argmin(axis=1)
        share, step = share + np.where(rise[rows, tightest] > 0, step, -step), step / 2
    return share, (1 + 1e-12) / (second + share[:, None] * rise).min(axis=1)
