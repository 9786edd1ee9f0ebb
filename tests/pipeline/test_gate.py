import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.studies import seasonal_station, simulated_station, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.models import geoid
from tropocert.models.registry import get_model
from tropocert.pipeline.survey import survey
from tropocert.runtime.workspace import open_workspace
from tropocert.stages.registry import stage
from tropocert.study.argument import open_study
from tropocert.times import from_iso, iso

LAI = {"unb3": {"overall": {"beta_m": 0.1526, "sigma_m": 0.0624}}}
ALL_YEAR = {"YEAR": seasonal_station(lat_deg=-40)}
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
    assert verdicts(outcome) == {f"unb3.overall.{name}": "pass" for name in ("envelope", "risk", "hpl_risk")}
    assert "The file has no bound for gpt2w, gpt3." in outcome["warnings"]

    halved = {
        name: {"overall": {key: parts["overall"][key] / 2 for key in WIDE}} for name, parts in own.items()
    }
    outcome = check(study, halved, tmp_path)
    assert (outcome["ok"], list(verdicts(outcome).values())) == (False, ["fail"] * 9)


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
    *place, time_s, ztd_m = seasonal_station(lat_deg=-20, seed=1)
    stations = {"NRTH": seasonal_station(), "SOTH": (*place, time_s, ztd_m + 0.15 * (time_s == time_s[77]))}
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
        for one in stage(name).test(network, {"unb3": parts})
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
        assert {found.pop(f"unb3.overall.{name}") for name in ("envelope", "risk", "hpl_risk")} == {"pass"}
        assert (outcome["ok"], set(found.values())) == (False, {"fail"}), key


@pytest.mark.requirement("PRO-8")
def test_one_group_without_enough_data_keeps_the_groups_from_passing(small, tmp_path):
    groups = [{"lat_min_deg": south, "lat_max_deg": south + 20, **WIDE} for south in (30, 0, -80)]
    outcome = check(small, {"unb3": {"overall": WIDE, "groups": groups}}, tmp_path, strict=True)
    [risk] = [one for one in outcome["checks"] if one["id"] == "unb3.groups.risk"]
    assert (outcome["ok"], risk["verdict"]) == (False, "insufficient_data")
    assert "at 2 of 3 stations, but no station has 100 samples in 2 of 3 groups" in risk["value"]


@pytest.mark.requirement("PRO-9")
def test_a_model_that_the_study_does_not_list_is_an_error(small, tmp_path):
    with pytest.raises(InputError, match="does not list the model 'gpt3'"):
        check(small, LAI | {"gpt3": {"overall": WIDE}}, tmp_path)


def test_only_the_stages_that_the_file_needs_are_run(small, tmp_path, monkeypatch):
    for name in ("extremes", "dynamics", "intervals"):
        monkeypatch.setattr(f"tropocert.stages.{name}.combine.STAGE", None)
    assert check(small, LAI, tmp_path, cache=False)["verdict"] == "pass"


BAND = {"lat_min_deg": 40, "lat_max_deg": 50}
SEASONAL_MM = {"sigma_n": 1, "mean_sigma_m": 30} | dict.fromkeys(
    ["offset_m", "annual_m", "semiannual_m", "phase_day"], 0
)


@pytest.mark.requirement("PRO-9")
@pytest.mark.parametrize(
    ("parts", "key"),
    [
        ({"overall": {"beta_m": 15.26, "sigma_m": 6.24}}, "overall"),
        ({"groups": [BAND | {"beta_m": 0.15, "sigma_m": 62.4}]}, "groups[0]"),
        ({"extremes": {"bands": [BAND | {"bcm_sigma_m": 60}]}}, "extremes.bands[0]"),
        ({"extremes": {"bands": [BAND | {"bsm": SEASONAL_MM}]}}, "extremes.bands[0]"),
    ],
)
def test_a_bound_in_centimetres_or_millimetres_is_refused(small, tmp_path, parts, key):
    with pytest.raises(InputError, match=re.escape(f"models.unb3.{key} allows") + ".*in metres"):
        check(small, {"unb3": {"overall": WIDE} | parts}, tmp_path)


@pytest.mark.parametrize(
    "parts",
    [
        {"overall": {"beta_m": 1, "sigma_m": 1}},
        {"dynamics": {"gauss_markov": {"sigma_m": 120, "tau_s": 1800}}},
    ],
)
def test_a_bound_wider_than_the_whole_delay_is_pointed_out(small, tmp_path, parts):
    outcome = check(small, {"unb3": {"overall": WIDE} | parts}, tmp_path)
    assert (outcome["ok"], "Is it in metres?" in " ".join(outcome["warnings"])) == (True, True)


def test_bands_hold_their_southern_edge_and_the_poles_and_count_the_stations_left(tmp_path):
    latitudes = {"SPOL": -90.0, "FROM": 40.0, "UPTO": 50.0, "NPOL": 90.0}
    study = write_study(tmp_path, {code: simulated_station(lat, days=5) for code, lat in latitudes.items()})
    for south, station in ((-90, "SPOL"), (40, "FROM"), (80, "NPOL")):
        band = {"lat_min_deg": south, "lat_max_deg": south + 10, "bcm_sigma_m": 0.1}
        outcome = check(study, {"unb3": {"overall": WIDE, "extremes": {"bands": [band]}}}, tmp_path)
        [risk] = [one for one in outcome["checks"] if one["id"] == "unb3.bcm.risk"]
        assert (risk["station"], "at 1 of 4 stations" in risk["value"]) == (station, True)


