import copy
import json

import numpy as np
import pytest

from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.analysis.climate_bias import MAP_LAT_DEG, MAP_LON_DEG, ground_m
from tropocert.cli.views.new_sites import tables
from tropocert.models import geoid
from tropocert.models.registry import get_model


def scaled(station, factor):
    """The same station with its departures from the model multiplied."""
    *place, time_s, ztd_m = station
    delay = get_model("unb3").zenith(geoid.place(*place, "ellipsoidal"), time_s, None)
    model_m = delay.hydrostatic + delay.wet
    return *place, time_s, model_m + factor * (ztd_m - model_m)


def network(sites):
    return {
        f"S{at:03}": seasonal_station(
            lat_deg=-40.0 + 8 * at, lon_deg=25.0 * at - 120, height_m=400.0 + 150 * at, seed=at
        )
        for at in range(sites)
    }


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Twelve sites, of which the first has two stations, and short records on a mountain and a shore."""
    folder, stations = tmp_path_factory.mktemp("sites"), network(12)
    stations["TWIN"] = scaled(seasonal_station(lat_deg=-40.3, lon_deg=-120.0, height_m=450.0, seed=20), 1.3)
    stations["PEAK"] = simulated_station(60, 0, 3500, seed=21)
    stations["LOWS"] = simulated_station(0, 100, 0, seed=22)
    study = write_study(folder, stations, "[screening]\nenabled = false\n")
    results = api.new_sites(study, out=folder / "out", jobs=1)
    return study, results, json.loads((folder / "out/bounds.json").read_bytes())


def checked(study, bounds, factor, **changes):
    entry = copy.deepcopy(bounds["models"]["unb3"])
    for point in entry["new_sites"]["by_height"]:
        point |= {"beta_m": factor * point["beta_m"], "sigma_m": factor * point["sigma_m"]}
    entry["new_sites"] |= changes
    (study.parent / "given.json").write_text(json.dumps({"models": {"unb3": entry}}))
    outcome = api.check(study, against=study.parent / "given.json", jobs=1)
    (check,) = (one for one in outcome["checks"] if "new_sites" in one["id"])
    return outcome["ok"], check


@pytest.mark.requirement("NEW-2")
def test_the_bound_is_published_from_sites_that_cover_the_seasons(made):
    _, results, bounds = made
    own, entry = results["models"]["unb3"]["new_sites"], bounds["models"]["unb3"]
    published, first = entry["new_sites"], own["fit"]["sites"][0]
    assert (own["sites"], first["station"], first["stations"]) == (12, "TWIN", 2)
    assert (published["coverage"], published["confidence"], len(published["stations"])) == (0.99, 0.95, 13)
    lowest_m = min(site["height_m"] for site in own["fit"]["sites"])
    assert published["by_height"][0]["height_m"] == pytest.approx(lowest_m - 200, abs=1)
    for point in own["fit"]["by_height"]:
        for key in ("beta_m", "sigma_m"):
            assert 0 <= point[key] - point["factor"] * entry["overall"][key] < 1.001e-4
    assert (own["fit"]["lat_max_deg"], entry["domain"]["lat_max_deg"]) == (48, 60)
    assert all(table.rows for table in tables(results))


@pytest.mark.requirement("NEW-4")
def test_a_region_is_tried_only_if_ten_sites_remain(made):
    trials = {one["left_out"]: one for one in made[1]["models"]["unb3"]["new_sites"]["fit"]["trials"]}
    assert (trials["each site"]["tested"], trials["the tropics"]["tested"]) == (12, 0)
    assert 0.5 < trials["each site"]["worst_ratio"] < 1.3
    assert {one["id"]: one["verdict"] for one in made[1]["findings"]}[
        "unb3.new_sites.leave_one_site_out"
    ] == "pass"


@pytest.mark.requirement("NEW-4")
def test_a_region_unlike_the_others_is_an_adverse_finding(tmp_path):
    stations = network(10)
    for at in range(3):
        stations[f"WET{at}"] = scaled(
            seasonal_station(lat_deg=5.0 * at, lon_deg=130.0, height_m=900.0, seed=30 + at), 3
        )
    stations = {key: (one[0], one[1] if "WET" in key else -100.0, *one[2:]) for key, one in stations.items()}
    results = api.new_sites(write_study(tmp_path, stations, "[screening]\nenabled = false\n"), jobs=1)
    finding = next(one for one in results["findings"] if one["id"] == "unb3.new_sites.leave_one_region_out")
    assert (finding["verdict"], finding["station"][:3], results["verdict"]) == ("fail", "WET", "pass")
    assert "3 sites missed" in finding["value"]


@pytest.mark.requirement("NEW-6")
def test_check_passes_down_to_the_margin_and_fails_just_beyond(made):
    study, results, bounds = made
    ok, check = checked(study, bounds, 1)
    assert (ok, check) == (True, next(one for one in results["checks"] if "new_sites" in one["id"]))
    assert "1 station below" in check["value"]
    for factor in (1.001 / check["margin"], 1.5, 4):
        assert checked(study, bounds, factor)[1]["verdict"] == "pass"
    ok, failed = checked(study, bounds, 0.999 / check["margin"])
    assert (ok, failed["verdict"], failed["station"]) == (False, "fail", check["station"])
    assert 0 < failed["amount_m"] < 0.001


@pytest.mark.requirement("NEW-6")
@pytest.mark.parametrize(
    ("height_m", "size_m", "verdict"),
    [
        (3000, 0.1, "insufficient_data"),
        (3000, 0.001, "fail"),
        (3000, 0, "fail"),
        (5000, 0.1, "insufficient_data"),
    ],
)
def test_a_short_record_can_fail_the_bound_and_cannot_pass_it(made, height_m, size_m, verdict):
    by_height = [{"height_m": height_m, "beta_m": size_m, "sigma_m": size_m}]
    assert checked(made[0], made[2], 1, by_height=by_height)[1]["verdict"] == verdict


@pytest.mark.requirement("NEW-6")
def test_a_bound_typed_in_millimetres_is_refused(made):
    with pytest.raises(api.InputError, match=r"new_sites\.by_height\[\d\].*could never fail"):
        checked(made[0], made[2], 1000)


@pytest.mark.requirement("NEW-3")
def test_nine_sites_give_a_reason_and_no_number(tmp_path):
    stations = network(9) | {
        "TWIN": seasonal_station(lat_deg=-40.3, lon_deg=-120.0),
        "BRIEF": simulated_station(),
    }
    results = api.new_sites(write_study(tmp_path, stations), out=tmp_path / "out", jobs=1)
    own = results["models"]["unb3"]["new_sites"]
    assert (own["fit"], own["reason"]) == (
        None,
        "it needs 10 sites whose records cover the seasons, and has 9",
    )
    assert "new_sites" not in json.loads((tmp_path / "out/bounds.json").read_bytes())["models"]["unb3"]
    assert {one["verdict"] for one in results["findings"] if "new_sites" in one["id"]} == {
        "insufficient_data"
    }
    assert own["reason"] in tables(results)[0].note
    assert not api.lookup(tmp_path / "out", 0, 0, 500)["claimed"]


@pytest.mark.requirement("NEW-5")
def test_the_map_and_lookup_agree_on_the_example(example_folder):
    results, bounds = json.loads((example_folder / "results.json").read_bytes()), example_folder
    grid = json.loads((example_folder / "figures/data.json").read_bytes())["new_sites"]["unb3"]["map"]
    heights_m = ground_m()
    cells = np.argwhere(heights_m > 5)[::23]
    places = [
        {"lat": MAP_LAT_DEG[row], "lon": MAP_LON_DEG[column], "height_m": heights_m[row, column]}
        for row, column in cells
    ]
    claimed = [one["claimed"] for one in api.lookup(bounds, places=places)]
    assert 20 < sum(claimed) < len(claimed) - 20
    assert claimed == [grid["claimed"][row][column] == "1" for row, column in cells]
    suggested = results["models"]["unb3"]["new_sites"]["map"]["helpful_places"]
    assert [one["claimed"] for one in api.lookup(bounds, places=suggested)] == [False] * len(suggested) != []


@pytest.mark.requirement("NEW-8", "NEW-9")
def test_the_example_shows_it_all_and_prices_each_bound(example_folder):
    results = json.loads((example_folder / "results.json").read_bytes())
    own, protection = (results["models"]["unb3"][key] for key in ("new_sites", "protection"))
    assert own["fit"]["slope_per_km"] < 0
    assert 0 < own["map"]["land_claimed"] < 1
    assert {place["cause"] for place in own["map"]["helpful_places"]} >= {"bias"}
    assert results["models"]["gpt2w"]["new_sites"]["map"]["untested"] == "it is that climatology"
    assert {record["support"] for record in own["tail"]["records"]} >= {"supports", "undecided"}
    common = results["protection_levels"]
    vpl_m = {
        row["bound"]: row["vpl_median_m"]
        for row in protection["levels"]
        if (row["scene"], row["budget"]) == (common["main_scene"], common["budget"])
    }
    assert vpl_m["new_sites"] > vpl_m["overall"] < vpl_m["worst_day"]
    assert results["off_zenith"]["gradients"]["effects"][0]["horizontal_median_m"] > 0


@pytest.mark.requirement("NEW-8", "NEW-9")
def test_the_real_study_has_shanghais_gradients_and_the_known_mapping_error(real_results):
    gradients, mapping = (real_results["off_zenith"][key] for key in ("gradients", "mapping"))
    assert gradients["stations"][0]["station"] == "SHAO"
    assert gradients["stations"][0]["largest_m"] == pytest.approx(0.0092, abs=1e-4)
    assert -0.11 < mapping[0]["least_m"] < 0.1 < mapping[0]["greatest_m"] < 0.25
