import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import norm

from tropocert.analysis.paired import Constraints, leave_one_out, minimum_bias, round_up
from tropocert.analysis.paired_groups import latitude_groups, within
from tropocert.analysis.paired_hull import first_rows, hull, thinned

SHAPES = {
    "normal": lambda rng, n: rng.normal(0.03, 0.04, n),
    "heavy": lambda rng, n: 0.02 * rng.standard_t(3, n),
    "skewed": lambda rng, n: 0.05 - rng.gamma(2, 0.03, n),
    "two humps": lambda rng, n: rng.normal(0, 0.01, n) + 0.1 * rng.integers(0, 2, n),
    "ties": lambda rng, n: rng.normal(0, 0.02, n).round(2),
    "even": lambda rng, n: np.linspace(-0.1, 0.2, n),
    "constant": lambda rng, n: np.full(n, -0.07),
    "one outlier": lambda rng, n: np.append(rng.normal(0, 0.01, n - 1), 0.4),
}


def samples(most):
    return st.builds(
        lambda shape, seed, n: np.sort(SHAPES[shape](np.random.default_rng(seed), n)),
        st.sampled_from(sorted(SHAPES)),
        st.integers(0, 10**6),
        st.integers(1, 40) | st.integers(41, most),
    )


def quantiles(x):
    return norm.ppf(np.arange(1, len(x) + 1) / (len(x) + 1))


def programme(x, cost, beta=(0, None)):
    """Unknowns β and σ, with every sample as a constraint."""
    z = quantiles(x)
    matrix = np.column_stack([-np.ones(2 * len(x)), np.append(-z, z)])
    options = {"primal_feasibility_tolerance": 1e-10}
    return linprog(cost, matrix, np.append(-x, x), bounds=[beta, (0, None)], options=options)


@pytest.mark.requirement("BND-1")
@given(samples(600))
def test_minimum_bias_agrees_with_linprog(x):
    bound = minimum_bias(x[::-1])
    beta_m = programme(x, [1, 0]).fun
    assert bound.beta_m == pytest.approx(beta_m, abs=1e-9)
    assert bound.sigma_m == pytest.approx(programme(x, [0, 1], (0, beta_m + 1e-10)).fun, abs=1e-6)
    assert np.abs(x - bound.sigma_m * quantiles(x)).max() <= bound.beta_m + 1e-14


@pytest.mark.requirement("BND-1")
@given(samples(600), st.sampled_from([0.5, 0.99, 1.01, 1.5, 20]))
def test_constant_bias_agrees_with_linprog(x, factor):
    beta_m = factor * minimum_bias(x).beta_m
    sigma_m = Constraints.paired(hull(x)[0]).constant_bias(beta_m)
    oracle = programme(x, [0, 1], (beta_m, beta_m))
    assert sigma_m == (pytest.approx(oracle.fun, abs=1e-7) if oracle.success else None)


@pytest.mark.requirement("BND-1", "BND-4")
@given(samples(30_000))
def test_the_hull_decides_as_all_samples_do(x):
    points, outward = hull(x)
    z, sigma_m = quantiles(x), np.linspace(0, 0.2, 41)
    paired_m = [np.abs(x - s * z).max() for s in sigma_m]
    envelope_m = [np.maximum(x - s * z.clip(min=0), s * z.clip(max=0) - x).max() for s in sigma_m]
    np.testing.assert_allclose(Constraints.paired(points).bias_curve(sigma_m), paired_m, rtol=0, atol=1e-12)
    outer_m = Constraints.envelope(points.select(outward)).bias_curve(sigma_m)
    np.testing.assert_allclose(outer_m, envelope_m, rtol=0, atol=1e-12)


@pytest.mark.parametrize("shape", sorted(SHAPES))
def test_the_hull_is_exact_at_every_small_size(shape):
    sigma_m = np.linspace(0, 0.3, 61)
    for n in range(1, 100):
        x = np.sort(SHAPES[shape](np.random.default_rng(n), n))
        points, outward = hull(x)
        for kind, kept in [(Constraints.paired, points), (Constraints.envelope, points.select(outward))]:
            expected_m = kind(thinned(x, n)).bias_curve(sigma_m)
            np.testing.assert_allclose(kind(kept).bias_curve(sigma_m), expected_m, rtol=0, atol=1e-14)


def test_a_tie_takes_the_smallest_sigma():
    bound = minimum_bias([0.05, 0.1, 0.12])
    assert (bound.beta_m, bound.sigma_m) == pytest.approx((0.1, 0.02 / norm.ppf(0.75)))


@pytest.mark.parametrize("bad", [[], [0.1, np.nan], [-np.inf, 0.0]])
def test_unusable_residuals_are_refused(bad):
    with pytest.raises(ValueError, match="finite"):
        minimum_bias(bad)


@pytest.mark.parametrize(("size", "tolerance_m"), [(300, 1e-12), (20_000, 1e-4)])
@pytest.mark.parametrize("shape", ["heavy", "skewed", "ties"])
def test_leaving_a_part_out_matches_pooling_the_others(shape, size, tolerance_m):
    rng = np.random.default_rng(1)
    parts = [np.sort(SHAPES[shape](rng, size + k) + 0.01 * k) for k in range(4)]
    for k, bound in enumerate(leave_one_out(parts)):
        exact = minimum_bias(np.concatenate(parts[:k] + parts[k + 1 :]))
        assert -1e-12 <= exact.beta_m - bound.beta_m <= tolerance_m
        assert bound.sigma_m == pytest.approx(exact.sigma_m, abs=tolerance_m)


def test_values_are_traced_to_their_first_row():
    values = np.random.default_rng(2).normal(size=5000).round(2)
    wanted = np.append(np.unique(values)[::7], 0.0)
    assert first_rows(values, wanted).tolist() == [np.flatnonzero(values == w)[0] for w in wanted]


@pytest.mark.requirement("BND-2")
@given(st.floats(0, 10) | st.integers(0, 10**5).map(lambda n: n / 1e4))
def test_rounding_never_goes_down(value):
    assert value <= round_up(value) < value + 1.0001e-4
    assert round_up(round_up(value)) == round_up(value)


@pytest.mark.requirement("BND-2")
@given(st.lists(st.floats(-90, 90), min_size=1, max_size=80, unique_by=lambda lat: round(lat, 2)))
def test_groups_hold_each_station_once_within_both_limits(lat_deg):
    groups = latitude_groups(lat_deg, 5, 5.0)
    assert all(sum(within(lat, *group) for group in groups) == 1 for lat in lat_deg)
    assert all(sum(within(lat, *group) for lat in lat_deg) <= 5 for group in groups)
    assert all(north - south <= 5 + 1e-9 for south, north in groups)


def test_groups_fill_from_the_south_and_keep_one_site_together():
    assert latitude_groups([1, 2, 3, 4, 5, 5.001, 10, 10.5], 5, 5.0) == [(1, 4), (5, 10), (10.5, 10.5)]
