import numpy as np
import pytest
from hypothesis import given
from scipy.stats import norm

from tests.analysis.test_paired import SHAPES, samples
from tropocert.analysis.paired import minimum_bias
from tropocert.analysis.two_step import gaussian_sigma, two_step, unimodal_bound, worst_ratio

EXCESS = 0.0025


@pytest.mark.requirement("BND-6")
@given(samples(20_000))
def test_each_tail_is_bounded_at_every_sample(x):
    for tail, values in zip(two_step(x, EXCESS), [-x[::-1], x], strict=True):
        beyond = values > tail.bias_m
        share = np.arange(len(x), 0, -1)[beyond] / len(x)
        ratio = share / ((1 + EXCESS) * norm.sf(values[beyond], tail.bias_m, tail.sigma_m))
        assert ratio.max(initial=0) == pytest.approx(tail.worst_ratio, rel=1e-9)
        assert tail.worst_ratio <= 1


@pytest.mark.requirement("BND-6")
@pytest.mark.parametrize("shape", ["normal", "heavy", "skewed", "two humps", "even", "one outlier"])
def test_both_steps_hold_and_the_second_is_tight(shape):
    x = np.sort(SHAPES[shape](np.random.default_rng(3), 5000))
    half = unimodal_bound(x, EXCESS)
    density = -np.diff(half.survival) / np.diff(half.distance_m)
    assert (np.diff(density) <= 1e-4 * density[0]).all()
    assert (half.quantile_m(np.arange(len(x), 0, -1) / len(x) / (1 + EXCESS)) >= x - 1e-15).all()
    distance_m = np.linspace(0, half.distance_m[-1], 50_001)[1:-1]
    needed_m = (distance_m / norm.isf(np.interp(distance_m, half.distance_m, half.survival))).max()
    assert needed_m <= gaussian_sigma(half) <= needed_m * (1 + 1e-4)


def test_heavy_tails_need_far_less_bias_than_a_paired_bound():
    x = np.sort(SHAPES["heavy"](np.random.default_rng(4), 100_000))
    assert max(tail.bias_m for tail in two_step(x, EXCESS)) < minimum_bias(x).beta_m / 5


def test_verification_catches_a_narrow_sigma():
    x = np.sort(SHAPES["normal"](np.random.default_rng(5), 5000))
    assert worst_ratio(x, 0.03, 0.03, EXCESS) > 10
