"""A loaded study's frames hold what a run bounds."""

import gc
import json
import pickle
import shutil
import tempfile

import pandas as pd
import psutil
import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.api import samples

pytestmark = pytest.mark.requirement("API-1")


def assert_bounded_alike(study, results, model):
    for key, frame in study.by_station(model):
        stored, kept_m = results["models"][model]["stations"][key], frame.residual_m[frame.kept]
        assert (len(frame), len(kept_m)) == (results["stations"][key]["n"], stored["n"])
        if stored["beta_m"] is not None:
            assert vars(api.paired_bound(kept_m)) == {name: stored[name] for name in ("beta_m", "sigma_m")}


def test_the_kept_residuals_of_real_stations_give_the_stored_bounds(shared, real_results):
    study = api.load(shared / "data/study.toml", jobs=1)
    assert_bounded_alike(study, real_results, "unb3")
    frame, stored = study.residuals("unb3"), real_results["models"]["unb3"]
    assert (~frame.kept).sum() == real_results["screening"]["rows_excluded"] > 0
    kept = frame[frame.kept]
    assert api.paired_bound(kept.residual_m, by=kept.station).sigma_m == stored["overall"]["sigma_m"]
    for name in ("bias", "sigma"):
        own = kept.residual_m[kept.station == stored["two_step"][f"{name}_station"]]
        assert getattr(api.two_step_bound(own), f"{name}_m") == stored["two_step"][f"{name}_m"]
    for row in pd.read_csv(shared / "expected/real_study_unb3_unscreened.csv").head(6).itertuples():
        bound = api.paired_bound(frame.residual_m[frame.station == row.station], exact=True)
        assert (bound.beta_m, bound.sigma_m) == pytest.approx((row.beta_m, row.sigma_m), abs=1e-4)


def test_rules_decisions_and_gaps_in_a_model_are_not_kept(loaded):
    frame = loaded.residuals()
    assert list(frame) == ["station", "time", "ztd_m", "model_m", "residual_m", "kept"]
    assert frame.attrs == {"model": "unb3", "simulated": True} and frame.kept.dtype == bool
    dropped = frame[~frame.kept].groupby("station").time.apply(list)
    assert pd.Timestamp("2020-01-05T04:00Z") in dropped["AAAA"]
    assert dropped["BBBB"] == list(pd.date_range("2020-01-05T06:00Z", periods=6, freq="h"))
    own = loaded.residuals("UNB3", "bbbb")
    model_m = api.delay(lat_deg=50, lon_deg=10, height_ell_m=100, time=own.time).ztd_m
    assert (own.model_m - model_m).abs().max() < 1e-6
    assert (own.model_m - own.ztd_m - own.residual_m).abs().max() < 1e-12
    surface = loaded.residuals("unb3_surface")
    assert 100 < surface.kept.sum() <= surface.residual_m.count() == 120
    for model in loaded.models:
        assert_bounded_alike(loaded, loaded.results(), model)


def test_stations_weather_and_episodes(loaded):
    stations = loaded.stations().set_index("station")
    assert list(stations.lat_deg) == [40, 50] and stations.rows_excluded["BBBB"] == 6
    assert stations.first_epoch["AAAA"] == pd.Timestamp("2020-01-01T00:00Z")
    weather = loaded.weather("aaaa")
    assert len(weather) == 120 and (weather.pressure_hpa[0], weather.temperature_k[0]) == (1000, 283.15)
    assert len(weather.merge(loaded.residuals(), on=["station", "time"])) == 120
    assert loaded.weather("BBBB").empty and list(loaded.weather("BBBB")) == list(loaded.weather())
    assert len(loaded.episodes()) == len(loaded.results()["screening"]["episodes"]) >= 2
    (episode,) = loaded.episodes("BBBB").query("by_decision").itertuples()
    assert (episode.verdict, episode.start) == ("excluded", pd.Timestamp("2020-01-05T06:00Z"))


def test_stations_are_assembled_one_at_a_time(loaded, monkeypatch):
    calls, assemble = [], samples.assemble
    monkeypatch.setattr(samples, "assemble", lambda *given: calls.append(1) or assemble(*given))
    assert next(loaded.by_station())[0] == "AAAA" and len(calls) == 1


def test_unknown_names_are_refused_at_once(loaded):
    with pytest.raises(api.InputError, match="no model 'gpt3'"):
        loaded.by_station("gpt3")
    with pytest.raises(api.InputError, match="no station 'CCCC'"):
        loaded.by_station(station=["AAAA", "CCCC"])
    with pytest.raises(TypeError, match="job"):
        api.load("study.toml", job=1)


def test_without_a_cache_nothing_is_left_behind(small_study, tmp_path, monkeypatch, loaded):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = set(psutil.Process().children())
    with api.load(small_study, cache=False, jobs=2) as study:
        started = set(psutil.Process().children()) - before
        assert not [one for one in started if "resource_tracker" not in " ".join(one.cmdline())]
        assert study.residuals().equals(loaded.residuals()) and list(scratch.iterdir())
    assert not list(scratch.iterdir())
    with pytest.raises(api.InputError, match="closed"):
        study.residuals()
    frames = api.load(
        [small_study.parent / "delays", small_study.with_name("stations.csv")], cache=False, jobs=1
    ).by_station()
    gc.collect()
    assert len(list(frames)) == 2
    del frames
    assert not list(scratch.iterdir())


def test_a_lost_cache_is_made_again_but_not_from_other_data(small_study, tmp_path, monkeypatch, loaded):
    monkeypatch.chdir(small_study.parent)
    study = api.load("study.toml", cache="../cache", stages=[], jobs=1)
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("cache")
    assert study.residuals().equals(loaded.residuals())
    with (small_study.parent / "delays/BBBB.csv").open("a") as file:
        file.write("BBBB,2020-01-21T00:00:00Z,2.5\n")
    with pytest.raises(api.InputError, match=r"BBBB\.csv.*changed"):
        study.results()


@pytest.mark.requirement("API-6")
def test_results_show_briefly_and_stay_dictionaries(small_study, tmp_path, loaded):
    results = api.bound(small_study, out=tmp_path / "out", jobs=1)
    plain = json.loads((tmp_path / "out/results.json").read_bytes())
    assert isinstance(results, dict) and results == plain == loaded.results()
    assert json.dumps(results) == json.dumps(plain)
    assert b"tropocert.api" not in pickle.dumps(results) and pickle.loads(pickle.dumps(results)) == plain
    beta = f"{plain['models']['unb3']['overall']['beta_m']:.4f}"
    assert beta in repr(results) and f"<td>{beta}</td>" in results._repr_html_()
    for one in (results, loaded):
        assert repr(one).startswith("SIMULATED DATA: A <b> study\n") and len(repr(one)) < 2500
        assert "A &lt;b&gt; study" in one._repr_html_()
    assert repr(api.check(small_study, against=tmp_path / "out", strict=True, jobs=1)).count("The gate fails")
    assert "<td>weather</td>" in api.inspect(small_study.with_name("weather.csv"))._repr_html_()
    del results["checks"]
    assert repr(results) == repr(dict(results)) and results._repr_html_() is None


def test_a_study_without_screening_or_weather_has_empty_frames(tmp_path):
    file = write_study(tmp_path, {"AAAA": simulated_station(days=2)}, "[screening]\nenabled = false\n")
    study = api.load(file, stages=[], jobs=1)
    assert study.residuals().kept.all() and study.weather().empty
    assert study.episodes().query("matters").start.dt.year.empty
    assert "none" in repr(study.results())