def test_no_text_makes_a_margin_look_larger_than_it_is(small, tmp_path):
    def envelope(beta_m):
        return check(small, {"unb3": {"overall": {"beta_m": beta_m, "sigma_m": 0.01}}}, tmp_path)["checks"]

    needed_m = 1 - envelope(1)[0]["margin"]
    assert not re.search(r"\d m", envelope(needed_m + 0.00006)[0]["value"])
    assert "lies 0.0124 m outside" in envelope(needed_m - 0.012301)[0]["value"]


def stormy_station():
    """A smooth storm of 0.5 m that peaks at noon on 16 January, and lasts through that day."""
    *place, time_s, ztd_m = simulated_station()
    return (*place, time_s, ztd_m + 0.5 * np.exp(-(((time_s - time_s[372]) / 18_000) ** 2) / 2))


@pytest.mark.requirement("PRO-8")
@pytest.mark.parametrize(("rows_given", "verdict"), [(732, "pass"), (700, "insufficient_data")])
def test_a_table_of_predictions_that_ends_before_the_data_does_not_pass(tmp_path, rows_given, verdict):
    station = seasonal_station()
    study = write_study(tmp_path, {"ABCD": station}, '[[user_model]]\nname = "mine"\npaths = ["mine.csv"]\n')
    rows = "".join(f"ABCD,{iso(epoch_s)},{station[4].mean():.4f}\n" for epoch_s in station[3][:rows_given])
    (tmp_path / "mine.csv").write_text("station,time,ztd_m\n" + rows)
    outcome = check(study, {"mine": {"overall": WIDE}}, tmp_path, strict=True)
    assert (outcome["verdict"], outcome["ok"]) == (verdict, verdict == "pass")
    assert ("mine has no value for 32 delays" in " ".join(outcome["warnings"])) == (verdict != "pass")


@pytest.mark.requirement("PRO-8")
@pytest.mark.parametrize(("rows_given", "verdict"), [(400, "pass"), (340, "insufficient_data")])
def test_a_model_that_needs_weather_must_cover_half_of_the_delays(tmp_path, rows_given, verdict):
    station = seasonal_station()
    weather = '[[weather]]\npaths = ["weather.csv"]\n'
    study = write_study(tmp_path, {"ABCD": station}, weather, models=["saastamoinen_surface"])
    rows = "".join(
        f"ABCD,{iso(epoch_s)},{1005 + wave:.2f},{283 + wave:.2f},{60 + wave:.2f}\n"
        for epoch_s, wave in zip(station[3], 2 * np.sin(np.arange(rows_given) / 4), strict=False)
    )
    (tmp_path / "weather.csv").write_text("station,time,pressure_hpa,temperature_k,humidity_pct\n" + rows)
    outcome = check(study, {"saastamoinen_surface": {"overall": WIDE}}, tmp_path)
    assert verdicts(outcome).get("saastamoinen_surface.coverage", "pass") == verdict
    assert "for lack of surface weather" in outcome["warnings"][0]


def test_a_pass_that_hangs_on_an_excluded_storm_says_so(tmp_path):
    study = write_study(tmp_path, {"ABCD": stormy_station(), **ALL_YEAR})
    assert check(study, LAI, tmp_path)["verdict"] == "fail"
    study = write_study(
        tmp_path, {"ABCD": stormy_station(), **ALL_YEAR}, '[screening]\ndecisions = "no.csv"\n'
    )
    (tmp_path / "no.csv").write_text(
        "station,start,end,decision,reason,name,date\nABCD,2020-01-16,,exclude,test,test,2021-01-02\n"
    )
    outcome = check(study, LAI, tmp_path, strict=True)
    decided, saved = outcome["warnings"]
    assert (outcome["ok"], "possibly real weather" in decided) == (True, True)
    assert "overall bound holds only after screening. Without it, ABCD at 2020-01-16" in saved


def test_a_station_that_screening_empties_is_named(tmp_path):
    *place, time_s, ztd_m = simulated_station(lat_deg=50)
    stations = {"ABCD": simulated_station(), "DEAD": (*place, time_s, np.full_like(ztd_m, ztd_m[0]))}
    [warning] = check(write_study(tmp_path, stations), LAI, tmp_path)["warnings"]
    assert warning == "Screening leaves no delay at 1 station, which the bounds do not cover: DEAD."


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
    study = write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m + storm_m), **ALL_YEAR})
    lenient, strict = (check(study, models, tmp_path, strict=strict) for strict in (False, True))
    assert (lenient["ok"], lenient["screening"]["open_reviews"] > 0) == (True, True)
    assert (strict["ok"], verdicts(strict)["screening.reviews"]) == (False, "fail")
    assert check(
        write_study(tmp_path, {"ABCD": (*place, time_s, ztd_m), **ALL_YEAR}), models, tmp_path, strict=True
    )["ok"]
