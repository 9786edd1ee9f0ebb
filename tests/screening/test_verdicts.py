from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.screening.scenes import (
    DAY,
    PLACE,
    added,
    alone,
    bump,
    calm,
    case,
    excluded_days,
    hours,
    on_day,
    spiked,
    with_weather,
)
from tropocert.formats.base import StormTrack
from tropocert.screening.cases import Screen
from tropocert.screening.observed import Delays, Nearby, Observed
from tropocert.screening.rules import Rules
from tropocert.times import DAY_S

FAULTS = {
    "jump": lambda o: 0.3 * (hours(o) == 12),
    "reset": lambda o: -0.12 * on_day(o) * np.exp(-np.abs(hours(o))),
    "offset": lambda o: 0.2 * on_day(o),
    "rough": lambda o: on_day(o) * np.random.default_rng(1).normal(0, 0.025, len(o.time_s)),
    "impossible": lambda o: -0.3 * bump(o, 2),
    "constant": lambda o: on_day(o) * (2.4 - o.ztd_m),
}


@pytest.mark.parametrize("step_s", [300, 1800, 7200, 43_200])
def test_a_calm_station_has_no_candidate(step_s):
    assert Screen(calm(step_s), Rules()).candidates == []


@pytest.mark.requirement("SCR-1")
@pytest.mark.parametrize("step_s", [300, 1800])
@pytest.mark.parametrize("kind", FAULTS)
def test_each_fault_costs_its_own_day_and_no_other(kind, step_s):
    broken = added(calm(step_s), FAULTS[kind](calm(step_s)))
    assert kind in case(broken).triggers
    assert excluded_days(broken) == [DAY]


@pytest.mark.requirement("SCR-2")
@pytest.mark.parametrize(("in_second", "verdict"), [(True, "kept"), (False, "review")])
def test_a_large_smooth_residual_is_never_excluded(in_second, verdict):
    found = case(added(calm(), 0.35 * bump(calm()), in_second))
    assert (found.triggers, found.verdict) == (("threshold",), verdict)


@pytest.mark.requirement("SCR-2")
@given(st.floats(0.001, 1))
def test_the_threshold_changes_no_exclusion(threshold_m):
    assert excluded_days(spiked(calm(1800, 25), 0.25), threshold_m=threshold_m) == [DAY]


def _gap(observed):
    return np.where(np.abs(hours(observed) - 12) < 4, np.nan, 0)


@pytest.mark.requirement("SCR-3")
@pytest.mark.parametrize(
    ("strip", "words"),
    [
        (lambda o: replace(o, weather=None), "No weather record"),
        (lambda o: with_weather(o, pressure_hpa=_gap(o)), "does not cover the day"),
        (lambda o: with_weather(o, pressure_hpa=np.where(on_day(o), 0, np.nan)), "too short for a climate"),
        (lambda o: with_weather(o, humidity_pct=np.nan), "Missing: humidity"),
    ],
)
def test_missing_weather_is_named_and_excludes_nothing(strip, words):
    found = case(strip(spiked(calm())))
    assert found.verdict == "review"
    assert words in found.evidence["weather"].text


@pytest.mark.requirement("SCR-3")
def test_without_a_second_product_only_a_gross_fault_is_excluded():
    assert case(spiked(calm(), 0.13)).verdict == "excluded"
    mild = case(alone(spiked(calm(), 0.13)))
    assert (mild.verdict, mild.evidence["second_product"].points_to) == ("review", "unavailable")
    assert case(alone(spiked(calm(), 0.3))).verdict == "excluded"


@pytest.mark.requirement("SCR-4")
@pytest.mark.parametrize("step_s", [300, 1800, 3600])
@pytest.mark.parametrize(
    ("peak_h", "rise_h", "fall_h"), [(12, 0.2, 6), (23, 0.2, 6), (23.5, 0.2, 6), (0.5, 6, 0.2)]
)
def test_a_sharp_front_is_not_excluded_for_straddling_midnight(step_s, peak_h, rise_h, fall_h):
    observed = alone(calm(step_s))
    since_h = hours(observed) - peak_h
    front_m = 0.45 * np.exp(-0.5 * (since_h / np.where(since_h < 0, rise_h, fall_h)) ** 2)
    assert excluded_days(added(observed, front_m)) == []


def test_a_constant_day_needs_no_other_evidence():
    observed = added(calm(), FAULTS["constant"](calm()))
    assert excluded_days(replace(alone(observed), weather=None)) == [DAY]


