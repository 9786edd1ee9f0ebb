"""The dynamics stage, from files to results, and its checks through the gate."""

import csv
import gzip
import json
import re

import numpy as np
import pytest

from tests.analysis.test_dynamics_models import kalman_gains
from tests.stages.test_bounds import UNSCREENED, exact, gate, residuals, rounded_up, shifted
from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.analysis.dynamics_models import GaussMarkov
from tropocert.cli.views.dynamics import tables
from tropocert.errors import InputError
from tropocert.times import DAY_S, from_iso

MONDAY = "2020-01-06"
WIDE = {"beta_m": 0.3, "sigma_m": 0.1}


def weeks(count, lat_deg=40.0, **options):
    return simulated_station(lat_deg, days=7 * count, start=MONDAY, **options)


def dynamics(folder, stations, toml=UNSCREENED):
    results = api.dynamics(write_study(folder, stations, toml), out=folder / "out", jobs=1)
    return results, results["models"]["unb3"]["dynamics"]


def verdicts(claims):
    return {
        claim["id"].split(".")[-1]: claim["verdict"] for claim in claims if claim["chapter"] == "dynamics"
    }


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    stations = {
        "HOUR": shifted(weeks(46, 41.0, seed=1), 0.05),
        "HALF": shifted(weeks(5, 44.0, seed=2, step_s=1800), 0.07),
        "DAYS": shifted(weeks(20, 48.0, seed=3, step_s=DAY_S), 0.06),
        "LONE": weeks(4, -20.0, seed=4),
    }
    folder = tmp_path_factory.mktemp("network")
    return folder, stations, *dynamics(folder, stations)


@pytest.mark.requirement("DYN-2")
def test_rates_are_kept_apart_and_a_station_without_blocks_is_named(network):
    _, _, results, found = network
    blocks = found["blocks"]
    assert [(row["interval_s"], row["used"]) for row in blocks["by_interval"]] == [(1800, 5), (3600, 50)]
    assert (blocks["weeks_unused"], blocks["samples_unused"], blocks["stations_without"]) == (
        20,
        140,
        ["DAYS"],
    )
    assert any("no spectrum from 1 station" in warning for warning in results["warnings"])
    # A block for each day of the three stations, of which four at the ends of each record are shorter.
    assert tables(results)[0].rows == [["unb3", str(7 * 55), "12", "55"]]


@pytest.mark.requirement("DYN-4")
def test_the_published_models_pass_and_the_mops_suggestion_is_only_a_finding(network):
    folder, _, results, found = network
    published = json.loads((folder / "out/bounds.json").read_text())["models"]["unb3"]
    assert published["dynamics"]["gauss_markov"] == {
        k: found["gauss_markov"][k] for k in ("sigma_m", "tau_s")
    }
    passed = dict.fromkeys(["gauss_markov", "two_gauss_markov", "second_order"], "pass")
    assert verdicts(results["checks"]) == verdicts(gate(folder, published).values()) == passed
    assert (verdicts(results["findings"])["mops"], results["verdict"] != "fail") == ("fail", True)
    assert all("of 3 of 4 stations" in c["value"] for c in results["checks"] if c["chapter"] == "dynamics")


@pytest.mark.requirement("DYN-4")
@pytest.mark.parametrize(
    ("part", "key", "factor", "margin_db"),
    [
        ("gauss_markov", "sigma_m", 0.5, -6.02),
        ("gauss_markov", "sigma_m", 2, 6.02),
        ("gauss_markov", "tau_s", 0.1, None),
        ("gauss_markov", "tau_s", 10, None),
        ("second_order", "gain", 0.5, -6.02),
    ],
)
def test_a_changed_model_gets_its_verdict_and_margin(network, part, key, factor, margin_db):
    folder, _, _, found = network
    given = {name: found[part][name] for name in ("sigma_m", "gain", "tau_s") if name in found[part]}
    given[key] *= factor
    check = gate(folder, {"overall": WIDE, "dynamics": {part: given}})[f"dynamics.{part}"]
    assert (check["verdict"], check["margin_unit"]) == ("pass" if factor == 2 else "fail", "dB")
    assert margin_db is None or check["margin"] == pytest.approx(margin_db, abs=0.1)


