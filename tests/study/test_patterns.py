"""A study keeps up with its folder, or says that it does not."""

import json
import random

import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.study.discovery import OUTPUT_MARKER, find_files
from tropocert.study.patterns import patterns_of


def touch(root, names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


@pytest.mark.requirement("STA-4")
@pytest.mark.parametrize(
    ("today", "others", "later", "strangers"),
    [
        ("P014dy_2015.plt", "stations.csv", "P014dy_2016.plt SA48dy_2010.plt", "P014hr_2016.plt"),
        ("s/P014dy_2015.plt", "stations.csv", "s/AZAMdy_2016.plt", "s/P014hr_2016.plt"),
        ("AACR_12.csv", "stations.csv", "AACR_13.csv 45AB_2012.csv", "met.csv"),
        ("POTS.csv", "stations.csv", "ALGO.csv", ""),
        ("delays_2020.csv", "weather_2020.csv", "delays_2021.csv delays_new.csv", "weather_2021.csv"),
        ("ztd_POTS_2020.csv", "met_POTS_2020.csv", "ztd_ALGO_2021.csv", "met_ALGO_2021.csv"),
        ("pots0010.20zpd.gz", "pots0010.20m.gz", "algo3650.21zpd.gz", "algo3650.21m.gz"),
        ("2020/001/pots0010.20zpd", "list.csv", "2021/002/algo0020.21zpd", "jpl/x.TRO"),
        ("POTS/ztd.csv", "POTS/met.csv", "ALGO/ztd.csv POTS/ztd2021.csv", "ALGO/met.csv"),
        ("pots/pots20.tro", "list.csv", "algo/algo21.tro", "vmf3/2020001.vmf3_g"),
        ("103790-99999/103790-99999-2020.gz", "isd-history.csv", "A00001-12345/A00001-12345-2021.gz", ""),
        ("run[1]/a_2020.tro", "run[1]/list.csv", "run[1]/b_2021.tro", ""),
    ],
)
def test_next_year_s_file_and_a_new_station_s_are_matched(tmp_path, today, others, later, strangers):
    files = {today: "delays", others: "other"}
    patterns = patterns_of(".", files, lambda name, kind: 0)["delays"]
    touch(tmp_path, [*files, *later.split(), *strangers.split()])
    assert set(find_files(tmp_path, patterns)) == {today, *later.split()}


@pytest.mark.requirement("STA-4")
@pytest.mark.parametrize("seed", range(40))
def test_the_patterns_of_a_kind_match_its_files_and_no_others(tmp_path, seed):
    rng = random.Random(seed)
    folders = ["", "", "2020/", "2021/", "POTS/", "a[1]/", "2020/ALGO/", "b.csv/", "pots/"]
    stems = ["POTS", "pots0010", "ztd", "ztd_2020", "P014dy_2015", "a*", "1", "x?[2]", "é 2020"]
    names = {
        "top/" + "".join(map(rng.choice, (folders, stems, [".csv", ".20m.gz", ".plt", "_"])))
        for _ in range(9)
    }
    files = {name: rng.randrange(3) for name in sorted(names)}
    touch(tmp_path, files)
    for kind, patterns in patterns_of("top", files, lambda name, kind: 0 if kind else None).items():
        assert set(find_files(tmp_path, patterns)) == {name for name in files if files[name] == kind}


def test_a_pattern_passes_over_an_output_folder_that_it_matches(tmp_path):
    touch(tmp_path, ["2020/a.csv", "2021-dossier/results.json", f"2021-dossier/{OUTPUT_MARKER}"])
    assert find_files(tmp_path, ["[0-9]*"]) == ["2020/a.csv"]


def add_year(folder, name, start="2021-01-01", add_m=0.0):
    *place, time_s, ztd_m = simulated_station(start=start, days=40)
    study = write_study(folder / ".new", {"AAAA": (*place, time_s, ztd_m + add_m)})
    (folder / name).parent.mkdir(exist_ok=True)
    (study.parent / "delays/AAAA.csv").replace(folder / name)
    (study.parent / "stations.csv").replace(folder / "stations.csv")


@pytest.mark.requirement("STA-4")
def test_a_gate_made_by_init_sees_next_year_s_file(tmp_path):
    add_year(tmp_path / "data", "AAAA_2020.csv", "2020-01-01")
    api.init(tmp_path / "data", out=(study := tmp_path / "study.toml"), jobs=1)
    api.bound(study, out=tmp_path / "out", jobs=1)
    add_year(tmp_path / "data", "AAAA_2021.csv", add_m=0.15)
    assert api.check(study, against=tmp_path / "out/bounds.json", jobs=1)["verdict"] == "fail"


def unread(results):
    return [warning for warning in results["warnings"] if "does not read" in warning]


@pytest.mark.requirement("STA-5")
@pytest.mark.parametrize(
    ("listed", "new"), [("d/AAAA_20.csv", "d/AAAA_21.csv"), ("2020/a.csv", "2021/a.csv")]
)
def test_run_and_check_warn_of_data_that_the_study_does_not_read(tmp_path, listed, new):
    add_year(tmp_path, listed, "2020-01-01")
    study = tmp_path / "study.toml"
    study.write_text(f'models = ["unb3"]\nstations = ["stations.csv"]\nreference = ["{listed}"]\n')
    folder = (tmp_path / listed).parent
    (folder / "notes.txt").write_text("Nothing to see.\n")
    (folder / "sites.csv").write_text("station,lat_deg,lon_deg,height_ell_m\nBBBB,1,2,3\n")
    add_year(tmp_path, "another-study/a.csv")
    assert unread(api.bound(study, out=tmp_path / "out", jobs=1)) == []

    add_year(tmp_path, new)
    results = api.residuals(study, jobs=1)
    (warning,) = unread(results)
    assert results["inputs"]["folder_warnings"] == [warning]
    assert f"1 data file beside its inputs: {new}." in warning
    assert unread(api.check(study, against=tmp_path / "out/bounds.json", jobs=1)) == [warning]
    study.write_text(study.read_text() + f'[inputs]\nunread = ["{new}"]\n')
    assert unread(api.bound(study, jobs=1)) == []


@pytest.mark.requirement("STA-6")
def test_only_files_in_an_archive_s_own_layout_get_its_credit(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, 'storms = ["storms"]\n')
    (tmp_path / "storms").mkdir()

    def producer_with(name):
        (tmp_path / "storms" / name).write_text("SID,ISO_TIME,LAT,LON\nA,2020-01-05 00:00:00,10,10\n")
        return api.residuals(study, jobs=1)["inputs"]["sources"][-1]["producer"]

    assert producer_with("mine.csv") == ""
    assert producer_with("ibtracs.since1980.list.v04r01.csv").startswith("in part: NOAA")


@pytest.mark.requirement("STA-6")
def test_credit_reaches_the_results_and_costs_no_analysis(tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()})
    assert api.residuals(study, jobs=1, cache=tmp_path / "cache")["inputs"]["sources"][1]["producer"] == ""
    credit = {"producer": "Our survey", "citation": "Report 7 (2020)", "address": "https://example.org/ztd"}
    keys = "".join(f", {key} = {json.dumps(value)}" for key, value in credit.items())
    study.write_text(study.read_text().replace('["delays"]', f'["delays"]{keys}'))
    entries = sorted((tmp_path / "cache").rglob("*"))
    source = api.residuals(study, jobs=1, cache=tmp_path / "cache")["inputs"]["sources"][1]
    assert credit.items() <= source.items()
    assert sorted((tmp_path / "cache").rglob("*")) == entries
