"""Faults that a pooled record hides. Each passed on the whole record alone, and must not pass now."""

import json

import numpy as np
import pytest

from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.times import DAY_S, from_iso, iso, year_of

QUIET = "[screening]\nenabled = false\n"
QUICK = "[protection]\ngeometries = 200\nother_satellite_counts = []\ngrid_deg = 60\nstep_min = 240\n"
CLAIMS = {"holds_by": ["year", "month"]}
YEARS = seasonal_station(days=3652, start="2010-01-01")


def shifted(station, shift_m):
    return *station[:4], station[4] + shift_m


def rows(station, chosen):
    return *station[:3], station[3][chosen], station[4][chosen]


def month_of(station):
    return station[3].astype("M8[s]").astype("M8[M]").astype(int) % 12 + 1


def published(folder, stations):
    results = api.bound(write_study(folder, stations, QUIET), out=folder / "out", jobs=1)
    return results, json.loads((folder / "out/bounds.json").read_bytes())["models"]["unb3"]


def checked(folder, entry, **options):
    (folder / "given.json").write_text(json.dumps({"models": {"unb3": entry}}))
    outcome = api.check(folder / "study.toml", against=folder / "given.json", jobs=1, **options)
    return outcome, {one["id"].removeprefix("unb3."): one for one in outcome["checks"]}


def fast_august():
    """A wide year at one sample in two hours, and a calm August at one a minute."""
    slow = seasonal_station(step_s=7200)
    slow = rows(shifted(slow, np.random.default_rng(1).normal(0, 0.04, len(slow[3]))), month_of(slow) != 8)
    fast = simulated_station(days=31, step_s=60, start="2020-08-01", seed=2)
    order = np.argsort(np.append(slow[3], fast[3]))
    return *slow[:3], np.append(slow[3], fast[3])[order], np.append(slow[4], fast[4])[order]


HIDDEN = {
    "in 2019": (shifted(YEARS, -0.06 * (year_of(YEARS[3]) == 2019)), "envelope"),
    "in May": (shifted(YEARS, 0.09 * (month_of(YEARS) == 5)), "risk"),
    "weighted by time": (fast_august(), "envelope"),
}


@pytest.fixture(scope="module", params=HIDDEN)
def hidden(request, tmp_path_factory):
    folder, (station, criterion) = tmp_path_factory.mktemp("hidden"), HIDDEN[request.param]
    return folder, request.param, criterion, *published(folder, {"ABCD": station})


@pytest.mark.requirement("BND-11")
def test_the_papers_bound_fails_in_the_slice_that_it_hid(hidden):
    folder, name, criterion, results, _ = hidden
    paper = results["models"]["unb3"]["overall"]["paper"]
    group = {"lat_min_deg": 0, "lat_max_deg": 90, **paper}
    outcome, checks = checked(folder, {"overall": paper, "groups": [group], **CLAIMS})
    assert not outcome["ok"]
    for one in (checks[f"overall.{criterion}"], checks[f"groups.{criterion}"]):
        assert (one["verdict"], one["station"], name in one["value"]) == ("fail", "ABCD", True)
        assert one["amount_m"] > 0.002


@pytest.mark.requirement("BND-12")
def test_the_published_bound_is_widened_just_enough_and_says_why(hidden):
    folder, _, _, results, entry = hidden
    overall = results["models"]["unb3"]["overall"]
    assert overall["beta_m"] == entry["overall"]["beta_m"] == entry["groups"][0]["beta_m"]
    assert overall["beta_m"] == max(one["least_beta_m"] for one in results["models"]["unb3"]["slices"])
    sentence = (
        f"from {overall['paper']['beta_m']:.4f} m to {overall['beta_m']:.4f} m, {overall['widened_for']}."
    )
    assert sentence in " ".join(results["warnings"])
    outcome, checks = checked(folder, entry, strict=True)
    assert (outcome["ok"], {one["warning"] for one in checks.values()}) == (True, {None})
    narrower = entry["overall"] | {"beta_m": overall["beta_m"] - 0.0001}
    assert checked(folder, entry | {"overall": narrower})[0]["verdict"] == "fail"


