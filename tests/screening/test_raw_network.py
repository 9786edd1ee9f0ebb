"""Eleven real stations with no weather, whose faults and storms are known."""

import json
from datetime import date, timedelta

import pytest

from benchmarks import screening_network
from tropocert import api

pytestmark = pytest.mark.requirement("SCR-5")


@pytest.fixture(scope="module")
def results(shared):
    return api.screen(shared / "data/china.toml", jobs=1)


def days(first, count):
    return {str(date.fromisoformat(first) + timedelta(day)) for day in range(count)}


def test_the_bound_comes_right_with_no_decision(results):
    overall, screening = results["models"]["unb3"]["overall"], results["screening"]
    assert 0.065 <= overall["beta_m"] <= 0.072 and 0.054 <= overall["sigma_m"] <= 0.060
    assert results["models"]["unb3"]["unscreened"]["overall"]["beta_m"] > 0.4
    assert screening["rows_excluded"] < 0.01 * results["inputs"]["rows_used"]
    assert 1 <= sum(one["matters"] for one in screening["episodes"]) <= 10


def test_the_products_steps_go_and_real_weather_stays_whole(results):
    lost = {
        (case["station"], case["date"]) for case in results["screening"]["cases"] if case["rows_excluded"]
    }
    faulty = {"2016-12-31"} | days("2017-09-24", 2) | days("2017-10-01", 2) | days("2017-12-18", 2)
    assert {("XIAM", day) for day in faulty | days("2017-12-21", 6)} <= lost
    assert not {day for _, day in lost} & {"2017-12-20", *days("2010-12-25", 2)}
    typhoons = {"XIAM": "2016-09-13", "GDZH": "2017-08-21", "GXBH": "2014-07-17"}
    assert not lost & {(station, day) for station, first in typhoons.items() for day in days(first, 4)}
    wide = [one for one in results["screening"]["episodes"] if "network_step" in one["signs"]]
    assert [len(one["stations"]) >= 5 for one in wide] == [True] * 5


def test_six_of_the_stations_are_enough(shared, tmp_path):
    data = shared / "data"
    (tmp_path / "study.toml").write_text(f"""
        models = ["unb3"]
        stations = [{json.dumps(str(data / "stations/china-coast.csv"))}]
        reference = [{{paths = [{json.dumps(str(data / "ztd/china-coast"))}]}}]
        [inputs]
        only_stations = ["LNJZ", "SDRC", "JSLY", "LNHL", "SDQD", "BQLY"]
        start = 2017-06-01
        end = 2018-06-01
    """)
    cases = api.screen(tmp_path / "study.toml", jobs=1)["screening"]["cases"]
    lost = {
        case["date"] for case in cases if case["station"] == "SDRC" and "network_step" in case["triggers"]
    }
    assert lost == days("2017-09-24", 2) | days("2017-10-01", 2) | days("2017-12-18", 2) | days(
        "2017-12-21", 5
    )


@pytest.mark.requirement("SCR-9")
def test_simulated_fronts_stay_and_simulated_product_steps_go(shared):
    stations, rules = screening_network.load(shared / "data/china.toml")
    stations = {
        key: one.select(one.time_s // 31_557_600 == 44) for key, one in stations.items() if key != "BQLY"
    }
    counts = screening_network.measure(stations, rules, rounds=1)
    for (name, _), one in counts.items():
        assert one["changed"] > 500
        if name in screening_network.FRONTS:
            assert one["changed lost"] == one["sound lost"] == 0
        else:
            assert one["changed lost"] > one["changed"] / 2
