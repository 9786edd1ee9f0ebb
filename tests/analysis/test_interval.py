"""Interval images against mpmath's interval arithmetic and dense sampling; windows against sorting."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import iv

from tropocert.analysis.interval import Interval, rounded_outward
from tropocert.analysis.interval_budget import RADII, WEATHER, Saastamoinen, residual_interval_m
from tropocert.analysis.interval_enclosure import enclosure, enclosure_verdict, pooled
from tropocert.analysis.interval_windows import STEP, WindowRule, daily_intervals
from tropocert.models.base import Place, Split
from tropocert.models.saastamoinen import SAASTAMOINEN, standard_air
from tropocert.times import DAY_S

PLACE = Place(52.4, 13.1, 144.0, 104.0)


def between(low, high):
    return Interval(np.array([low], float), np.array([high], float))


def model_at(place=PLACE, air=(1000.0, 285.0, 8.0), mapping=None):
    return Saastamoinen.at(place, tuple(np.array([value]) for value in air), mapping)


def equation_7(x, cos, radian):
    gravity = 1 + x["beta_2"] * cos(2 * x["lat_deg"] * radian) + x["beta_3"] * x["height_m"]
    wet = (x["beta_4"] / x["temperature_k"] + x["beta_5"]) * x["vapour_pressure_hpa"]
    return x["beta_1"] * gravity * (x["pressure_hpa"] + wet)


def mpmath_image(model, varied):
    nominal = {name: iv.mpf(np.asarray(value).item()) for name, value in model.nominal.items()}
    x = nominal | {name: iv.mpf([one.low.item(), one.high.item()]) for name, one in varied.items()}
    return equation_7(x, iv.cos, iv.pi / 180) - equation_7(nominal, iv.cos, iv.pi / 180)


def spans(least, greatest):
    return st.lists(st.floats(least, greatest), min_size=2, max_size=2).map(
        lambda ends: between(*sorted(ends))
    )


weathers = st.fixed_dictionaries(
    dict(zip(WEATHER, (spans(600, 1080), spans(220, 325), spans(0, 45)), strict=True))
)
latitudes = st.sampled_from([0.0, 45.0, 90.0, -90.0]) | st.floats(-90, 90)


@pytest.mark.requirement("INT-1")
@given(weathers, latitudes, st.floats(-400, 5000))
def test_images_agree_with_mpmath(weather, lat_deg, height_m):
    model = model_at(Place(lat_deg, 0.0, height_m, height_m))
    intervals = weather | model.rounding()
    for varied in [intervals, *({name: one} for name, one in intervals.items())]:
        ours, theirs = model.image_m(varied), mpmath_image(model, varied)
        assert (ours.low.item(), ours.high.item()) == pytest.approx(
            (float(theirs.a), float(theirs.b)), abs=1e-13
        )
    rigorous = -sum(mpmath_image(model, {name: one}) for name, one in intervals.items())
    published = residual_interval_m(model.budget_m(intervals))
    assert rigorous in iv.mpf([published.low.item(), published.high.item()])


@given(spans(-20, 20), spans(-20, 20))
def test_the_operations_agree_with_mpmath(x, y):
    a, b = (iv.mpf([one.low.item(), one.high.item()]) for one in (x, y))
    for ours, theirs in ((x * y, a * b), (x + y, a + b), (-x, -a), (-2.0 * x, -2 * a), (x.cos(), iv.cos(a))):
        assert (ours.low.item(), ours.high.item()) == pytest.approx(
            (float(theirs.a), float(theirs.b)), abs=1e-12
        )


def test_a_reciprocal_across_zero_is_unbounded():
    assert (between(-1, 2) ** -1).width == np.inf


@pytest.mark.requirement("INT-1")
@given(weathers, latitudes)
def test_images_enclose_dense_sampling_and_no_more(weather, lat_deg):
    model = model_at(Place(lat_deg, 0.0, 500.0, 500.0))
    # A wide latitude takes the cosine over its turning points.
    intervals = weather | model.rounding() | {"lat_deg": Interval.around(lat_deg, 30.0)}
    lines = {name: np.linspace(one.low.item(), one.high.item(), 2001) for name, one in intervals.items()}
    for name, one in intervals.items():
        sampled_m = equation_7({**model.nominal, name: lines[name]}, np.cos, np.pi / 180) - model.delay_m
        image = model.image_m({name: one}).widened(1e-13)
        assert 0 <= sampled_m.min() - image.low < 1e-8
        assert 0 <= image.high - sampled_m.max() < 1e-8
    rng = np.random.default_rng(0)
    together_m = equation_7(
        {name: rng.choice(line, 5000) for name, line in lines.items()}, np.cos, np.pi / 180
    )
    joint = model.image_m(intervals).widened(1e-13)
    assert joint.low <= (together_m - model.delay_m).min() <= (together_m - model.delay_m).max() <= joint.high


@pytest.mark.requirement("INT-2")
def test_air_that_is_always_wetter_gives_an_interval_of_negative_residuals():
    """The sign trap: the image holds reference − model, and left as it is would miss every residual."""
    model = model_at()
    vapour_hpa = np.linspace(15, 25, 50)
    true_m = equation_7({**model.nominal, "vapour_pressure_hpa": vapour_hpa}, np.cos, np.pi / 180)
    budget_m = model.budget_m({"vapour_pressure_hpa": between(15, 25)})
    time_s, residual_m = np.arange(50), model.delay_m - true_m
    assert residual_interval_m(budget_m).high < -0.06
    assert enclosure(time_s, residual_m, residual_interval_m(budget_m)).misses == 0
    assert enclosure(time_s, residual_m, budget_m).misses == 50


@pytest.mark.requirement("INT-3")
def test_the_first_order_radius_is_the_derivative_times_the_radius():
    model = model_at()
    intervals = model.rounding() | {"pressure_hpa": between(980, 1030), "vapour_pressure_hpa": between(2, 20)}
    for name, one in intervals.items():
        assert model.first_order_radius_m(name, one) == pytest.approx(
            model.image_m({name: one}).width / 2, abs=1e-14
        )
    slope = 0.002277 * 1255 * 8 / 285**2
    assert model.first_order_radius_m("temperature_k", between(265, 305)) == pytest.approx(
        20 * slope, rel=1e-3
    )
    assert model.image_m({"beta_1": model.rounding()["beta_1"]}).high == pytest.approx(
        model.delay_m * RADII["beta_1"] / 0.002277
    )


@pytest.mark.parametrize("place", [PLACE, Place(0.0, 0.0, 0.0, 0.0), Place(-80.0, 0.0, 3000.0, 3000.0)])
def test_the_papers_formula_is_the_saastamoinen_model_to_a_millimetre(place):
    time_s = np.zeros(1, np.int64)
    delay = SAASTAMOINEN.zenith(place, time_s, None)
    ours_m = Saastamoinen.at(place, standard_air(place, time_s, None)).delay_m
    assert ours_m == pytest.approx(delay.hydrostatic + delay.wet, abs=0.001)


def test_a_slant_image_scales_by_its_own_mapping_function():
    zenith, slant = model_at(), model_at(mapping=Split(np.array([10.0]), np.array([11.0])))
    for name, one, factor in (
        ("pressure_hpa", between(990, 1030), 10),
        ("temperature_k", between(270, 290), 11),
    ):
        assert slant.image_m({name: one}).low == pytest.approx(factor * zenith.image_m({name: one}).low)


@pytest.mark.requirement("INT-4")
@pytest.mark.parametrize(("rule", "first_day"), [(WindowRule(), 18_000), (WindowRule(10, 0.8), -300)])
def test_windows_agree_with_sorting_each(rule, first_day):
    rng = np.random.default_rng(0)
    time_s = np.sort(rng.integers(0, 500 * DAY_S, 30_000))
    time_s = time_s[(time_s < 200 * DAY_S) | (time_s > 290 * DAY_S)] + first_day * DAY_S
    air = tuple(rng.normal(mean, 5, len(time_s)) for mean in (1000, 280, 20))
    air[2][::7] = np.nan
    day = first_day + np.arange(-40, 540, 3)
    readings_day, pressure_hpa = (time_s // DAY_S)[np.isfinite(air[2])], air[0][np.isfinite(air[2])]
    tails = {"min/max": 0.0, "0.15-99.85": 0.0015, "5-95": 0.05}
    for (window, pair), found in daily_intervals(time_s, air, day, rule).items():
        for today, low, high in zip(day, found["pressure_hpa"].low, found["pressure_hpa"].high, strict=True):
            last = today + rule.days // 2 if window == "centred" else today - 1
            inside = (readings_day <= last) & (readings_day > last - rule.days)
            if len(set(readings_day[inside].tolist())) < rule.coverage * rule.days:
                assert np.isnan([low, high]).all()
                continue
            ordered = np.sort(pressure_hpa[inside])
            rank = int(tails[pair] * len(ordered) + 1e-9)
            slack = STEP + 1e-9 if rank else 0
            assert 0 <= ordered[rank] - low <= slack
            assert 0 <= high - ordered[-1 - rank] <= slack


@pytest.mark.requirement("INT-4")
def test_a_trailing_window_has_not_seen_its_own_day():
    time_s = np.arange(200) * DAY_S
    values = np.where(np.arange(200) == 100, 30.0, 10.0)
    found = daily_intervals(time_s, (values, values, values), np.arange(200), WindowRule())
    seen = {
        w: np.flatnonzero(found[w, "min/max"]["pressure_hpa"].high == 30) for w in ("centred", "trailing")
    }
    assert (seen["centred"][0], seen["centred"][-1]) == (70, 130)
    assert (seen["trailing"][0], seen["trailing"][-1]) == (101, 161)


def test_misses_are_counted_on_each_side_and_epochs_without_an_interval_are_not():
    residual_m = np.array([0.0, -0.3, 0.15, 0.12, 9.0, np.nan])
    interval_m = Interval(np.array([-0.2] * 4 + [np.nan, -0.2]), np.array([0.1] * 4 + [np.nan, 0.1]))
    parts = [
        enclosure(np.arange(6)[rows], residual_m[rows], interval_m[rows]) for rows in (slice(2), slice(2, 6))
    ]
    found = pooled(parts)
    assert (found.n, found.lower.misses, found.upper.misses) == (4, 1, 2)
    assert (found.tightest.least_m, found.tightest.time_s) == pytest.approx((-0.1, 1))
    assert enclosure(np.arange(2), residual_m[4:], interval_m[4:]) is None


def test_rounding_never_shrinks_an_interval():
    ends = np.array([[0.25, 0.5, 0.25, 0.5], [0.2499, 0.5001, 0.2501, 0.4999]])
    assert rounded_outward(ends, np.array([100.0, 4.0])).tolist() == [
        [0.25, 0.5] * 2,
        [0.24, 0.51, 0.25, 0.5],
    ]


def test_a_few_residuals_can_break_an_interval_but_not_confirm_it():
    verdicts = [enclosure_verdict(misses, n, 100) for misses, n in ((0, 99), (0, 100), (1, 1), (1, 100))]
    assert verdicts == ["insufficient_data", "pass", "fail", "fail"]