@pytest.mark.requirement("BND-13")
@pytest.mark.parametrize("hidden", ["in 2019", "in May"], indirect=True)
def test_a_file_that_does_not_claim_the_slice_gets_a_warning(hidden):
    folder, name, criterion, results, _ = hidden
    entry = {"overall": results["models"]["unb3"]["overall"]["paper"]}
    outcome, checks = checked(folder, entry, strict=True)
    warning = checks[f"overall.{criterion}"]["warning"]
    amount_m = checked(folder, entry | CLAIMS)[1][f"overall.{criterion}"]["amount_m"]
    assert (outcome["ok"], warning in outcome["warnings"]) == (True, True)
    assert all(part in warning for part in ("ABCD", name, f"{np.ceil(amount_m * 1e4) / 1e4:.4f} m"))
    other = checked(folder, entry | {"holds_by": ["month" if name == "in 2019" else "year"]})[1]
    assert other[f"overall.{criterion}"]["amount_m"] != amount_m


@pytest.mark.requirement("BND-11", "BND-13")
@pytest.mark.parametrize("hidden", ["weighted by time"], indirect=True)
def test_the_weighted_risk_fails_any_file_and_the_weighted_envelope_only_warns(hidden):
    folder, name, _, results, _ = hidden
    model = results["models"]["unb3"]
    checks = checked(folder, {"overall": model["overall"]["paper"]})[1]
    assert (checks["overall.envelope"]["verdict"], name in checks["overall.envelope"]["warning"]) == (
        "pass",
        True,
    )
    # Between the two mean squares, only the weighted record is too wide for a zero-mean bound.
    risk = checked(folder, {"overall": {"beta_m": 0.0, "sigma_m": 0.044}})[1]["overall.risk"]
    assert (risk["verdict"], name in risk["value"]) == ("fail", True)


@pytest.mark.requirement("BND-11", "BND-13")
def test_new_data_is_tested_alone_from_the_second_after_the_record(tmp_path):
    """Four wet days in the middle of a month, which ten years of that month would hide."""
    entry = published(tmp_path, {"ABCD": rows(YEARS, YEARS[3] <= from_iso("2019-12-10"))})[1]
    new = simulated_station(days=4, step_s=1800, start="2019-12-10T00:30", seed=3)
    old = rows(YEARS, YEARS[3] < new[3][0])
    for shift_m, ok in ((0.0, True), (0.075, False)):
        both = *old[:3], np.append(old[3], new[3]), np.append(old[4], new[4] + shift_m)
        write_study(tmp_path, {"ABCD": both}, QUIET)
        outcome, checks = checked(tmp_path, entry)
        assert (outcome["ok"], "with data after 2019-12-10" in outcome["notes"][0]) == (ok, True)
        assert "domain" not in " ".join(outcome["warnings"])
    assert "ABCD after 2019-12-10T00:00:00Z" in checks["overall.risk"]["value"]

    # Without a domain, the samples that the file names are the last that it is known to have seen.
    named = entry["overall"] | {"beta_set_by": {"station": "ABCD", "epoch": iso(old[3][-1])}}
    named["sigma_set_by"] = {"station": "ABCD", "epoch": "last spring"}
    assert "ABCD after 2019-12-10" in checked(tmp_path, {"overall": named})[1]["overall.risk"]["warning"]