@pytest.mark.parametrize(
    "given", [{"sigma_m": 0.1}, {"sigma_m": 0.1, "tau_s": 0}, {"sigma_m": "1", "tau_s": 60}]
)
def test_a_malformed_model_is_refused(network, given):
    with pytest.raises(InputError, match=r"dynamics\.gauss_markov"):
        gate(network[0], {"overall": WIDE, "dynamics": {"gauss_markov": given}})


@pytest.mark.requirement("DYN-4")
def test_three_weeks_can_fail_a_model_but_neither_fit_nor_pass_one(tmp_path):
    results, found = dynamics(tmp_path, {"ONLY": weeks(3)})
    assert (found["gauss_markov"], verdicts(results["checks"])) == (
        None,
        {"gauss_markov": "insufficient_data"},
    )
    assert "dynamics" not in json.loads((tmp_path / "out/bounds.json").read_text())["models"]["unb3"]
    for sigma_m, verdict in [(5.0, "insufficient_data"), (0.01, "fail")]:
        given = {"overall": WIDE, "dynamics": {"gauss_markov": {"sigma_m": sigma_m, "tau_s": 86_400}}}
        assert verdicts(gate(tmp_path, given).values()) == {"gauss_markov": verdict}


@pytest.mark.requirement("DYN-4")
@pytest.mark.parametrize(
    ("codes", "count", "lacking"),
    [(["DAYS"], 150, "60 % of the samples"), (["DAYA", "DAYB"], 20, "2 of 3 stations")],
)
def test_no_model_passes_when_most_of_the_data_gives_no_spectrum(tmp_path, codes, count, lacking):
    daily = {code: weeks(count, 50.0 + index, step_s=DAY_S) for index, code in enumerate(codes)}
    results, _ = dynamics(tmp_path, {"HOUR": weeks(4), **daily})
    assert set(verdicts(results["checks"]).values()) == {"insufficient_data"}
    assert all(lacking in check["value"] for check in results["checks"] if check["chapter"] == "dynamics")


@pytest.mark.requirement("DYN-3")
def test_sigma_covers_a_station_that_has_no_spectrum(tmp_path):
    daily = shifted(weeks(20, 48.0, step_s=DAY_S), 0.2)
    _, found = dynamics(tmp_path, {"HOUR": weeks(4), "DAYS": daily})
    assert rounded_up(found["gauss_markov"]["sigma_m"], np.sqrt(np.mean(residuals(daily) ** 2)))
    given = {"gauss_markov": {"sigma_m": 0.19, "tau_s": found["gauss_markov"]["tau_s"]}}
    check = gate(tmp_path, {"overall": WIDE, "dynamics": given})["dynamics.gauss_markov"]
    assert (check["verdict"], check["station"]) == ("fail", "DAYS")


