"""The cases in the real study whose right outcome is known from the data and from storm reports."""

import json

import pytest

from tropocert import api

pytestmark = pytest.mark.requirement("SCR-5")

STORMS = {"2014-09-08": "Norbert", "2016-09-07": "Newton"}


def _cases(results):
    return {(case["station"], case["date"]): case for case in results["screening"]["cases"]}


def _excluded(results):
    return {day for day, case in _cases(results).items() if case["verdict"] == "excluded"}


@pytest.fixture(scope="module")
def at_half_threshold(shared, tmp_path_factory):
    data, study = shared / "data", tmp_path_factory.mktemp("monsoon") / "study.toml"

    def paths(pattern):
        return f"[{{paths = [{json.dumps(str(data / pattern))}]}}]"

    study.write_text(f"""
        stations = [{json.dumps(str(data / "stations/suominet.csv"))}]
        reference = {paths("ztd/suominet/*dy_*.plt")}
        weather = {paths("ztd/suominet/*dy_*.plt")}
        cross_check = {paths("ztd/suominet/*hr_*.plt")}
        storms = {paths("storms/hurdat2-nepac-*.txt")}
        screening = {{threshold_m = 0.14, panels = 1}}
    """)
    return api.analyse(study, stages=["screening"], jobs=1)


def test_the_faulty_days_and_few_others_are_excluded(real_results):
    constant = {("SHAO", date) for date in ("2013-01-19", "2013-03-07", "2013-04-24")}
    assert _excluded(real_results) >= {("SA48", "2011-01-21"), ("SA48", "2011-01-22"), *constant}
    screening = real_results["screening"]
    assert screening["rows_excluded"] < 0.002 * real_results["inputs"]["rows_used"]


def test_the_oscillation_at_chac_sets_no_bound(real_results):
    cases = [_cases(real_results)["CHAC", date] for date in ("2012-08-10", "2012-08-11")]
    assert all(case["rows_excluded"] == case["rows"] and "oscillation" in case["triggers"] for case in cases)
    assert real_results["models"]["unb3"]["overall"]["sigma_m"] < 0.061


def test_a_lone_spike_among_calm_neighbours_is_only_reviewed(real_results):
    case = _cases(real_results)["ABPW", "2012-11-14"]
    assert (case["verdict"], case["evidence"]["neighbours"]["points_to"]) == ("review", "fault")


def test_the_worst_day_has_its_known_facts(real_results):
    case = _cases(real_results)["SA48", "2011-01-21"]
    assert case["residual_m"] == pytest.approx(0.377, abs=0.001)
    assert {one["points_to"] for one in case["evidence"].values()} == {"fault"}
    assert case["evidence"]["second_product"]["numbers"]["median_difference_m"] == pytest.approx(
        0.067, abs=0.002
    )
    assert "threshold" not in _cases(real_results)["SA48", "2011-01-22"]["triggers"]


def test_screening_narrows_that_stations_bound(real_results):
    model = real_results["models"]["unb3"]
    assert model["unscreened"]["stations"]["SA48"]["beta_m"] == pytest.approx(0.105, abs=0.001)
    assert model["stations"]["SA48"]["beta_m"] == pytest.approx(0.063, abs=0.001)


def test_a_broken_barometer_condemns_no_delay(real_results):
    assert real_results["screening"]["stations"]["P014"]["weather"]["values_rejected"]
    assert not [day for day in _cases(real_results) if day[0] == "P014"]


def test_every_kind_of_exclusion_and_every_day_that_sets_a_bound_has_a_panel(real_results, real_folder):
    plots = json.loads((real_folder / "figures/data.json").read_bytes())["screening"]
    drawn = {(panel["station"], panel["date"]) for panel in plots["panels"] + plots["small_panels"]}
    setting = {
        (bound[key]["station"], bound[key]["epoch"][:10])
        for model in real_results["models"].values()
        for bound in (model["overall"], *model["groups"])
        for key in ("beta_set_by", "sigma_set_by")
    }
    assert drawn >= setting
    kinds = {kind for day in _excluded(real_results) for kind in _cases(real_results)[day]["triggers"]}
    assert {"constant", "oscillation", "disowned", "rough", "jump"} <= kinds
    assert {kind for panel in plots["panels"] for kind in panel["triggers"]} >= kinds - {"reset", "edge"}


@pytest.mark.parametrize("date", STORMS)
def test_at_half_the_threshold_a_hurricanes_remains_are_examined_and_kept(at_half_threshold, date):
    case = _cases(at_half_threshold)["P014", date]
    assert case["verdict"] == "kept"
    assert STORMS[date] in case["evidence"]["weather"]["text"]


def test_half_the_threshold_makes_many_candidates_and_no_more_exclusions(at_half_threshold, real_results):
    assert len(_cases(at_half_threshold)) > 100
    assert _excluded(at_half_threshold) == {day for day in _excluded(real_results) if day[0] == "SA48"}
