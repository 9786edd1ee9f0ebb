import numpy as np
import pytest
from scipy import signal

from tropocert.analysis.dynamics_blocks import BLOCK_S
from tropocert.analysis.dynamics_spectra import densities
from tropocert.times import DAY_S

WEEK = np.arange(0, BLOCK_S, 300)


@pytest.mark.requirement("DYN-1")
@pytest.mark.parametrize(("count", "interval_s"), [(2016, 300), (336, 1800), (189, 3200)])
def test_densities_agree_with_scipy(count, interval_s):
    x = np.random.default_rng(1).normal(0.05, 0.03, (3, count))
    _, expected = signal.periodogram(x, 1 / interval_s, "hann", detrend=False, return_onesided=False)
    np.testing.assert_allclose(densities(x, interval_s), expected[:, : count // 2 + 1], rtol=1e-9)


@pytest.mark.requirement("DYN-1")
def test_the_density_integrates_to_the_mean_square():
    def integral_m2(x):
        density = densities(x, 300)
        return (2 * density.sum(axis=-1) - density[..., 0] - density[..., -1]) / BLOCK_S

    x = np.random.default_rng(2).normal(0.05, 0.03, len(WEEK))
    tapered = x * signal.get_window("hann", len(x))
    assert integral_m2(x) == pytest.approx(8 / 3 * np.mean(tapered**2), rel=1e-12)
    assert integral_m2(np.full(len(WEEK), 0.1)) == pytest.approx(0.1**2, rel=1e-12)
    assert integral_m2(0.1 * np.sin(2 * np.pi * WEEK / DAY_S)) == pytest.approx(0.1**2 / 2, rel=1e-12)
