"""Stations that moved. The air is the standard atmosphere's, so a height's pressure is known beforehand."""

import numpy as np
import pytest

from tests.formats.samples import XYZ, sinex_tro, zipped
from tests.formats.weather.test_weather_formats import rinex
from tests.studies import write_study
from tropocert import api
from tropocert.intake.catalogue import read_sources
from tropocert.intake.merged import Ledger, Merged
from tropocert.intake.moves import ELSEWHERE
from tropocert.intake.plans import plan_stations
from tropocert.models import geoid
from tropocert.runtime.workspace import open_workspace
from tropocert.study.study_file import load_study
from tropocert.times import from_iso

pytestmark = pytest.mark.requirement("FMT-3")

DAYS = ("2021-03-01", "2021-03-02", "2021-03-03", "2021-03-04", "2021-03-05")
UNDULATION_M = geoid.undulation_m(50.1, 9.1)


def standard_hpa(height_m):
    return 1013.25 * (1 - 2.25577e-5 * height_m) ** 5.25588


def planned(folder, files, delays=None):
    station = (50.1, 9.1, 100 + UNDULATION_M, [from_iso(day) for day in DAYS], [2.4] * len(DAYS))
    study = write_study(folder, {"ABCD": station}, 'weather = ["met"]\n' * bool(files))
    for name, text in {**{f"met/{name}": text for name, text in files.items()}, **(delays or {})}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    study_file = load_study(study)
    with open_workspace(jobs=1) as workspace:
        return plan_stations(read_sources(study_file, workspace), study_file.study, None)


def dwd(heights_m):
    days = [day.replace("-", "") for day in DAYS]
    places = [f"9901;{height};50.1;9.1;{day}\n" for day, height in zip(days, heights_m, strict=True)]
    hours = [
        f"9901;{day}00;{standard_hpa(height):.2f};eor\n" for day, height in zip(days, heights_m, strict=True)
    ]
    head = "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum\n"
    return {
        "Metadaten_Geographie_09901.txt": "".join([head, *places, "9901;900;50.3;9.1;20230101\n"]),
        "produkt.txt": "".join(["STATIONS_ID;MESS_DATUM;P0;eor\n", *hours]),
    }


def ghcnh(heights_m, days=DAYS):
    head = "STATION|DATE|LATITUDE|LONGITUDE|ELEVATION|temperature|station_level_pressure|sea_level_pressure\n"
    pairs = zip(days, heights_m, strict=True)
    return {
        f"{days[0]}.psv": head + "".join(f"X|{d}|50.1|9.1|{h}||{standard_hpa(h):.2f}|\n" for d, h in pairs)
    }


def rinex_days(heights_m, xyz=(0, 0, 0)):
    files = {}
    for day, height_m in enumerate(heights_m, 1):
        sensor = "".join(f"{value:14.4f}" for value in (*xyz, height_m + UNDULATION_M)) + " PR"
        row = f" 21  3  {day}  0  0  0{standard_hpa(height_m):7.2f}"
        files[f"{day}.met"] = rinex(row, marker="ABCD", more=[(sensor, "SENSOR POS XYZ/H")])
    return files


def yearly_files(heights_m):
    return ghcnh(heights_m[:3], DAYS[:3]) | ghcnh(heights_m[3:], DAYS[3:])


@pytest.mark.parametrize(
    ("write", "moved_m"),
    [
        (dwd, 190),
        (dwd, 400),
        (ghcnh, 190),
        (ghcnh, 400),
        (yearly_files, 130),
        (yearly_files, 400),
        (rinex_days, 88),
    ],
)
def test_pressure_is_carried_from_the_height_of_its_day(tmp_path, write, moved_m):
    (holding,) = planned(tmp_path, write([100, 100, 100, moved_m, moved_m])).weather.values()
    columns = Merged(holding.pieces, Ledger()).columns
    assert list(columns) == ["pressure_hpa"]
    assert columns["pressure_hpa"] == pytest.approx([standard_hpa(holding.place.height_msl_m)] * 5, abs=0.02)


def test_inspect_shows_the_position_of_the_rows_time(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped(dwd([100] * 5)))
    assert api.inspect(tmp_path / "a.zip")["files"][0]["stations"][0]["height_m"] == 100


def test_readings_from_too_far_are_counted_and_not_used(tmp_path):
    (holding,) = planned(tmp_path, dwd([100, 100, 100, 100, 800])).weather.values()
    ledger = Ledger()
    assert np.isnan(Merged(holding.pieces, ledger).columns["pressure_hpa"]).tolist() == [False] * 4 + [True]
    assert list(ledger.plain().values()) == [{ELSEWHERE: 1}]


def test_a_weather_station_that_moved_far_is_two(tmp_path):
    weather = planned(tmp_path, ghcnh([100, 100, 100, 800, 800])).weather
    assert sorted(one.place.height_msl_m for one in weather.values()) == [100, 800]


def test_a_changed_history_changes_the_station_s_cache_key(tmp_path):
    files = dwd([100, 100, 100, 190, 190])
    before = planned(tmp_path, files).stations["ABCD"].fingerprint()
    name = "Metadaten_Geographie_09901.txt"
    assert (
        planned(tmp_path, {name: files[name].replace("190", "150")}).stations["ABCD"].fingerprint() != before
    )


@pytest.mark.parametrize(("last_day", "heights_m"), [("160", [100, 140]), ("102", [100])])
def test_an_antenna_that_moved_for_good_is_two_stations(tmp_path, last_day, heights_m):
    def file(days, xyz):
        lines = [f" EFGH 20:{day}:00000 2401.5" for day in days]
        return sinex_tro(lines, "TROTOT").replace("ABCD", "EFGH").replace(XYZ, xyz)

    delays = {
        "delays/early.tro": file(["001", "050", "100"], XYZ),
        "delays/late.tro": file(["101", last_day], XYZ.replace("237.", "277.")),
    }
    plans = planned(tmp_path, {}, delays)
    places = [plan.reference.place for plan in plans.stations.values() if plan.reference.code == "EFGH"]
    assert sorted(round(one.height_ell_m) for one in places) == heights_m
    assert ("separate stations" if len(heights_m) > 1 else "differs by +40 m") in plans.warnings[0]
