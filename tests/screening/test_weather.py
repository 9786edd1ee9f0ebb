import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tropocert.formats import registry
from tropocert.formats.base import Document, ReadOptions
from tropocert.models.base import Place
from tropocert.screening.weather import checked_weather

HOUR = 3600


def checked(time_s, height_m=0.0, **columns):
    place = Place(25.0, -80.0, height_m, height_m)
    columns = {name: np.asarray(values, float) for name, values in columns.items()}
    return checked_weather("TEST", place, 0.0, np.asarray(time_s, np.int64), columns)


def calm(step_s=1800, mean_hpa=1012.0, days=40):
    time_s = np.arange(0, days * 24 * HOUR, step_s)
    tide_hpa = 0.8 * np.sin(time_s * 2 * np.pi / (12 * HOUR))
    return time_s, mean_hpa + tide_hpa + 2 * np.sin(time_s * 2 * np.pi / (170 * HOUR))


@pytest.mark.requirement("WEA-2")
@settings(max_examples=300)
@given(
    depth_hpa=st.floats(15, 130),
    radius_km=st.floats(8, 60),
    shape=st.floats(1.0, 1.8),
    speed_km_h=st.floats(5, 35),
    miss_km=st.floats(0, 40),
    arrival_h=st.floats(480, 492),
    step_s=st.sampled_from([300, 1800, HOUR, 3 * HOUR, 6 * HOUR]),
    power_cut=st.booleans(),
)
def test_a_hurricane_is_never_rejected(
    depth_hpa, radius_km, shape, speed_km_h, miss_km, arrival_h, step_s, power_cut
):
    """Holland's (1980) pressure profile, seen by a barometer with no anemometer to vouch for it."""
    time_s, pressure_hpa = calm(step_s)
    range_km = np.hypot(speed_km_h * (time_s / HOUR - arrival_h), miss_km + 0.01)
    pressure_hpa -= depth_hpa * -np.expm1(-((radius_km / range_km) ** shape))
    if power_cut:
        pressure_hpa[time_s > arrival_h * HOUR] = np.nan
    assert checked(time_s, pressure_hpa=pressure_hpa.round(1)).rejected == {}


@pytest.mark.requirement("WEA-1")
@pytest.mark.parametrize(("offset_hpa", "rows"), [(-40, 1), (-20, 14), (25, 30), (-90, 60)])
def test_a_barometer_that_jumps_loses_just_those_readings(offset_hpa, rows):
    time_s, pressure_hpa = calm(mean_hpa=890)
    pressure_hpa[900 : 900 + rows] += offset_hpa
    weather = checked(
        time_s, 1100, pressure_hpa=pressure_hpa, temperature_k=pressure_hpa * 0 + time_s % 7 + 280
    )
    assert weather.rejected == {"pressure jump": rows}
    assert np.flatnonzero(np.isnan(weather.columns["pressure_hpa"])).tolist() == [*range(900, 900 + rows)]
    assert np.isfinite(weather.columns["temperature_k"]).all()


def test_a_gale_vouches_for_a_sudden_fall_and_a_moved_sensor_is_kept():
    time_s, pressure_hpa = calm()
    pressure_hpa[900:902] -= 40
    assert checked(time_s, pressure_hpa=pressure_hpa, wind_m_s=30.0 * (time_s == time_s[899])).rejected == {}
    time_s, pressure_hpa = calm()
    pressure_hpa[1000:] -= 12
    assert checked(time_s, pressure_hpa=pressure_hpa).rejected == {}


@pytest.mark.requirement("WEA-1")
@pytest.mark.parametrize(
    ("faulty_rows", "believed"), [([800], True), ([20, 100], True), ([800, 1100], False)]
)
def test_a_deep_low_is_not_believed_of_a_barometer_that_keeps_failing(faulty_rows, believed):
    time_s, pressure_hpa = calm()
    pressure_hpa -= 40 * np.exp(-(((np.arange(len(time_s)) - 950) / 15) ** 2))
    pressure_hpa[faulty_rows] = 200
    lowest_hpa = np.nanmin(checked(time_s, pressure_hpa=pressure_hpa).columns["pressure_hpa"])
    assert lowest_hpa < (975 if believed else 1012 - 12), "what is left still shows a storm"
    assert believed or lowest_hpa > 995


