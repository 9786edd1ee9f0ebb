import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from tropocert.analysis import pareto
from tropocert.analysis.pareto import TailLevel
from tropocert.times import DAY_S

pytestmark = pytest.mark.requirement("NEW-7")


def levels(value_m, step_s=DAY_S, probability=1e-5):
    signs = pareto.exceedances(np.arange(len(value_m)) * step_s, value_m, np.sort(value_m))
    return [pareto.tail_levels(one, probability, 0.95, np.random.default_rng(0)) for one in signs]


@pytest.mark.parametrize("shape", [-0.3, -0.1, 0.0, 0.2, 0.5])
def test_the_fit_is_scipys_maximum_likelihood(shape):
    excess_m = stats.genpareto.rvs(shape, scale=0.02, size=150, random_state=1)
    weight = np.random.default_rng(0).integers(1, 3, 150)
    expected, _, scale_m = stats.genpareto.fit(excess_m.repeat(weight), floc=0)
    (found,), (theta,) = pareto.fit(excess_m, weight[None].astype(float))
    assert (found, found / theta) == (pytest.approx(expected, abs=0.015), pytest.approx(scale_m, rel=0.02))


def test_the_upper_limit_mostly_lies_above_the_true_level():
    rng, true_m = np.random.default_rng(0), stats.laplace.isf(1e-5, scale=0.02)
    with threadpool_limits(1):
        found = [sign[0] for _ in range(40) for sign in levels(rng.laplace(0, 0.02, 7300))]
    assert np.median([one.level_m for one in found]) == pytest.approx(true_m, rel=0.15)
    assert np.mean([one.upper_m > true_m for one in found]) > 0.75


def test_each_sign_has_its_own_tail_and_no_limit_lies_below_the_record():
    value_m = np.random.default_rng(0).gumbel(0, 0.02, 9000)
    negative, positive = levels(value_m)
    assert negative[0].level_m < positive[0].level_m / 2
    assert min(one.upper_m for one in positive if one) >= value_m.max()
    assert [one.level_m for one in levels(-value_m)[0] if one] == [one.level_m for one in positive if one]


def test_one_storm_is_one_cluster_and_a_constant_record_has_no_tail():
    value_m = np.zeros(24 * 800)
    assert levels(value_m, 3600) == [[None] * 4] * 2
    for day in range(0, 800, 40):
        value_m[24 * day : 24 * (day + 3) : 12] = 0.1 + day / 4000
    assert levels(value_m, 3600)[1][0].clusters == 20


def test_a_record_supports_a_bound_only_if_long_and_agreed_at_every_threshold():
    def sign(*pairs):
        return [pair and TailLevel(0.1, 20, 0.0, *pair) for pair in pairs]

    light, mixed, heavy = (
        sign((0.2, 0.3), (0.2, 0.4), None),
        sign((0.2, 0.3), (0.5, 0.6)),
        sign((0.41, 1), (0.5, 1)),
    )
    assert pareto.support([light, light], 5, 0.4) == "supports"
    assert pareto.support([light, light], 5, 0.39) == "undecided"
    assert pareto.support([light, light], 4.9, 0.4) == pareto.support([heavy, heavy], 4.9, 0.4) == "too_short"
    assert pareto.support([light, mixed], 9, 0.4) == pareto.support([light, light[1:]], 9, 0.4) == "undecided"
    assert pareto.support([light, heavy], 9, 0.4) == "contradicts"
