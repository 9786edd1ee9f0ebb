import csv
import gzip
import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

from tests.studies import simulated_station, tropocert
from tropocert import api
from tropocert.example import sinex_writer
from tropocert.formats.base import Site
from tropocert.times import DAY_S

DATES = ("--start", "2020-01-02", "--end", "2020-01-11")


def stock(server, codes=("POTS", "ALGO")):
    """Ten days of both products, but for one IGS file."""
    for seed, code in enumerate(codes):
        lat_deg, lon_deg, height_m, time_s, ztd_m = simulated_station(45 + 7 * seed, days=12, seed=seed)
        site, days = Site(code, lat_deg, lon_deg, height_m), time_s[0] // DAY_S + np.arange(1, 11)
        igs_m = np.interp(days[:, None] * DAY_S + sinex_writer.IGS_EPOCHS_S, time_s, ztd_m)
        files = sinex_writer.igs_days(site, days, igs_m, np.random.default_rng(seed))
        for of_year, (day, (name, data)) in enumerate(zip(days.tolist(), files, strict=True), 2):
            server.files[f"/igs/2020/{of_year:03}/{name}.gz"] = gzip.compress(data)
            jpl_m = np.interp(day * DAY_S + sinex_writer.JPL_EPOCHS_S, time_s, ztd_m) + 0.003
            name, data = sinex_writer.jpl_day(site, day, jpl_m, np.full(len(jpl_m), 0.002))
            server.files[f"/jpl/2020/{of_year:03}/{name.replace('SIM2', 'JPS2')}.gz"] = gzip.compress(data)
    del server.files["/igs/2020/005/pots0050.20zpd.gz"]


@pytest.mark.requirement("FET-7")
def test_from_nothing_to_results_that_name_each_file_s_address(web, ftp, tmp_path):
    stock(web)
    stock(ftp)
    mirrors = ("--base-url", f"igs={ftp.url}/igs", "--base-url", f"jpl={web.url}/jpl/")
    done = tropocert("fetch", "igs", "jpl", "--stations", "POTS,ALGO", *DATES, *mirrors, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert ["igs", "POTS", "2020-01-05"] in [line.split() for line in done.stdout.splitlines()]

    results = api.analyse(tmp_path / "data", stages=["bounds"], out=tmp_path / "out", jobs=1)
    assert {code: one["n"] for code, one in results["stations"].items()} == {
        "POTS": 9 * 288,
        "ALGO": 10 * 288,
    }
    with gzip.open(tmp_path / "out/inputs.csv.gz", "rt") as file:
        urls = {row["url"] for row in csv.DictReader(file)}
    served = {(ftp if path.startswith("/igs") else web).url + path for path in web.files}
    assert urls == served


@pytest.mark.requirement("FET-2")
def test_an_archive_that_gives_nothing_is_an_error(web, tmp_path):
    done = tropocert(
        "fetch", "igs", "--stations", "POTZ", *DATES, "--base-url", web.url, "--json", cwd=tmp_path
    )
    assert done.returncode == 2
    assert json.loads(done.stdout)["archives"]["igs"]["missing"] == 10
    assert "has none of the files" in done.stderr


@pytest.mark.requirement("FET-3")
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_an_interrupted_run_goes_on_where_it_stopped(web, tmp_path):
    stock(web, ["POTS"])
    reached, resume = threading.Event(), threading.Event()
    web.script = lambda request: "/007/" in request.path and (reached.set() or not resume.wait(60))
    arguments = ("fetch", "jpl", "--stations", "POTS", *DATES, "--base-url", f"{web.url}/jpl", "--json")
    command = [sys.executable, "-m", "tropocert", *arguments, "--connections", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert reached.wait(60)
        process.send_signal(signal.SIGTERM)
        resume.set()
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 128 + signal.SIGTERM
    counts = json.loads(tropocert(*arguments, cwd=tmp_path).stdout)["archives"]["jpl"]
    assert counts["present"] >= 5
    assert counts["present"] + counts["downloaded"] == 10
    assert not list(tmp_path.glob("data/**/*.part"))
