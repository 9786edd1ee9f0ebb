import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from tropocert.protection.geometry import random_skies
from tropocert.protection.levels import project
from tropocert.protection.risk import K_V, allowed_risk, assess, from_counts, magnitudes, risk, safe_beta_m


def summary_of(residual_m, k=K_V):
    return magnitudes(np.asarray(residual_m, float), np.arange(len(residual_m)) * 300, k=k)


def dense_ratio(residual_m, beta_m, sigma_m, k=K_V):
    """The definition, on every sample and a grid that shares no point with the scan's."""
    rho = np.geomspace(1.3e-4, 1.7e6, 900)[:, None] / np.abs(residual_m).max()
    level = k * np.sqrt(1 + (sigma_m * rho) ** 2) + beta_m * rho
    tails = ndtr(rho * residual_m - level) + ndtr(-rho * residual_m - level)
    return tails.mean(axis=1).max() / (2 * ndtr(-k))


def sample(kind, n=600):
    rng = np.random.default_rng(4)
    return {
        "gaussian": 0.05 * ndtri(np.arange(1, n + 1) / (n + 1)),
        "biased": rng.normal(-0.08, 0.02, n),
        "heavy": 0.03 * rng.standard_t(3, n),
        "outlier": np.append(rng.normal(0, 0.002, n), -0.9),
        "constant": np.full(50, 0.1),
        "single": np.array([-0.2]),
    }[kind]


KINDS = ["gaussian", "biased", "heavy", "outlier", "constant", "single"]


@pytest.mark.requirement("PRO-3")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("beta_m", "sigma_m"), [(0.0, 0.1), (0.1, 0.0), (0.1, 0.05), (1e-5, 0.1)])
def test_the_margin_is_safe_and_within_one_percent_of_a_dense_scan(kind, beta_m, sigma_m):
    residual_m = sample(kind)
    factor = summary_of(residual_m).factor(beta_m, sigma_m)
    assert dense_ratio(residual_m, beta_m / factor, sigma_m / factor) <= 1 + 1e-11
    assert dense_ratio(residual_m, beta_m / factor / 1.01, sigma_m / factor / 1.01) > 1 + 1e-9


@pytest.mark.requirement("PRO-3")
@given(
    st.lists(st.floats(-3, 3).map(lambda x: round(x, 4)), min_size=1, max_size=30).filter(any),
    st.sampled_from([0.0, 1e-4, 0.3, 1.0]),
    st.sampled_from([2.0, 3.0, K_V]),
)
def test_a_bound_at_its_margin_holds_at_every_rho(values, beta_share, k):
    residual_m = np.array(values)
    factor = summary_of(residual_m, k).factor(beta_share, 1 - beta_share)
    assert dense_ratio(residual_m, beta_share / factor, (1 - beta_share) / factor, k) <= 1 + 1e-11


def test_a_zero_mean_bound_under_the_rms_fails_although_it_covers_the_largest_residual():
    result = assess({"A": summary_of(np.full(10, 0.1))}, 0.0, 0.099)
    assert result.largest_m < K_V * 0.099
    assert not result.passes
    assert assess({"A": summary_of(np.full(10, 0.1))}, 0.0, 0.101).passes


@pytest.mark.requirement("PRO-3")
def test_one_sample_in_fifty_million_beyond_the_level_fails():
    summary = from_counts([0.01, 0.4], [5e7, 1], 0)
    assert summary.factor(0.1, 0.299 / K_V) < 1 <= summary.factor(0.1, 0.302 / K_V)


@pytest.mark.requirement("PRO-4")
@pytest.mark.parametrize("rho", [0.5, 8.0, 40.0, 1e4])
def test_risk_agrees_with_monte_carlo_at_a_small_k(rho):
    k, beta_m, sigma_m, draws = 2.0, 0.01, 0.025, 400_000
    rng = np.random.default_rng(11)
    residual_m = sample("heavy", 5000)
    error = rng.normal(size=draws) + rho * rng.choice(residual_m, draws)
    counted = np.mean(np.abs(error) > k * np.sqrt(1 + (sigma_m * rho) ** 2) + beta_m * rho)
    [computed] = risk(summary_of(residual_m, k), beta_m, sigma_m, rho)
    assert computed == pytest.approx(counted, abs=4 * np.sqrt(counted / draws))