def test_a_product_with_one_estimate_a_day_is_not_constant():
    observed = calm()
    daily_m = np.repeat(observed.ztd_m[::48], 48)
    assert excluded_days(added(observed, daily_m - observed.ztd_m)) == []


def _cyclone(observed, lat_deg):
    fixes = np.ones(2)
    time_s = np.array([DAY * DAY_S, DAY * DAY_S + 21_600])
    track = StormTrack("X1", "ADA", time_s, lat_deg * fixes, 10 * fixes, 80 * fixes, fixes > 0)
    return replace(observed, storms=[track])


def _neighbour(observed, ztd_m):
    return replace(observed, neighbours=[Nearby(30.0, lambda: Delays("NEAR", observed.time_s, ztd_m))])


WITNESSES = {
    "lowest pressure": lambda o: with_weather(o, pressure_hpa=-25 * bump(o)),
    "mean temperature": lambda o: with_weather(o, temperature_k=-9 * bump(o, 14)),
    "mean vapour pressure": lambda o: with_weather(o, humidity_pct=28 * bump(o, 14)),
    "mm of rain": lambda o: with_weather(o, rain_mm=3 * bump(o, 1)),
    "wind of": lambda o: with_weather(o, wind_m_s=20 * bump(o)),
    "cooling by": lambda o: with_weather(o, temperature_k=-7.0 * (hours(o) >= 12) * bump(o, 2)),
    "pressure rising": lambda o: with_weather(o, pressure_hpa=2.5 * (hours(o) >= 12) * bump(o, 2)),
    "cyclone Ada": lambda o: _cyclone(o, 45),
    "NEAR, 30 km away, shows the same": lambda o: _neighbour(o, o.ztd_m - 0.1),
    "Other agrees": lambda o: replace(o, second_products=[Delays("Other", o.time_s, o.ztd_m + 0.01)]),
}


@pytest.mark.requirement("SCR-4")
@pytest.mark.parametrize("words", WITNESSES)
def test_any_one_witness_of_real_weather_keeps_a_misbehaving_day(words):
    found = case(WITNESSES[words](spiked(calm())))
    assert found.verdict == "review"
    assert any(words in one.text and one.points_to == "weather" for one in found.evidence.values())


def test_a_far_cyclone_and_a_calm_neighbour_keep_nothing():
    found = case(_neighbour(_cyclone(spiked(calm()), 20), calm().ztd_m))
    assert (found.verdict, found.evidence["neighbours"].points_to) == ("excluded", "fault")


@pytest.mark.requirement("SCR-4")
@pytest.mark.parametrize("change_m", [0.12, -0.1])
def test_a_fault_does_not_take_a_real_extreme_with_it(change_m):
    found = case(spiked(added(calm(), change_m * bump(calm()), in_second=True)))
    assert found.verdict == "review"
    assert "lasting extreme" in found.ground


@pytest.mark.requirement("SCR-4")
def test_a_barometer_that_misses_a_deep_low_does_not_condemn_the_delay():
    dry = alone(calm(wet_m=0.05))
    found = case(added(dry, -0.15 * bump(dry)))
    assert (found.triggers, found.verdict) == (("impossible",), "review")


def test_a_barometer_that_always_reads_high_raises_no_doubt():
    assert Screen(with_weather(calm(wet_m=0.05), pressure_hpa=40), Rules()).candidates == []


def test_a_storm_explains_a_rough_day():
    rough = alone(added(calm(), FAULTS["rough"](calm())))
    assert case(with_weather(rough, pressure_hpa=-25 * bump(rough))).verdict == "kept"


def test_a_raised_formal_error_alone_excludes_nothing():
    observed = alone(calm())
    found = case(replace(observed, sigma_m=np.where(on_day(observed), 0.049, 0.002)))
    assert (found.triggers, found.verdict) == (("formal_error",), "review")


@given(
    st.lists(st.integers(0, 4 * DAY_S), min_size=1, max_size=30, unique=True),
    st.lists(st.floats(1.5, 3), min_size=30, max_size=30),
)
def test_any_short_series_is_judged_with_no_nan_in_its_reasons(offsets_s, values_m):
    evidence = calm(7200, 25)
    time_s, ztd_m = DAY * DAY_S + np.sort(offsets_s), np.array(values_m[: len(offsets_s)])
    observed = Observed(
        PLACE, time_s, ztd_m, {"model": 2.4 - ztd_m}, None, evidence.weather, evidence.second_products
    )
    screen = Screen(_neighbour(observed, ztd_m[::-1]), Rules())
    for day in observed.days[0].tolist():
        assert not any("nan" in one.text for one in screen.case(day).evidence.values())
