import json

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.formats import samples
from tests.formats.samples import DELAYS, ROWS, STATIONS, gzipped, sinex_tro
from tropocert import api
from tropocert.cli.main import app

pytestmark = pytest.mark.requirement("INP-11")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def command(*arguments):
    return CliRunner().invoke(app, ["inspect", *arguments], catch_exceptions=False)


def test_an_archive_is_described_as_one_file(folder):
    day = sinex_tro().encode()
    (folder / "a.zip").write_bytes(
        samples.zipped({"1.gz": gzipped(day), "2": day.replace(b"2402.5", b"******")})
    )
    (entry,) = api.inspect("a.zip")["files"]
    (station,) = entry.pop("stations")
    assert entry == {
        **{
            "file": "a.zip",
            "format": "sinex-tro",
            "role": "delay",
            "members": 2,
            "unit": "mm",
            "simulated": False,
        },
        **{"rows_read": 6, "rows_used": 5, "rows_set_aside": {"no delay value": 1}, "storms": 0, "notes": []},
        **{"columns": [], "unused": []},
        **{"first_epoch": "2020-02-29T00:00:00Z", "last_epoch": "2020-02-29T00:10:00Z"},
    }
    assert (station["lon_deg"], station["interval_s"], station["repeated_epochs"]) == (90, 300, 2)
    assert station["values"]["ztd_m"] == {"n": 5, "min": 2.4015, "median": 2.4025, "max": 2.4435}


def test_every_file_is_tried_and_a_broken_one_sets_the_exit_status(folder):
    (folder / "a.tro").write_text(sinex_tro()[:-20])
    (folder / "b.csv").write_text(DELAYS)
    result = command(".")
    assert result.exit_code == 2
    assert "a.tro, line 15: the closing %=ENDTRO is missing" in result.stderr
    for words in ("b.csv: table format", "2 stations", "2.4015 to 2.4025", "3 rows read", "No position"):
        assert words in result.stdout
    found = json.loads(command(".", "--json").stdout)
    assert ([one["file"] for one in found["files"]], found["problems"][0]["line"]) == (["b.csv"], 15)
    assert command("b.csv").exit_code == 0


def test_the_reading_options_are_those_of_a_study(folder):
    (folder / "x.csv").write_text("01/02/2020 09:00;7;2401,5\n")
    options = ("--columns", "time=1,ztd=3", "--unit", "mm", "--station", "abcd", "--utc-offset-h", "-3")
    assert "`date_order`" in command("x.csv", *options).stderr
    (entry,) = json.loads(command("x.csv", *options, "--date-order", "dmy", "--json").stdout)["files"]
    assert (entry["stations"][0]["station"], entry["first_epoch"]) == ("ABCD", "2020-02-01T12:00:00Z")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"files": "absent.csv"}, "no such file"),
        ({"files": ".", "role": "wether"}, "Did you mean 'weather'"),
        ({"files": ".", "date_order": "ydm"}, "date_order"),
        ({"files": ".", "station_from_name": "("}, "not a regular expression"),
    ],
)
def test_bad_usage(folder, arguments, cause):
    with pytest.raises(api.InputError, match=cause):
        api.inspect(**arguments)


def test_many_files_are_described_together(folder):
    for day in range(1, 31):
        (folder / f"{day:02}.tro").write_text(
            sinex_tro([row.replace(":060:", f":{day:03}:") for row in ROWS])
        )
        (folder / f"{day:02}.gz").write_text("<html>")
    result = command(".")
    assert "01.tro and 29 more files" in result.stdout
    assert "90 rows read" in result.stdout
    assert "Likewise 29 more files" in result.stderr


def test_a_name_stays_text(folder):
    (folder / "[red]a.csv").write_text(STATIONS.replace("ABCD", "[bold]\x1b[2J"))
    shown = command("[red]a.csv").stdout
    assert "[red]a.csv" in shown
    assert "[BOLD]\\x1b[2J" in shown


@pytest.mark.requirement("INP-1")
def test_short_and_long_names_and_units_in_one_folder_are_one_station(folder):
    random = np.random.default_rng(0)
    for name, station, day in (
        ("abcd0600.20zpd.gz", "ABCD", "20:060"),
        ("IGS0OPSFIN_20200610000_01D_05M_ABCD00XYZ_TRO.TRO.gz", "ABCD00XYZ", "2020:061"),
    ):
        rows = [
            f" {station} {day}:{second:05} {random.normal(2550, 9):6.1f}    1.5"
            for second in range(0, 86_400, 300)
        ]
        (folder / name).write_bytes(gzipped(sinex_tro(rows, "TROTOT STDDEV").encode()))
    (folder / "more.csv").write_text("station,time,ztd\nabcd,2020-03-02 00:00,2.55\n")
    stations = api.analyse(folder, stages=["residuals"], jobs=1)["stations"]
    assert {key: station["n"] for key, station in stations.items()} == {"ABCD": 577}


def test_an_archive_s_own_metadata_places_its_station(folder):
    members = {
        "Metadaten_Geographie_00001.txt": b"Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum\n"
        b"1;11;53.5;10.0;19680101\n",
        "produkt.txt": b"STATIONS_ID;MESS_DATUM;P0;eor\n1;2020011318;1001.5;eor\n",
    }
    (folder / "a.zip").write_bytes(samples.zipped(members))
    assert api.inspect("a.zip")["files"][0]["stations"][0]["lat_deg"] == 53.5


@pytest.mark.parametrize("given", ["in", "in/*.csv", "in/a.csv"])
def test_an_absolute_path(folder, given):
    (folder / "in").mkdir()
    (folder / "in/a.csv").write_text(DELAYS)
    assert [entry["file"] for entry in api.inspect(folder / given)["files"]] == [f"{folder}/in/a.csv"]
