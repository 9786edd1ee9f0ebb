"""The network rule on a simulated network of six."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.screening_network import FRONTS, excluded
from benchmarks.simulated_events import with_delays
from tests.screening.scenes import DAY, alone, calm, hours
from tropocert.screening.rules import Rules
from tropocert.times import DAY_S

pytestmark = pytest.mark.requirement("SCR-13")


def network(apart_deg=2.5, count=6):
    stations = {f"S{at}": replace(alone(calm(3600, 60, seed=at)), weather=None) for at in range(count)}
    return {
        key: replace(one, place=replace(one.place, lat_deg=30 + apart_deg * at, lon_deg=apart_deg * (at % 3)))
        for at, (key, one) in enumerate(stations.items())
    }


def stepped(stations, *spans_h, size_m=-0.13, but=()):
    return {
        key: one if key in but else with_delays(one, one.ztd_m + size_m * sum(
            (hours(one) >= start) & (hours(one) < end) for start, end in spans_h))
        for key, one in stations.items()
    }  # fmt: skip


def lost(stations):
    return {key: hours(stations[key])[rows].tolist() for key, rows in excluded(stations, Rules()).items()}


def without(observed, start_h, end_h):
    return observed.select((hours(observed) < start_h) | (hours(observed) >= end_h))


@pytest.mark.parametrize("size_m", [-0.13, 0.07])
@pytest.mark.parametrize("span_h", [(0, 24), (7, 8), (13, 13 + 7 * 24)])
def test_the_span_goes_at_the_stations_that_step_and_at_no_other(span_h, size_m):
    found = lost(stepped(network(), span_h, size_m=size_m, but=["S2"]))
    assert found == {key: [] if key == "S2" else list(range(*span_h)) for key in found}


def test_the_sound_day_between_two_faults_stays():
    assert lost(stepped(network(), (0, 48), (72, 192)))["S0"] == [*range(48), *range(72, 192)]


def test_it_stays_too_where_an_outage_hides_the_first_and_last_steps():
    stations = stepped(network(), (0, 48), (72, 120))
    found = lost({key: without(without(one, -5, 5), 115, 125) for key, one in stations.items()})
    assert not any(48 <= hour < 72 for one in found.values() for hour in one)


def test_a_station_may_step_back_a_day_late_or_have_a_gap_at_one_end():
    stations = stepped(network(), (0, 48))
    stations["S0"] = stepped(network(), (0, 72))["S0"]
    stations["S1"] = without(stations["S1"], -10, 10)
    found = lost(stations)
    assert (found["S0"], found["S1"], found["S2"]) == ([*range(72)], [*range(10, 48)], [*range(48)])


@pytest.mark.parametrize(
    "stations",
    [
        stepped(network(apart_deg=0.2), (0, 24)),
        stepped(network(), (0, 24), but=["S0", "S1", "S2", "S3"]),
        stepped(network(), (0, 24), size_m=0.04),
        stepped(network(), (0, 9999)),
    ],
    ids=["near enough to share weather", "two stations", "too small", "no step back"],
)
def test_without_proof_nothing_goes(stations):
    assert not any(lost(stations).values())


@pytest.mark.parametrize("front", FRONTS)
@given(seed=st.integers(0, 1000))
def test_no_front_goes(front, seed):
    stations = network()
    changes = FRONTS[front](stations, DAY * DAY_S, np.random.default_rng(seed))
    assert not any(
        lost({key: with_delays(one, one.ztd_m + changes[key]) for key, one in stations.items()}).values()
    )


def test_a_front_that_reaches_five_stations_at_once_is_betrayed_by_the_sixth():
    stations = stepped(network(), (0, 24))
    stations["S5"] = stepped(network(), (3, 27))["S5"]
    assert not any(lost(stations).values())
