"""The exact paired bound of a million samples, against sorting them and computing their normal quantiles."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from benchmarks.timing import judge, least_cpu_s
from tropocert.analysis.paired import minimum_bias
from tropocert.arrays import Floats

_SAMPLES = 1_000_000


def compare(name: str, residual_m: Floats) -> None:
    floor_s = least_cpu_s(lambda: (np.sort(residual_m), ndtri((np.arange(_SAMPLES) + 0.5) / _SAMPLES)), 7)
    ours_s = least_cpu_s(lambda: minimum_bias(residual_m), 7)
    judge(f"{name} samples, {ours_s * 1e3:.0f} ms", ours_s / floor_s, "times the floor", at_most=4)


def main() -> None:
    rng = np.random.default_rng(0)
    compare("Gaussian", rng.normal(0.01, 0.04, _SAMPLES))
    compare("heavy-tailed", 0.03 * rng.standard_t(5, _SAMPLES))
    compare("uniform", rng.uniform(-0.1, 0.1, _SAMPLES))


if __name__ == "__main__":
    main()
