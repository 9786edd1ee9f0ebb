import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tropocert.analysis.coverage import covers_seasons, month_slices, sorted_weights, time_weights_s
from tropocert.times import DAY_S, from_iso


def days(*runs):
    return np.concatenate([from_iso(start) + DAY_S * np.arange(count) for start, count in runs])


@pytest.mark.requirement("BND-7")
@pytest.mark.parametrize("short", range(6))
def test_each_pair_of_months_needs_a_quarter_of_its_days(short):
    runs = [[f"2019-{2 * pair + 1:02}-20", 16 if pair else 15] for pair in range(6)]
    assert covers_seasons(days(*runs))
    runs[short][1] -= 1
    assert not covers_seasons(days(*runs))


@pytest.mark.requirement("BND-7")
def test_years_are_pooled_and_a_date_counts_once():
    assert covers_seasons(days(("1969-01-01", 181), ("2020-07-01", 184)))
    assert not covers_seasons(days(*((f"{year}-08-22", 312) for year in range(2000, 2020))))
    assert not covers_seasons(np.empty(0, np.int64))


def test_a_sample_stands_for_the_time_to_its_nearer_neighbour_up_to_two_hours():
    assert time_weights_s(np.array([0, 30, 330, 7529, 14_730])).tolist() == [30, 30, 300, 7199, 7200]
    assert time_weights_s(np.array([5])).tolist() == [7200]


@given(st.lists(st.tuples(st.integers(0, 5), st.sampled_from([30, 300, 7200])), min_size=1, max_size=300))
def test_sorted_weights_stay_with_their_values(pairs):
    values, weights = np.array(pairs, float).T
    found = sorted_weights(values, np.sort(values), weights)
    if len(set(weights)) == 1:
        assert found is None
    else:
        by_value = np.bincount(values.astype(int), weights / weights.mean())
        assert np.bincount(np.sort(values).astype(int), found) == pytest.approx(by_value)


def test_a_month_ends_at_its_last_second():
    time_s = from_iso("1970-01-01") + np.array([-1, 0, 31 * DAY_S - 1, 59 * DAY_S])
    assert month_slices(time_s) == {-1: slice(0, 1), 0: slice(1, 3), 2: slice(3, 4)}
