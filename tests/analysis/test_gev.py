"""The GEV fit against SciPy's, and its interval against records of known law."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import genextreme, gumbel_r

from tropocert.analysis.extremes_collins import family_fits
from tropocert.analysis.gev import SHAPE_LIMITS, Gev, fit_gev
from tropocert.analysis.gev_interval import fit_with_interval, refit_draws, with_interval


def drawn(shape, count, seed, location=0.15, scale=0.02):
    return genextreme.rvs(-shape, location, scale, count, random_state=seed)


@pytest.mark.requirement("EXT-2")
@pytest.mark.parametrize("shape", [-0.25, 0.0, 0.25])
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_scipy_where_its_optimum_is_regular(shape, seed):
    extremes = drawn(shape, 80, seed)
    c, location, scale = genextreme.fit(extremes, -shape, loc=0.15, scale=0.02)
    assert abs(c) < 0.5
    gev = fit_gev(extremes)
    assert gev.shape == pytest.approx(-c, abs=1e-3)
    assert gev.level(25) == pytest.approx(genextreme.isf(1 / 25, c, location, scale), abs=5e-5)
    assert gev.log_likelihood(extremes) >= genextreme.logpdf(extremes, c, location, scale).sum() - 1e-8


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.4])
def test_formulas_are_scipys(shape):
    gev, law = Gev(0.15, 0.02, shape), genextreme(-shape, 0.15, 0.02)
    extremes = drawn(shape, 10, 0)
    assert gev.level([2, 25, 1000]) == pytest.approx(law.isf([1 / 2, 1 / 25, 1 / 1000]), rel=1e-5)
    assert gev.period_years(0.19) == pytest.approx(1 / law.sf(0.19), rel=1e-5)
    assert gev.log_likelihood(extremes) == pytest.approx(law.logpdf(extremes).sum(), rel=1e-5)


@pytest.mark.requirement("EXT-2")
def test_the_shape_is_positive_for_a_heavy_tail():
    """Maxima of a Pareto law of index 4 tend to ξ = 1/4; those of 1 − U^(1/4), which has an end, to −1/4."""
    uniform = np.random.default_rng(0).uniform(size=(2000, 200))
    heavy, short = fit_gev((uniform**-0.25).max(axis=1)), fit_gev((1 - uniform**0.25).max(axis=1))
    assert heavy.shape == pytest.approx(0.25, abs=0.04)
    assert short.shape == pytest.approx(-0.25, abs=0.04)
    assert short.period_years(2.0) == np.inf


@pytest.mark.requirement("EXT-3")
def test_known_parameters_are_recovered():
    gev = fit_gev(drawn(0.15, 5000, 1))
    assert (gev.location, gev.scale) == pytest.approx((0.15, 0.02), abs=0.001)
    assert gev.shape == pytest.approx(0.15, abs=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_no_shape_within_the_limits_is_more_likely_on_a_short_record(seed):
    extremes = drawn(0.0, 5 + seed, seed, 0.0, 1.0)
    shape, location, scale = np.meshgrid(
        np.linspace(*SHAPE_LIMITS, 11), np.linspace(-1.5, 1.5, 25), np.geomspace(0.15, 3, 25)
    )
    best = genextreme.logpdf(extremes[:, None, None, None], -shape, location, scale).sum(axis=0).max()
    assert fit_gev(extremes).log_likelihood(extremes) >= best - 1e-6


def test_the_unit_does_not_matter():
    extremes = drawn(0.1, 12, 3)
    assert fit_gev(1000 * extremes + 2300).level(25) == pytest.approx(
        1000 * fit_gev(extremes).level(25) + 2300
    )


@pytest.mark.parametrize("extremes", [[0.1, 0.2, 0.3, 0.4], [0.2] * 9, [0.0] * 9])
def test_too_few_or_equal_extremes_have_no_fit(extremes):
    assert fit_with_interval(np.array(extremes)) is None


@pytest.mark.requirement("EXT-3")
@pytest.mark.parametrize(("count", "shape"), [(10, -0.2), (10, 0.2), (20, 0.0)])
def test_the_interval_holds_the_true_level_about_as_often_as_it_says(count, shape):
    """Of 150 records, a true 95 % leaves 88 % more than three deviations away."""
    truth, refit, held = genextreme.isf(1 / 25, -shape, 0.15, 0.02), cache(refit_draws), 0
    for seed in range(150):
        extremes = drawn(shape, count, seed)
        low, high = with_interval(extremes, fit_gev(extremes), 400, 0, refit).interval(25)
        held += low <= truth <= high
    assert held / 150 >= 0.88


def test_the_interval_is_seeded_and_narrows_with_the_record():
    short, long = drawn(0.0, 10, 0), drawn(0.0, 200, 0)
    first, again, other = (fit_with_interval(short, 400, seed).interval(25) for seed in (1, 1, 2))
    assert first == again != other
    assert np.ptp(fit_with_interval(long, 400).interval(25)) < np.ptp(first) / 2


def test_the_goodness_of_fit_rejects_two_populations():
    mixed = np.concatenate([drawn(0.0, 15, 0), drawn(0.0, 15, 1, location=0.5)])
    assert fit_with_interval(mixed, 400).p_value < 0.01
    assert fit_with_interval(drawn(0.0, 30, 0), 400).p_value > 0.05


@pytest.mark.requirement("EXT-8")
def test_each_family_keeps_to_its_own_tail():
    extremes = drawn(0.3, 300, 0)
    gumbel, frechet, weibull = family_fits(extremes)
    assert (gumbel.gev.location, gumbel.gev.scale) == pytest.approx(gumbel_r.fit(extremes), rel=1e-4)
    assert gumbel.threshold is None
    assert frechet.threshold < extremes.min() < extremes.max() < weibull.threshold
    assert frechet.aic < gumbel.aic < weibull.aic
