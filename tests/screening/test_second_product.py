from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.screening.scenes import SECOND_OFFSET_M, added, calm, case, hours, on_day, spiked
from tropocert.screening.observed import Delays
from tropocert.screening.rules import Rules
from tropocert.screening.second_product import ProductComparison


def _second(observed, rows, change_m=0.0, name="Other"):
    whole = observed.second_products[0]
    return Delays(name, whole.time_s[rows], (whole.ztd_m + change_m)[rows])


def _evidence(observed, *seconds):
    return case(replace(observed, second_products=seconds)).evidence["second_product"]


@pytest.mark.requirement("SCR-6")
def test_agreement_is_that_of_a_pandas_join_over_every_common_epoch():
    observed = spiked(calm(300, days=90))
    second = _second(observed, np.abs(hours(observed) - 200) > 60)
    difference_m = (
        pd.Series(observed.ztd_m, observed.time_s) - pd.Series(second.ztd_m, second.time_s)
    ).dropna()
    size_m = (difference_m - difference_m.median()).abs()
    found = ProductComparison(observed, second, Rules()).agreement
    assert (found.epochs_compared, found.days_compared) == (len(size_m), (size_m.index // 86_400).nunique())
    assert [
        found.offset_m,
        found.median_difference_m,
        found.rms_difference_m,
        found.p99_difference_m,
    ] == pytest.approx(
        [difference_m.median(), size_m.median(), np.sqrt((size_m**2).mean()), size_m.quantile(0.99)], abs=1e-5
    )


@pytest.mark.requirement("SCR-6")
@pytest.mark.parametrize(
    ("ours_s", "theirs_s", "shift_s"), [(300, 7200, 0), (7200, 300, 0), (1800, 1800, 900)]
)
def test_other_sampling_and_an_offset_are_no_disagreement(ours_s, theirs_s, shift_s):
    second = calm(theirs_s, seed=1).second_products[0]
    found = ProductComparison(
        calm(ours_s), replace(second, time_s=second.time_s + shift_s), Rules()
    ).agreement
    assert found.offset_m == pytest.approx(-SECOND_OFFSET_M, abs=0.001)
    assert found.rms_difference_m < 0.004


def test_a_product_of_another_time_has_no_agreement():
    second = calm().second_products[0]
    later = replace(second, time_s=second.time_s + 10**8)
    assert ProductComparison(calm(), later, Rules()).agreement is None
    assert _evidence(spiked(calm()), later).points_to == "unavailable"


def test_a_gap_at_the_doubtful_epoch_is_no_disagreement():
    observed = spiked(calm())
    assert _evidence(observed, _second(observed, slice(None))).points_to == "fault"
    assert _evidence(observed, _second(observed, hours(observed) != 12)).points_to == "inconclusive"


def test_a_product_that_lags_a_sharp_front_does_not_disagree():
    quiet = calm()
    front_m = 0.13 * (hours(quiet) >= 12) * np.exp(-np.abs(hours(quiet) - 12) / 2)
    lagging = _second(quiet, slice(None), np.roll(front_m, 1))
    assert _evidence(added(quiet, front_m), lagging).points_to == "inconclusive"


def test_a_dead_second_product_is_no_witness():
    observed = spiked(calm())
    dead = _second(observed, slice(None), on_day(observed) * (2.4 - observed.second_products[0].ztd_m))
    assert _evidence(observed, dead).text == "Other is constant on the day."


def test_one_product_that_agrees_outweighs_one_that_does_not():
    observed = spiked(calm())
    agreeing = _second(observed, slice(None), 0.3 * (hours(observed) == 12), "Third")
    found = _evidence(observed, observed.second_products[0], agreeing)
    assert found.points_to == "weather"
    assert "Other disagrees" in found.text and "Third agrees" in found.text
