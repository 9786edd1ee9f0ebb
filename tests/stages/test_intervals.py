"""The intervals stage on simulated weather whose delay is known, on the real study and on the example."""

import csv
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.views.intervals import tables
from tropocert.intake.station import DelayRecord, Station
from tropocert.models import geoid, niell
from tropocert.models.humidity import saturation_hpa
from tropocert.screening.weather import checked_weather
from tropocert.stages.intervals.summary import summarise
from tropocert.study.settings.intervals import IntervalsSettings
from tropocert.times import DAY_S, from_iso, iso

TIME_S = from_iso("2020-03-01") + np.arange(0, 100 * DAY_S, 3 * 3600)
SITES = {"HOME": (45.0, 10.0), "WEST": (44.0, 9.0), "EAST": (44.1, 11.2), "NORD": (46.3, 10.1)}


def weather(seed=0, time_s=TIME_S):
    """Always warmer and wetter than the standard atmosphere, so that the intervals are lopsided."""
    rng = np.random.default_rng(seed)
    wave = np.sin(2 * np.pi * time_s / (9.3 * DAY_S))
    return {
        "pressure_hpa": (1005 + 6 * wave + rng.uniform(-0.5, 0.5, len(time_s))).round(2),
        "temperature_k": (299 + 2 * wave + rng.uniform(-0.5, 0.5, len(time_s))).round(2),
        "humidity_pct": (
            70 - 3 * seed + 10 * np.cos(time_s / (0.7 * DAY_S)) + rng.uniform(-2, 2, len(time_s))
        ).round(1),
    }


def true_delays_m(air):
    vapour_hpa = air["humidity_pct"] / 100 * saturation_hpa(air["temperature_k"])
    return 0.002277 * air["pressure_hpa"], 0.002277 * (1255 / air["temperature_k"] + 0.05) * vapour_hpa


def analysed(folder, ztd_m, sites=("HOME",), settings="", rows=slice(None)):
    lines = ["station,lat_deg,lon_deg,height_ell_m,time,pressure_hpa,temperature_k,humidity_pct"]
    for seed, code in enumerate(sites):
        readings = list(zip(map(iso, TIME_S), *weather(seed).values(), strict=True))[rows]
        lines += [",".join(map(str, (code, *SITES[code], 100, *row))) for row in readings]
    (folder / "weather.csv").write_text("\n".join(lines) + "\n")
    extra = f'weather = ["weather.csv"]\n[screening]\nthreshold_m = 1\n[intervals]\n{settings}'
    study = write_study(folder, {"HOME": (45.0, 10.0, 100.0, TIME_S, ztd_m)}, extra)
    return api.analyse(study, stages=["intervals"], out=folder / "out", jobs=1)


def findings(results):
    return {check["id"]: check for check in results["findings"] if check["chapter"] == "intervals"}


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """The reference is the delay of the measured weather."""
    folder = tmp_path_factory.mktemp("intervals")
    return folder, analysed(folder, sum(true_delays_m(weather())), SITES, "map_meridians_deg = [10.1, 60]\n")


@pytest.mark.requirement("INT-2", "INT-5")
def test_lopsided_intervals_enclose_the_delay_of_the_measured_weather(exact):
    found = exact[1]["intervals"]
    assert found["budget"]["high_m"] < -0.05
    rows = {(row["inputs"], row["window"], row["quantiles"]): row for row in found["scenarios"]}
    assert len(rows) == 12
    for inputs in ("iso", "on_site"):
        row = rows[inputs, "centred", "min/max"]
        assert (row["n"], row["untested"], row["enclosure_rate"]) == (len(TIME_S), 0, 1)
        assert row["lower_min_m"] <= row["lower_90_m"] < 0 < row["upper_90_m"] <= row["upper_max_m"]
        assert findings(exact[1])[f"intervals.zenith.{inputs}.centred"]["verdict"] == "pass"
        assert rows[inputs, "centred", "5-95"]["mean_width_m"] < row["mean_width_m"]
    assert rows["iso", "trailing", "min/max"]["untested"] == 31 * 8


@pytest.mark.requirement("INT-3")
def test_the_budget_gives_each_factor_its_share(exact):
    found = exact[1]["intervals"]
    factors = {row["factor"]: row for row in found["budget"]["factors"]}
    assert next(iter(factors)) == "vapour_pressure_hpa"
    assert len(factors) == 10
    assert sum(row["share"] for row in factors.values()) == pytest.approx(1)
    pressure = factors["pressure_hpa"]
    assert pressure["high_m"] - pressure["low_m"] == pytest.approx(0.002277 * 13, rel=0.03)
    low, *_, zenith = found["slant"]
    assert zenith["low_m"] == pytest.approx(found["budget"]["low_m"])
    assert 10 < low["low_m"] / zenith["low_m"] < 11
    assert [len(table.rows) for table in tables(exact[1])] == [11, 12, 1, 1]


