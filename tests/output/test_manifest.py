import csv
import gzip
import hashlib
import io
import json
import shutil

import pytest

from tests.studies import simulated_station, write_study
from tropocert import api
from tropocert.results.plain import csv_bytes


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "data", {"AAAA": simulated_station()})


def manifest_of(study, out):
    api.bound(study, out=out, jobs=1)
    return json.loads((out / "manifest.json").read_text())


@pytest.mark.requirement("RUN-5")
def test_every_input_and_output_is_hashed(study, tmp_path):
    manifest = manifest_of(study, tmp_path / "out")
    listing = gzip.decompress((tmp_path / "out/inputs.csv.gz").read_bytes())
    rows = {row["file"]: row["sha256"] for row in csv.DictReader(io.StringIO(listing.decode()))}
    assert rows == {name: sha256(study.parent / name) for name in ("stations.csv", "delays/AAAA.csv")}
    assert manifest["inputs"]["sha256"] == hashlib.sha256(listing).hexdigest()
    assert manifest["study"]["sha256"] == sha256(study)
    assert {"results.json", "bounds.json", "tables/stations.csv"} <= manifest["outputs"].keys()
    assert all(sha256(tmp_path / "out" / name) == digest for name, digest in manifest["outputs"].items())
    as_sha256sum_prints = f"{rows['delays/AAAA.csv']}  delays/AAAA.csv\n".encode()
    assert (
        manifest["inputs"]["by_station"]["AAAA"]["sha256"] == hashlib.sha256(as_sha256sum_prints).hexdigest()
    )


@pytest.mark.requirement("RUN-5")
def test_a_moved_study_has_the_same_manifest(study, tmp_path):
    shutil.copytree(study.parent, tmp_path / "else/where")
    assert manifest_of(study, tmp_path / "one") == manifest_of(
        tmp_path / "else/where/study.toml", tmp_path / "two"
    )


def test_absolute_paths_are_recorded_as_relative(study, tmp_path):
    study.write_text(study.read_text().replace('"delays"', f'"{study.parent}/delays"'))
    manifest_of(study, tmp_path / "out")
    for name in ("manifest.json", "results.json", "bounds.json", "tables/stations.csv"):
        assert str(tmp_path) not in (tmp_path / "out" / name).read_text("utf-8")


def test_a_download_keeps_its_address(study, tmp_path):
    entry = {
        "file": "AAAA.csv",
        "url": "https://example.org/a",
        "sha256": sha256(study.parent / "delays/AAAA.csv"),
    }
    (study.parent / "delays/downloads.jsonl").write_text(json.dumps(entry) + "\n{cut")
    listed = manifest_of(study, tmp_path / "out")["inputs"]["listed"]
    assert {one["file"]: one.get("url") for one in listed} == {
        "stations.csv": None,
        "delays/AAAA.csv": entry["url"],
    }


def test_text_is_no_formula_in_a_spreadsheet(study, tmp_path):
    assert csv_bytes([{"reason": "=1+1", "x_m": -0.5, "y_m": float("nan")}], False).endswith(
        b"\n'=1+1,-0.5,\n"
    )
    (study.parent / "delays/AAAA.csv").rename(study.parent / '=1+1,"a".csv')
    study.write_text(study.read_text().replace('"delays"', '"=*"'))
    manifest_of(study, tmp_path / "out")
    rows = csv.DictReader(
        io.StringIO(gzip.decompress((tmp_path / "out/inputs.csv.gz").read_bytes()).decode())
    )
    assert [row["file"] for row in rows] == ["stations.csv", './=1+1,"a".csv']
