"""The extremes stage on simulated bands of known law, on the real study and on a radiosonde."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import genextreme, norm

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.analysis.extremes_band import BandRules, annual_maxima, calendar_years
from tropocert.analysis.extremes_daily import daily
from tropocert.analysis.gev import fit_gev
from tropocert.analysis.paired import round_up
from tropocert.cli.views.extremes import tables
from tropocert.models import geoid
from tropocert.models.base import Place
from tropocert.models.registry import get_model
from tropocert.stages.extremes.slant import slant_finding
from tropocert.stages.extremes.summary import ExtremesSummary
from tropocert.times import day_of_year, from_iso, iso, year_of

K = norm.isf(1e-7)
SETTINGS = "[extremes]\ndraws = 200\ncutoff_m = 0.09\n[screening]\nthreshold_m = 1\n"


def residuals(station):
    lat_deg, lon_deg, height_m, time_s, ztd_m = station
    delay = get_model("unb3").zenith(geoid.place(lat_deg, lon_deg, height_m, "ellipsoidal"), time_s, None)
    return delay.hydrostatic + delay.wet - ztd_m.round(6)


def published_sigma_m(bsm, time_s):
    """As a receiver maker would read bounds.json."""
    angle = 2 * np.pi * (day_of_year(time_s) - bsm["phase_day"]) / 365.25
    seasonal_m = (
        bsm["mean_sigma_m"] + bsm["annual_m"] * np.cos(angle) + bsm["semiannual_m"] * np.cos(2 * angle)
    )
    return bsm["offset_m"] / K + bsm["sigma_n"] * seasonal_m


def analysed(folder, study):
    results = api.analyse(study, stages=["extremes"], out=folder / "out", jobs=1)
    return results, {band["name"]: band for band in results["models"]["unb3"]["extremes"]["bands"]}


def by_id(checks):
    return {check["id"]: check for check in checks}


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def long_station(lat_deg=45.0, seed=0):
    return simulated_station(lat_deg, 10.0 * seed, days=2557, step_s=21_600, seed=seed, start="2010-01-01")


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Seven years at 45° and 40°, and a month at 20°S."""
    folder = tmp_path_factory.mktemp("extremes")
    stations = {
        "LONG": long_station(),
        "EDGE": long_station(40.0, 1),
        "BREF": simulated_station(-20.0, days=30),
    }
    return folder, stations, *analysed(folder, write_study(folder, stations, SETTINGS))


@pytest.mark.requirement("EXT-4", "EXT-5")
def test_a_long_band_is_published_and_a_short_one_is_refused(network):
    folder, stations, results, bands = network
    (published,) = json.loads((folder / "out/bounds.json").read_text())["models"]["unb3"]["extremes"]["bands"]
    assert (published["lat_min_deg"], published["lat_max_deg"], published["component"]) == (40, 50, "total")
    assert bands["40°N–50°N total"]["stations"] == ["EDGE", "LONG"]
    assert published["bsm"]["mean_sigma_m"] == pytest.approx(0.03, rel=0.05)
    for station in (stations["LONG"], stations["EDGE"]):
        sigma_m = published_sigma_m(published["bsm"], station[3])
        assert (np.abs(residuals(station)) <= K * sigma_m).all()
        assert 0 <= published["bcm_sigma_m"] - sigma_m.max() < 1.1e-4
    short = bands["20°S–10°S total"]
    assert (short["bcm_sigma_m"], short["bsm"]) == (None, None)
    assert "and it has none" in short["reason"]
    assert any("7 complete years" in warning for warning in results["warnings"])
    modelled, refused, _ = tables(results)
    assert f"{1000 * published['bcm_sigma_m']:.1f}" in modelled.rows[0]
    assert refused.rows == [("20°S–10°S", "total", short["reason"])]


@pytest.mark.requirement("EXT-8")
def test_the_tails_are_those_of_the_samples(network):
    folder, stations, results, _ = network
    tails = results["models"]["unb3"]["extremes"]["tails"]
    residual_m = np.concatenate([residuals(station) for station in stations.values()])
    time_s = np.concatenate([station[3] for station in stations.values()])
    assert tails["negative"] > 10
    for row in tails["years"]:
        own_m = residual_m[year_of(time_s) == row["year"]]
        assert (row["mean_m"], row["sigma_m"]) == pytest.approx((own_m.mean(), own_m.std()), abs=1e-6)
        assert (row["negative"], row["positive"]) == ((own_m < -0.09).sum(), (own_m > 0.09).sum())
    for row in tails["stations"]:
        assert row["positive"] == (residuals(stations[row["station"]]) > 0.09).sum()
    by_day = rows_of(folder / "out/tables/extremes_beyond_by_day.csv")
    days = np.repeat([int(row["day_of_year"]) for row in by_day], [int(row["negative"]) for row in by_day])
    assert days.tolist() == sorted(day_of_year(time_s[residual_m < -0.09]).astype(int))
    largest = rows_of(folder / "out/tables/extremes_largest.csv")
    ten = [float(row["residual_m"]) for row in largest if (row["year"], row["side"]) == ("2012", "negative")]
    daily_m = [residuals(s)[year_of(s[3]) == 2012].reshape(-1, 4).min(axis=1) for s in stations.values()]
    assert ten == pytest.approx(np.sort(np.concatenate(daily_m))[:10], abs=1e-6)
    assert {fit["family"] for fit in tails["families"]} == {"Gumbel", "Fréchet", "Weibull"}
    bias = results["extreme_values"]["height_bias"]
    assert bias["weighted"]["median"] < bias["unweighted"]["median"]
    assert bias["unweighted"]["lowest_correlation"] > abs(bias["unweighted"]["vdop_correlation"])


