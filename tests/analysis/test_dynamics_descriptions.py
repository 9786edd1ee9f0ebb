"""Autocorrelations, fronts and the latitude table."""

import numpy as np
import pytest

from tropocert.analysis.dynamics_correlation import daily_correlations, exponential_bounds, pooled
from tropocert.analysis.dynamics_fronts import steps
from tropocert.analysis.dynamics_latitude import bias_table
from tropocert.times import DAY_S


def direct(day_m, lag):
    early, late = day_m[:-lag], day_m[lag:]
    return early @ late / np.sqrt((early @ early) * (late @ late))


@pytest.mark.requirement("DYN-7")
@pytest.mark.parametrize("interval_s", [30, 300, 3600])
def test_every_day_lies_between_the_bounds(interval_s):
    days_m = np.random.default_rng(1).normal(size=(20, DAY_S // interval_s)).cumsum(axis=1)
    days_m -= days_m.mean(axis=1, keepdims=True)
    found = pooled([daily_correlations(days_m[:5], interval_s), daily_correlations(days_m[5:], interval_s)])
    rho = np.array([[direct(day_m, lag) for lag in found.lag_s // interval_s] for day_m in days_m])
    expected = [rho.min(axis=0), rho.mean(axis=0), rho.max(axis=0)]
    np.testing.assert_allclose([found.lowest, found.mean, found.highest], expected, atol=1e-12)
    bounds = exponential_bounds([found])
    early = found.lag_s <= bounds.lower_holds_to_s
    assert (np.exp(-found.lag_s / bounds.tau_upper_s) - rho).min() == pytest.approx(0, abs=1e-12)
    assert (rho - np.exp(-found.lag_s / bounds.tau_lower_s))[:, early].min() == pytest.approx(0, abs=1e-12)
    assert found.lowest[early.sum()] <= 0


def test_days_that_no_exponential_bounds():
    assert daily_correlations(np.zeros((2, 24)), 3600) is None
    assert exponential_bounds([daily_correlations(np.full((2, 24), 0.1), 3600)]).tau_upper_s is None
    assert exponential_bounds([daily_correlations(np.tile([0.1, -0.1], (2, 12)), 3600)]).tau_lower_s is None


@pytest.mark.requirement("DYN-6")
@pytest.mark.parametrize("interval_s", [300, 21_600])
def test_a_storm_has_a_front_at_each_end(interval_s):
    time_s = np.arange(0, 30 * DAY_S, interval_s)
    calm_m = np.random.default_rng(2).normal(0, 0.004, len(time_s)) + 0.2 * time_s / time_s[-1]
    assert not len(steps(time_s, calm_m).fronts(0.08))
    changes = steps(time_s, calm_m - 0.12 * ((time_s >= 10 * DAY_S) & (time_s < 17 * DAY_S)))
    fronts = changes.fronts(0.08)
    assert changes.time_s[fronts] == pytest.approx([10 * DAY_S, 17 * DAY_S], abs=3 * 3600)
    assert changes.step_m[fronts] == pytest.approx([-0.12, 0.12], abs=0.015)


def test_a_change_across_a_long_gap_is_no_front():
    time_s = np.append(np.arange(0, DAY_S, 300), np.arange(5 * DAY_S, 6 * DAY_S, 300))
    assert not len(steps(time_s, 0.3 * (time_s > DAY_S)).fronts(0.08))
    assert not len(steps(time_s[:1], np.ones(1)).fronts(0.08))


@pytest.mark.requirement("DYN-8")
def test_the_table_pools_stations_and_holds_each_out():
    samples_m = np.random.default_rng(3).normal([[0.1], [0.02], [0.04], [0.09], [-0.1]], 0.03, (5, 200))
    mean_m = samples_m.mean(axis=1)
    table = bias_table(np.array([-90, 30, 35, 39.9, 90]), mean_m, samples_m.std(axis=1), 10.0)
    assert (table.lat_min_deg.tolist(), table.lat_max_deg.tolist()) == ([-90, 30, 80], [-80, 40, 90])
    assert (table.mean_m[1], table.std_m[1]) == pytest.approx((samples_m[1:4].mean(), samples_m[1:4].std()))
    others_m = [0, mean_m[[2, 3]].mean(), mean_m[[1, 3]].mean(), mean_m[[1, 2]].mean(), 0]
    assert table.held_out_m == pytest.approx(others_m)
