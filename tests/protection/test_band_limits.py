"""Each limit of a band model, from just either side."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.protection.test_risk_seasonal import dense_ratio
from tropocert.analysis.extremes_seasonal import BandModel, K, SeasonalSigma, mapped_sigma_m
from tropocert.protection.band_limits import constant_limits, safe_model, seasonal_limits
from tropocert.stages.extremes.summary import band_record
from tropocert.times import DAY_S, day_of_year, from_iso, year_of

TIME_S = np.arange(from_iso("2021-01-01"), from_iso("2022-01-01"), DAY_S // 4)


def records(residual_m, time_s=TIME_S):
    return {"ONLY": band_record(time_s, residual_m)}


def flat(sigma_m):
    return BandModel(0.0, 1.0, SeasonalSigma(sigma_m, 0.0, 0.0, 0.0))


def both(found, sigma_m):
    return seasonal_limits(found, flat(sigma_m)), constant_limits(found, sigma_m)


@pytest.mark.parametrize(("reach", "holds"), [(0.9999, True), (1.0001, False)])
def test_containment_ends_at_k_sigma(reach, holds):
    residual_m = np.zeros(len(TIME_S))
    residual_m[700] = -reach * K * 0.05
    for limits in both(records(residual_m), 0.05):
        limit = limits["containment"]
        assert (limit.factor >= 1, limit.beyond_m <= 0, limit.time_s) == (holds, holds, TIME_S[700])


@pytest.mark.parametrize(("sigma_m", "holds"), [(0.1005, True), (0.0998, False)])
def test_the_risk_of_a_steady_bias_needs_a_sigma_of_its_size(sigma_m, holds):
    for limits in both(records(np.full(len(TIME_S), 0.09999)), sigma_m):
        assert (limits["risk"].factor >= 1) == holds


def test_the_widening_is_the_least_that_passes():
    found = records(np.full(len(TIME_S), 0.09999))
    safe = safe_model(found, flat(0.05))
    assert (safe.widening, safe.test) == (pytest.approx(2.005, abs=0.006), "risk")
    assert 1 <= seasonal_limits(found, safe.model)["risk"].factor < 1.002
    assert safe_model(found, flat(0.1006)).widening == 1


def uneven_record(seed):
    """Three years and a bit, with a fast week, a rough May and a biased year."""
    rng = np.random.default_rng(seed)
    time_s = np.union1d(TIME_S[0] + np.arange(0, 1130 * DAY_S, 21_600), TIME_S[900] + 600 * np.arange(1000))
    may = time_s.astype("M8[s]").astype("M8[M]").astype(int) % 12 == 4
    residual_m = rng.normal(0, 0.03, len(time_s)) * (1 + rng.random() * may)
    return time_s, residual_m + rng.uniform(0, 0.05) * (year_of(time_s) == 2022)


@pytest.mark.requirement("EXT-11")
@pytest.mark.parametrize("kind", ["month", "year", "weighted"])
@pytest.mark.parametrize("scale", [1, 0.05])
def test_a_slice_gets_the_margin_that_its_own_samples_give(kind, scale):
    """Against the definition of the risk, with every sample at the σ of its own instant."""
    time_s, residual_m = uneven_record(1)
    residual_m *= scale
    gap_s = np.minimum(np.diff(time_s, prepend=0, append=2**40), 7200)
    weights = {
        "month": time_s.astype("M8[s]").astype("M8[M]").astype(int) % 12 == np.arange(12)[:, None],
        "year": year_of(time_s) == np.array([[2021], [2022], [2023]]),
        "weighted": np.minimum(gap_s[:-1], gap_s[1:])[None],
    }[kind] * 1.0
    model = BandModel(0.0, scale, SeasonalSigma(0.05, 0.004, 0.0, 200.0))
    limit = seasonal_limits(records(residual_m, time_s), model, [kind])["risk"]
    sigma_m = model.sigma_m(day_of_year(time_s)) / limit.factor
    assert (limit.kind, limit.label) == (kind, {"month": 5, "year": 2022, "weighted": 0}[kind])
    assert dense_ratio(np.abs(residual_m), sigma_m, weights, 60) <= 1 + 1e-9
    assert dense_ratio(np.abs(residual_m), sigma_m / 1.05, weights, 60) > 1 + 1e-9


@pytest.mark.requirement("EXT-11")
@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from([1.0001, 1.1, 30.0]))
def test_a_wider_model_never_has_less_room(seed, wider):
    found = records(*uneven_record(seed)[::-1])
    for narrow, wide in zip(both(found, 0.05), both(found, 0.05 * wider), strict=True):
        assert all(wide[test].factor >= narrow[test].factor for test in ("containment", "risk"))


def test_a_wild_value_is_counted_without_a_cell_for_every_millimetre():
    residual_m = np.full(len(TIME_S), 0.01)
    residual_m[500] = 1e6
    limit = constant_limits(records(residual_m), 0.05, ["month"])["risk"]
    assert (limit.label, limit.factor < 1e-5) == (5, True)


def test_a_total_sigma_takes_the_larger_mapping():
    assert mapped_sigma_m({"total": 0.05}, np.array([10.0, 2.0]), np.array([11.0, 1.0])).tolist() == [
        0.55,
        0.1,
    ]
