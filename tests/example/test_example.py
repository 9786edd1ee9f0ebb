import gzip
import json
import re

import numpy as np
import pytest

from tropocert.example import sinex_writer
from tropocert.example.atmosphere import noise
from tropocert.example.columns import fixed
from tropocert.example.writer import FAULTY, STORMY, write_example
from tropocert.formats import registry
from tropocert.formats.base import Document, ReadOptions, Site
from tropocert.times import DAY_S, from_iso


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def results(example_folder):
    return json.loads((example_folder / "results.json").read_bytes())


@pytest.mark.requirement("WEA-6")
def test_another_run_writes_the_same_bytes_and_they_say_simulated(example_folder, tmp_path):
    files = contents(write_example(tmp_path).parent)
    assert files == contents(example_folder / "example")
    for name, data in files.items():
        # ISD-Lite is numbers alone, so its station list says it instead.
        if not name.startswith("weather/region/"):
            assert b"SIMULATED" in (gzip.decompress(data) if name.endswith(".gz") else data), name


@pytest.mark.requirement("WEA-7")
def test_the_fault_is_excluded_and_the_storm_is_kept_on_all_the_evidence(results):
    cases = {(case["station"], case["date"]): case for case in results["screening"]["cases"]}
    assert set(cases) == {(FAULTY, "2017-03-14"), (STORMY, "2019-10-26")}
    fault, storm = cases[FAULTY, "2017-03-14"], cases[STORMY, "2019-10-26"]
    assert (fault["verdict"], storm["verdict"]) == ("excluded", "kept")
    assert {item["points_to"] for item in fault["evidence"].values()} == {"fault"}
    assert storm["evidence"]["second_product"]["points_to"] == "weather"
    assert storm["evidence"]["weather"]["numbers"]["cyclone_km"] < 100


@pytest.mark.requirement("WEA-7")
def test_every_stage_has_something_to_show_and_every_check_passes(results):
    assert results["simulated"]
    assert {check["verdict"] for check in results["checks"]} == {"pass"}
    assert results["inputs"]["rows_used"] == results["inputs"]["rows_read"] > 800_000
    assert results["intervals"]["map"]
    for model in results["models"].values():
        fitted = {band["component"] for band in model["extremes"]["bands"] if band["bcm_sigma_m"]}
        assert fitted == {"total", "hydrostatic", "wet"}
        assert model["dynamics"]["gauss_markov"]["sigma_m"] > 0
        assert model["protection"]


def test_the_bounds_are_of_the_size_that_real_stations_give(results):
    """Lai and others (2023) have 0.15 m and 0.06 m for all IGS stations; a few give a little less."""
    for model in results["models"].values():
        assert 0.05 < model["overall"]["beta_m"] < 0.16
        assert 0.04 < model["overall"]["sigma_m"] < 0.08


def test_noise_has_the_variance_and_correlation_time_asked_for():
    values = noise(200_000, ((20.0, 1.0),), np.random.default_rng(0))
    assert values.std() == pytest.approx(1, abs=0.03)
    assert np.corrcoef(values[20:], values[:-20])[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


def test_columns_are_as_python_prints_them():
    values = np.random.default_rng(0).integers(-9999, 9999, 500) / 1000
    assert fixed(values, 7, 3).tolist() == [f"{value:7.3f}".encode() for value in values]
    assert fixed([7, 1000], 3, zeros=True).tolist() == [b"007", b"***"]


def igs_files(site):
    days, rng = from_iso("2016-12-31") // DAY_S + np.arange(2), np.random.default_rng(0)
    ztd_m = rng.uniform(2.2, 2.6, (2, 288)).round(4)
    return dict(sinex_writer.igs_days(site, days, ztd_m, rng)), ztd_m


def test_daily_files_read_back_across_a_leap_year_s_end():
    files, ztd_m = igs_files(Site("ZZ99", -0.5, -20.25, 12.3))
    assert list(files) == ["zz993660.16zpd", "zz990010.17zpd"]
    series = [registry.read(Document(*file), "delay", ReadOptions()).series[0] for file in files.items()]
    np.testing.assert_allclose([one.columns["ztd_m"] for one in series], ztd_m, atol=1e-9)
    assert (
        np.concatenate([one.time_s for one in series]) == from_iso("2016-12-31") + 300 * np.arange(576)
    ).all()
    site = series[0].site
    assert (site.lat_deg, site.lon_deg, site.height_m) == pytest.approx((-0.5, -20.25, 12.3), abs=0.002)


def test_daily_files_are_laid_out_as_real_ones_are(shared):
    def layout(data):
        blocks = re.findall(rb"^[+-](?!FILE)\S+", data, re.MULTILINE)
        rows = data.partition(b"+TROP/SOLUTION\n")[2].splitlines()
        return blocks, rows[0], [[match.end() for match in re.finditer(rb"\S+", row)] for row in rows]

    real = gzip.decompress((shared / "data/ztd/igs-shao/shao0010.18zpd.gz").read_bytes())
    assert layout(igs_files(Site("ZZ99", 31, 121, 22))[0]["zz990010.17zpd"]) == layout(real)