@pytest.mark.requirement("DYN-6")
def test_a_block_with_a_front_is_flagged_and_sets_the_bound(tmp_path):
    station = weeks(6)
    calm_m = station[4] + 0.8 * residuals(station)
    storm = (station[3] >= from_iso("2020-01-22")) & (station[3] < from_iso("2020-01-25"))
    _, found = dynamics(tmp_path, {"ONLY": (*station[:4], calm_m + 0.15 * storm)})
    assert (found["fronts"]["count"], found["blocks"]["flagged"], found["blocks"]["used"]) == (2, 1, 6)
    assert "2020-01-17" < found["gauss_markov"]["set_by"][0]["block_start"] < "2020-01-23"
    assert found["gauss_markov"]["sigma_m"] > 3 * found["without_fronts"]["sigma_m"]
    with (tmp_path / "out/tables/dynamics_stations.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["flagged_weeks"] == "2020-01-20"


@pytest.mark.requirement("DYN-8")
def test_the_latitude_table_is_judged_on_stations_that_it_has_not_seen(network):
    _, stations, results, found = network
    x = {code: residuals(station) for code, station in stations.items()}
    bin_m = {code: x[code].mean() for code in ("HOUR", "HALF", "DAYS")}
    assert [row["stations"] for row in found["latitude_bins"]] == [1, 3]
    assert found["latitude_bins"][1]["mean_m"] == pytest.approx(np.mean(list(bin_m.values())), abs=2e-6)
    left_m = [x["LONE"], *(x[code] - (sum(bin_m.values()) - own_m) / 2 for code, own_m in bin_m.items())]
    effect = found["recalibration"]["out_of_sample"]
    assert effect["bias_rms_m"] == pytest.approx(
        np.sqrt(np.mean([part.mean() ** 2 for part in left_m])), abs=2e-6
    )
    assert rounded_up(effect["beta_m"], max(exact(part)[0] for part in left_m))
    assert verdicts(results["findings"])["latitude_table"] == "pass"


@pytest.mark.requirement("DYN-8")
def test_a_table_that_harms_is_an_adverse_finding(tmp_path):
    results, _ = dynamics(tmp_path, {"WETT": shifted(weeks(1), 0.05), "DRYY": shifted(weeks(1, 45.0), -0.05)})
    assert verdicts(results["findings"])["latitude_table"] == "fail"


@pytest.fixture(scope="module")
def shanghai(shared, tmp_path_factory):
    study = tmp_path_factory.mktemp("shanghai") / "study.toml"
    files = json.dumps(str(shared / "data/ztd/igs-shao/*.18zpd.gz"))
    study.write_text(f'models = ["unb3"]\nreference = [{{paths = [{files}]}}]\n')
    return api.dynamics(study, jobs=1)["models"]["unb3"]["dynamics"]


@pytest.mark.requirement("DYN-9")
def test_shanghai_2018_matches_an_independent_computation(shanghai):
    assert shanghai["blocks"]["used"] == 52
    calendar = shanghai["calendar_weeks"]
    sigma_m = {row["tau_s"]: row["sigma_m"] for row in calendar["sigma_by_tau"]}
    assert sigma_m == pytest.approx({1800: 1.40, 6600: 0.73, 86_400: 0.20}, abs=0.005)
    assert calendar["second_order"]["gain"] == pytest.approx(1.6e-6, abs=0.05e-6)
    assert shanghai["second_order"]["gain"] == pytest.approx(2.1e-6, abs=0.05e-6)


@pytest.mark.requirement("DYN-5")
def test_on_real_delays_the_fitted_filter_is_honest_and_the_mops_filter_is_not(shanghai, shared):
    files = sorted((shared / "data/ztd/igs-shao").glob("*.18zpd.gz"))[:363]
    text = b"".join(gzip.decompress(file.read_bytes()) for file in files)
    ztd_m = np.array(re.findall(rb"SHAO 18:\d{3}:\d{5} +(\d+\.\d) ", text), float)[::6] / 1000
    time_s = from_iso("2018-01-01") + 1800 * np.arange(363 * 48)
    runs_m = residuals((31.0996, 121.2004, 22.0, time_s, ztd_m)).reshape(-1, 144)

    def true_over_claimed(process):
        """Three-day runs that estimate a height of zero."""
        states_m, worst = np.zeros((len(runs_m), 2)), 0.0
        for measured_m, step in zip(runs_m.T, kalman_gains(process, np.ones(144), 0.001), strict=True):
            transition, row, gain, claimed_m2 = step
            states_m = states_m @ transition
            states_m += np.outer(measured_m - states_m @ row, gain)
            worst = max(worst, np.mean(states_m[:, 0] ** 2) / claimed_m2)
        return worst

    fitted = GaussMarkov(shanghai["gauss_markov"]["sigma_m"], shanghai["gauss_markov"]["tau_s"])
    assert true_over_claimed(fitted) <= 1 < true_over_claimed(GaussMarkov(0.12, 1800.0))
