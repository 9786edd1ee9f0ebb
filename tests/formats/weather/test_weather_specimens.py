"""Real weather and storm files. Expected values are read off the files, or come from another file."""

import re

import numpy as np
import pytest

from tropocert.formats import containers, registry
from tropocert.formats.base import Limits, ReadOptions
from tropocert.formats.weather.rows import from_altimeter_hpa
from tropocert.models import geoid
from tropocert.models.geodesy import distance_km
from tropocert.screening.weather import checked_weather
from tropocert.times import from_iso


@pytest.fixture(scope="module")
def readings(shared):
    """By the file's name, what each of its documents holds."""
    found = {}
    for path in [*shared.glob("data/weather/*/*"), *shared.glob("data/storms/*")]:
        documents = containers.unpack(path.name, path.read_bytes(), Limits())
        found[path.name] = [
            registry.read(one, registry.identify(one).roles[0], ReadOptions()) for one in documents
        ]
    return found


def series_of(readings, name):
    return next(reading.series[0] for reading in readings[name] if reading.series)


def checked(series, height_m):
    return checked_weather("", geoid.place(0, 0, height_m, "msl"), 0, series.time_s, series.columns)


@pytest.mark.requirement("WEA-4")
def test_every_row_of_every_specimen_is_used_or_counted(readings):
    assert len(readings) >= 23
    for reading in (reading for parts in readings.values() for reading in parts):
        held = sum(len(one.time_s) for one in [*reading.series, *reading.storms])
        if reading.series or reading.storms:
            assert held == reading.rows_used
        assert not reading.simulated


@pytest.mark.requirement("WEA-4")
@pytest.mark.parametrize(
    ("name", "form", "station", "rows", "time", "pressure", "sea_level", "celsius", "humidity"),
    [
        ("abvi0010.15m", "rinex-met", "ABVI", 74, "2015-01-01", 1018.6, None, 25.6, 78.9),
        ("clar0020.00m", "rinex-met", "CLAR", 57, "2000-01-02T00:00:03", 970.5, None, 10.7, 71.4),
        ("gode0030.96m", "rinex-met", "GODE", 46, "1996-01-03T00:23:36", 999.3, None, 3.7, 100.1),
        ("pots0320.18m", "rinex-met", "POTS", 144, "2018-02-01", 987.1, None, 4.5, 87.3),
        ("zimm0010.21m", "rinex-met", "ZIMM", 48, "2021-01-01T00:25:02", 900.2, None, -4.6, 70),
        ("POTS00DEU_R", "rinex-met", "POTS00DEU", 288, "2023-09-11", 1005.8, None, 19.8, 68.6),
        ("bako-v4.rnx", "rinex-met", "BAKO", 5, "2021-01-07", 993.3, None, 23, 90),
        ("ISD.gz", "isd", "722874-93134", 11107, "2007-01-01T00:47", 1014.2, 1021.1, 15, 66.9),
        ("GSOD", "gsod", "722874-93134", 365, "2007-01-01T12", 1012.6, 1019.1, 13.33, 63.3),
        ("isdlite_011080", "isd-lite", "011080-99999", 8608, "2015-01-01", None, 1003.2, 7.9, 88.4),
        # Q1017 at 749.5 m, by the ISO atmosphere's 926.4 hPa for Q1013.25.
        ("globalhourly", "global-hourly", "830750-99999", 9369, "2019-01-01", 929.85, None, 23, 78.2),
        ("GHCNh", "ghcnh", "USW00024135", 5, "1931-04-06T15", None, None, 3.3, None),
        ("stundenwerte_P0", "dwd", "DWD-01975", 13200, "2018-03-04", 1003.7, 1005.6, None, None),
        ("stundenwerte_TU", "dwd", "DWD-01975", 13200, "2018-03-04", None, None, -6.5, 69),
        ("asos.txt", "metar", "ICAO-EHVL", 1390, "2020-05-23T00:12", None, 1015.9, 13, 87.65),
    ],
)
def test_the_first_row(readings, name, form, station, rows, time, pressure, sea_level, celsius, humidity):
    parts = next(parts for file, parts in readings.items() if file.startswith(name))
    reading = next(reading for reading in parts if reading.series)
    series = reading.series[0]
    assert (reading.format, reading.rows_read) == (form, rows)
    assert (series.station, series.time_s[0]) == (station, from_iso(time))
    names = ("pressure_hpa", "sea_level_pressure_hpa", "temperature_k", "humidity_pct")
    first = np.array([series.columns.get(name, [np.nan])[0] for name in names]) - [0, 0, 273.15, 0]
    np.testing.assert_allclose(first, np.array([pressure, sea_level, celsius, humidity], float), atol=0.1)


