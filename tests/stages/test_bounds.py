"""The paired-bounds stage, from files to results, and its checks through the gate."""

import csv
import hashlib
import json

import numpy as np
import pytest
from scipy.stats import norm

from tests.analysis.test_paired import programme
from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.cli.views.bounds import tables
from tropocert.models import geoid
from tropocert.models.registry import get_model
from tropocert.times import from_iso, year_of

UNSCREENED = "[screening]\nenabled = false\n"


def residuals(station):
    lat_deg, lon_deg, height_m, time_s, ztd_m = station
    delay = get_model("unb3").zenith(geoid.place(lat_deg, lon_deg, height_m, "ellipsoidal"), time_s, None)
    return delay.hydrostatic + delay.wet - ztd_m.round(6)


def shifted(station, shift_m):
    return *station[:4], station[4] + shift_m


def exact(residual_m):
    return programme(np.sort(residual_m), [1, 0]).x


def rounded_up(found_m, exact_m):
    """The pipeline interpolates a seasonal model, to about a micrometre."""
    return -2e-6 <= found_m - exact_m <= 1.02e-4


def bound(folder, stations, toml=""):
    study = write_study(folder, stations, UNSCREENED + toml)
    return api.bound(study, out=folder / "out", jobs=1)


def gate(folder, parts):
    (folder / "given.json").write_text(json.dumps({"models": {"unb3": parts}}))
    outcome = api.check(folder / "study.toml", against=folder / "given.json", jobs=1)
    return {check["id"].removeprefix("unb3."): check for check in outcome["checks"]}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Four stations over a year that begins in autumn."""
    stations = {
        code: shifted(
            seasonal_station(lat_deg=lat_deg, days=384, step_s=57_600, seed=seed, start="2019-09-20"), shift_m
        )
        for seed, (code, lat_deg, shift_m) in enumerate(
            [("SOUT", -30.0, 0.0), ("MIDA", 40.0, 0.06), ("MIDB", 43.0, -0.01), ("NORT", 46.0, 0.02)]
        )
    }
    folder = tmp_path_factory.mktemp("network")
    return folder, stations, bound(folder, stations)


@pytest.mark.requirement("BND-1", "BND-2")
def test_stations_groups_years_and_overall_agree_with_linprog(network):
    _, stations, results = network
    model = results["models"]["unb3"]
    own = {code: exact(residuals(station)) for code, station in stations.items()}
    assert [group["stations"] for group in model["groups"]] == [["SOUT"], ["MIDA", "MIDB"], ["NORT"]]
    cases = [(model["stations"][code], [own[code]]) for code in own]
    cases += [(group["paper"], [own[code] for code in group["stations"]]) for group in model["groups"]]
    cases += [(model["overall"]["paper"], list(own.values()))]
    assert [row["year"] for row in model["years"]] == [2019, 2020]
    for row in model["years"]:
        cases.append((row, [exact(residuals(s)[year_of(s[3]) == row["year"]]) for s in stations.values()]))
    for found, bounds in cases:
        beta_m, sigma_m = np.max(bounds, axis=0)
        assert rounded_up(found["beta_m"], beta_m)
        assert rounded_up(found["sigma_m"], sigma_m)


@pytest.mark.requirement("BND-1")
def test_constant_bias_and_constant_sigma_agree_with_all_samples(network):
    _, stations, results = network
    model = results["models"]["unb3"]
    samples_m = [np.sort(residuals(station)) for station in stations.values()]
    z = norm.ppf(np.arange(1, 577) / 577)
    assert rounded_up(model["constant_sigma"]["beta_m"], max(np.abs(x - 0.05 * z).max() for x in samples_m))
    least_m = max(programme(x, [0, 1], (0.15, 0.15)).fun for x in samples_m)
    assert rounded_up(model["constant_bias"]["sigma_m"], least_m)


@pytest.mark.requirement("BND-1")
def test_an_infeasible_bias_gives_the_least_feasible_one(network, tmp_path):
    results = bound(tmp_path, network[1], "[bounds]\nconstant_bias_m = 0.01\n")
    model = results["models"]["unb3"]
    assert (model["constant_bias"]["feasible"], model["constant_bias"]["sigma_m"]) == (False, None)
    assert model["constant_bias"]["least_feasible_beta_m"] == model["overall"]["paper"]["beta_m"]
    assert "infeasible" in tables(results)[2].rows[0][1]


@pytest.mark.requirement("BND-3")
def test_each_value_leads_to_a_sample_on_its_bound_and_to_a_hashed_file(network):
    folder, stations, results = network
    model = results["models"]["unb3"]
    for part in [model["overall"], *model["groups"]]:
        for origin in [part["sigma_set_by"], *([] if part["widened_for"] else [part["beta_set_by"]])]:
            assert origin["file"] == f"delays/{origin['station']}.csv"
            assert origin["sha256"] == hashlib.sha256((folder / origin["file"]).read_bytes()).hexdigest()
            station = stations[origin["station"]]
            x = residuals(station)
            (sample_m,) = x[station[3] == from_iso(origin["epoch"])]
            beta_m, sigma_m = exact(x)
            z = norm.ppf((x <= sample_m).sum() / (len(x) + 1))
            assert abs(sample_m - sigma_m * z) == pytest.approx(beta_m, abs=1e-5)


@pytest.mark.requirement("BND-4")
def test_every_point_of_the_tradeoff_holds_all_samples(network):
    _, stations, results = network
    model = results["models"]["unb3"]
    samples_m = np.sort([residuals(station) for station in stations.values()])
    z = norm.ppf(np.arange(1, 577) / 577)
    for point in model["tradeoff"]:
        upper_m = point["beta_m"] + point["sigma_m"] * z.clip(min=0) + 2e-6
        assert ((-upper_m[::-1] <= samples_m) & (samples_m <= upper_m)).all()
    assert rounded_up(model["tradeoff"][0]["beta_m"], np.abs(samples_m).max())
    assert model["tradeoff"][-1] == model["overall"]["paper"]


@pytest.mark.requirement("BND-4")
@pytest.mark.parametrize(
    ("beta", "sigma", "verdict"),
    [(1, 1, "pass"), (1, 10, "pass"), (10, 1, "pass"), (0.5, 1, "fail"), (1, 0, "fail")],
)
def test_a_wider_bound_passes_and_a_narrower_fails(network, beta, sigma, verdict):
    folder, _, results = network
    overall = results["models"]["unb3"]["overall"]
    given = {"beta_m": beta * overall["beta_m"], "sigma_m": sigma * overall["sigma_m"]}
    assert gate(folder, {"overall": given})["overall.envelope"]["verdict"] == verdict


@pytest.mark.requirement("BND-4")
def test_a_failure_names_the_sample_and_how_far_outside_it_lies(network):
    folder, stations, _ = network
    check = gate(folder, {"overall": {"beta_m": 0.05, "sigma_m": 0.0}})["overall.envelope"]
    x = np.abs(residuals(stations["MIDA"]))
    assert (check["station"], from_iso(check["epoch"])) == ("MIDA", stations["MIDA"][3][x.argmax()])
    assert check["amount_m"] == pytest.approx(x.max() - 0.05, abs=2e-6)


@pytest.mark.requirement("BND-4")
@pytest.mark.parametrize(("south_deg", "verdict"), [(-35, "fail"), (70, "insufficient_data")])
def test_a_group_is_tested_on_the_stations_between_its_latitudes(network, south_deg, verdict):
    wide = {"beta_m": 0.3, "sigma_m": 0.1}
    group = {"lat_min_deg": south_deg, "lat_max_deg": south_deg + 5, "beta_m": 0.001, "sigma_m": 0.001}
    checks = gate(
        network[0], {"overall": wide, "groups": [group, {"lat_min_deg": 40, "lat_max_deg": 50, **wide}]}
    )
    assert (checks["overall.envelope"]["verdict"], checks["groups.envelope"]["verdict"]) == ("pass", verdict)


@pytest.mark.requirement("BND-5")
def test_a_short_station_gets_no_bound_but_widens_the_published_one(tmp_path):
    short = shifted(simulated_station(41.0, days=1, seed=1), 0.2)
    far = simulated_station(60.0, days=1, seed=2)
    results = bound(tmp_path, {"LONG": seasonal_station(lat_deg=41.0), "TINY": short, "FARR": far})
    model = results["models"]["unb3"]
    assert (model["stations"]["TINY"]["n"], model["stations"]["TINY"]["beta_m"]) == (24, None)
    assert [group["stations"] for group in model["groups"]] == [["LONG", "TINY"]]
    for part in (model["overall"], model["groups"][0]):
        assert part["beta_set_by"]["station"] == "TINY"
        lower_m = part["sigma_m"] * norm.ppf(np.arange(1, 25) / 25).clip(max=0)
        assert rounded_up(part["beta_m"], (lower_m - np.sort(residuals(short))).max())
    assert any("widened" in warning and "TINY" in warning for warning in results["warnings"])
    assert results["verdict"] == "pass"


@pytest.mark.requirement("BND-5")
@pytest.mark.parametrize(
    ("count", "verdict"), [(1, "insufficient_data"), (99, "insufficient_data"), (100, "pass")]
)
def test_it_takes_a_hundred_samples_to_make_or_to_pass_a_bound(tmp_path, count, verdict):
    station = seasonal_station(step_s=86_400)
    rows = np.append(61 * np.arange(5)[:, None] + np.arange(16), 310 + np.arange(20))[:count]
    results = bound(tmp_path, {"ONLY": (*station[:3], station[3][rows], station[4][rows])})
    assert results["verdict"] == verdict
    published = json.loads((tmp_path / "out/bounds.json").read_text())["models"]
    assert ("unb3" in published) == (verdict == "pass")
    assert tables(results)[0].rows[0][0] == "unb3"
    assert (
        gate(tmp_path, {"overall": {"beta_m": 0.3, "sigma_m": 0.1}})["overall.envelope"]["verdict"] == verdict
    )
    assert (
        gate(tmp_path, {"overall": {"beta_m": 1e-5, "sigma_m": 0.0}})["overall.envelope"]["verdict"] == "fail"
    )


@pytest.mark.requirement("BND-8")
def test_a_year_unlike_the_others_is_an_adverse_finding_and_no_failure(tmp_path):
    station = simulated_station(days=1096, step_s=43_200, start="2018-01-01")
    years = year_of(station[3])
    station = shifted(station, 0.1 * (years == 2019))
    results = bound(tmp_path, {"ONLY": station})
    trials = {trial["year"]: trial for trial in results["models"]["unb3"]["leave_one_year_out"]}
    assert {year: trial["margin_m"] >= 0 for year, trial in trials.items()} == {
        2018: True,
        2019: False,
        2020: True,
    }
    beta_m, sigma_m = exact(residuals(station)[years != 2019])
    assert (trials[2019]["beta_m"], trials[2019]["sigma_m"]) == pytest.approx((beta_m, sigma_m), abs=3e-4)
    (finding,) = [finding for finding in results["findings"] if finding["id"].endswith("leave_one_year_out")]
    assert (finding["verdict"], finding["epoch"][:4], results["verdict"]) == ("fail", "2019", "pass")


@pytest.mark.requirement("BND-9")
def test_the_real_study_matches_an_independent_computation(real_results, shared):
    found = real_results["models"]["unb3"]["unscreened"]["stations"]
    with (shared / "expected/real_study_unb3_unscreened.csv").open() as file:
        expected = {row["station"]: row for row in csv.DictReader(file)}
    assert found.keys() == expected.keys()
    for key, row in expected.items():
        assert found[key]["n"] == int(row["n"]), key
        assert found[key]["sigma_m"] == pytest.approx(float(row["sigma_m"]), abs=1e-3), key
        for name in ("median_m", "min_m", "max_m", "beta_m"):
            assert found[key][name] == pytest.approx(float(row[name]), abs=5e-4), (key, name)


@pytest.mark.requirement("BND-9")
def test_screening_a_real_fault_lowers_that_station_alone(real_results):
    model = real_results["models"]["unb3"]
    after, before = model["stations"], model["unscreened"]["stations"]
    assert (before["SA48"]["beta_m"], after["SA48"]["beta_m"]) == pytest.approx((0.105, 0.063), abs=1e-3)
    assert after["P014"]["beta_m"] == before["P014"]["beta_m"]
    assert model["two_step"]["verified"]
