import numpy as np
import pytest
from scipy import stats

from tropocert.analysis import sites_limit
from tropocert.analysis.sites import Positions, chained, regions, worst_of_each
from tropocert.analysis.sites_limit import curve, tolerance_limit
from tropocert.analysis.sites_trials import Trials

#: The known law of the simulations: log k at sea level, its slope a metre, and its deviation.
MEAN, SLOPE, DEVIATION = -0.3, -1.5e-4, 0.2


def drawn(rng, height_m):
    return np.exp(MEAN + SLOPE * height_m + DEVIATION * rng.standard_normal(len(height_m)))


def covered(factor, height_m):
    return stats.norm.cdf((np.log(factor) - MEAN - SLOPE * height_m) / DEVIATION)


@pytest.mark.requirement("NEW-2")
def test_stations_chain_within_100_km_and_500_m_and_count_by_the_worst():
    # 0.89° of latitude is 99 km. The third joins the first two; the last two straddle the date line.
    lat_deg = np.array([0, 1.78, 0.89, 2.69, 0, 30, 30])
    lon_deg = np.array([0, 0, 0, 0, 0, 179.9, -179.9])
    site = chained(Positions(lat_deg, lon_deg, np.array([0, 0, -1, 0, 501, 0, 500.0])))
    assert site.tolist() == [0, 0, 0, 1, 2, 3, 3]
    assert worst_of_each(site, np.array([1, 3, 2, 1, 1, 5, 4.0])).tolist() == [1, 3, 4, 5]


def test_each_place_lies_in_one_continent_and_one_climate():
    rng = np.random.default_rng(0)
    places = Positions(rng.uniform(-90, 90, 500), rng.uniform(-180, 180, 500), np.zeros(500))
    assert (np.sum(list(regions(places).values()), axis=0) == 2).all()


@pytest.mark.requirement("NEW-2")
@pytest.mark.parametrize(("sites", "tabled"), [(10, 3.981), (20, 3.295), (50, 2.862)])
def test_without_a_slope_the_limit_has_the_tabled_one_sided_tolerance_factor(sites, tabled):
    """For 99 % with 95 % confidence, as in the tables of Owen (1963)."""
    log_k = np.random.default_rng(0).normal(0, 0.2, sites)
    limit = tolerance_limit(np.linspace(0, 499, sites), np.exp(log_k), 0.99, 0.95)
    np.testing.assert_allclose(
        (np.log(limit.at([0, 499])) - log_k.mean()) / log_k.std(ddof=1), tabled, atol=1e-3
    )


@pytest.mark.requirement("NEW-2")
@pytest.mark.parametrize(
    ("sites", "coverage", "confidence"), [(10, 0.99, 0.95), (36, 0.99, 0.95), (15, 0.9, 0.8)]
)
def test_the_stated_coverage_is_reached_with_the_stated_confidence(sites, coverage, confidence):
    """The limit is exact, so it must not be reached too often either. The published curve only adds to it."""
    rng, runs, reached = np.random.default_rng(sites), 1000, []
    height_m = np.append(rng.exponential(500, sites - 2).clip(0, 2800), [0, 2800])
    at_m = np.array([0, 1000, 2800.0])
    for _ in range(runs):
        limit = tolerance_limit(height_m, factor := drawn(rng, height_m), coverage, confidence)
        given = limit.at(at_m), sites_limit.never_rising(limit, height_m, factor, at_m)
        reached.append(covered(np.array(given), at_m) >= coverage)
    exact, published = np.mean(reached, axis=0)
    np.testing.assert_allclose(exact, confidence, atol=3 * np.sqrt(confidence * (1 - confidence) / runs))
    assert (published >= exact).all()


@pytest.mark.requirement("NEW-2", "NEW-3")
@pytest.mark.parametrize("seed", range(12))
def test_the_curve_never_rises_and_lies_just_above_the_limit_and_every_station(seed):
    rng = np.random.default_rng(seed)
    height_m = rng.uniform(-50, rng.choice([300, 4000]), 40)
    factor = np.exp(rng.uniform(-3e-4, 3e-4) * height_m + 0.1 * rng.standard_t(1.5, 40).clip(-9, 9))
    # The last ten stand for stations that are not their site's worst, or do not cover the seasons.
    limit = tolerance_limit(height_m[:30], factor[:30], 0.99, 0.95)
    knots_m, published = curve(limit, height_m, factor)
    assert (np.diff(knots_m) > 0).all()
    assert (np.diff(published) <= 0).all()
    assert 199 < height_m[:30].min() - knots_m[0] <= 200
    at_m, claimed = np.linspace(knots_m[0], 5000, 300), height_m >= knots_m[0]
    assert (np.interp(at_m, knots_m, published) >= limit.at(at_m) * (1 - 1e-12)).all()
    assert (np.interp(height_m, knots_m, published) >= factor)[claimed].all()
    assert published[0] == pytest.approx(max(limit.at(at_m).max(), factor[claimed].max()), rel=1e-9)


@pytest.mark.requirement("NEW-3")
@pytest.mark.parametrize(
    ("height_m", "factor"),
    [
        (np.full(10, 120.0), np.linspace(0.5, 1, 10)),
        (np.linspace(3000, 4000, 10), np.linspace(1, 0.5, 10)),
        (np.append(np.zeros(9), 3000), np.linspace(1, 0.5, 10)),
        (np.linspace(0, 900, 10), np.ones(10)),
        (np.linspace(0, 900, 10), np.append(0, np.ones(9))),
    ],
    ids=["one height", "all high up", "one mountain", "all alike", "one without error"],
)
def test_odd_networks_give_a_finite_bound_from_200_m_below_them(height_m, factor):
    limit = tolerance_limit(height_m, factor, 0.99, 0.95)
    knots_m, published = curve(limit, height_m, factor)
    assert knots_m[0] == height_m.min() - 200
    assert np.isfinite(published).all()
    assert published[0] >= 1
    assert (p_value := sites_limit.normality(limit)) is None or 0 <= p_value <= 1


@pytest.mark.requirement("NEW-3")
def test_nine_sites_give_no_limit():
    with pytest.raises(ValueError, match="10 sites"):
        tolerance_limit(np.zeros(9), np.ones(9), 0.99, 0.95)


def test_what_the_sites_support_with_no_law_assumed():
    assert sites_limit.distribution_free_coverage(36, 0.95) == pytest.approx(0.92, abs=1e-3)
    assert sites_limit.distribution_free_sites(0.99, 0.95) == 299
    verdicts = [
        sites_limit.too_many_misses(*case, 0.99, 0.95)
        for case in [(0, 5), (1, 36), (3, 36), (7, 400), (9, 400)]
    ]
    assert verdicts == [False, False, True, False, True]


@pytest.mark.requirement("NEW-4")
def test_a_trial_knows_nothing_of_the_site_left_out():
    height_m = np.append(np.linspace(500, 2000, 11), 0)
    factor, refits = drawn(np.random.default_rng(0), height_m), []
    factor[3] *= 5

    def refit(left_out):
        refits.append(np.flatnonzero(left_out).tolist())
        return 1.0, 1.0

    trials = Trials(np.arange(12), height_m, refit, lambda *pair: factor, 0.99, 0.95)
    ratios = np.concatenate([trials.without(np.arange(12) == site) for site in range(12)])
    assert np.flatnonzero(ratios > 1).tolist() == [3]
    assert np.flatnonzero(np.isnan(ratios)).tolist() == [11]
    assert refits == [[site] for site in range(12)]
    assert trials.without(np.arange(12) < 3) is None
