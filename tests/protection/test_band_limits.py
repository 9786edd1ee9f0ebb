"""Each limit of a band model, from just either side."""

import numpy as np
import pytest

from tropocert.analysis.extremes_daily import daily, seasonal_counts
from tropocert.analysis.extremes_seasonal import BandModel, K, SeasonalSigma, mapped_sigma_m
from tropocert.protection.band_limits import BandRecord, constant_limits, safe_model, seasonal_limits
from tropocert.protection.risk import magnitudes
from tropocert.times import DAY_S, from_iso

TIME_S = np.arange(from_iso("2021-01-01"), from_iso("2022-01-01"), DAY_S // 4)


def records(residual_m, time_s=TIME_S):
    days = daily(time_s, residual_m)
    return {"ONLY": BandRecord(days, seasonal_counts(days, residual_m), magnitudes(residual_m, time_s))}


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


def test_a_total_sigma_takes_the_larger_mapping():
    assert mapped_sigma_m({"total": 0.05}, np.array([10.0, 2.0]), np.array([11.0, 1.0])).tolist() == [
        0.55,
        0.1,
    ]
