"""Exclusion on the delays' own evidence, just either side of each limit, and the span that it takes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.screening.scenes import (
    PLACE,
    added,
    alone,
    bump,
    calm,
    case,
    excluded_hours,
    hours,
    on_day,
    spiked,
)
from tropocert.models import geoid
from tropocert.screening.proofs import possible_range_m
from tropocert.screening.weather import checked_weather

pytestmark = pytest.mark.requirement("SCR-11")


def bare(step_s=3600):
    return replace(alone(calm(step_s)), weather=None)


def with_sigma(observed, usual_m, at_noon_m):
    return replace(observed, sigma_m=np.where(hours(observed) == 12, at_noon_m, usual_m))


@pytest.mark.parametrize(
    ("usual_m", "sigma_m", "lost"),
    [(0.002, 0.0501, [12]), (0.002, 0.0499, []), (0.013, 0.0651, [12]), (0.013, 0.0649, [])],
)
def test_a_sample_that_its_solution_disowns_goes_alone(usual_m, sigma_m, lost):
    assert excluded_hours(with_sigma(spiked(bare()), usual_m, sigma_m)) == lost


def test_a_proven_fault_casts_no_doubt_on_the_rest_of_its_day():
    found = case(with_sigma(spiked(bare(), 0.5), 0.002, 0.3))
    assert (found.verdict, found.doubts) == ("excluded", ())
    assert "formal error reaches 300 mm (usual: 2.0 mm)" in found.ground


@pytest.mark.parametrize(("end", "beyond_m"), [(0, -0.001), (1, 0.001)])
def test_a_delay_that_no_air_can_give_goes(end, beyond_m):
    observed, limit_m = bare(), possible_range_m(PLACE)[end]
    for value_m, lost in ((limit_m + beyond_m, [12]), (limit_m - beyond_m, [])):
        assert excluded_hours(added(observed, (hours(observed) == 12) * (value_m - observed.ztd_m))) == lost


@pytest.mark.parametrize(
    ("lat_deg", "height_m", "ztd_m"),
    [
        (17, 0, 1.985 + 0.45),
        (20, 0, 2.31 + 0.60),
        (50, 0, 2.47),
        (-75, 3233, 1.38),
        (28, 8000, 0.76),
        (31, -420, 2.75),
    ],
    ids=["typhoon Tip", "the wettest air", "Siberian high", "Dome C low", "Everest's col", "Dead Sea"],
)
def test_the_extremes_of_real_air_are_possible(lat_deg, height_m, ztd_m):
    low_m, high_m = possible_range_m(
        replace(geoid.place(lat_deg, 0, 0, "ellipsoidal"), height_msl_m=height_m)
    )
    assert low_m < ztd_m - 0.05 and ztd_m + 0.05 < high_m


def alternating(observed, size_m, last_h):
    return added(observed, size_m * np.isin(hours(observed), np.arange(4, last_h + 1, 2)))


def test_an_oscillation_goes_whole_though_the_wrong_samples_claim_to_be_good():
    broken = alternating(bare(), -0.2, 12)
    disowning = replace(broken, sigma_m=np.where(np.isin(hours(broken), [5, 7, 9, 11]), 0.12, 0.005))
    assert excluded_hours(broken) == excluded_hours(disowning) == list(range(4, 13))


@pytest.mark.parametrize(("size_m", "last_h", "lost"), [(0.11, 8, True), (0.11, 6, False), (0.07, 20, False)])
def test_an_oscillation_needs_six_large_reversals(size_m, last_h, lost):
    assert bool(excluded_hours(alternating(bare(), size_m, last_h))) == lost


@pytest.mark.parametrize(("size_m", "lost"), [(0.2, [12]), (0.03, [])])
def test_a_producers_flag_excludes_only_a_sample_that_also_jumps(size_m, lost):
    observed = replace(spiked(bare(), size_m), flagged=hours(bare()) == 12)
    assert excluded_hours(observed) == lost
    assert "flagged" in case(observed).triggers
    assert case(observed).verdict == ("excluded" if lost else "review")


@pytest.mark.requirement("SCR-2")
@given(st.floats(-0.3, 0.55), st.floats(0.05, 12), st.sampled_from([300, 3600]))
def test_no_single_rise_and_fall_is_excluded_however_large(size_m, width_h, step_s):
    observed = bare(step_s)
    assert excluded_hours(added(observed, size_m * bump(observed, width_h))) == []


@pytest.mark.parametrize("strip", [lambda observed: observed, alone], ids=["second product", "none"])
def test_with_weather_too_only_the_faulty_span_goes(strip):
    observed = calm()
    assert excluded_hours(strip(spiked(observed))) == [12]
    reset = added(observed, -0.25 * on_day(observed) * np.exp(-np.abs(hours(observed))))
    lost = excluded_hours(strip(reset))
    assert lost[0] == 0 and 2 <= lost[-1] <= 3.5


@pytest.mark.requirement("SCR-12")
@pytest.mark.parametrize(
    ("every", "distance_km", "words"), [(1, 0, ""), (2, 0, "too far apart"), (1, 30, "30 km away")]
)
def test_weather_that_could_not_have_seen_a_downburst_is_not_ordinary(every, distance_km, words):
    observed = spiked(calm())
    columns = {name: values[::every] for name, values in observed.weather.columns.items()}
    weather = checked_weather("MET", PLACE, distance_km, observed.time_s[::every], columns)
    found = case(replace(observed, weather=weather))
    assert found.verdict == ("review" if words else "excluded")
    assert found.evidence["weather"].points_to == ("inconclusive" if words else "fault")
    assert words in found.evidence["weather"].text


@pytest.mark.requirement("SCR-12")
def test_a_day_sampled_less_often_is_not_rough_for_that():
    observed = calm(300)
    smooth_m = 0.015 * np.sin(2 * np.pi * hours(observed) / 5)
    lively = added(observed, 2.45 + smooth_m - observed.ztd_m)
    thinned = alone(lively).select(~on_day(lively) | (lively.time_s % 7200 == 0))
    assert case(thinned).triggers == ()
    noise_m = on_day(thinned) * np.random.default_rng(1).normal(0, 0.2, len(thinned.time_s))
    assert "rough" in case(added(thinned, noise_m)).triggers
