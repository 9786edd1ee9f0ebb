import numpy as np
import pytest
from scipy.special import ndtr

from tropocert.protection.risk import K_V, allowed_risk
from tropocert.protection.worst_day import KEPT_DAYS, largest_days, worst_day

pytestmark = pytest.mark.requirement("NEW-8")
SIGMA_M = 0.03


def record(stormy_days):
    rng = np.random.default_rng(0)
    residual_m = rng.normal(0, 0.004, (100, 48))
    residual_m[:stormy_days] += (
        rng.choice([-1, 1], (stormy_days, 1)) * np.linspace(0.06, 0.14, stormy_days)[:, None]
    )
    return residual_m, {"ONLY": largest_days(np.arange(residual_m.size) * 1800, residual_m.ravel())}


def ratios(residual_m, beta_m):
    """Each day's largest risk over the allowed, straight from its definition."""
    rho = np.geomspace(0.1, 1e4, 120)[:, None, None]
    level = K_V * np.hypot(1, SIGMA_M * rho) + beta_m * rho
    return (ndtr(rho * residual_m - level) + ndtr(-rho * residual_m - level)).mean(axis=2).max(
        axis=0
    ) / allowed_risk()


def test_the_failing_days_and_the_covering_bias_are_those_of_a_direct_scan():
    residual_m, days = record(9)
    found, direct = worst_day(days, 0.06, SIGMA_M), ratios(residual_m, 0.06)
    assert (found.failing, found.complete, found.days, found.day) == ((direct > 1).sum(), True, 100, 8)
    assert 0 < found.failing < 9
    assert direct.max() <= found.worst_ratio < 1.5 * direct.max()
    assert ratios(residual_m, found.beta_m).max() <= 1 < ratios(residual_m, found.beta_m - 0.002).max()
    assert worst_day(days, found.beta_m + 1e-9, SIGMA_M).failing == 0


def test_days_that_were_not_kept_are_covered_and_the_count_says_that_it_is_short():
    residual_m, days = record(95)
    found = worst_day(days, 0.02, SIGMA_M)
    assert (found.failing, found.complete) == (KEPT_DAYS, False)
    assert ratios(residual_m, found.beta_m).max() <= 1


def test_a_bound_that_holds_every_day_keeps_its_bias():
    found = worst_day(record(0)[1], 0.05, SIGMA_M)
    assert (found.failing, found.beta_m, found.station, found.worst_ratio) == (0, 0.05, None, None)