def checked(folder, study, *others, **band):
    model = {"overall": {"beta_m": 1, "sigma_m": 1}, "extremes": {"bands": [*others, band]}}
    (folder / "given.json").write_text(json.dumps({"format_version": 1, "models": {"unb3": model}}))
    return by_id(api.check(study, against=folder / "given.json", jobs=1)["checks"])


@pytest.mark.requirement("EXT-6")
def test_check_fails_a_model_that_is_too_small_and_says_where(network):
    folder, stations, results, bands = network
    study, band = folder / "study.toml", bands["40°N–50°N total"]
    ids = [f"unb3.{form}.{kind}" for form in ("bsm", "bcm") for kind in ("containment", "risk")]
    assert [by_id(results["checks"])[name]["verdict"] for name in ids] == ["pass"] * 4
    small = band["bsm"] | {"offset_m": 0.0, "sigma_n": 0.5}
    found = checked(folder, study, lat_min_deg=42, lat_max_deg=50, bcm_sigma_m=0.015, bsm=small)
    assert [found[name]["verdict"] for name in ids] == ["fail"] * 4
    sizes_m = np.abs(residuals(stations["LONG"]))
    worst = found["unb3.bcm.containment"]
    assert (worst["station"], worst["epoch"]) == ("LONG", iso(stations["LONG"][3][sizes_m.argmax()]))
    assert worst["amount_m"] == pytest.approx(sizes_m.max() - K * 0.015, abs=1e-6)
    # Wide enough for every sample, yet narrower than the residuals' own deviation.
    found = checked(folder, study, lat_min_deg=42, lat_max_deg=50, bcm_sigma_m=0.027)
    assert (found["unb3.bcm.containment"]["verdict"], found["unb3.bcm.risk"]["verdict"]) == ("pass", "fail")
    found = checked(folder, study, lat_min_deg=70, lat_max_deg=80, bcm_sigma_m=0.5, bsm=band["bsm"])
    assert {found[name]["verdict"] for name in ids} == {"insufficient_data"}
    wide = {"lat_min_deg": 40, "lat_max_deg": 50, "bcm_sigma_m": 0.5}
    found = checked(folder, study, wide, lat_min_deg=70, lat_max_deg=80, bcm_sigma_m=0.5)
    assert found["unb3.bcm.risk"]["verdict"] == "insufficient_data"


@pytest.mark.requirement("EXT-5", "EXT-7")
def test_a_late_storm_fails_the_trial_and_is_held_by_the_published_model(network, tmp_path):
    assert by_id(network[2]["findings"])["unb3.bsm.out_of_sample"]["verdict"] == "pass"
    station = long_station()
    station[4][:] += 0.35 * np.exp(-(((station[3] - from_iso("2016-08-01")) / 86_400) ** 2))
    results, bands = analysed(tmp_path, write_study(tmp_path, {"LONG": station}, SETTINGS))
    band, trial = bands["40°N–50°N total"], by_id(results["findings"])["unb3.bsm.out_of_sample"]
    assert (trial["verdict"], band["trial"]["first_year"], results["verdict"]) == ("fail", 2016, "pass")
    assert band["trial"]["bsm_exceeded"] >= 1
    assert K * published_sigma_m(band["bsm"], from_iso("2016-08-01")) >= band["largest_m"]
    assert band["largest_m"] == pytest.approx(np.abs(residuals(station)).max())


@pytest.mark.requirement("EXT-5")
def test_a_station_with_a_steady_bias_widens_its_band(tmp_path):
    """Few of the band's samples are its own, and none is extreme, but its own integrity risk is broken."""
    biased = simulated_station(48.0, 50.0, days=30, start="2012-01-01", seed=5)
    biased[4][:] += 0.1 + 0.9 * residuals(biased)
    results, bands = analysed(
        tmp_path, write_study(tmp_path, {"LONG": long_station(), "BIAS": biased}, SETTINGS)
    )
    band = bands["40°N–50°N total"]
    assert band["widened_for"] == {"test": "risk", "station": "BIAS"}
    assert band["fitted_bcm_sigma_m"] < 0.1 <= band["bcm_sigma_m"]
    assert results["verdict"] == "pass"
    assert any("widened" in warning and "BIAS" in warning for warning in results["warnings"])


