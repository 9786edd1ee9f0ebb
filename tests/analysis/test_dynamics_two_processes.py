"""The two-process bound against SciPy's linear programme."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.analysis.test_dynamics_models import measured, simulated
from tropocert.analysis.dynamics_models import GaussMarkov, excess, tightest_gauss_markov
from tropocert.analysis.dynamics_spectra import decisive
from tropocert.analysis.dynamics_two_processes import least_variances, tightest_two_processes

pytestmark = pytest.mark.requirement("DYN-11")
WEATHER_AND_STORMS = [GaussMarkov(0.05, 259_200.0), GaussMarkov(0.03, 3600.0)]


def fits(peaks, floor_m=0.0):
    single = tightest_gauss_markov(decisive(peaks), floor_m)
    return single, tightest_two_processes(decisive(peaks), single, floor_m)


def least_variance(reach):
    return linprog([1, 1], -np.transpose(reach), -np.ones(len(reach[0]))).fun


@pytest.mark.parametrize("seed", range(5))
def test_the_variances_are_those_of_linprog(seed):
    first, second = np.random.default_rng(seed).lognormal([[[0]], [[seed / 2]]], 1, (2, 3, 20))
    expected = [least_variance(pair) for pair in zip(first, second, strict=True)]
    assert least_variances(first, second)[1] == pytest.approx(expected, rel=1e-5)


def test_two_processes_bound_every_point_with_nearly_the_least_total():
    peaks = measured(simulated(WEATHER_AND_STORMS, 52, seed=1))
    single, two = fits(peaks)
    assert 0.99 < excess(two, peaks).max() <= 1
    assert two.fast.tau_s < 20_000 < two.slow.tau_s
    assert two.sigma_m < 0.6 * single.sigma_m
    few = decisive(peaks)
    reach = [1 / excess(GaussMarkov(1.0, tau_s), few) for tau_s in np.geomspace(1800, 2e5, 14)]
    assert two.sigma_m < 1.02 * np.sqrt(min(map(least_variance, combinations(reach, 2))))


def test_the_total_reaches_the_floor_and_never_exceeds_that_of_one_process():
    peaks = measured(simulated(WEATHER_AND_STORMS, 8, seed=2))
    single, two = fits(peaks)
    floor_m = (single.sigma_m + two.sigma_m) / 2
    assert floor_m <= fits(peaks, floor_m)[1].sigma_m < floor_m + 2e-4
    for single, two in (fits(peaks, 5.0), fits(measured(np.zeros((4, 336))))):
        assert (two.slow, two.fast.sigma_m) == (single, 0)
