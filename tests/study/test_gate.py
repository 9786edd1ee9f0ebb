import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.models import geoid
from tropocert.models.registry import get_model
from tropocert.study.opening import open_study
from tropocert.study.stage_list import stage
from tropocert.study.survey import survey
from tropocert.study.workspace import open_workspace
from tropocert.times import from_iso, iso

LAI = {"unb3": {"overall": {"beta_m": 0.1526, "sigma_m": 0.0624}}}
WIDE = {"beta_m": 0.2, "sigma_m": 0.1}


def check(study, models, folder, **options):
    (folder / "bounds.json").write_text(json.dumps({"models": models}))
    return api.check(study, against=folder / "bounds.json", jobs=1, **options)


def verdicts(outcome):
    return {one["id"]: one["verdict"] for one in outcome["checks"]}


@pytest.fixture
def own(real_folder):
    return json.loads((real_folder / "bounds.json").read_bytes())["models"]


@pytest.mark.requirement("PRO-5")
def test_the_real_study_passes_its_own_bounds_with_the_checks_of_its_dossier(
    shared, real_folder, real_results
):
    outcome = api.check(shared / "data/study.toml", against=real_folder / "bounds.json", jobs=1)
    assert (outcome["ok"], outcome["verdict"]) == (True, "pass")
    assert {one["id"]: one for one in outcome["checks"]} == {
        one["id"]: one for one in real_results["checks"] if one["chapter"] != "intervals"
    }


@pytest.mark.requirement("PRO-5")
def test_the_real_study_passes_lais_bound_and_fails_its_own_halved(shared, own, tmp_path):
    study = shared / "data/study.toml"
    outcome = check(study, LAI, tmp_path)
    assert verdicts(outcome) == {"unb3.overall.envelope": "pass", "unb3.overall.risk": "pass"}
    assert "The file has no bound for gpt2w, gpt3." in outcome["warnings"]

    halved = {
        name: {"overall": {key: parts["overall"][key] / 2 for key in WIDE}} for name, parts in own.items()
    }
    outcome = check(study, halved, tmp_path)
    assert (outcome["ok"], list(verdicts(outcome).values())) == (False, ["fail"] * 6)


