"""One file as a DataFrame."""

import gzip
import zipfile

import pandas as pd
import pytest

from tropocert import api

pytestmark = pytest.mark.requirement("API-3")


def test_a_sinex_file_against_its_own_text(shared):
    file = shared / "data/ztd/igs-shao/shao0010.13zpd.gz"
    rows = [line.split() for line in gzip.decompress(file.read_bytes()).decode().splitlines()]
    expected_m = [float(row[2]) / 1000 for row in rows if row[:1] == ["SHAO"] and row[1].startswith("13:")]
    frame = api.read(file)
    assert list(frame.ztd_m) == pytest.approx(expected_m) and set(frame.station) == {"SHAO"}
    assert frame.time[0] == pd.Timestamp("2013-01-01T00:00Z")
    assert frame.lat_deg[0] == pytest.approx(31.0996, abs=1e-4)


@pytest.mark.parametrize(
    ("file", "role", "column"),
    [
        ("almanacs/almmops.txt", "almanac", "inclination_rad"),
        ("storms/hurdat2-nepac-1949-2024-031725.txt", "storms", "wind_kt"),
        ("stations/china-coast.csv", "stations", "height_msl_m"),
        ("soundings/wyoming/manaus_2026010112.txt", "delay", "zwd_m"),
        ("specimens/10minutenwerte_TU_00003_hist.zip", "weather", "temperature_k"),
    ],
)
def test_each_role_has_the_rows_that_inspect_counts(shared, file, role, column):
    frame, (entry, *_) = api.read(shared / "data" / file), api.inspect(shared / "data" / file)["files"]
    assert (frame.attrs["role"], len(frame)) == (role, entry["rows_used"]) and frame[column].notna().any()


def test_settings_apply_and_no_row_goes_uncounted(tmp_path, caplog):
    (file := tmp_path / "a.csv").write_text("when,value\n2020-01-01 08:00,2400\n2020-01-01 09:00,-1\n")
    settings = {"unit": "mm", "station": "abcd", "utc_offset_h": 8, "missing": [-1]}
    frame = api.read(file, columns={"time": "when", "ztd": "value"}, **settings)
    assert frame.to_numpy().tolist() == [["ABCD", pd.Timestamp("2020-01-01T00:00Z"), 2.4]]
    assert sum(frame.attrs["rows_set_aside"].values()) == 1 and "1 row set aside" in caplog.text


def test_an_archive_gives_the_members_of_one_role(small_study, tmp_path):
    with zipfile.ZipFile(file := tmp_path / "all.zip", "w") as archive:
        for name in ("stations.csv", "delays/AAAA.csv", "delays/BBBB.csv", "weather.csv"):
            archive.write(small_study.parent / name, name)
    assert [len(api.read(file, role=role)) for role in (None, "weather", "stations")] == [960, 120, 2]


def test_problems_are_raised(small_study):
    folder = small_study.parent
    (folder / "header.csv").write_text("station,time,ztd_m\n")
    for name, role, words in [
        ("delays", None, "is a folder"),
        ("absent.csv", None, "absent.csv"),
        ("header.csv", None, "header.csv"),
        ("weather.csv", "wether", "Did you mean 'weather'"),
        ("weather.csv", "almanac", "not an almanac"),
    ]:
        with pytest.raises(api.InputError, match=words):
            api.read(folder / name, role=role)
