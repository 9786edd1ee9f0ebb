"""Tables as engineers export them, where a column that is passed over would change the meaning."""

import pytest

from tests.formats.samples import DELAYS, STATIONS, place, read, refusal, rows, workbook
from tropocert import api
from tropocert.errors import InputError
from tropocert.study.argument import open_study


def hourly(header, row):
    """Two days, with the delay last."""
    lines = [row.format(day=13 + at // 24, hour=at % 24, at=at) + f",2.4{at:02}" for at in range(48)]
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("date,hhmm", "20200113,1830", {}),
        ("date,time", "2020-01-13,1830", {}),
        ("date,time", "2020-01-13,18.30", {}),
        ("date,Time (h)", "2020-01-13,18.50", {}),
        ("time,AM/PM", "2020-01-13 06:30,PM", {}),
        ("date,hour,minute,AM/PM", "2020-01-14,12,30,am", {"utc_offset_h": 6}),
        ("MJD,SOD", "58861,66600", {}),
        ("mjd,time", "58861,18:30", {}),
        ("yyyy,mm,dd,hh,mm,ss", "2020,01,13,18,30,00", {}),
        ("Year,Mon,Day,Hour,Min", "2020,1,13,18,30", {}),
        ("Day,Hour", "2020-01-13,18:30", {}),
        ("GPS week,TOW", "2088,153000", {}),
        ("observationTime", "Mon Jan 13 18:30:00 UTC 2020", {}),
        ("GPS time", "2020 01 13 18 30 00", {}),
        ("Time (UTC+2)", "2020-01-13 20:30", {}),
        ("Time (UTC+0)", "2020-01-13 18:30", {}),
        ("time,timezone", "2020-01-13 15:00,-03:30", {}),
        ("time,timezone", "2020-01-13 18:30,UTC", {}),
        ("time,tz", "2020-01-13 19:30,Europe/Berlin", {"utc_offset_h": 1}),
        ("timestamp", "1578940200000", {"time_format": "unix_ms"}),
        ("date,hour,minute", "43843,18,30", {"time_format": "excel"}),
        ("date,hour,minute", "2020013,19,30", {"time_format": "%Y%j", "utc_offset_h": 1}),
    ],
)
def test_every_part_of_a_time_counts(header, cells, options):
    reading = read(f"station,{header},ztd_m\nABCD,{cells},2.4\n", **options)
    assert rows(reading) == [("ABCD", "2020-01-13T18:30:00Z", 2.4)]


@pytest.mark.parametrize(
    ("header", "row", "options", "cause"),
    [
        ("station,date,slot,ztd", "ABCD,2020-01-{day},{hour}", {}, "to hold the time of day"),
        ("station,date,hour,mi,ztd", "ABCD,2020-01-13,{day},{hour}", {}, "to hold the minute"),
        ("station,time,tz,ztd", "ABCD,2020-01-{day} {hour}:00,CET", {}, "`utc_offset_h`"),
        ("station,time,tz,ztd", "ABCD,2020-01-{day} {hour}:00,+{day}", {}, "time zone changes"),
        ("station,time (UTC+2),ztd", "ABCD,2020-01-{day} {hour}:00", {"utc_offset_h": 1}, "whichever"),
        ("station,date,time,ztd", "ABCD,2020-01-{day},{hour}.50", {}, "decimal hours"),
        ("station,week,sow,ztd", "ABCD,40,{at}", {}, "full GPS week"),
        ("station,time,ztd_gnss,ztd_model", "ABCD,2020-01-{day} {hour}:00,2.3", {}, "Choose one"),
        ("station,time,ztd_ours,ztd_model", "ABCD,2020-01-{day} {hour}:00,2.3", {}, "Choose one"),
        ("station,time,predicted ztd,ztd", "ABCD,2020-01-{day} {hour}:00,2.3", {}, "Choose one"),
    ],
)
def test_a_column_that_would_be_passed_over_is_asked_about(header, row, options, cause):
    assert cause in refusal(hourly(header, row), **options)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat,N/S,lon,E/W,height_msl_m", "33.45,S,70.6625,W,500"),
        ("Latitude (°S),Longitude (°W),Elevation (m MSL)", "33.45,70.6625,500"),
        ("station_lat,station_lon,station_height_msl", "-33.45,-70.6625,500"),
        ("lat_rad,lon (rad),height_msl_m", "-0.583812635,-1.233293283,500"),
    ],
)
def test_the_hemisphere_and_unit_of_an_angle(header, cells):
    (site,) = read(f"station,{header}\nABCD,{cells}\n", "stations").sites
    assert place(site) == ("ABCD", -33.45, -70.6625, 500, "msl")