@pytest.mark.requirement("PRO-5", "PRO-10")
def test_a_storm_added_to_the_real_study_fails_its_own_bound(shared, real_results, own, tmp_path):
    """Four simulated days at Shanghai, in which the delay rises over a day to 0.45 m above the model."""
    site = real_results["stations"]["SHAO"]
    time_s = from_iso("2021-05-10") + np.arange(0, 4 * 86_400, 300)
    place = geoid.place(site["lat_deg"], site["lon_deg"], site["height_ell_m"], "ellipsoidal")
    model = get_model("unb3").zenith(place, time_s, None)
    storm_m = 0.45 * np.exp(-(((time_s - time_s[600]) / 36_000) ** 2) / 2)
    ztd_m = model.hydrostatic + model.wet + storm_m + np.random.default_rng(1).normal(0, 0.001, len(time_s))
    write_study(tmp_path, {"SHAO": (site["lat_deg"], site["lon_deg"], site["height_ell_m"], time_s, ztd_m)})
    text = re.sub(
        '"(ztd|stations|storms)/', rf'"{shared.as_posix()}/data/\1/', (shared / "data/study.toml").read_text()
    )
    (tmp_path / "study.toml").write_text(text + '\n[[reference]]\npaths = ["delays"]\n')

    overall = own["unb3"]["overall"]
    outcome = check(tmp_path / "study.toml", {"unb3": {"overall": overall}}, tmp_path)
    assert not outcome["ok"]
    for one in outcome["checks"]:
        assert (one["verdict"], one["station"], one["epoch"][:10]) == ("fail", "SHAO", "2021-05-12")
        assert one["amount_m"] >= 0.45 - overall["beta_m"] - 5.33 * overall["sigma_m"] > 0


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Two stations and a short record, one of them with a gross error."""
    *place, time_s, ztd_m = simulated_station(lat_deg=-20, seed=1)
    stations = {"NRTH": simulated_station(), "SOTH": (*place, time_s, ztd_m + 0.15 * (time_s == time_s[77]))}
    stations["BREF"] = simulated_station(lat_deg=5, days=1, seed=2)
    return write_study(tmp_path_factory.mktemp("small"), stations)


@pytest.fixture(scope="module")
def small_network(small):
    with open_workspace(1) as workspace:
        yield survey(open_study(small), ("screening", "bounds", "extremes", "protection"), workspace).network


def passes(network, beta_m, sigma_m):
    bound, everywhere = {"beta_m": beta_m, "sigma_m": sigma_m}, {"lat_min_deg": -90, "lat_max_deg": 90}
    parts = {"overall": bound, "groups": [bound | {"lat_min_deg": 0, "lat_max_deg": 90}]}
    parts["extremes"] = {"bands": [everywhere | {"bcm_sigma_m": sigma_m}]}
    checks = [
        one
        for name in ("bounds", "extremes", "protection")
        for one in stage(name).test(network, {"models": {"unb3": parts}})
    ]
    return np.array([one.verdict == "pass" for one in checks])


@pytest.mark.requirement("PRO-6")
@given(st.floats(0, 0.12), st.floats(0.001, 0.06), st.floats(0, 0.1), st.floats(0, 0.1))
def test_a_wider_bound_never_fails_where_a_narrower_one_passes(
    small_network, beta_m, sigma_m, more_beta_m, more_sigma_m
):
    narrow = passes(small_network, beta_m, sigma_m)
    assert np.all(passes(small_network, beta_m + more_beta_m, sigma_m + more_sigma_m) >= narrow)


def test_that_property_spans_both_verdicts_of_every_check(small_network):
    assert (passes(small_network, 0, 0.001).any(), passes(small_network, 0.12, 0.06).all()) == (False, True)


def test_each_part_of_the_file_can_fail_alone(small, tmp_path):
    north = {"lat_min_deg": 30, "lat_max_deg": 50}
    parts = {
        "groups": [north | {"beta_m": 0.001, "sigma_m": 0.001}],
        "extremes": {"bands": [north | {"bcm_sigma_m": 0.001}]},
        "dynamics": {"gauss_markov": {"sigma_m": 0.001, "tau_s": 3600}},
    }
    for key, part in parts.items():
        outcome = check(small, {"UNB3": {"overall": WIDE, key: part}}, tmp_path)
        found = verdicts(outcome)
        assert (found.pop("unb3.overall.envelope"), found.pop("unb3.overall.risk")) == ("pass", "pass")
        assert (outcome["ok"], set(found.values())) == (False, {"fail"}), key


@pytest.mark.requirement("PRO-8")
def test_one_group_without_enough_data_keeps_the_groups_from_passing(small, tmp_path):
    groups = [{"lat_min_deg": south, "lat_max_deg": south + 20, **WIDE} for south in (30, 0, -80)]
    outcome = check(small, {"unb3": {"overall": WIDE, "groups": groups}}, tmp_path, strict=True)
    [risk] = [one for one in outcome["checks"] if one["id"] == "unb3.groups.risk"]
    assert (outcome["ok"], risk["verdict"]) == (False, "insufficient_data")
    assert risk["value"].endswith("in 2 of 3 groups")


@pytest.mark.requirement("PRO-9")
def test_a_model_that_the_study_does_not_list_is_an_error(small, tmp_path):
    with pytest.raises(InputError, match="does not list the model 'gpt3'"):
        check(small, LAI | {"gpt3": {"overall": WIDE}}, tmp_path)


def test_only_the_stages_that_the_file_needs_are_run(small, tmp_path, monkeypatch):
    for name in ("extremes", "dynamics", "intervals"):
        monkeypatch.delattr(stage(name), "summarise")
    assert check(small, LAI, tmp_path, cache=False)["verdict"] == "pass"


def test_a_bound_in_millimetres_is_pointed_out(small, tmp_path):
    outcome = check(small, {"unb3": {"overall": {"beta_m": 152.6, "sigma_m": 62.4}}}, tmp_path)
    assert "Is it in metres?" in " ".join(outcome["warnings"])


@pytest.mark.requirement("PRO-8")
def test_empty_data_never_passes(tmp_path):
    *place, time_s, ztd_m = simulated_station()
    with pytest.raises(InputError):
        check(write_study(tmp_path, {"ABCD": (*place, [], [])}), LAI, tmp_path)
    study = write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m)}, '[screening]\ndecisions = "no.csv"\n')
    (tmp_path / "no.csv").write_text(
        f"station,start,end,decision,reason,name,date\nABCD,{iso(time_s[0])[:10]},2021-01-01,exclude,test,test,2021-01-02\n"
    )
    with pytest.raises(InputError, match="no residual of 'unb3' is left"):
        check(study, LAI, tmp_path)


@pytest.mark.requirement("PRO-8")
def test_strict_also_fails_on_insufficient_data(tmp_path):
    study = write_study(tmp_path, {"ABCD": simulated_station(days=2)})
    outcomes = [check(study, LAI, tmp_path, strict=strict) for strict in (False, True)]
    assert [(one["verdict"], one["ok"]) for one in outcomes] == [
        ("insufficient_data", ok) for ok in (True, False)
    ]


@pytest.mark.requirement("PRO-8")
def test_strict_also_fails_on_an_open_review(tmp_path):
    *place, time_s, ztd_m = simulated_station()
    storm_m = 0.4 * np.exp(-(((time_s - time_s[200]) / 36_000) ** 2) / 2)
    models = {"unb3": {"overall": {"beta_m": 0.5, "sigma_m": 0.1}}}
    study = write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m + storm_m)})
    lenient, strict = (check(study, models, tmp_path, strict=strict) for strict in (False, True))
    assert (lenient["ok"], lenient["screening"]["open_reviews"] > 0) == (True, True)
    assert (strict["ok"], verdicts(strict)["screening.reviews"]) == (False, "fail")
    assert check(write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m)}), models, tmp_path, strict=True)[
        "ok"
    ]