@pytest.mark.requirement("PRO-4")
@pytest.mark.parametrize("other_sigma_m", [1.0, 0.1, 0.01])
def test_risk_agrees_with_monte_carlo_of_range_errors_through_a_position_solution(other_sigma_m):
    """Nothing here assumes that a geometry enters only through ρ."""
    k, beta_m, sigma_m, draws = 2.0, 0.005, 0.02, 200_000
    rng, residual_m, skies = np.random.default_rng(12), sample("heavy", 5000), random_skies(1, 8, 5, seed=5)
    other_m = other_sigma_m * rng.uniform(0.5, 2, 8)
    range_m = rng.normal(0, other_m, (draws, 8)) + np.outer(rng.choice(residual_m, draws), skies.mapping[0])
    root = (other_m**2 + (0.12 * skies.mapping[0]) ** 2) ** -0.5
    up_m = np.linalg.lstsq(skies.design[0].T * root[:, None], (range_m * root).T)[0][2]
    projection = project(skies, other_m[None] ** 2)
    [gain], [deviation_m] = projection.vertical_gain, np.sqrt(projection.other_m2[3])
    counted = np.mean(np.abs(up_m) > k * np.hypot(deviation_m, sigma_m * gain) + beta_m * gain)
    [computed] = risk(summary_of(residual_m, k), beta_m, sigma_m, gain / deviation_m)
    assert computed == pytest.approx(counted, abs=4 * np.sqrt(counted / draws))


def test_the_ends_of_the_risk_curve():
    summary = summary_of([0.1, -0.3, 0.05, 0.02])
    assert risk(summary, 0.05, 0.02, [0, np.inf]) == pytest.approx([allowed_risk(), 0.25])


@pytest.mark.requirement("PRO-6")
@given(st.sampled_from(KINDS), *[st.floats(0, 0.3)] * 4)
def test_a_wider_bound_never_has_a_smaller_margin(kind, beta_m, sigma_m, more_beta_m, more_sigma_m):
    summary = summary_of(sample(kind))
    assert summary.factor(beta_m + more_beta_m, sigma_m + more_sigma_m) >= summary.factor(beta_m, sigma_m)


def test_the_summary_rounds_outward_and_is_exact_at_the_maximum():
    residual_m = sample("heavy", 50_000)
    summary = summary_of(residual_m)
    size_m = np.sort(np.abs(residual_m))
    rounded_m = np.repeat(summary.level_m, summary.count.astype(int))
    assert np.all(rounded_m >= size_m)
    assert np.all(rounded_m <= np.maximum(1.005 * size_m, 0.005 * size_m[-1]))
    assert (summary.largest_m, summary.time_s) == (size_m[-1], 300 * np.abs(residual_m).argmax())


def test_the_assessment_names_the_limiting_station_and_what_would_cure_it():
    stations = {"CALM": summary_of(sample("gaussian")), "WILD": summary_of(sample("outlier"))}
    result = assess(stations, 0.05, 0.06)
    assert (result.station, result.failing, result.time_s, result.largest_m) == (
        "WILD",
        ("WILD",),
        180_000,
        0.9,
    )
    assert result.worst_ratio == pytest.approx(1 / 601 / allowed_risk())
    assert assess(stations, 0.05 + result.shortfall_m + 1e-9, 0.06).passes
    assert not assess(stations, 0.05 + result.shortfall_m - 1e-6, 0.06).passes


def test_nothing_zero_and_absurd():
    assert summary_of([]) is None
    assert assess({}, 0.1, 0.1) is None
    assert assess({"A": summary_of([0.0, 0.0])}, 0.0, 0.0).passes
    assert not assess({"A": summary_of([0.0, 1e-4])}, 0.0, 0.0).passes
    assert assess({"A": summary_of([0.1])}, 1e308, 1e308).passes
    with pytest.raises(ValueError, match="finite"):
        from_counts([np.nan], [1], 0)


def test_a_bias_is_raised_only_when_the_risk_demands_it():
    assert [safe_beta_m(0.05, least_m) for least_m in (-1, 0.049999, 0.05)] == [0.05, 0.05, 0.0501]


def test_a_short_record_refutes_a_bound_only_beyond_its_reach():
    reach_m = 0.01 + K_V * 0.02
    assert not summary_of([reach_m] * 9).can_refute(0.01, 0.02, fewest=10)
    assert summary_of([reach_m] * 10).can_refute(0.01, 0.02, fewest=10)
    assert summary_of([reach_m + 1e-9]).can_refute(0.01, 0.02, fewest=10)


@pytest.mark.parametrize(("sigma_m", "factor"), [(0.04, 0.84), (0.06, 1.10)])
def test_the_worked_example_of_the_docs(sigma_m, factor):
    assert from_counts([0.05, 0.30], [999, 1], 0).factor(0.10, sigma_m) == pytest.approx(factor, abs=0.005)