@pytest.mark.requirement("EXT-9")
@pytest.mark.parametrize("model", ["unb3", "gpt2w", "gpt3"])
def test_the_real_band_holds_every_screened_residual(real_results, model):
    found = real_results["models"][model]
    (band,) = [band for band in found["extremes"]["bands"] if band["bsm"]]
    inside = [key for key, station in real_results["stations"].items() if 30 <= station["lat_deg"] < 40]
    assert (band["name"], band["stations"]) == ("30°N–40°N total", inside)
    assert sorted(inside) == ["AZAM", "BRMU", "P014", "SA48", "SHAO"]
    for station in map(found["residuals"].get, band["stations"]):
        for end in ("min", "max"):
            assert abs(station[f"{end}_m"]) <= K * published_sigma_m(
                band["bsm"], from_iso(station[f"{end}_epoch"])
            )
    assert band["largest_m"] / K < band["bcm_sigma_m"] < 0.12
    checks = [c for c in real_results["checks"] if c["chapter"] == "extremes" and c["model"] == model]
    assert [check["verdict"] for check in checks] == ["pass"] * 4


@pytest.mark.requirement("EXT-2")
def test_the_short_gappy_record_of_p014_gives_a_sane_level(shared):
    time_s, ztd_m = [], []
    for year in range(2010, 2020):
        day, ztd_mm = np.loadtxt(shared / f"data/ztd/suominet/P014dy_{year}.plt", usecols=(0, 3)).T
        time_s.append(from_iso(f"{year}-01-01") + np.rint((day[ztd_mm > 0] - 1) * 86_400).astype(np.int64))
        ztd_m.append(ztd_mm[ztd_mm > 0] / 1000)
    time_s, first = np.unique(np.concatenate(time_s), return_index=True)
    days = daily(time_s, residuals((31.97289, -111.0986, 1067.96, time_s, np.concatenate(ztd_m)[first])))
    years = calendar_years(days, BandRules().season_coverage)
    assert years.incomplete[2018] == "July–August"
    observed_m = -days.min_m.min()
    assert observed_m == pytest.approx(0.157, abs=0.001)
    assert (
        observed_m - 0.002 < fit_gev(annual_maxima(days.year, -days.min_m, years.complete)).level(25) < 0.18
    )
    # With the year that lacks the monsoon, only the confined likelihood has a regular optimum.
    every_m = annual_maxima(days.year, -days.min_m, list(range(2010, 2020)))
    assert genextreme.fit(every_m)[0] > 0.5
    assert observed_m - 0.002 < fit_gev(every_m).level(25) < 0.18


@pytest.mark.requirement("EXT-10")
def test_lagos_gives_a_slant_sigma_that_holds_its_ray_traced_residuals(shared, tmp_path):
    path = (shared / "data/soundings/igra/NIM00065201-data.txt.zip").as_posix()
    study = f'models = ["unb3"]\nreference = [{{paths = ["{path}"], elevation_deg = 5}}]\n'
    (tmp_path / "study.toml").write_text(study + "[extremes]\ndraws = 200\n")
    results, bands = analysed(tmp_path, tmp_path / "study.toml")
    parts_m = [bands[f"0°–10°N {part}"]["bcm_sigma_m"] for part in ("hydrostatic", "wet")]
    low, *_, zenith = results["models"]["unb3"]["extremes"]["slant"]
    assert zenith["from"] == "hydrostatic and wet"
    assert zenith["sigma_m"] == pytest.approx(np.hypot(*parts_m))
    factor = round_up(bands["0°–10°N total"]["bcm_sigma_m"] / zenith["sigma_m"], 3)
    assert (factor > 1, f"Multiply it by {factor} " in " ".join(results["warnings"])) == (True, True)
    assert 10 < low["sigma_m"] / zenith["sigma_m"] < 11
    assert by_id(results["findings"])["unb3.bsm.slant"]["verdict"] == "pass"


@pytest.mark.requirement("EXT-10")
def test_a_slant_residual_beyond_the_mapped_sigma_is_reported(network):
    band = network[3]["40°N–50°N total"] | {"stations": ["LONG"]}
    time_s = np.array([from_iso("2012-03-01"), from_iso("2012-03-02")])
    slant = daily(time_s, np.array([9, 12]) * K * published_sigma_m(band["bsm"], time_s))
    world = SimpleNamespace(models={"unb3": get_model("unb3")}, places={"LONG": Place(45.0, 0.0, 0.0, 0.0)})
    found = slant_finding(world, "unb3", [band], {"LONG": ExtremesSummary({}, {}, slant, 5.0)})
    assert (found.verdict, found.epoch) == ("fail", "2012-03-02T00:00:00Z")
    assert found.value == "exceeded on 1 of 2 station-days"
