import csv
import json
import shutil

import numpy as np
import pytest

from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.cli.views import protection as view
from tropocert.errors import InputError
from tropocert.protection.budgets import Budget
from tropocert.protection.constellations import nominal_gps
from tropocert.protection.geometry import orbit_skies, user_grid
from tropocert.protection.levels import project

QUICK = "[protection]\ngeometries = 200\nother_satellite_counts = []\ngrid_deg = 60\nstep_min = 240\n"


def run(folder, extra="", days=20, out=None):
    study = write_study(folder, {"ABCD": simulated_station(days=days)}, extra or QUICK)
    return api.vpl(study, out=out, jobs=1)


def checks_of(results, kind="checks"):
    return {check["id"]: check for check in results[kind]}


@pytest.mark.requirement("PRO-7")
def test_every_published_bound_of_the_real_study_keeps_the_risk(real_results):
    checks = checks_of(real_results)
    for model in ("unb3", "gpt2w", "gpt3"):
        for part in ("overall", "groups", "bsm", "bcm"):
            check = checks[f"{model}.{part}.risk"]
            assert (check["verdict"], check["margin"] >= 1) == ("pass", True)
    assert len(checks) == len(real_results["checks"])
    risk = real_results["models"]["unb3"]["protection"]["risk"]
    assert risk["unscreened"]["station"] == "SA48"
    assert risk["unscreened"]["factor"] < risk["overall"]["factor"] < risk["lai2023"]["factor"]
    assert checks_of(real_results, "findings")["unb3.lai2023.risk"]["verdict"] == "pass"


@pytest.mark.requirement("PRO-7")
def test_a_bound_that_breaks_the_risk_is_widened_everywhere_and_reported(tmp_path):
    *place, time_s, ztd_m = seasonal_station(step_s=14_400)
    spring = (time_s - time_s[0]) // (15 * 86_400) == 9
    results = api.vpl(
        write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m + 0.1 * spring)}, QUICK),
        out=tmp_path / "out",
        jobs=1,
    )
    model, published = results["models"]["unb3"], json.loads((tmp_path / "out/bounds.json").read_bytes())
    beta_m, paper_m = published["models"]["unb3"]["overall"]["beta_m"], model["overall"]["paper"]["beta_m"]
    [row] = csv.DictReader((tmp_path / "out/tables/bounds_groups.csv").read_text("utf-8-sig").splitlines())
    assert model["overall"]["beta_m"] == model["groups"][0]["beta_m"] == float(row["beta_m"]) == beta_m
    assert [one["from_beta_m"] for one in model["protection"]["widened"]] == [paper_m, paper_m]
    assert f"overall β was widened from {paper_m:.4f} m to {beta_m:.4f} m" in " ".join(results["warnings"])
    assert 1 <= checks_of(results)["unb3.overall.risk"]["margin"] < 1.01


@pytest.mark.requirement("PRO-12")
def test_the_cheapest_point_and_its_levels_by_direct_computation(real_results, real_folder):
    model = real_results["models"]["unb3"]
    skies = orbit_skies([nominal_gps()], *user_grid(15), 1200, 5)
    projection = project(skies, Budget("dual_frequency_sbas").variance_m2(skies.elevation_deg))
    protection = model["protection"]
    drawn = json.loads((real_folder / "figures/data.json").read_bytes())["protection"]["models"]["unb3"][
        "tradeoff"
    ]
    curve = list(zip(drawn["beta_m"], drawn["sigma_m"], strict=True))
    assert all(one["beta_m"] <= beta_m for one, (beta_m, _) in zip(model["tradeoff"], curve, strict=True))
    reach_m = max(
        one["beta_m"] + 5.33 * one["sigma_m"] for one in model["stations"].values() if one["beta_m"]
    )
    tailed = [(beta_m, sigma_m) for beta_m, sigma_m in curve if beta_m + 5.33 * sigma_m >= reach_m]
    best = min(tailed, key=lambda one: np.median(projection.vpl_m(*one)))
    assert tuple(protection["bounds"]["recommended"].values()) == best
    assert protection["risk"]["recommended"]["verdict"] == "pass"
    assert protection["best_on_curve"]["troposphere_only"]["sigma_m"] > 0.03

    rows = {(row["scene"], row["budget"], row["bound"]): row for row in protection["levels"]}
    row, vpl_m = rows["Nominal GPS", "dual_frequency_sbas", "lai2023"], projection.vpl_m(0.1526, 0.0624)
    assert row["availability"] == pytest.approx([np.mean(vpl_m <= limit) for limit in (50, 35, 20, 10)])
    mops = {(one["scene"], one["budget"]): one for one in real_results["protection_levels"]["mops"]}
    short_m = projection.vpl_m(0, 0.12) - projection.mops_vpl_m
    expected_m = [short_m[projection.mops_vpl_m <= limit].max() for limit in (50, 35, 20, 10)]
    assert mops["Nominal GPS", "dual_frequency_sbas"]["shortfall_m"] == pytest.approx(expected_m)
    [band] = protection["bands"]
    assert band["bsm_least"]["vpl_median_m"] < band["bcm"]["vpl_median_m"]


