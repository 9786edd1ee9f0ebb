import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from tropocert.protection.risk import K_V, allowed_risk, from_counts
from tropocert.protection.risk_seasonal import seasonal_risk


def dense_ratio(size_m, sigma_m, count, points=1500):
    """The definition, on a grid that shares no point with the scan's and runs beyond it at both ends."""
    rho = np.geomspace(1.3e-4, 1.7e6, points) / size_m.max()
    level, shift = K_V * np.sqrt(1 + np.outer(sigma_m, rho) ** 2), np.outer(size_m, rho)
    risk = count @ (ndtr(shift - level) + ndtr(-shift - level)) / count.sum(axis=1, keepdims=True)
    return risk.max() / allowed_risk()


def cells(seed):
    rng = np.random.default_rng(seed)
    number = rng.integers(1, 25)
    size_m = np.sort(rng.uniform(0.001, 0.4, number))
    count = np.ceil(10 ** (rng.uniform(0, 6) * (1 - size_m / size_m[-1]) * rng.uniform(0.5, 1, (2, number))))
    return size_m, rng.uniform(0.02, 0.1, number), count


@pytest.mark.requirement("PRO-3")
@given(st.integers(0, 10_000))
def test_the_margin_is_safe_at_every_rho_and_within_one_percent(seed):
    size_m, sigma_m, count = cells(seed)
    factor = seasonal_risk(size_m, sigma_m, count).factor
    assert dense_ratio(size_m, sigma_m / factor, count) <= 1 + 1e-11
    assert dense_ratio(size_m, sigma_m / factor / 1.01, count) > 1 + 1e-9


@pytest.mark.requirement("PRO-6")
@given(st.integers(0, 10_000), st.sampled_from([1e-6, 1e-3, 0.1, 100.0]))
def test_a_model_wider_on_some_days_never_has_a_smaller_margin(seed, widening):
    size_m, sigma_m, count = cells(seed)
    wider_m = sigma_m * (1 + widening * np.random.default_rng(seed).integers(0, 2, len(sigma_m)))
    assert seasonal_risk(size_m, wider_m, count).factor >= seasonal_risk(size_m, sigma_m, count).factor


def test_a_constant_model_gets_the_margin_of_the_constant_scan():
    size_m, _, count = cells(3)
    seasonal = seasonal_risk(size_m, np.full(len(size_m), 0.08), count[:1])
    assert seasonal.factor == pytest.approx(from_counts(size_m, count[0], 0).factor(0.0, 0.08), rel=0.01)


def test_a_residual_is_judged_by_the_sigma_of_its_own_day():
    size_m, sigma_m = np.array([0.01, 0.3, 0.3]), np.array([0.1, 0.1, 0.03])
    in_summer, in_winter = [1e5, 1, 0], [1e5, 0, 1]
    assert seasonal_risk(size_m, sigma_m, np.array([in_summer])).factor > 1
    both = seasonal_risk(size_m, sigma_m, np.array([in_summer, in_winter]))
    assert (both.factor < 1, both.row) == (True, 1)


def test_residuals_of_zero_pass_any_model():
    assert seasonal_risk(np.zeros(1), np.array([1e-6]), np.ones((1, 1))).factor == np.inf