@pytest.mark.requirement("INT-5")
def test_vapour_aloft_is_a_miss_that_is_reported_and_fails_no_check(tmp_path):
    ztd_m = sum(true_delays_m(weather())) + 0.25 * np.exp(-(((TIME_S - TIME_S[400]) / DAY_S) ** 2))
    results = analysed(tmp_path, ztd_m)
    home, finding = (
        results["intervals"]["stations"]["HOME"],
        findings(results)["intervals.zenith.iso.centred"],
    )
    assert home["below"] > 5
    assert (home["above"], home["enclosure_rate"]) == (0, pytest.approx(1 - home["below"] / len(TIME_S)))
    assert (finding["verdict"], finding["station"], results["verdict"] == "fail") == ("fail", "HOME", False)
    assert abs(from_iso(finding["epoch"]) - TIME_S[400]) < DAY_S
    assert 0.1 < finding["amount_m"] < 0.25
    assert "and the study has 1" in results["intervals"]["map_reason"]


@pytest.mark.requirement("INT-6")
def test_the_map_is_exported_and_passes_through_its_stations(exact):
    folder, results = exact
    found = results["intervals"]["map"]
    with (folder / "out/tables/intervals_map.csv").open(encoding="utf-8-sig") as file:
        nodes = {(float(row["lat_deg"]), float(row["lon_deg"])): row for row in csv.DictReader(file)}
    assert len(nodes) == found["nodes"] > 30
    (home,) = [row for row in found["stations"] if row["station"] == "HOME"]
    for key in ("residual_low_m", "residual_high_m", "vapour_pressure_high_hpa", "pressure_low_hpa"):
        assert float(nodes[45.0, 10.0][key]) == pytest.approx(home[key], abs=1e-4)
    # The others are drier, so a map made without this one is too narrow there.
    assert (found["left_out"]["stations"], found["left_out"]["station"]) == (1, "HOME")
    assert found["left_out"]["largest_shortfall_m"] > 0.01
    assert found["meridians_deg"] == [10.0]
    assert any("meridian 60°" in warning for warning in results["warnings"])


def test_a_map_date_without_weather_is_a_warning(tmp_path):
    results = analysed(tmp_path, sum(true_delays_m(weather())), SITES, "map_date = 2019-01-01\n")
    assert results["intervals"]["map"] is None
    assert any("an interval on 2019-01-01" in warning for warning in results["warnings"])


@pytest.mark.requirement("INT-7")
def test_a_study_without_weather_is_told_what_to_add(tmp_path):
    results = api.analyse(write_study(tmp_path, {"HOME": simulated_station()}), stages=["intervals"], jobs=1)
    assert "add a [[weather]] source" in tables(results)[0].note
    assert [check["verdict"] for check in findings(results).values()] == ["insufficient_data"]


@pytest.mark.requirement("INT-7")
@pytest.mark.parametrize(
    ("options", "reason"),
    [({"rows": slice(80)}, "on 31 of the 61 days"), ({"sites": ("WEST", "EAST", "NORD")}, "near enough")],
)
def test_weather_that_is_too_short_or_too_far_is_named(tmp_path, options, reason):
    found = analysed(tmp_path, sum(true_delays_m(weather())), **options)["intervals"]
    assert reason in found["reason"]
    assert (found["map"] is None) == ("rows" in options)


@pytest.mark.requirement("INT-8")
@pytest.mark.parametrize(("wet_error", "enclosed"), [(1.0, True), (1.3, False)])
def test_slant_intervals_are_tested_against_ray_traced_delays(wet_error, enclosed):
    """The record is long enough to be taken in several runs, and the screened rows are left out."""
    place = geoid.place(45.0, 10.0, 100.0, "ellipsoidal")
    time_s = TIME_S[0] + 300 * np.arange(40_000)
    air = weather(0, time_s)
    hydrostatic_m, wet_m = true_delays_m(air)
    mapping = niell.mapping(place, time_s, np.full(len(time_s), 5.0))
    columns = {
        "ztd_m": np.where(np.arange(len(time_s)) < 100, 9.0, hydrostatic_m + wet_m),
        "slant_hydrostatic_m": hydrostatic_m * mapping.hydrostatic,
        "slant_wet_m": wet_m * mapping.wet * wet_error,
    }
    station = Station(
        "HOME", place, DelayRecord("HOME", time_s, columns), {}, {}, {}, columns["ztd_m"] < 9, 5.0
    )
    station = replace(station, weather=checked_weather("HOME", place, 0.0, time_s, air))
    found = summarise(station, SimpleNamespace(intervals=IntervalsSettings())).enclosures
    widest = {key: one for key, one in found.items() if (key.window, key.quantiles) == ("centred", "min/max")}
    assert len(widest) == 4
    for scenario, one in widest.items():
        assert one.n == len(time_s) - 100
        assert (one.misses == 0) == (enclosed or scenario.direction == "zenith")


@pytest.mark.requirement("INT-9")
def test_the_real_enclosure_is_reported_with_its_misses(real_results):
    stations = real_results["intervals"]["stations"]
    assert sorted(stations) == ["AZAM", "P014", "SA48"]
    for key, row in stations.items():
        assert row["n"] + row["untested"] == real_results["models"]["unb3"]["residuals"][key]["n"]
        assert row["below"] > 0 > row["margin_m"]
        assert 0.95 < row["trailing_enclosure_rate"] < row["enclosure_rate"] < 1


@pytest.mark.requirement("INT-9")
def test_the_example_shows_the_maps(example_folder):
    found = json.loads((example_folder / "results.json").read_bytes())["intervals"]["map"]
    assert (found["step_deg"], len(found["meridians_deg"])) == (0.25, 2)
    assert found["nodes"] > 100
    assert f"The width of each interval on {found['date']}" in (example_folder / "dossier.html").read_text(
        "utf-8"
    )
