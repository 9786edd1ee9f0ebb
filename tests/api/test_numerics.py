"""The numerics on plain arrays, against oracles, and what they refuse."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tropocert import api
from tropocert.analysis.paired_joint import FEWEST_SAMPLES
from tropocert.api import bounding

pytestmark = pytest.mark.requirement("API-4")
AZIMUTH_DEG, ELEVATION_DEG = [0, 60, 130, 200, 250, 310], [80, 15, 40, 10, 55, 25]


def skewed(seed, count=400):
    rng = np.random.default_rng(seed)
    return 0.03 * rng.standard_t(5, count) + rng.exponential(0.02, count)


def plot_points(residual_m):
    return stats.norm.ppf(np.arange(1, len(residual_m) + 1) / (len(residual_m) + 1)), np.sort(residual_m)


@pytest.mark.parametrize("seed", range(4))
def test_the_paired_bound_is_the_linear_programme_rounded_up(seed):
    z, x = plot_points(residual_m := skewed(seed))
    rows = -np.column_stack([np.ones(2 * len(z)), np.append(z, -z)])
    expected = optimize.linprog([1, 0], rows, np.append(-x, x)).x
    exact, published = api.paired_bound(residual_m, exact=True), api.paired_bound(residual_m)
    assert [exact.beta_m, exact.sigma_m] == pytest.approx(expected, abs=1e-8)
    assert [published.beta_m, published.sigma_m] == pytest.approx(np.ceil(expected * 1e4) / 1e4, abs=1e-12)


def test_lists_arrays_and_series_agree_and_are_left_as_they_were():
    residual_m = skewed(0)
    forms = [list(residual_m), pd.Series(residual_m, np.arange(400)[::-1]), pd.array(residual_m, "Float64")]
    for function in (api.paired_bound, api.two_step_bound, lambda x: api.integrity_risk(x, 0.1, 0.05)):
        assert [function(form) for form in forms] == [function(residual_m)] * 3
    assert (residual_m == skewed(0)).all()


def test_groups_are_bounded_each_by_itself_and_a_short_one_is_held():
    calm, wide, short = skewed(1, 5000) / 9, skewed(2), np.array([0.0, 0.4])
    labels = ["calm"] * 5000 + ["wide"] * 400
    assert api.paired_bound([*calm, *wide], by=labels) == api.paired_bound(wide)
    assert api.paired_bound([*calm, *wide]).sigma_m < api.paired_bound(wide).sigma_m
    bound = api.paired_bound([*calm, *wide, *short], by=[*labels, "short", "short"])
    assert bound.beta_m + bound.sigma_m * stats.norm.ppf(2 / 3) == pytest.approx(0.40005, abs=0.00005)


@pytest.mark.parametrize("seed", range(3))
def test_the_two_step_bound_lies_above_both_tails(seed):
    residual_m = skewed(seed, 3000)
    bound = api.two_step_bound(residual_m)
    x, share = np.sort([residual_m, -residual_m]), np.arange(3000, 0, -1) / 3000

    def holds(sigma_m):
        return (share <= 1.0025 * stats.norm.sf(x, bound.bias_m, sigma_m))[x > bound.bias_m].all()

    assert holds(bound.sigma_m) and not holds(bound.sigma_m / 2)


@pytest.mark.parametrize("shape", [-0.2, 0.15])
def test_the_gev_fit_against_scipy(shape):
    maxima_m = stats.genextreme.rvs(-shape, 0.18, 0.02, 80, random_state=3)
    fit = api.gev_fit(pd.Series(maxima_m), draws=100)
    c, location_m, scale_m = stats.genextreme.fit(maxima_m, 0, loc=0.18, scale=0.02)
    assert [fit.shape, fit.location_m, fit.scale_m] == pytest.approx([-c, location_m, scale_m], rel=5e-3)
    expected_m = stats.genextreme.isf([1 / 25, 1 / 100], -fit.shape, fit.location_m, fit.scale_m)
    assert fit.level_m([25, 100]) == pytest.approx(expected_m)
    low_m, high_m = fit.interval_m(25)
    assert fit.p_value > 0.05 > api.gev_fit([*maxima_m, *(maxima_m + 0.3)], draws=100).p_value
    assert low_m < stats.genextreme.isf(1 / 25, -shape, 0.18, 0.02) < high_m


def test_the_risk_against_monte_carlo():
    """At K = 2.5, where a million draws resolve it."""
    rng, residual_m, rho = np.random.default_rng(0), skewed(0), 20.0
    error = rng.standard_normal(1_000_000) + rho * rng.choice(residual_m, 1_000_000)
    for beta_m, sigma_m, passes in ((0.0, 0.02, False), (0.06, 0.05, True)):
        drawn = np.mean(np.abs(error) > 2.5 * np.hypot(1, sigma_m * rho) + beta_m * rho)
        found = api.integrity_risk(residual_m, beta_m, sigma_m, k=2.5)
        assert found.at(rho) == pytest.approx(drawn, rel=0.02, abs=4 * np.sqrt(drawn / 1e6))
        assert found.passes == passes == (drawn <= found.allowed_risk) == (found.risk <= found.allowed_risk)


def test_the_margin_and_the_least_bias_lie_at_the_edge_of_passing():
    residual_m, rho = skewed(0), np.geomspace(0.01, 1e6, 300)[:, None]

    def holds(beta_m, sigma_m):
        level = 5.33 * np.hypot(1, sigma_m * rho) + beta_m * rho
        risk = stats.norm.sf(level - rho * residual_m) + stats.norm.sf(level + rho * residual_m)
        return risk.mean(axis=1).max() <= 2 * stats.norm.sf(5.33)

    found = api.integrity_risk(residual_m, 0.05, 0.03)
    assert holds(0.05 / found.margin, 0.03 / found.margin)
    assert not holds(0.98 * 0.05 / found.margin, 0.98 * 0.03 / found.margin)
    assert holds(found.least_beta_m, 0.03) and not holds(0.95 * found.least_beta_m, 0.03)


def test_the_mops_levels_against_independent_values(shared):
    for _, rows in pd.read_csv(shared / "expected/sbas_protection_levels.csv").groupby("case"):
        other_m = (rows.var_total_m2 - rows.var_tropo_m2) ** 0.5
        given = {"other_sigma_m": other_m, "constellation": rows.clock_group, "approach": "non_precision"}
        found = api.protection_levels(rows.az_deg, rows.elev_deg, 0.1, 0.05, **given)
        expected_m = [rows.vpl_m.iloc[0], rows.hpl_npa_m.iloc[0]]
        assert [found.mops_vpl_m, found.mops_hpl_m] == pytest.approx(expected_m, rel=1e-6)


def test_the_correlated_level_is_equation_16_for_one_geometry_or_many():
    az, el = np.radians([AZIMUTH_DEG, ELEVATION_DEG])
    design = np.column_stack([np.cos(el) * np.sin(az), np.cos(el) * np.cos(az), np.sin(el), np.ones(6)])
    mapping = 1.001 / np.sqrt(0.002001 + np.sin(el) ** 2)
    root_weight = (0.8**2 + (0.12 * mapping) ** 2) ** -0.5
    up = (np.linalg.pinv(design * root_weight[:, None]) * root_weight)[2]
    gain = abs(up @ mapping)
    expected_m = 5.33 * np.hypot(0.8 * np.linalg.norm(up), 0.06 * gain) + 0.15 * gain
    one = api.protection_levels(AZIMUTH_DEG, ELEVATION_DEG, 0.15, 0.06, other_sigma_m=0.8)
    assert (one.vpl_m, one.vertical_gain) == pytest.approx((expected_m, gain))
    many = api.protection_levels([AZIMUTH_DEG] * 2, [ELEVATION_DEG] * 2, 0.15, 0.06, other_sigma_m=[0.8] * 6)
    assert many.vpl_m == pytest.approx([expected_m] * 2)
    budgets = [api.protection_levels(AZIMUTH_DEG, ELEVATION_DEG, 0, 0.1, other_sigma_m="troposphere_only")]
    assert budgets[0].other_vertical_m == 0 < api.protection_levels(AZIMUTH_DEG, ELEVATION_DEG, 0, 0.1).hpl_m


@pytest.mark.parametrize(
    "function", [api.paired_bound, api.two_step_bound, api.gev_fit, lambda x: api.integrity_risk(x, 0.1, 0.1)]
)
@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([*skewed(0), np.nan], "1 NaN value, the first at position 400"),
        ([*skewed(0), None], "NaN"),
        (pd.Series([*skewed(0), pd.NA], dtype="Float64"), "NaN"),
        (np.ma.masked_greater(skewed(0), 0.1), "masked"),
        ([*skewed(0), np.inf], "infinite"),
        (1000 * skewed(0), "millimetres"),
        ([*skewed(0), -9999], "fill value"),
        (skewed(0).reshape(200, 2), r"shape \(200, 2\)"),
        (pd.DataFrame({"a": skewed(0)}), "Give one column"),
        ([[0.1], [0.1, 0.2]], "differ in length"),
        (0.1, "shape"),
        ([], "empty"),
        (skewed(0) > 0, "booleans"),
        (pd.Series(skewed(0)).astype(str), "text"),
        (pd.Series(pd.date_range("2020", periods=200, tz="UTC")), "must hold numbers"),
        ([0.01, 0.02, 0.03], "has 3 (samples|values)"),
    ],
)
def test_bad_arrays_are_refused_by_name(function, given, words):
    with pytest.raises(api.InputError, match=f"(residual|maxima)_m .*{words}"):
        function(given)


def test_a_short_sample_is_bounded_only_on_request():
    assert bounding.FEWEST_SAMPLES == FEWEST_SAMPLES
    with pytest.raises(api.InputError, match="99 samples, and 100 are needed"):
        api.paired_bound(skewed(0, 99))
    assert api.paired_bound(skewed(0, 99), fewest_samples=99).sigma_m > 0


def levels(azimuth_deg=AZIMUTH_DEG, elevation_deg=ELEVATION_DEG, beta_m=0.1, sigma_m=0.05, **more):
    return lambda: api.protection_levels(azimuth_deg, elevation_deg, beta_m, sigma_m, **more)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: api.paired_bound(2.4 + skewed(0)), "whole delays"),
        (lambda: api.paired_bound(skewed(0), by=np.arange(400) % 5), "largest group has 80"),
        (lambda: api.paired_bound(skewed(0), by=["a"]), "by has the shape"),
        (lambda: api.paired_bound(skewed(0), by=["a"] * 399 + [None]), "missing label"),
        (lambda: api.two_step_bound(skewed(0), excess_mass=2), "excess_mass cannot be 2"),
        (lambda: api.gev_fit([0.2] * 9), "too much alike"),
        (lambda: api.gev_fit(skewed(0, 20), draws=100).level_m(0.04), "more than 1"),
        (lambda: api.gev_fit(skewed(0), draws=50_000).p_value, "too much memory"),
        (lambda: api.integrity_risk(skewed(0), 150, 0.05), "beta_m .*millimetres"),
        (lambda: api.integrity_risk(skewed(0), 0.1, np.nan), "sigma_m is NaN"),
        (levels(sigma_m=-0.1), "sigma_m cannot be"),
        (levels(sigma_m=60), "millimetres"),
        (levels(other_sigma_m=800), "millimetres"),
        (levels(other_sigma_m=[1, 1]), "6 satellites"),
        (levels(other_sigma_m="l1"), "no budget"),
        (levels(approach="cat3"), "no approach"),
        (levels(elevation_deg=np.radians(ELEVATION_DEG)), "elevation_deg looks like radians"),
        (levels(np.radians(AZIMUTH_DEG)), "azimuth_deg looks like radians"),
        (levels(ELEVATION_DEG, AZIMUTH_DEG), "elevation_deg cannot be"),
        (levels(AZIMUTH_DEG[:5]), "shape"),
        (levels(AZIMUTH_DEG[:3], ELEVATION_DEG[:3]), "no position"),
        (levels([AZIMUTH_DEG] * 2, [ELEVATION_DEG, [30] * 6]), "row 1 gives no position"),
    ],
)
def test_other_slips_are_refused(call, words):
    with pytest.raises(api.InputError, match=words):
        call()
