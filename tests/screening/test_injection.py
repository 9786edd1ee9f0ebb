"""One round of the benchmark behind the documented detection table, on one station's real series."""

import json

import pytest

from benchmarks.screening_detection import EVIDENCE, STORMS, measure

pytestmark = pytest.mark.requirement("SCR-9")

ALL, _, NEITHER = EVIDENCE


@pytest.fixture(scope="module")
def counts(shared, tmp_path_factory):
    data, study = shared / "data", tmp_path_factory.mktemp("injection") / "study.toml"
    daily, hourly = (json.dumps(str(data / f"ztd/suominet/SA48{kind}_*.plt")) for kind in ("dy", "hr"))
    study.write_text(f"""
        stations = [{json.dumps(str(data / "stations/suominet.csv"))}]
        reference = [{{paths = [{daily}]}}]
        weather = [{{paths = [{daily}]}}]
        cross_check = [{{paths = [{hourly}]}}]
    """)
    return measure(study, rounds=1)


def test_no_storm_is_excluded_though_many_are_examined(counts):
    outcomes = [one for name in STORMS for one in counts[name].values()]
    assert sum(one["excluded"] for one in outcomes) == 0
    assert sum(one["review"] + one["kept"] for one in outcomes) > 100


@pytest.mark.parametrize("fault", ["Reset, 0.3 m", "Spike, 0.3 m", "Offset day, 0.3 m"])
def test_a_gross_fault_is_always_noticed_and_excluded_only_with_weather(counts, fault):
    for evidence, one in counts[fault].items():
        assert one["excluded"] + one["review"] == one.total() > 20
        assert bool(one["excluded"]) == (evidence != NEITHER)
    assert counts[fault][ALL]["excluded"] > counts[fault][ALL]["review"]


def test_a_constant_day_is_always_excluded(counts):
    assert [set(one) for one in counts["Constant day"].values()] == [{"excluded"}] * 3
