"""Every column, sheet and line is used, harmless or reported, and none changes a table's meaning unseen."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from typer.testing import CliRunner

from tests.formats.samples import document, place, read, refusal, rows, workbook
from tests.formats.tables.layouts import csv
from tests.formats.test_fuzz import ROUNDS, fuzz
from tropocert import api
from tropocert.cli.main import app
from tropocert.formats import registry
from tropocert.formats.tables import table

pytestmark = pytest.mark.requirement("TAB-2")
losses, proposals = pytest.mark.requirement("TAB-4"), pytest.mark.requirement("TAB-5")

T = pd.date_range("2021-03-01", periods=96, freq="30min")
Z = (2.36 + np.cumsum(np.random.default_rng(1).normal(0, 0.002, 96))).round(4)
SECONDS = T.to_numpy().astype("M8[s]").astype(np.int64)
NAME = "AAAA.csv"


def text(**columns):
    return csv(pd.DataFrame(columns))


PLAIN = text(time=T, ztd=Z)
ROOF = text(site="roof", time=T, ztd=Z)


def hours_ahead(content, **options):
    (series,) = read(content, name=NAME, **options).series
    (ahead_s,) = set(SECONDS - series.time_s)
    return ahead_s / 3600


def test_inspect_shows_what_became_of_each_column(tmp_path):
    content = (
        "# made on Monday\n"
        + pd.DataFrame({"time": T, "ZTD [mm]": Z * 1000, "pwv": 12.5, "gap": ""}).to_csv()
    )
    (path := tmp_path / NAME).write_text(content)
    (entry,) = api.inspect(path)["files"]
    assert entry["columns"] == [
        {"column": "column 'time'", "read_as": "time"},
        {"column": "column 'ZTD [mm]'", "read_as": "ztd in mm"},
    ]
    assert entry["unused"] == ["column 'pwv'", "the text 'made on Monday'"]
    shown = " ".join(CliRunner().invoke(app, ["inspect", str(path)]).stdout.split())
    assert "column 'ZTD [mm]' is ztd in mm" in shown
    assert "Not used: column 'pwv'" in shown


def test_inspect_parses_a_table_once_and_still_judges_its_values(tmp_path, monkeypatch):
    roles, parse = [], table.read
    monkeypatch.setattr(table, "read", lambda *given: roles.append(given[1]) or parse(*given))
    (tmp_path / NAME).write_text(text(time=T, ztd=Z, lat=48.1, lon=11.5, h=4000))
    assert "above what is usual" in api.inspect(tmp_path)["report"]
    assert roles == ["delay"]


def test_sheets_and_tables_of_other_roles_are_reported():
    listed = [["station", "lat", "lon", "h"], ["AAAA", 48.1, 11.5, 100]]
    book = workbook(AAAA=[line.split(",") for line in PLAIN.splitlines()], list=listed, notes=[["By hand"]])
    assert read(book).unused == ["sheet 'list', which holds station positions", "sheet 'notes'"]
    both = "station,lat,lon,h\nAAAA,48.1,11.5,100\n\n" + text(station="AAAA", time=T, ztd=Z)
    assert registry.identify(document(both)).roles == ("delay", "stations")
    assert (read(both).rows_used, read(both, "stations").rows_used) == (96, 1)


@pytest.mark.parametrize(
    ("above", "ahead_h"),
    [
        ("# UTC+05:30", 5.5),
        ("Time zone,Asia/Shanghai", 8),
        ("# All times: GMT -3", -3),
        ("# timezone=UTC", 0),
        ("# Exported 2024-05-01 10:00 UTC+2", 0),
    ],
)
def test_a_time_zone_in_the_text(above, ahead_h):
    assert hours_ahead(f"{above}\n{PLAIN}") == ahead_h


def test_a_time_zone_elsewhere():
    assert hours_ahead(PLAIN + "Times are UTC+8\n") == 8
    assert hours_ahead(PLAIN.replace("time", "Time UTC+8")) == 8
    assert hours_ahead(text(time_utc=T, timezone="UTC+8", ztd=Z)) == 0
    sheet = [line.split(",") for line in PLAIN.splitlines()]
    assert hours_ahead(workbook(a=sheet, notes=[["All times are local (UTC+2)"]])) == 2


def test_summer_time_against_pandas():
    utc = pd.date_range("2021-10-30 12:00", periods=96, freq="30min", tz="UTC")
    local = utc.tz_convert("Europe/Berlin").tz_localize(None)
    reading = read(text(time=local, tz="Europe/Berlin", ztd=Z), name=NAME)
    assert reading.set_aside == {"no time": 4}
    assert reading.series[0].time_s.tolist() == [one.timestamp() for one in utc[~local.duplicated(False)]]
    assert "skip this time" in refusal(
        text(time=T + pd.Timedelta("27D"), tz="Europe/Berlin", ztd=Z), name=NAME
    )


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("# Times in CET\n" + PLAIN, {}, "`utc_offset_h`"),
        ("# times are 8 hours ahead of UTC\n" + PLAIN, {}, "`utc_offset_h`"),
        ("# Time zone: UTC+8\n" + PLAIN, {"utc_offset_h": 9}, "whichever is wrong"),
        (text(time_cet=T, ztd=Z), {"columns": {"time": 1}}, "has 'CET'"),
        (text(time=T, gmtoffset=3600, ztd=Z), {}, "time_zone = 2"),
        (text(date=T.date[::2], hour=T.hour[::2], q=30, ztd=Z[::2]), {}, "minute = 3"),
        (text(time=T, ztd=Z, other=Z - 0.2), {}, "'other' looks like zenith delays too"),
        (text(time=T, ztd_cm=Z * 100, other=Z * 90), {}, "'other' looks like zenith delays too"),
        (text(time=T, zhd=Z - 0.1, ztd=Z), {"columns": {"ztd": 2}}, "takes column 'zhd' for the total"),
        (text(time=T, ztd=Z, wmo=np.repeat([10384, 10385], 48)), {}, "may name stations"),
        (text(time=T, ztd=Z, lat=np.repeat([48.1, 10.2], 48), lon=11.5), {}, "several places"),
        (text(time=T, ztd=Z, Ort=np.repeat(["AAAA", "BBBB"], 48)), {"station": "AAAA"}, "may name stations"),
        (text(time=T, AAAA=Z, ALTM=Z - 0.2), {}, "'ALTM' looks like zenith delays too"),
        (text(time=T, zhd=2.2, zwd=0.1, dzwd=Z - 2.3), {}, "seems to be a correction"),
        (text(time=T, azimuth=10, delay=Z), {}, "slant delays"),
        (text(timestamp=T + pd.Timedelta("8h"), utc=T, ztd=Z), {}, "so are not UTC"),
        (text(year=2021, day=T.day, Mnth=3, hour=T.hour + T.minute / 60, ztd=Z), {}, "month = 3"),
        (text(time=T[20:30].strftime("%Y-%m-%d %I:%M"), ztd=Z[20:30]), {}, "twelve hours"),
        (text(site="IGS", Punkt=np.repeat(["Ulm", "Bonn"], 48), time=T, ztd=Z), {}, "may name stations"),
        (ROOF + "Station: BBBB\n" + ROOF.replace("2021", "2022"), {}, "under the name BBBB"),
        (text(time=T, ztd=Z - Z.mean()), {"unit": "m"}, "holds no total delay"),
        (text(time=36_000 + 30.5 * np.arange(96), ztd=Z), {}, "bare number"),
        (text(timestamp=SECONDS, ztd=Z), {}, "unix (2021-03-01) or gps (2031-03-06)"),
        (text(decyear=(2021 + np.arange(96) / 365).round(4), ztd=Z), {}, "how long their year is"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_could_change_the_meaning_is_refused_by_its_cause(content, options, cause):
    assert cause in refusal(content, name=NAME, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# heights above mean sea level\nstation,lat,lon,h\nA,48.1,11.5,100\n", "`height_kind`"),
        ("station,lat,lon,height_msl,unit\nA,48.1,11.5,100,ft\n", "says 'ft'"),
        ("# longitude is positive west\nstation,lat,lon,h\nA,48.1,11.5,100\n", "'lon (W)'"),
        ("station,lat,new,lon,h\nA,-48.1,N,11.5,100\n", "either the sign or the letter"),
        ("station,lat (dd.mmss),lon,h\nA,48.06,11.5,100\n", "Convert the angles"),
        ("station,lat,min,sec,lon,min,sec,h\nA,48,6,0,11,30,0,100\n", "another column, 'min'"),
    ],
)
def test_what_could_move_a_station_is_refused(content, cause):
    assert cause in refusal(content, "stations")


def test_codes_that_differ_only_in_their_digits_are_not_one_heading_repeated():
    assert [one.station for one in read(text(time=T, P014=Z, P015=Z - 0.1)).series] == ["P014", "P015"]


def test_a_sheet_of_a_model_is_not_joined_to_one_of_measurements():
    sheets = {name: [["time", "ztd"], [f"2021-03-0{day}", 2.4]] for day, name in ((1, "GNSS"), (2, "ERA5"))}
    assert "a model's delays" in refusal(workbook(**sheets), station="AAAA")


def test_station_is_not_advised_for_a_table_that_may_hold_several():
    assert "may name stations" in refusal(
        text(time=T, ztd=Z, Ort=np.repeat(["Ulm", "Bonn"], 48)), name="x.csv"
    )


def test_columns_and_remarks_that_change_nothing_are_only_reported():
    random = np.random.default_rng(0)
    others = {"dop": random.uniform(1.5, 2.8, 96), "n": random.integers(7, 12, 96), "ztd_apriori": Z - 0.1}
    lines = text(time=T, ztd=Z, solution=np.repeat(["final", "rapid"], 48), **others).splitlines(True)
    reading = read("".join([*lines[:49], "# Day 2021-03-02\n", lines[0], *lines[49:]]), name=NAME)
    assert (reading.rows_used, len(reading.unused)) == (96, 5)


def test_a_year_above_each_block():
    content = "".join(f"Year: {year}\n" + text(doy=range(1, 97), ztd=Z) for year in (2021, 2022))
    assert [row[1][:10] for row in rows(read(content, name=NAME))[::96]] == ["2021-01-01", "2022-01-01"]


@pytest.mark.parametrize(
    ("days", "first_year"), [(365, 2021 + 59 / 365), (366, 2021 + 59 / 366), (365.25, 2000 + 7729.5 / 365.25)]
)
def test_each_kind_of_decimal_year(days, first_year):
    assert hours_ahead(text(year=(first_year + np.arange(96) / 48 / days).round(8), ztd=Z)) == 0


def test_a_position_above_the_header_needs_its_kind_of_height():
    (series,) = read("# Lat: 48.1, Lon: 11.5, Ellipsoidal height: 120 m\n" + PLAIN, name=NAME).series
    assert place(series.site) == ("AAAA", 48.1, 11.5, 120, "ellipsoidal")
    reading = read("# Lat: 48.1, Lon: 11.5, Height: 120 m\n" + PLAIN, name=NAME)
    assert (reading.series[0].site, len(reading.unused)) == (None, 1)


@pytest.mark.parametrize(
    ("heading", "cells", "options"),
    [
        ("outlier", [True, False], {}),
        ("flagged", [1, 0], {}),
        ("valid", [0, 1], {}),
        ("Quality", ["bad", "good"], {}),
        ("qc", [4, 0], {"columns": {"flagged": "qc"}}),
    ],
)
def test_a_flag_whose_meaning_is_certain(heading, cells, options):
    reading = read(text(time=T, ztd=Z, **{heading: cells * 48}), name=NAME, **options)
    assert (reading.series[0].columns["flagged"].tolist(), reading.unused) == ([1, 0] * 48, [])


@pytest.mark.parametrize(("heading", "cells"), [("flag", [1, 0]), ("qc", ["A", "B"]), ("flagged", [2, 0])])
def test_a_flag_whose_meaning_is_not(heading, cells):
    reading = read(text(time=T, ztd=Z, **{heading: cells * 48}), name=NAME)
    assert "flagged" not in reading.series[0].columns
    assert reading.unused == [f"column '{heading}', a flag of unknown meaning"]


def test_which_pressure_it_is():
    for content in (
        text(time=T, **{"Pressure (QNH)": 1013}),
        "# reduced to sea level\n" + text(time=T, p=1013),
    ):
        assert set(read(content, "weather", NAME).series[0].columns) == {"sea_level_pressure_hpa"}
    for columns, cause in (
        ({"temp_c": 10, "Baro": 1013}, "not known of which kind"),
        ({"lat": 47, "lon": 8, "elevation": 1500, "pressure": 1013}, "as high as at sea level"),
        ({"rhum": 50, "pres": 1013}, "like Meteostat's"),
        ({"pressure": 1013, "pressure_BBBB": 950}, "another station"),
    ):
        assert cause in refusal(text(time=T, **columns), "weather", NAME)


def test_means_in_a_workbook_are_marked():
    sheet = [["date", "ztd"], *([f"2021-03-{day:02}", 2.4] for day in range(1, 9))]
    assert "averaged" in read(workbook(**{"Daily means": sheet}), name=NAME).series[0].columns
    assert "averaged" not in read(workbook(noon=sheet), name=NAME).series[0].columns


def test_parts_that_meet_the_total_only_by_chance_are_dropped():
    reading = read(text(time=T, ztd=Z, zhd=2.2, zwd=Z - 2.2 + np.linspace(-0.03, 0.03, 96)), name=NAME)
    assert (set(reading.series[0].columns), reading.unused) == ({"ztd_m"}, ["column 'zhd'", "column 'zwd'"])


@losses
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(date=T.date, hr=T.hour, q=T.minute + 1, ztd=Z), "the minute, though column 'q' tells"),
        (text(time=T[:48].repeat(2), mode=["a", "b"] * 48, ztd=Z), "column 'mode' tells them apart"),
        (PLAIN + text(time=T, ztd=Z + 0.001).partition("\n")[2], "several stations or solutions"),
        (PLAIN + text(time=T[:12], ztd=Z[:12] - 0.2).partition("\n")[2], "several stations or solutions"),
        (text(time=T.where(T.minute == 0), ztd=Z), "48 of 96 rows have a value but no time"),
        (
            workbook(
                **{
                    year: [["time", "ztd"], *([str(t), z] for t in T[:9])]
                    for year, z in (("2020", 2.4), ("2021", 2.3))
                }
            ),
            "several sheets",
        ),
    ],
    ids=range(6),
)
def test_a_large_loss_stops_with_its_likely_cause(content, cause):
    assert cause in refusal(content, name=NAME)


@losses
def test_exact_repeats_marked_gaps_and_overlapping_days_are_no_loss():
    body = PLAIN.partition("\n")[2]
    assert read(PLAIN + body + body, name=NAME).rows_used == 3 * 96
    assert read(text(time=T, ztd=np.where(T.hour, -999, Z)), name=NAME).set_aside == {"no delay value": 92}
    assert read(PLAIN + text(time=T[:24], ztd=Z[:24] + 0.002).partition("\n")[2], name=NAME).rows_used == 120


def test_sound_lines_of_an_unknown_format_are_left_alone():
    message = refusal("Yr Doy Hr Total Zen Wet Zen\n" + "2024 60 0 2411.1 111.1\n" * 9, name=NAME)
    assert "no plain table. Leave its lines as they are" in message


def test_a_list_that_is_still_to_be_filled_in():
    for below in ("P014,,,\n", "# AACR,9.9,-84.1,1123.9\n"):
        assert read("station,lat_deg,lon_deg,height_ell_m\n" + below, "stations").sites == []


@proposals
@pytest.mark.parametrize(
    ("columns", "option"),
    [
        ({"t": T, "p": 101_300.5, "k": 289.7, "w": 23.1, "z": Z, "s": 0.0005}, "time=1,ztd=5"),
        (
            {"s": "AAAA", "d": T.date, "c": T.time, "h": Z - 0.1, "w": 0.1, "z": Z},
            "station=1,date=2,time=3,ztd=6",
        ),
        (
            {"y": T.year, "d": T.day_of_year, "s": SECONDS % 86_400, "z": Z * 1000},
            "year=1,doy=2,second=3,ztd=4",
        ),
        ({"mjd": SECONDS / 86_400 + 40_587, "z": Z}, "time=1,ztd=2"),
    ],
)
def test_a_proposal_works_as_typed_and_is_never_assumed(columns, option):
    content = text(**columns).partition("\n")[2]
    message = refusal(content, name=NAME)
    assert f"--columns {option}." in message
    assert content.partition("\n")[0].replace(",", " | ") in message
    (series,) = read(content, name=NAME, columns=table.propose(document(content)).columns).series
    assert np.array_equal(series.time_s, SECONDS)
    assert series.columns["ztd_m"] == pytest.approx(Z)


@proposals
def test_nothing_is_proposed_between_two_columns_like_delays():
    assert table.propose(document(text(t=T, a=Z, b=Z - 0.1).partition("\n")[2])).columns == {}
    assert table.propose(document(PLAIN)) is None


def test_parquet_as_pandas_saves_it():
    frame = pd.DataFrame({"AAAA": Z.astype("f4"), "BBBB": Z}, T.tz_localize("Asia/Tokyo"))
    reading = read(frame.to_parquet())
    assert [one.station for one in reading.series] == ["AAAA", "BBBB"]
    assert np.array_equal(reading.series[0].time_s, SECONDS - 9 * 3600)
    assert np.array_equal(reading.series[0].columns["ztd_m"], Z)


def test_a_matlab_matrix_is_a_table_without_a_header():
    savemat(file := io.BytesIO(), {"data": np.c_[738_216 + np.arange(96) / 48, Z]})
    assert "--columns time=1,ztd=2" in refusal(file.getvalue(), name=NAME)
    assert hours_ahead(file.getvalue(), columns={"time": 1, "ztd": 2}) == 0
    assert "option -v7" in refusal(b"MATLAB 7.3 MAT-file" + bytes(600))


@pytest.mark.requirement("INP-9")
@pytest.mark.parametrize(
    "content",
    [
        pd.DataFrame({"station": "AAAA", "time": T[:5], "ztd": Z[:5]}).to_parquet(compression=None),
        "Station: AAAA\n# UTC+1\ntime,ztd\n2021-03-01 01:00,2.401\n"
        "Station: BBBB\nztd_mm,time\n2402,2021-03-02\n",
        "time,variable,value,units\n2021-03-01,ztd,2.401,m\n2021-03-01,zwd,0.1,m\n2021-03-02,ztd,2.402,m\n",
        "decimal_year,AAAA,BBBB,flag\n2021.16164384,2.401,2.301,ok\n2021.16170091,2.402,2.302,bad\n",
        "station,date,time,ztd,station.1,ztd.1\nA,2021-03-01,00:00,2.401,B,2.301\nA,,00:30,2.402,B,2.302\n",
    ],
    ids=range(5),
)
def test_damaged_layouts(content):
    assert read(content, name=NAME).rows_used >= 2
    assert fuzz(NAME, document(content).data, ROUNDS) == "table"
