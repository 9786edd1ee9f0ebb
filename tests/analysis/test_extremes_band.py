"""The band models against Rózsa's table and against simulated bands of known law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from tropocert.analysis.extremes_band import BandRules, NoModelError, calendar_years, fit_band
from tropocert.analysis.extremes_collins import moments
from tropocert.analysis.extremes_daily import CELL_M, daily, joined, seasonal_counts
from tropocert.analysis.extremes_seasonal import BandModel, K, SeasonalSigma, fit_seasonal, slant_sigma_m
from tropocert.times import DAY_S, day_of_year, from_iso

TRUE = SeasonalSigma(0.030, 0.010, 0.004, 200.0)


def series(years, seed=0, per_day=4):
    time_s = np.arange(from_iso("2001-01-01"), from_iso(f"{2001 + years}-01-01"), DAY_S // per_day)
    return time_s, np.random.default_rng(seed).normal(0, TRUE.at(day_of_year(time_s)))


@pytest.mark.requirement("EXT-1")
@pytest.mark.parametrize(
    ("model", "constant_m"),
    [
        (BandModel(0.027, 1.63, SeasonalSigma(0.021, 0.008, 0.002, 348)), 0.0557),
        (BandModel(0.060, 1.08, SeasonalSigma(0.037, -0.006, 0.0, 0)), 0.0580),
    ],
)
def test_rozsas_table_gives_his_constant_models(model, constant_m):
    assert norm.sf(K) == pytest.approx(1e-7, rel=1e-6)
    assert model.constant_sigma_m == pytest.approx(constant_m, abs=5e-5)
    assert model.sigma_m(np.arange(0, 366, 0.05)).max() == pytest.approx(model.constant_sigma_m)


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(0, 365), st.floats(0, 366), st.floats(0, 400))
def test_the_extent_is_that_of_dense_sampling(annual, semiannual, phase, first, span):
    seasonal = SeasonalSigma(3.0, annual, semiannual, phase)
    sampled = seasonal.at(np.linspace(first, first + span, 4000))
    assert seasonal.extent(first, first + span) == pytest.approx((sampled.min(), sampled.max()), abs=1e-5)


@pytest.mark.requirement("EXT-3")
@pytest.mark.parametrize(("stations", "years", "pooled"), [(1, 30, True), (30, 6, False)])
def test_a_known_seasonal_spread_and_level_are_recovered(stations, years, pooled):
    fit = fit_band(joined([daily(*series(years, seed)) for seed in range(stations)]), BandRules())
    found = fit.model.seasonal
    assert fit.spread.pooled == pooled
    assert (found.mean_m, found.annual_m, found.semiannual_m) == pytest.approx(
        (0.030, 0.010, 0.004), abs=4e-4
    )
    assert found.phase_day == pytest.approx(200, abs=2)
    true_level = norm.isf(1 - (1 - 1 / 25) ** (1 / (365.25 * 4 * stations)))
    for tail in fit.normalised.values():
        assert tail.fitted_level == pytest.approx(true_level, rel=0.12)
    # One sample can exceed the 25-year level, and the model is then raised to it.
    assert fit.model.sigma_n * K == max(max(t.fitted_level, t.observed) for t in fit.normalised.values())


def test_a_steady_bias_is_carried_by_the_offset():
    time_s, residual_m = series(8)
    plain, biased = (fit_band(daily(time_s, residual_m - bias_m), BandRules()).model for bias_m in (0, 0.1))
    assert biased.offset_m - plain.offset_m == pytest.approx(0.1, abs=0.02)
    assert biased.seasonal.mean_m == pytest.approx(plain.seasonal.mean_m, rel=1e-3)


def test_the_spread_stays_positive_when_one_season_holds_it_all():
    day = np.arange(1.0, 366)
    seasonal, flattened = fit_seasonal(day, np.where(abs(day - 200) < 25, 0.1, 0.001))
    assert flattened
    assert seasonal.at(day).min() > 0.24 * seasonal.mean_m


@pytest.mark.requirement("EXT-4")
def test_a_year_without_a_season_is_not_fitted_but_its_storm_is_held():
    time_s, residual_m = series(7)
    residual_m[np.searchsorted(time_s, from_iso("2007-02-01"))] = -0.6
    kept = (time_s < from_iso("2007-07-01")) | (time_s >= from_iso("2007-09-01"))
    days = daily(time_s[kept], residual_m[kept])
    assert calendar_years(days, 0.25).incomplete == {2007: "July–August"}
    fit = fit_band(days, BandRules())
    assert len(fit.normalised["minima"].extremes) == 6
    assert fit.normalised["minima"].fitted_level < 6
    assert K * fit.model.sigma_m(32.0) >= 0.6


@pytest.mark.requirement("EXT-4")
def test_too_little_data_has_no_model():
    with pytest.raises(NoModelError, match="needs 5 years that cover every season, and it has 4"):
        fit_band(daily(*series(4)), BandRules())
    time_s, residual_m = series(6)
    with pytest.raises(NoModelError, match="no spread"):
        fit_band(daily(time_s, 0 * residual_m), BandRules())


def test_the_daily_rows_keep_what_the_samples_had():
    time_s, residual_m = series(2, per_day=24)
    kept = np.random.default_rng(1).uniform(size=len(time_s)) < 0.2
    time_s, residual_m = time_s[kept], residual_m[kept]
    days = daily(time_s, residual_m)
    whole, counts = moments(days), seasonal_counts(days, residual_m)
    assert (whole.n, whole.mean_m, whole.sigma_m) == pytest.approx(
        (len(time_s), residual_m.mean(), residual_m.std()), abs=1e-8
    )
    assert days.peak_time_s(int(days.peak_m.argmax())) == time_s[np.abs(residual_m).argmax()]
    excess_m = np.sort(np.repeat(counts.size_m, counts.count)) - np.sort(np.abs(residual_m))
    assert 0 <= excess_m.min() <= excess_m.max() <= CELL_M


def test_the_slant_sigma_adds_the_parts_in_quadrature():
    assert slant_sigma_m(0.03, 0.08, 10.0, 5.0) == pytest.approx(0.5)
