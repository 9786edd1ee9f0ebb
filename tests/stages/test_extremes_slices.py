"""Band models that pooled samples once let pass."""

import json
import re

import numpy as np
import pytest

from tests.stages.test_bounds import UNSCREENED, residuals
from tests.stages.test_extremes import SETTINGS, analysed, by_id, long_station
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.cli.views.extremes import tables
from tropocert.report.composing import Composer
from tropocert.report.stored import Stored
from tropocert.times import DAY_S, from_iso, year_of

RISKS = ("unb3.bsm.risk", "unb3.bcm.risk")
CLAIM = {"holds_by": ["year", "month"]}


def biased(station, rows, bias_m):
    return *station[:4], station[4] + bias_m * rows


def month_of(station):
    return station[3].astype("M8[s]").astype("M8[M]").astype(int) % 12 + 1


def check(folder, sigma_m, strict=False, **entry):
    """The same σ as a seasonal and as a constant model."""
    bsm = {
        "offset_m": 0,
        "sigma_n": 1,
        "mean_sigma_m": sigma_m,
        "annual_m": 0,
        "semiannual_m": 0,
        "phase_day": 0,
    }
    band = {"lat_min_deg": 40, "lat_max_deg": 50, "bcm_sigma_m": sigma_m, "bsm": bsm}
    model = {"overall": {"beta_m": 0.3, "sigma_m": 0.1}, "extremes": {"bands": [band]}, **entry}
    (folder / "given.json").write_text(json.dumps({"models": {"unb3": model}}))
    outcome = api.check(folder / "study.toml", against=folder / "given.json", strict=strict, jobs=1)
    return outcome, [by_id(outcome["checks"])[name] for name in RISKS]


@pytest.mark.requirement("EXT-11", "EXT-13")
@pytest.mark.parametrize(("kind", "name"), [("year", "in 2016"), ("month", "in May")])
def test_a_broken_year_or_month_is_not_hidden_by_the_others(tmp_path, kind, name):
    station = long_station()
    rows = year_of(station[3]) == 2016 if kind == "year" else month_of(station) == 5
    write_study(tmp_path, {"LONG": biased(station, rows, 0.07)}, UNSCREENED)
    rms_m = np.sqrt(np.mean((residuals(station)[rows] - 0.07) ** 2))
    outcome, risks = check(tmp_path, 0.06, **CLAIM)
    assert [(one["verdict"], f"LONG {name}, " in one["value"]) for one in risks] == [("fail", True)] * 2
    assert not outcome["ok"]
    for entry in ({}, {"holds_by": ["month" if kind == "year" else "year"]}):
        outcome, risks = check(tmp_path, 0.06, strict=True, **entry)
        assert (outcome["ok"], [one["verdict"] for one in risks]) == (True, ["pass"] * 2)
        needed = re.findall(
            f"LONG {name}, 40°N–50°N total, needs σ (\\S+) times", " ".join(outcome["warnings"])
        )
        assert [0.06 * float(factor) for factor in needed] == pytest.approx([rms_m, rms_m], rel=0.025)
    outcome, _ = check(tmp_path, 0.085, **CLAIM)
    assert outcome["verdict"] == "pass"


@pytest.mark.requirement("EXT-11")
def test_a_calm_month_logged_fast_does_not_dilute_the_risk(tmp_path):
    slow = biased(simulated_station(45.0, days=366, step_s=21_600), 1, 0.06)
    fast = simulated_station(45.0, days=20, step_s=120, start="2020-08-05")
    kept = (slow[3] < fast[3][0]) | (slow[3] > fast[3][-1])
    time_s, ztd_m = np.append(slow[3][kept], fast[3]), np.append(slow[4][kept], fast[4] + residuals(fast))
    write_study(tmp_path, {"FAST": (*slow[:3], np.sort(time_s), ztd_m[time_s.argsort()])}, UNSCREENED)
    for one in check(tmp_path, 0.05)[1]:
        assert (one["verdict"], "FAST weighted by time" in one["value"]) == ("fail", True)
    needed_m = 0.05 / one["margin"]
    for short_by, entry, ok in [(1.06, {}, False), (1.04, {}, True), (1.001, CLAIM, False)]:
        outcome, _ = check(tmp_path, needed_m / short_by, **entry)
        assert (outcome["ok"], "band seasonal model: FAST" in " ".join(outcome["warnings"])) == (ok, ok)


@pytest.mark.requirement("EXT-12")
@pytest.mark.parametrize("options", [{"days": 1, "step_s": 300}, {"days": 290, "step_s": 21_600}])
def test_a_record_without_every_season_can_fail_a_model_but_not_pass_it(tmp_path, options):
    write_study(tmp_path, {"PART": simulated_station(45.0, **options)}, UNSCREENED)
    outcome, _ = check(tmp_path, 0.1, strict=True)
    found = [one for one in outcome["checks"] if one["chapter"] == "extremes"]
    assert [(one["verdict"], "seasons" in one["value"]) for one in found] == [("insufficient_data", True)] * 4
    assert not outcome["ok"]
    assert [one["verdict"] for one in check(tmp_path, 0.002)[1]] == ["fail"] * 2


@pytest.mark.requirement("EXT-11", "EXT-12")
def test_a_published_model_is_widened_for_its_worst_month_and_says_how_many_stations_it_covers(tmp_path):
    rough = simulated_station(48.0, 50.0, days=366, step_s=21_600, start="2012-01-01", seed=5)
    rough = biased(rough, month_of(rough) == 5, 0.1 + 0.9 * residuals(rough))
    stations = {"LONG": long_station(), "MAYS": rough, "AWAY": simulated_station(-20.0)}
    results, bands = analysed(tmp_path, write_study(tmp_path, stations, SETTINGS))
    band = bands["40°N–50°N total"]
    assert band["widened_for"] == {"test": "risk", "station": "MAYS", "slice": "in May"}
    assert band["fitted_bcm_sigma_m"] < 0.1 <= band["bcm_sigma_m"]
    assert any(
        "band model had to be widened" in line and "MAYS in May" in line for line in results["warnings"]
    )
    found = [one for one in results["checks"] if one["chapter"] == "extremes"]
    assert [(one["verdict"], "2 of 3 stations" in one["value"]) for one in found] == [("pass", True)] * 4


@pytest.mark.requirement("EXT-14")
@pytest.mark.parametrize("stormy", [False, True])
def test_a_rejected_fit_warns_and_shows_the_upper_value(tmp_path, stormy):
    """Annual extremes in two tight clusters follow no extreme value distribution."""
    station = simulated_station(45.0, days=12 * 365, step_s=DAY_S, start="2005-01-01", seed=3)
    for index in range(12 * stormy):
        row = station[3].searchsorted(from_iso(f"{2005 + index}-07-01"))
        station[4][row] += residuals(station)[row] + (0.16, 0.3)[index % 2] + 0.001 * index
    results, bands = analysed(tmp_path, write_study(tmp_path, {"LONG": station}, SETTINGS))
    band = bands["40°N–50°N total"]
    best_mm, upper_mm = (f"{1000 * band[key]:.1f}" for key in ("bcm_sigma_m", "upper_bcm_sigma_m"))
    text = " ".join(Composer(Stored(tmp_path / "out"), None).compose()[0].split())
    assert [
        band["rejected_fits"] > 0,
        any(f"upper value {band['upper_bcm_sigma_m']:.4f} m" in line for line in results["warnings"]),
        f"{best_mm} ({upper_mm})" in tables(results)[0].rows[0],
        f"best estimate of {best_mm} mm and an upper value of {upper_mm} mm" in text,
    ] == [stormy] * 4
