"""References with hydrostatic and wet parts, through whole studies of real data."""

import numpy as np
import pytest

from tests.formats.profiles.air import read_file, wyoming_facts, wyoming_table
from tropocert import api
from tropocert.analysis.soundings import NO_TEMPERATURE
from tropocert.formats.base import Site
from tropocert.formats.profiles.rows import place_of
from tropocert.intake.pressure_split import split_by_pressure
from tropocert.intake.station import DelayRecord
from tropocert.screening.weather import checked_weather

PARTS = ("total", "hydrostatic", "wet")


def analysed(shared, folder, text):
    (folder / "study.toml").write_text(text.replace("DATA", (shared / "data").as_posix()))
    return api.analyse(folder / "study.toml", stages=["extremes"], jobs=1)


def bands(results, model="unb3"):
    return {
        (one["lat_min_deg"], one["component"]): one for one in results["models"][model]["extremes"]["bands"]
    }


@pytest.mark.requirement("REF-9")
def test_brisbane_and_lagos_give_hydrostatic_and_wet_band_models(shared, tmp_path):
    results = analysed(
        shared,
        tmp_path,
        """
        models = ["unb3"]
        stations = ["DATA/soundings/igra/igra2-station-list.txt"]
        [[reference]]
        paths = ["DATA/soundings/wyoming/brisbane-94578.tar.gz", "DATA/soundings/igra/NIM*.zip"]
        """,
    )
    assert results["inputs"]["rows_read"] == 2558 + 3244
    assert (
        results["inputs"]["rows_used"] == sum(station["n"] for station in results["stations"].values()) > 5400
    )
    for lat_min_deg in (-30, 0):
        assert 0.005 < bands(results)[lat_min_deg, "hydrostatic"]["bcm_sigma_m"] < 0.03
        assert 0.05 < bands(results)[lat_min_deg, "wet"]["bcm_sigma_m"] < 0.15
    assert results["verdict"] == "pass"


@pytest.mark.requirement("REF-9")
def test_cotonou_spans_83_years_but_is_refused_for_too_few_whole_ones(shared, tmp_path):
    results = analysed(shared, tmp_path, 'models = ["unb3"]\nreference = ["DATA/soundings/igra/BNM*.zip"]')
    assert results["inputs"]["rows_set_aside"][NO_TEMPERATURE] > 43_000
    for part in PARTS:
        assert bands(results)[0, part]["bcm_sigma_m"] is None
        assert "a fit needs 5 years that cover every season" in bands(results)[0, part]["reason"]


def test_a_bare_folder_of_wyoming_files_finds_its_own_position(tmp_path):
    (tmp_path / "16000_1995010212_data.txt").write_text(wyoming_table())
    (tmp_path / "16000_1995010212_info.txt").write_text(wyoming_facts())
    station = api.analyse(tmp_path, stages=["bounds"], jobs=1)["stations"]["16000"]
    assert (station["n"], station["lat_deg"], station["height_msl_m"]) == (1, 45, 0)


@pytest.mark.requirement("REF-10")
def test_gnss_delay_is_split_by_measured_pressure(shared, tmp_path):
    results = analysed(
        shared,
        tmp_path,
        """
        models = ["unb3", "unb3_surface"]
        stations = ["DATA/stations/suominet.csv"]
        weather = ["DATA/ztd/suominet/P014dy_*.plt"]
        [[reference]]
        paths = ["DATA/ztd/suominet/P014dy_*.plt"]
        split_by_pressure = true
        """,
    )
    sigma_m = {part: bands(results)[30, part]["fitted_bcm_sigma_m"] for part in PARTS}
    # This barometer has read 200 hPa, and for hours on end 70 hPa too low.
    assert 0.005 < sigma_m["hydrostatic"] < 0.03 < sigma_m["wet"] < 0.12
    # The same barometer feeds this model, so it cannot test the model's hydrostatic part.
    assert list(bands(results, "unb3_surface")) == [(30, "total")]


@pytest.mark.requirement("REF-10")
def test_the_wet_part_gives_suominets_own_water_vapour(shared):
    path = shared / "data/ztd/suominet/SA48dy_2013.plt"
    (delays,), (air,) = (read_file(path, role).series for role in ("delay", "weather"))
    place = place_of(Site("SA48", 31.9181, -111.86098, 709.58))
    reference = DelayRecord("SA48", delays.time_s, delays.columns)
    weather = checked_weather("SA48", place, 0, air.time_s, air.columns)
    assert not split_by_pressure(reference, np.ones(len(delays.time_s), bool), place, weather)
    water_mm, ztd_mm = np.loadtxt(path, usecols=(1, 3)).T
    water_mm = water_mm[ztd_mm > 0]
    both = (water_mm > 0) & np.isfinite(reference.columns["zwd_m"])
    slope, offset_mm = np.polyfit(water_mm[both], 1000 * reference.columns["zwd_m"][both], 1)
    assert 5.9 < slope < 6.5
    assert abs(offset_mm) < 5


def test_delays_without_a_pressure_stay_whole_and_are_reported():
    place, time_s = place_of(Site("ABCD", 45, 0, 50)), 3600 * np.arange(100)
    weather = checked_weather("ABCD", place, 0, time_s[:50], {"pressure_hpa": 1000 + np.sin(np.arange(50))})
    reference, rows = DelayRecord("ABCD", time_s, {"ztd_m": np.full(100, 2.4)}), np.ones(100, bool)
    assert "no measured pressure" in split_by_pressure(reference, rows, place, None)[0]
    assert "zhd_m" not in reference.columns
    assert "50% of the delays" in split_by_pressure(reference, rows, place, weather)[0]
    assert np.isfinite(reference.columns["zwd_m"]).tolist() == [True] * 50 + [False] * 50


@pytest.mark.requirement("REF-10")
def test_a_cyclones_pressure_is_kept_and_its_day_is_named():
    place, hours = place_of(Site("ABCD", 20, 0, 0, "msl")), np.arange(24 * 60)
    pressure_hpa = 1010 + np.sin(hours / 2) - 60 * np.exp(-(((hours - 24 * 31.5) / 6) ** 2))
    weather = checked_weather("ABCD", place, 0, 3600 * hours, {"pressure_hpa": pressure_hpa})
    reference = DelayRecord("ABCD", 3600 * hours, {"ztd_m": np.full(len(hours), 2.6)})
    (warning,) = split_by_pressure(reference, np.ones(len(hours), bool), place, weather)
    assert "1 day (1970-02-01)" in warning
    assert reference.columns["zhd_m"].min() == pytest.approx(950 * 0.00228, abs=0.005)
