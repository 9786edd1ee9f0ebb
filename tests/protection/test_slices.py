"""Each slice's demands against the definitions, applied to every sample that pandas puts in the slice."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from tests.protection.test_risk import dense_ratio
from tropocert.analysis.coverage import time_weights_s
from tropocert.analysis.paired_joint import fit_record
from tropocert.protection.risk import from_counts, magnitudes
from tropocert.protection.slice_limits import has_tail, limits
from tropocert.protection.slices import slice_record
from tropocert.times import DAY_S, from_iso, year_slices

START_S = from_iso("2018-01-01")
END_S = from_iso("2019-11-20")


def sliced(time_s, residual_m, new_after_s=()):
    def fit(rows):
        return fit_record(time_s[rows], residual_m[rows], np.sort(residual_m[rows]))

    years = {year: fit(rows) for year, rows in year_slices(time_s).items()}
    whole = fit(slice(None)), magnitudes(residual_m, time_s)
    return slice_record(time_s, residual_m, np.sort(residual_m), whole, years, new_after_s)


def rows_of(slices):
    keys = zip(slices.kind.tolist(), slices.label.tolist(), slices.criterion.tolist(), strict=True)
    return {key: row for row, key in enumerate(keys)}


def envelope_beta_m(residual_m, weight, sigma_m):
    share = weight / weight.mean() / (len(weight) + 1)
    return max(
        (x - sigma_m * norm.isf((x >= x[:, None]) @ share).clip(min=0)).max()
        for x in (residual_m, -residual_m)
    )


@pytest.fixture(scope="module")
def record():
    """Two years and a winter, with a seasonal bias and heavy tails."""
    time_s = START_S + np.arange(0, 770 * DAY_S, 6 * 3600)
    noise_m = 0.02 * np.random.default_rng(1).standard_t(6, len(time_s))
    residual_m = 0.01 + 0.04 * np.sin(2 * np.pi * time_s / (365.25 * DAY_S)) + noise_m
    return time_s, residual_m, sliced(time_s, residual_m, [END_S])


@pytest.mark.requirement("BND-10")
def test_every_slice_agrees_with_its_own_samples(record):
    time_s, residual_m, slices = record
    date = pd.to_datetime(time_s, unit="s")
    members = {("whole", 0): time_s > 0, ("new", END_S): time_s > END_S}
    members |= {("year", year): date.year == year for year in (2018, 2019)}
    members |= {("month", month): date.month == month for month in range(1, 13)}
    rows = rows_of(slices)
    assert {key[:2] for key in rows} == set(members)
    assert {key[0] for key in rows if key[2] == "envelope"} == {"whole", "year"}
    for (kind, label, criterion), row in rows.items():
        x = residual_m[members[kind, label]]
        if criterion == "envelope":
            expected_m = envelope_beta_m(x, np.ones(len(x)), 0.02)
            assert slices.least_betas_m(0.02)[row] == pytest.approx(expected_m, abs=1e-12)
            continue
        assert slices.epoch_s(row, 0.02) == time_s[members[kind, label]][np.abs(x).argmax()]
        if criterion == "hpl_risk":
            continue
        bounds = np.array([(0.0, 0.05), (0.03, 0.02), (0.1, 0.002)])
        for bound, factor in zip(bounds, slices.needed_factors(*bounds.T)[:, row], strict=True):
            assert 1 - 1e-3 < factor * magnitudes(x, time_s).factor(*bound) < 1.02
        if label in (5, 2019, END_S):
            assert dense_ratio(x, *factor * bound) <= 1 < dense_ratio(x, *0.97 * factor * bound)


@pytest.mark.requirement("BND-10")
@given(st.integers(0, 999), st.sampled_from([3, 20, 400]), st.floats(0, 0.1), st.sampled_from([2, 9]))
def test_the_weighted_slice_agrees_with_every_weighted_sample(seed, count, sigma_m, decimals):
    rng = np.random.default_rng(seed)
    time_s = START_S + np.cumsum([0, 30, 900, *rng.choice([30, 300, 9000], count - 3)])
    residual_m = rng.gumbel(rng.normal(0, 0.03), 0.03, count).round(decimals)
    slices, weight = sliced(time_s, residual_m), time_weights_s(time_s)
    rows, least_m = rows_of(slices), slices.least_betas_m(sigma_m)
    expected_m = envelope_beta_m(residual_m, weight, sigma_m)
    assert least_m[rows["weighted", 0, "envelope"]] == pytest.approx(expected_m, abs=1e-9)
    expected_m = from_counts(residual_m, weight, 0).least_beta_m(sigma_m)
    assert least_m[rows["weighted", 0, "risk"]] == pytest.approx(expected_m, abs=1e-9)


@given(st.floats(0.001, 0.2), st.floats(0.001, 0.1))
def test_the_needed_factor_leaves_each_slice_no_room(record, beta_m, sigma_m):
    slices = record[2]
    factors = slices.needed_factors(beta_m, sigma_m)
    assert np.diag(slices.least_betas_m(factors * sigma_m)) == pytest.approx(factors * beta_m)


@pytest.mark.parametrize(("count", "kinds"), [(99, []), (100, [" in March", " after 2018-01-01T00:00:00Z"])])
def test_a_month_or_new_data_needs_a_hundred_samples(count, kinds):
    time_s = START_S + np.append(0, 60 * DAY_S + 7200 * np.arange(count))
    slices = sliced(time_s, np.linspace(-0.01, 0.02, count + 1), [START_S])
    assert [slices.name(row) for row in np.flatnonzero(slices.kind != "whole")] == kinds


def test_residuals_of_zero_need_nothing():
    slices = sliced(START_S + np.append(1, np.arange(0, 800 * DAY_S, 20_000) + 2), np.zeros(3457))
    assert slices.covers_seasons
    assert not slices.needed_factors(0.0, 0.0).any()


@pytest.mark.parametrize("criterion", ["envelope", "risk"])
def test_a_limit_holds_from_its_least_bias_up(record, criterion):
    def limit(beta_m):
        (found,) = limits({"ABCD": record[2]}, beta_m, 0.02, criterion, lambda slices: slices.kind != "whole")
        return found

    least_m = limit(0.0).least_beta_m
    assert (limit(least_m - 1e-9).holds, limit(least_m + 1e-9).holds) == (False, True)


@pytest.mark.requirement("PRO-12")
def test_a_tail_reaches_as_far_as_every_stations_own_and_not_by_its_bias_alone():
    own = np.array([0.25, 0.125]), np.array([0.03125, 0.0625])
    beta_m, sigma_m = np.array([(0.25, 0.046875), (0.2499, 0.046875), (1, 0.03125), (1, 0.0312)]).T
    assert has_tail(beta_m, sigma_m, *own, k=5).tolist() == [True, True, True, False]
    assert has_tail(beta_m - 0.046875, sigma_m, *own, k=5).tolist() == [True, False, True, False]
    assert not has_tail(np.ones(1), np.zeros(1), np.ones(1), np.zeros(1), k=5).any()