def test_doubtful_positions():
    split = "station,lat_deg,lat_min,lon_deg,lon_min,height_msl_m\nABCD,33,27,70,39,500\n"
    assert "another column, 'lat_min'" in refusal(split, "stations")
    assert "either side" in refusal("station,lat,lon (W),height_msl_m\nABCD,33,-70,500\n", "stations")
    assert "gives no height" in read("station,time,lat,lon,ztd_m\nABCD,2020-01-13,33,70,2.4\n").notes[0]


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("ztd_ABCD_2020.csv", "time,ztd", ""),
        ("2020_ABCD.csv", "time,ztd", ""),
        ("data.csv", "# Station: ABCD\ntime,ztd", ""),
        ("abcd.csv", "id,time,ztd", "10{at:02},"),
        ("data.csv", "id,name,time,ztd", "{at},ABCD,"),
    ],
)
def test_where_the_station_is_named(name, header, row):
    reading = read(hourly(header, row + "2020-01-{day} {hour}:00"), name=name)
    assert [series.station for series in reading.series] == ["ABCD"]


def test_a_table_that_names_no_station():
    text = hourly("time,ztd", "2020-01-{day} {hour}:00")
    assert "does not name its station" in refusal(text, name="data.csv")
    merged = hourly("station,time,ztd", ",2020-01-{day} {hour}:00").replace("\n,", "\nABCD,", 1)
    assert "line 3: column 'station' is empty in most rows" in refusal(merged)
    placed = hourly("time,lat,lon,height_ell_m,ztd", "2020-01-{day} {hour}:00,47,8,100")
    assert read(placed, name="zurich_2020.csv").series[0].station == "ZURICH"


@pytest.mark.parametrize(("others", "cells"), [("pressure", "1000"), ("lat,lon,height_ell_m", "47,8,100")])
def test_delays_under_an_unknown_heading_do_not_pass_for_weather_or_a_list(tmp_path, others, cells):
    text = hourly(f"station,time,{others},Laufzeit", "ABCD,2020-01-{day} {hour}:00," + cells)
    (tmp_path / "a.csv").write_text(text)
    assert "'Laufzeit' looks like zenith delays" in api.inspect(tmp_path)["problems"][0]["cause"]
    assert api.init(tmp_path, out=tmp_path / "study.toml") == {"unrecognised": ["."]}


def test_a_folder_with_a_workbook_of_two_sheets_and_decisions(tmp_path):
    delays, stations = ([line.split(",") for line in text.splitlines()] for text in (DELAYS, STATIONS))
    (tmp_path / "a.xlsx").write_bytes(workbook(delays=delays, stations=stations))
    (tmp_path / "decisions.csv").write_text("station,start,decision,reason\n")
    study = open_study(tmp_path).study
    assert study.reference[0].paths == study.stations[0].paths
    assert study.screening.decisions == "decisions.csv"


def test_a_folder_with_two_decisions_files_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text(DELAYS)
    for name in ("decisions.csv", "decisions.xlsx"):
        (tmp_path / name).write_bytes(b"")
    with pytest.raises(InputError, match=r"decisions\.csv: .*decisions\.xlsx cannot both be used"):
        open_study(tmp_path)
