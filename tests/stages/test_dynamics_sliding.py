"""Process models that calendar weeks, an outage, a short record or a typing error once let pass."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from tests.stages.test_bounds import UNSCREENED, residuals
from tests.stages.test_dynamics import WIDE, dynamics, verdicts, weeks
from tests.studies import write_study
from tropocert import api
from tropocert.analysis.dynamics_models import excess
from tropocert.errors import InputError
from tropocert.intake.station import Residuals
from tropocert.stages.dynamics.processes import fitted
from tropocert.stages.dynamics.summary import summarise
from tropocert.study.settings.dynamics import DynamicsSettings
from tropocert.times import DAY_S, from_iso

STUDY = SimpleNamespace(dynamics=DynamicsSettings())


def with_storm(station, epoch):
    return *station[:4], station[4] + 0.25 * np.exp(-(((station[3] - from_iso(epoch)) / 1800) ** 2))


def check(folder, processes, **entry):
    model = {"overall": WIDE, "dynamics": processes, **entry}
    (folder / "given.json").write_text(json.dumps({"models": {"unb3": model}}))
    return api.check(folder / "study.toml", against=folder / "given.json", jobs=1)


def parameters(found):
    keys = ("sigma_m", "gain", "tau_s")
    return {
        name: {k: found[name][k] for k in keys if k in found[name]}
        for name in ("gauss_markov", "second_order")
    }


def models_of(time_s, residual_m):
    station = SimpleNamespace(trial=False, residuals={"unb3": Residuals(time_s, residual_m)})
    return fitted({"ONLY": summarise(station, STUDY)["unb3"]}, 10.0)


@pytest.fixture(scope="module")
def sunday_storm(tmp_path_factory):
    """A storm that peaks between two calendar weeks."""
    folder = tmp_path_factory.mktemp("sunday")
    _, found = dynamics(folder, {"ONLY": with_storm(weeks(46), "2020-03-02")})
    return folder, found, json.loads((folder / "out/bounds.json").read_text())["models"]["unb3"]["dynamics"]


@pytest.mark.requirement("DYN-10")
def test_a_model_of_the_calendar_weeks_fails_on_a_storm_between_them(sunday_storm):
    folder, found, published = sunday_storm
    assert set(verdicts(check(folder, published)["checks"]).values()) == {"pass"}
    outcome = check(folder, parameters(found["calendar_weeks"]))
    assert verdicts(outcome["checks"]) == {"gauss_markov": "fail", "second_order": "fail"}
    failed = next(one for one in outcome["checks"] if one["id"].endswith("gauss_markov"))
    assert failed["margin"] == found["calendar_weeks"]["gauss_markov"]["margin_db"] < -1
    assert (outcome["ok"], failed["epoch"][:10] in ("2020-02-27", "2020-02-28")) == (False, True)


@pytest.mark.requirement("DYN-12")
def test_a_model_that_the_first_release_fitted_only_warns_of_that_storm(sunday_storm):
    folder, found, _ = sunday_storm
    old = parameters(found["calendar_weeks"]) | {"shortest_interval_s": 3600}
    outcome = check(folder, old)
    assert (outcome["ok"], set(verdicts(outcome["checks"]).values())) == (True, {"pass"})
    assert sum("ONLY, week of 2020-02-2" in line and "dB above" in line for line in outcome["warnings"]) == 2
    assert not check(folder, old, holds_by=["year", "month"])["ok"]
    old["gauss_markov"]["sigma_m"] *= 0.99
    assert verdicts(check(folder, old)["checks"]) == {"gauss_markov": "fail", "second_order": "pass"}


@pytest.mark.requirement("DYN-10")
def test_a_storm_beside_an_outage_of_26_hours_fails_the_model_of_the_calm_record(tmp_path):
    calm = weeks(6)
    _, found = dynamics(tmp_path, {"ONLY": calm})
    *place, time_s, ztd_m = with_storm(calm, "2020-01-23T03:00")
    kept = (time_s <= from_iso("2020-01-23T06:00")) | (time_s > from_iso("2020-01-24T08:00"))
    write_study(tmp_path, {"ONLY": (*place, time_s[kept], ztd_m[kept])}, UNSCREENED)
    assert set(verdicts(check(tmp_path, parameters(found))["checks"]).values()) == {"fail"}


@pytest.mark.requirement("DYN-10")
@pytest.mark.parametrize("seed", range(3))
def test_shifting_the_data_by_whole_days_changes_no_model(seed):
    rng = np.random.default_rng(seed)
    time_s = np.append(np.arange(0, 30 * DAY_S, 900), np.arange(30 * DAY_S, 70 * DAY_S, 3600) + 600)
    time_s = time_s[(rng.random(400) > 0.06)[time_s // 40_000] & (rng.random(len(time_s)) > 0.02)]
    residual_m = rng.normal(0, 0.004, len(time_s)).cumsum()
    found = [models_of(time_s + days * DAY_S, residual_m).published() for days in range(7)]
    assert all(one == found[0] for one in found)


@pytest.mark.requirement("DYN-10")
def test_taking_out_a_day_moves_a_model_only_if_it_lies_in_a_block_near_that_model():
    station = with_storm(weeks(46), "2020-03-04")
    time_s, residual_m = station[3], residuals(station)
    whole, day = models_of(time_s, residual_m), time_s // DAY_S
    tight = [
        whole.peaks.start_s[excess(one, whole.peaks) > 0.8] for one in (whole.first, whole.two, whole.second)
    ]
    far = np.setdiff1d(day, np.concatenate(tight)[:, None] // DAY_S + np.arange(-3, 10))
    assert len(far) > 200
    for gone in far[::15]:
        assert models_of(time_s[day != gone], residual_m[day != gone]).published() == whole.published()


@pytest.mark.requirement("DYN-4")
def test_a_record_without_every_season_can_fail_a_model_but_not_pass_one(tmp_path):
    results, found = dynamics(tmp_path, {"ONLY": weeks(30)})
    assert set(verdicts(results["checks"]).values()) == {"insufficient_data"}
    assert any("no station's spectra cover the seasons" in check["value"] for check in results["checks"])
    small = parameters(found)["gauss_markov"] | {"sigma_m": 0.99 * found["gauss_markov"]["sigma_m"]}
    assert verdicts(check(tmp_path, {"gauss_markov": small})["checks"]) == {"gauss_markov": "fail"}


@pytest.mark.requirement("DYN-11")
@pytest.mark.parametrize("part", ["slow", "fast"])
def test_each_of_the_two_processes_is_needed_and_a_wider_one_never_fails(sunday_storm, part):
    folder, found, published = sunday_storm
    two, margins_db = published["two_gauss_markov"], []
    assert found["two_gauss_markov"]["total_sigma_m"] < published["gauss_markov"]["sigma_m"]
    for factor in (0.9, 1, 1.01, 10):
        given = two | {part: two[part] | {"sigma_m": factor * two[part]["sigma_m"]}}
        (one,) = [
            c for c in check(folder, {"two_gauss_markov": given})["checks"] if c["chapter"] == "dynamics"
        ]
        assert one["verdict"] == ("fail" if factor < 1 else "pass")
        margins_db.append(one["margin"])
    assert margins_db == sorted(margins_db)


@pytest.mark.requirement("DYN-13")
def test_a_mistyped_process_value_is_refused_or_warned_of(sunday_storm):
    folder, _, published = sunday_storm
    for absurd in ({"gain": 1.62e5, "tau_s": 10}, {"gain": 1e-5, "tau_s": 1e9}):
        with pytest.raises(
            InputError, match=r"second_order lies \d+ dB above the data, so it could never fail"
        ):
            check(folder, {"second_order": absurd})
    gain, two = published["second_order"]["gain"], published["two_gauss_markov"]
    for processes, question in [
        ({"second_order": {"gain": 99 * gain, "tau_s": 10}}, None),
        ({"second_order": {"gain": 101 * gain, "tau_s": 10}}, "exponent's sign"),
        ({"two_gauss_markov": two | {"slow": {"sigma_m": 15, "tau_s": 1e5}}}, "in metres"),
    ]:
        outcome = check(folder, processes)
        asked = [line for line in outcome["warnings"] if "?" in line]
        assert (outcome["ok"], [question in line for line in asked]) == (True, [True] if question else [])