@pytest.mark.requirement("BND-7")
@pytest.mark.parametrize(
    "station",
    [
        rows(YEARS, (month_of(YEARS) < 6) | (month_of(YEARS) > 9)),
        rows(simulated_station(step_s=300), slice(100)),
    ],
    ids=["no summer", "eight hours"],
)
def test_a_record_that_misses_a_season_can_fail_but_not_pass(tmp_path, station):
    results, entry = published(tmp_path, {"ABCD": station})
    assert (results["verdict"], "covers the seasons" in " ".join(results["warnings"])) == (
        "insufficient_data",
        True,
    )
    for given in (entry, {"overall": {"beta_m": 0.3, "sigma_m": 0.1}}):
        outcome, checks = checked(tmp_path, given, strict=True)
        del checks["screening.reviews"]
        assert (outcome["ok"], {one["verdict"] for one in checks.values()}) == (False, {"insufficient_data"})
    assert checked(tmp_path, {"overall": {"beta_m": 1e-5, "sigma_m": 1e-5}})[0]["verdict"] == "fail"


@pytest.mark.requirement("BND-7")
def test_a_group_that_misses_a_season_publishes_the_overall_bound(tmp_path):
    stations = {"YEAR": HIDDEN["in May"][0], "WEEK": simulated_station(0.0, days=7)}
    results, entry = published(tmp_path, stations)
    week = results["models"]["unb3"]["groups"][0]
    assert entry["overall"].items() <= entry["groups"][0].items()
    assert (week["uses_overall"], week["paper"]["beta_m"] < week["beta_m"]) == (True, True)
    assert "The overall bound stands in for 1 latitude group" in " ".join(results["warnings"])
    assert checked(tmp_path, entry, strict=True)[0]["ok"]
    entry["groups"][0]["beta_m"] -= 0.0001
    risk = checked(tmp_path, entry)[1]["groups.risk"]
    assert (risk["verdict"], risk["value"][-16:]) == ("insufficient_data", "in 1 of 2 groups")


@pytest.mark.requirement("BND-12", "PRO-12")
def test_the_best_point_has_a_tail_and_holds_in_later_years(tmp_path):
    early = rows(YEARS, YEARS[3] < YEARS[3][0] + 400 * DAY_S)
    entry = published(tmp_path, {"ABCD": early})[1]
    results = api.vpl(write_study(tmp_path, {"ABCD": early}, QUIET + QUICK), out=tmp_path / "out", jobs=1)
    assert entry.items() <= json.loads((tmp_path / "out/bounds.json").read_bytes())["models"]["unb3"].items()
    model = results["models"]["unb3"]
    points = [
        {key: one[key] for key in ("beta_m", "sigma_m")}
        for one in model["protection"]["best_on_curve"].values()
    ]
    assert all(checked(tmp_path, {"overall": one, **CLAIMS}, strict=True)[0]["ok"] for one in points)
    write_study(tmp_path, {"ABCD": YEARS}, QUIET)
    assert checked(tmp_path, {"overall": model["tradeoff"][0]})[1]["overall.risk"]["verdict"] == "fail"
    assert checked(tmp_path, {"overall": points[0]})[1]["overall.risk"]["verdict"] == "pass"


@pytest.mark.requirement("PRO-13")
@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("station,time,ztd_m\nABCD,2020-01-02T00:00:00Z,2.2\n", "same epoch differ"),
        ("\0\1", "1 broken input set aside"),
    ],
)
def test_untested_data_fails_only_on_request(tmp_path, text, warning):
    write_study(tmp_path, {"ABCD": seasonal_station()})
    entry, options = {"overall": {"beta_m": 0.3, "sigma_m": 0.1}}, {"strict": True, "set_aside_broken": True}
    assert checked(tmp_path, entry, fail_on_warning=True, **options)[0]["ok"]
    (tmp_path / "delays/more.csv").write_text(text)
    outcome = checked(tmp_path, entry, **options)[0]
    assert (outcome["ok"], warning in outcome["warnings"][0]) == (True, True)
    outcome, checks = checked(tmp_path, entry, fail_on_warning=True, junit=tmp_path / "a.xml", **options)
    assert (outcome["ok"], warning in checks["warnings.none"]["value"]) == (False, True)
    assert 'failures="1"' in (tmp_path / "a.xml").read_text()