@pytest.mark.requirement("WEA-1")
def test_a_real_failing_barometer_is_left_with_plausible_readings(shared):
    """P014, at 1,100 m in Arizona, where 890 hPa is usual."""
    path = shared / "data/ztd/suominet/P014dy_2013.plt"
    (series,) = registry.read(Document(path.name, path.read_bytes()), "weather", ReadOptions()).series
    given_hpa = series.columns["pressure_hpa"]
    left_hpa = checked(series.time_s, 1097, pressure_hpa=given_hpa).columns["pressure_hpa"]
    assert np.nanmin(given_hpa) < 700 < 990 < np.nanmax(given_hpa)
    assert 870 < np.nanmin(left_hpa) < np.nanmax(left_hpa) < 906
    assert np.isfinite(left_hpa[abs(given_hpa - 890) < 6]).mean() > 0.99


def test_a_low_plateau_between_gaps_is_rejected():
    time_s, pressure_hpa = calm()
    pressure_hpa[880:940] = np.nan
    pressure_hpa[900:920] = 960 + np.arange(20) / 10
    assert checked(time_s, pressure_hpa=pressure_hpa).rejected == {
        "pressure far from usual, with no approach": 20
    }


@pytest.mark.requirement("WEA-1")
def test_pressure_is_judged_against_the_sensor_s_height():
    days_s = np.arange(4) * 24 * HOUR
    assert checked(days_s, 1100, pressure_hpa=[200.7, 891, 888, 1014.7]).rejected == {
        "pressure impossible at this height": 2
    }
    assert checked(days_s, 0, pressure_hpa=[1010, 891, 888, 1014.7]).rejected == {}
    time_s, pressure_hpa = calm()
    assert checked(time_s, 450, pressure_hpa=pressure_hpa).rejected == {
        "station pressure is a sea-level pressure": len(time_s)
    }


@pytest.mark.requirement("WEA-1")
def test_stuck_sensors_spikes_and_ranges():
    time_s = np.arange(48) * 1800
    temperature_k = 280 + np.sin(time_s / 1e4)
    temperature_k[[5, 20]] += [-25, 400]
    weather = checked(time_s, temperature_k=temperature_k, humidity_pct=np.full(48, 70.0))
    assert weather.rejected == {
        "humidity sensor stuck": 48,
        "temperature out of range": 1,
        "temperature spike": 1,
    }
    assert temperature_k[20] > 600, "the caller's array is left alone"


def test_a_day_of_fog_reading_over_100_is_saturation():
    weather = checked(np.arange(49) * 1800, humidity_pct=[*[100.1] * 48, 850])
    assert weather.rejected == {"humidity out of range": 1}
    assert (weather.columns["humidity_pct"][:48] == 100).all()


def test_only_short_gaps_are_bridged():
    weather = checked(np.array([0, 2, 4, 30]) * HOUR, pressure_hpa=[1000, np.nan, 1004, 1010])
    asked_h = np.array([-1, -0.25, 1, 4, 4.25, 5, 17, 29, 29.75, 30, 31])
    nan = np.nan
    expected = [nan, 1000, 1001, 1004, 1004, nan, nan, nan, 1010, 1010, nan]
    surface = weather.at((asked_h * HOUR).astype(np.int64))
    np.testing.assert_allclose(surface.pressure_hpa, expected)
    assert np.isnan(surface.vapour_pressure_hpa).all()


def test_pressure_at_the_antenna_and_vapour_match_the_tables():
    weather = checked([0], pressure_hpa=[1013.25], temperature_k=[288.15], humidity_pct=[50])
    now = np.array([0])
    assert weather.pressure_at(now, 1000)[0] == pytest.approx(898.75, abs=0.02)  # ISO 2533
    assert weather.at(now).vapour_pressure_hpa[0] == pytest.approx(17.05 / 2, abs=0.06)


@pytest.mark.requirement("WEA-3")
def test_sea_level_pressure_is_kept_apart_and_its_use_is_marked():
    now = np.array([0])
    low = checked(now, 500, sea_level_pressure_hpa=[1013.25])
    assert low.pressure_is_derived
    assert np.isnan(low.columns["pressure_hpa"]).all()
    assert low.at(now).pressure_hpa[0] == pytest.approx(954.61, abs=0.02)  # ISO 2533
    high = checked(now, 1100, sea_level_pressure_hpa=[1013.25])
    assert not high.pressure_is_derived
    assert np.isnan(high.pressure_at(now, 1100)).all()
    both = checked(now, 500, sea_level_pressure_hpa=[1013.25], pressure_hpa=[950])
    assert not both.pressure_is_derived
    assert both.at(now).pressure_hpa[0] == 950


def test_an_empty_record_has_no_weather():
    assert np.isnan(checked([]).pressure_at(np.array([5]), 10)).all()