def test_the_chapter_opens_with_the_margin_of_the_first_model(example_folder):
    results = json.loads((example_folder / "results.json").read_bytes())
    risk = next(check for check in results["checks"] if check["id"] == "unb3.overall.risk")
    sentence = f"by a factor of {view.floored(risk['margin'], 3)} before it failed, at {risk['station']}"
    assert sentence in (example_folder / "dossier.html").read_text("utf-8")


def test_a_short_record_shows_nothing_about_other_peoples_bounds(tmp_path):
    results = run(tmp_path, days=1)
    findings = checks_of(results, "findings")
    assert {findings[f"unb3.{name}.risk"]["verdict"] for name in ("lai2023", "mops")} == {"insufficient_data"}
    assert [row[4] for row in view.tables(results)[0].rows] == ["insufficient data"] * 2


@pytest.mark.parametrize(
    ("beside", "error_m", "verdict"),
    [(True, 0.14, "pass"), (False, 0.14, "insufficient_data"), (True, 0.7, "fail"), (False, 0.7, "fail")],
)
def test_a_lone_sample_breaks_the_mops_sigma_only_beyond_its_level(tmp_path, beside, error_m, verdict):
    *place, time_s, ztd_m = simulated_station(lat_deg=20, days=1)
    stations = {"LONE": (*place, time_s[:1], ztd_m[:1] + error_m)}
    stations |= {"ABCD": seasonal_station()} if beside else {}
    results = api.vpl(
        write_study(
            tmp_path, stations, QUICK + "[inputs]\nimplausible_m = 1\n[screening]\nenabled = false\n"
        ),
        jobs=1,
    )
    assert checks_of(results, "findings")["unb3.mops.risk"]["verdict"] == verdict
    assert results["models"]["unb3"]["protection"]["risk"]["mops"]["verdict"] == verdict


@pytest.mark.requirement("PRO-2")
def test_singular_geometries_are_counted_and_unavailable(tmp_path):
    results = run(tmp_path, QUICK + 'mask_deg = 40\nbudget = "custom"\ncustom_sigma_m = 0.001\n')
    [counts] = [
        row
        for row in results["protection_levels"]["mops"]
        if (row["scene"], row["budget"]) == ("Nominal GPS", "custom")
    ]
    assert 0 < counts["singular"] < counts["geometries"]
    for row in results["models"]["unb3"]["protection"]["levels"]:
        if row["scene"] == "Nominal GPS":
            assert max(row["availability"]) <= 1 - counts["singular"] / counts["geometries"]


@pytest.mark.requirement("PRO-11")
def test_almanacs_in_turn_and_together(shared, tmp_path):
    for name in ("alm_gps_ed259.txt", "alm_gal_ed259.txt"):
        shutil.copy(shared / "data/almanacs" / name, tmp_path)
    listed = 'almanac = ["alm_gps_ed259.txt", "alm_gal_ed259.txt"]\n' + QUICK
    apart = run(tmp_path, listed)["protection_levels"]
    together = run(tmp_path, listed + "combine_almanacs = true\n")["protection_levels"]
    assert [scene["scene"] for scene in apart["scenes"][1:3]] == ["alm_gps_ed259.txt", "alm_gal_ed259.txt"]
    assert together["main_scene"] == "alm_gps_ed259.txt + alm_gal_ed259.txt"
    assert together["scenes"][1]["fewest_satellites"] > apart["scenes"][1]["most_satellites"]

    gps = tmp_path / "alm_gps_ed259.txt"
    text = gps.read_text()
    gps.unlink()
    gps.write_text(text.replace("Health:                     000", "Health: 063", 21))
    three = run(tmp_path, listed)
    assert three["protection_levels"]["scenes"][1]["most_satellites"] <= 3
    assert view.tables(three)[1].rows[0][2:5] == ["-", "-", "0.00 %"]
    gps.write_text(text.replace("Health:                     000", "Health: 063"))
    with pytest.raises(InputError, match="no satellite as healthy"):
        run(tmp_path, listed)