def test_hourly_isd_averages_to_noaa_s_own_daily_summary(readings):
    hourly, daily = series_of(readings, "ISD.gz"), series_of(readings, "GSOD.op.gz")
    day = (hourly.time_s - hourly.time_s[0] // 86_400 * 86_400) // 86_400
    for name, tolerance in (("pressure_hpa", 0.1), ("sea_level_pressure_hpa", 0.1), ("temperature_k", 0.2)):
        known = np.isfinite(hourly.columns[name])
        means = np.bincount(day[known], hourly.columns[name][known]) / np.bincount(day[known])
        assert np.median(abs(means[:365] - daily.columns[name])) < tolerance
    # The hourly reports hold overlapping 1, 3, 6 and 24-hour totals, and GSOD's days overlap too.
    totals_mm = [np.nansum(one.columns["rain_mm"]) for one in (hourly, daily)]
    assert totals_mm[0] == pytest.approx(totals_mm[1], rel=0.1)


@pytest.mark.requirement("WEA-3")
def test_a_converted_altimeter_setting_matches_the_station_s_own_barometer(shared):
    (document,) = containers.unpack("", (shared / "data/weather/noaa/ISD.gz").read_bytes(), Limits())
    pairs = np.array(re.findall(rb"MA1([01]\d{4})5([01]\d{4})5", document.data), float) / 10
    errors_hpa = [from_altimeter_hpa(setting, 56) - measured for setting, measured in pairs]
    assert len(errors_hpa) > 8000
    assert np.quantile(np.abs(errors_hpa), 0.99) < 0.5


@pytest.mark.requirement("WEA-3")
def test_hamburg_s_station_pressure_is_recovered_from_its_sea_level_pressure(readings):
    series = series_of(readings, "stundenwerte_P0_01975_akt.zip")
    *_, site = (site for reading in readings["stundenwerte_P0_01975_akt.zip"] for site in reading.sites)
    assert (site.code, site.lat_deg, site.height_m, site.height_kind) == ("DWD-01975", 53.6332, 14.05, "msl")
    reduced = {"sea_level_pressure_hpa": series.columns["sea_level_pressure_hpa"]}
    weather = checked_weather("", geoid.place(53.6, 10, 14.05, "msl"), 0, series.time_s, reduced)
    assert abs(weather.sensor_pressure_hpa - series.columns["pressure_hpa"]).max() < 0.5


def test_station_lists_place_the_stations_of_the_other_files(readings):
    (history,), (dwd,) = readings["isd-history.txt"], readings["TU_Stundenwerte_Beschreibung_Stationen.txt"]
    sites = {site.code: site for site in history.sites + dwd.sites}
    for own in (series_of(readings, name).site for name in ("ISD.gz", "globalhourly_SBGR_2019.csv")):
        listed = sites[own.code]
        assert distance_km(own.lat_deg, own.lon_deg, listed.lat_deg, listed.lon_deg) < 1
        assert listed.height_m == pytest.approx(own.height_m, abs=2)
    assert (sites["ICAO-EHAM"].lat_deg, sites["ICAO-EHAM"].lon_deg) == pytest.approx((52.31, 4.76), abs=0.05)
    assert (sites["DWD-00003"].lat_deg, sites["DWD-00003"].height_m) == (50.7827, 202)
    assert "007018-99999" not in sites, "0°N 0°E is no position"


@pytest.mark.requirement("WEA-1")
def test_real_faults_are_rejected_and_sound_years_lose_nothing(readings):
    assert checked(series_of(readings, "zimm0010.21m"), 907).rejected == {"humidity sensor stuck": 48}
    assert checked(series_of(readings, "gode0030.96m"), 48).rejected == {"temperature spike": 2}
    for name, height_m in (
        ("ISD.gz", 56),
        ("GSOD.op.gz", 56),
        ("isdlite_011080-99999-2015", 9),
        ("stundenwerte_P0_01975_akt.zip", 14),
        ("stundenwerte_TU_01975_akt.zip", 14),
    ):
        assert checked(series_of(readings, name), height_m).rejected == {}, name


@pytest.mark.requirement("WEA-4")
def test_hurdat2_keeps_storms_of_one_name_apart(readings):
    (reading,) = readings["hurdat2-nepac-1949-2024-031725.txt"]
    storms = {storm.identifier: storm for storm in reading.storms}
    assert sum(storm.name == "NEWTON" for storm in reading.storms) > 3
    patricia = storms["EP202015"]
    assert (patricia.name, patricia.wind_kt.max()) == ("PATRICIA", 185)  # Kimberlain and others 2016
    assert patricia.time_s[patricia.wind_kt.argmax()] == from_iso("2015-10-23T12")
    newton = storms["EP152016"]
    assert distance_km(31.97, -111.1, newton.lat_deg, newton.lon_deg).min() < 120
    assert newton.tropical.any()
    assert not newton.tropical[-1]
