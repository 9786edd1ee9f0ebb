"""Tables as people save them give the clean file's result, or a message that names the setting."""

from datetime import date, datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import DELAYS, STATIONS, WEATHER, place, read, refusal, rows, workbook

pytestmark = pytest.mark.requirement("INP-5")
ambiguity = pytest.mark.requirement("INP-6")

CLEAN = [
    ("ABCD", "2020-01-12T00:00:00Z", 2.4015, 0.0015),
    ("ABCD", "2020-01-13T06:30:00Z", 2.4025, 0.0025),
    ("EFGH", "2020-02-01T18:00:00Z", 2.1435, 0.0125),
]
PLACES = [("ABCD", 47.375, 8.5417, 108.25, "ellipsoidal"), ("EFGH", -33.45, -70.6625, 1067.96, "ellipsoidal")]


def european(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVINGS = {
    "as it is": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Zürich, 10 °C\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "decimal commas": european,
    "declared separator": lambda text: "sep=;\n" + european(text),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell}"' for cell in european(line).split(";"))
    ),
    "bars": lambda text: text.replace(",", " | "),
    "spaces": lambda text: text.replace(",", "   "),
    "upper case": str.upper,
    "lower case": str.lower,
    "title": lambda text: f'Report 12; "draft",,,\nYear,2020,,\n,,,\n{text}',
    "comments": lambda text: f'# station, time, ztd: a 5" gauge\n# more\n# more\n#{text}# end\n',
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "empty first column": each_line(lambda line: f",{line}"),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "no last newline": str.rstrip,
    "typeset minus": lambda text: text.replace(",-", ",−"),
    "workbook": lambda text: workbook(
        notes=[["by hand"]], data=[["Title"], [], *(line.split(",") for line in text.split("\n"))]
    ),
}


def delays(content, **options):
    return rows(read(content, **options), "ztd_m", "sigma_m")


def places(content, **options):
    return [place(site) for site in read(content, "stations", **options).sites]


def one_time(cell, heading="time", **options):
    return rows(read(f"station;{heading};ztd_m\nABCD;{cell};2.4\n", **options))[0][1]


@pytest.mark.parametrize("saving", SAVINGS)
def test_ways_of_saving(saving):
    assert delays(SAVINGS[saving](DELAYS)) == CLEAN
    assert places(SAVINGS[saving](STATIONS)) == PLACES


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-01-13T18:30:00Z", "2020-01-13 18:30:00.000+00:00", "2020/01/13 18:30", "13.01.2020 18:30"),
        *("13/1/2020 18:30", "1/13/2020 6:30 PM", "1/13/20 18:30", "13-Jan-20 18:30", "13 janv. 2020 18h30"),
        *(
            "Mon, 13 Jan 2020 18:30:00 GMT",
            "January 13th, 2020 6:30 p.m.",
            "20200113T183000Z",
            "202001131830",
        ),
        *("2020-01-14T00:00+05:30", "2020-01-13 13:30-0500", "2020-01-13 20:30 UTC+2", "2020:013:66600"),
        *("2020-013 18:30", "2020-01-13 18:29:59.9", "2020年1月13日 18:30", "13.1.2020 18.30"),
    ],
)
def test_spellings_of_a_time(cell):
    assert one_time(cell) == "2020-01-13T18:30:00Z"


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("date;time", "13.01.2020;18:30", {}),
        ("date;hh:mm", "2020-01-13;18:30", {}),
        ("date;hour", "2020-01-13;18:30", {}),
        ("date;hour", "2020-01-13;18.5", {}),
        ("Date;times", "2020-01-13;66600", {}),
        ("year;month;day;hour;minute", "2020;1;13;18;30", {}),
        ("year;month;day;time", "20;1;13;18:30", {}),
        ("doy", "13.77083", {"year": 2020}),
        ("MJD", "58861.77083", {}),
        ("time", "43843.7708333", {"time_format": "excel"}),
        ("date;time", "43843;18:30", {"time_format": "excel"}),
        ("time", "1578940200", {"time_format": "unix"}),
        ("time", "30 18 013 2020", {"time_format": "%M %H %j %Y"}),
        ("time (local)", "2020-01-13 15:30", {"utc_offset_h": -3}),
        ("time", "2020-01-13 19:30 CET", {"utc_offset_h": 1}),
        ("time", "2020-01-13 18:30Z", {"utc_offset_h": 1}),
        ("time (yyyy-mm-dd hh:mm)", "2020-01-13 18:30", {}),
    ],
)
def test_other_ways_to_give_a_time(heading, cell, options):
    assert one_time(cell, heading, **options) == "2020-01-13T18:30:00Z"


@given(
    st.datetimes(datetime(1960, 1, 1), datetime(2049, 1, 1)),
    st.sampled_from(
        [("%d/%m/%Y %H:%M:%S", "dmy"), ("%m/%d/%y %I:%M:%S %p", "mdy"), ("%d %B %Y %H:%M:%S", None)]
    ),
)
def test_times_against_the_standard_library(moment, spelling):
    pattern, order = spelling
    assert one_time(moment.strftime(pattern), date_order=order) == moment.strftime("%Y-%m-%dT%H:%M:%SZ")


@ambiguity
def test_day_or_month_first():
    text = "station,time,ztd_m\nABCD,01/02/2020,2.4\n"
    assert "line 2: the date '01/02/2020' may be 2020-02-01 or 2020-01-02. Set `date_order`" in refusal(text)
    assert rows(read(text, date_order="mdy"))[0][1][:10] == "2020-01-02"
    assert rows(read(text + "ABCD,13/02/2020,2.4\n"))[0][1][:10] == "2020-02-01"
    assert "line 4" in refusal(text + "ABCD,13/02/2020,2.4\nABCD,02/14/2020,2.4\n")


@ambiguity
@pytest.mark.parametrize(
    ("role", "text", "setting"),
    [
        ("delay", "station,time,ztd_m\nABCD,43843.5,2.4\n", "`time_format`"),
        ("delay", "station,time (local),ztd_m\nABCD,2020-01-01 06:00,2.4\n", "`utc_offset_h`"),
        ("delay", "station,time (MST),ztd_m\nABCD,2020-01-01 06:00,2.4\n", "`utc_offset_h`"),
        ("delay", "station,time,ztd_m\nABCD,2020-01-01 06:00 CST,2.4\n", "`utc_offset_h`"),
        ("delay", "station,doy,ztd_m\nABCD,13.5,2.4\n", "`year`"),
        ("delay", "station,time,ztd\nABCD,2020-01-01,241\n", "`unit`"),
        ("delay", "station,time,ztd (ft)\nABCD,2020-01-01,7.9\n", "`unit`"),
        ("delay", "station,time,ztd_m,sigma\nABCD,2020-01-01,2.4,1.5\n", "units = { sigma"),
        ("delay", "station\ttime\tztd\nABCD\t2020-01-01\t2,401\n", "`decimal`"),
        ("delay", "station,time,ztd_m,ZTD_mm\nABCD,2020-01-01,2.4,2400\n", "`columns`"),
        ("delay", "2020-01-01,1013.2,2.4\n", "`columns`"),
        ("delay", "station,time,value\nABCD,2020-01-01,2.4\n", "`columns`"),
        ("delay", "time,ztd_m\n2020-01-01,2.4\n", "`station`"),
        ("delay", "station,time,ztd_m\nZÜRI,2020-01-01,2.4\n".encode("cp1252"), "`encoding`"),
        ("weather", "station,time,temperature\nABCD,2020-01-01,41\n", "units = { temperature"),
        ("weather", "station,time,pressure\nABCD,2020-01-01,760\n", "units = { pressure"),
        ("stations", "station,lat,lon,height\nABCD,47,8,100\n", "`height_kind`"),
        ("stations", "station,lat,lon,H\nABCD,47,8,100\n", "`height_kind`"),
        ("stations", "station,lat,lon,elevation (m)\nABCD,47,8,100\n", "`height_kind`"),
    ],
)
def test_an_ambiguity_names_its_setting(role, text, setting):
    assert setting in refusal(text, role, "table.csv")


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        *(("ztd", cell, {}) for cell in ("2.4015", "2401.5", "2,401.5", "2.401,5", "2 401,5")),
        *(("ZTD [mm]", "2401.5", {}), ("Zenith total delay (cm)", "240.15", {}), ("ztd", "2401.5 mm", {})),
        ("retardo (mm)", "2.4015E3", {"columns": {"ztd": "Retardo (mm)"}}),
        ("v", "2401.5", {"columns": {"ztd": 3}, "unit": "mm"}),
    ],
)
def test_files_in_millimetres_beside_files_in_metres(heading, cell, options):
    assert rows(read(f"station;time;{heading}\nABCD;2020-01-01;{cell}\n", **options))[0][2] == 2.4015


@pytest.mark.requirement("INP-7")
def test_a_wrong_or_mixed_unit_is_refused():
    assert "median zenith delay is 0.002401 m" in refusal(DELAYS.replace("ztd_m", "ztd_mm"))
    assert "the settings give ztd in mm" in refusal(DELAYS, unit="mm")
    assert "line 3: 2402.5 in column 'ztd_m'" in refusal(DELAYS.replace("2.4025", "2402.5"))
    assert "line 3" in refusal(DELAYS.replace("2.4025", "240.25 cm"))


def test_a_row_of_units_under_the_header():
    text = "station,time,pressure,temperature,wind\n,UTC,inHg,[°F],kt\nABCD,2020-01-01,30,50,3600\n"
    assert rows(read(text, "weather"), "pressure_hpa", "temperature_k", "wind_m_s")[0][2:] == (
        1015.917,
        283.15,
        1852,
    )


def test_weather():
    columns = "pressure_hpa", "temperature_k", "humidity_pct", "rain_mm"
    expected = [("ABCD", "2020-01-12T00:00:00Z", 1001.5, 283.15, 50, 1.5)]
    assert rows(read(WEATHER, "weather"), *columns) == expected
    settings = {
        "columns": {"time": 1, "pressure": 2, "temperature": 3, "humidity": 4, "rain": 5},
        "units": {"humidity": "fraction", "rain": "cm"},
    }
    assert (
        rows(read("2020-01-12,100150,283.15,0.5,0.15\n", "weather", "ABCD.csv", **settings), *columns)
        == expected
    )
    assert set(read(WEATHER.replace("pressure_hpa", "SLP"), "weather").series[0].columns) == {
        "sea_level_pressure_hpa",
        *columns[1:],
    }


@pytest.mark.parametrize("top", ["", "A title\n", "fecha,otro,retardo\n"])
def test_numbered_columns_with_or_without_a_header(top):
    options = {"columns": {"time": 1, "ztd": 3}, "station_from_name": r"_(\w{4})\."}
    reading = read(top + "2020-01-12 00:00,7,2.4015\n", name="a_b/x_abcd.csv", **options)
    assert (reading.rows_read, rows(reading)) == (1, [CLEAN[0][:3]])


@pytest.mark.parametrize("position", [2, 3])
def test_a_time_of_day_after_a_space_is_never_lost(position):
    reading = read("2020-01-13 06:30 2.4025\n", columns={"time": 1, "ztd": position}, station="ABCD")
    assert rows(reading) == [CLEAN[1][:3]]


def test_wrong_columns_are_explained():
    assert "Did you mean 'sigma'" in refusal(DELAYS, columns={"sgima": 4})
    assert "no column is headed 'retardo': they are station, time" in refusal(
        DELAYS, columns={"ztd": "retardo"}
    )
    assert "no row has the columns" in refusal(DELAYS, columns={"ztd": 9})
    assert "Count from 1" in refusal(DELAYS, columns={"ztd": 0})


@pytest.mark.requirement("INP-3")
def test_every_row_is_used_or_counted():
    text = DELAYS + "".join(
        f"ABCD,2020-03-01,{mark},\n" for mark in ("", "NA", "#N/A", "*****", "-99.9", "0", "7")
    )
    text += ",2020-03-01,2.4,\nABCD,,2.4,\nstation,time,ztd_m,sigma_m\nTotal,,9.3,\nEnd of the report\n"
    reading = read(text, missing=(7,))
    assert rows(reading, "ztd_m", "sigma_m") == CLEAN
    assert reading.rows_read == text.count("\n") - 1
    assert reading.set_aside == {
        "no delay value": 7,
        "no station": 1,
        "no time": 1,
        "repeated header": 1,
        "text, not data": 2,
    }


@pytest.mark.requirement("INP-4")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DELAYS.replace("2.4025", "2.4O25"), "line 3: '2.4O25' in column 'ztd_m' is not a number"),
        (DELAYS.replace("2.4025", "2,4025"), "line 3: the row has 5 cells where 4"),
        (DELAYS.replace(",2.4025,0.0025", ""), "line 3: the row has 2 cells"),
        (DELAYS.replace("ABCD,2020-01-13", '"ABCD,2020-01-13'), "line 3: the row cannot be split"),
        (DELAYS.replace("02-01", "02-30"), "line 4: 2020-02-30 is not a date"),
        (DELAYS.replace("06:30", "25:30"), "line 3: 25:30:00 is not a time"),
        (DELAYS[:-10], "line 4: the row has 3 cells"),
        ("station,time,ztd\nABCD,2020-01-01,2441.5\nABCD,2020-01-02,244", "line 3: the file seems cut short"),
        ("station,time,ztd\nABCD,2020-01-01,2.4410\nABCD,2020-01-02,2.4", "line 3: the file seems cut short"),
        ("station,year,doy,ztd\nABCD,2019,366,2.4\n", "line 2: the day 366 is impossible"),
        ("station,time,ztd\n", "a header but no rows"),
    ],
)
def test_a_fault_is_refused_at_its_line(text, message):
    assert message in refusal(text)


def test_predicted_parts():
    assert rows(read("time,zhd_m,zwd_m\n2020-01-01,2.3,0.1\n", station="A"), "ztd_m", "zhd_m")[0][2:] == (
        2.4,
        2.3,
    )
    text = "time,ztd,hydrostatic_delay,wet_delay\n2020-01-01,2.4,2.3,0.1\n2020-01-02,2.4,2.4,2.4\n"
    assert (
        str([row[2:] for row in rows(read(text, station="A"), "ztd_m", "zhd_m")])
        == "[(2.4, 2.3), (2.4, nan)]"
    )


def test_two_places_under_one_code_stay_apart():
    text = "station,time,ztd_m,lat,lon,h\nABCD,2020-01-01,2.4,10,350,5\nABCD,2020-01-01,2.3,-40,20,300\n"
    assert [place(series.site)[1:4] for series in read(text).series] == [(10, -10, 5), (-40, 20, 300)]


@pytest.mark.parametrize(
    ("heading", "options", "kind"),
    [
        ("Ellipsoidal height (m)", {}, "ellipsoidal"),
        ("h", {}, "ellipsoidal"),
        ("height_msl_m", {}, "msl"),
        ("Orthometric Height", {}, "msl"),
        ("h", {"height_kind": "msl"}, "msl"),
        ("cota", {"columns": {"height_msl_m": "cota"}}, "msl"),
    ],
)
def test_an_ellipsoidal_height_is_never_taken_for_one_above_sea_level(heading, options, kind):
    assert places(f"station,lat,lon,{heading}\nABCD,47,8,100\n", **options) == [("ABCD", 47, 8, 100, kind)]


def test_the_setting_cannot_contradict_the_heading():
    assert "`height_kind` is msl but" in refusal(STATIONS, "stations", height_kind="msl")


@pytest.mark.parametrize(
    "cells", ["33°27'0\" S;70°39'45\" W", "-33 27 0;-70:39:45", "S 33.45;70.6625W", "-33,45°;289,3375"]
)
def test_spellings_of_an_angle(cells):
    assert places(f"station;lat;lon;h\nEFGH;{cells};1067.96\n") == PLACES[1:]


def test_points_between_thousands_beside_decimal_commas():
    assert places("station;lat;lon;h\nABCD;47,375;8,541;1.067\n")[0][1:4] == (47.375, 8.541, 1067)


def test_geocentric_coordinates_and_feet():
    assert places("#Site X Y Z\nABCD 0 6378237 0\n") == [("ABCD", 0, 90, 100, "ellipsoidal")]
    assert places("id,lat,lon,altitude_msl_ft\nABCD,1,2,1000\n") == [("ABCD", 1, 2, 304.8, "msl")]


@pytest.mark.requirement("INP-7")
def test_impossible_positions_are_refused():
    assert "swapped" in refusal(STATIONS.replace("47.375,8.5417", "121.2,31.1"), "stations")
    assert "line 3: 1067960" in refusal(STATIONS.replace("1067.96", "1067960"), "stations")
    assert "not on the Earth's surface" in refusal("station,x,y,z\nABCD,465000,5247000,400\n", "stations")


def test_a_station_listed_twice_or_without_a_position():
    reading = read(STATIONS + "abcd,47.375,8.5417,108.25\nABCD,10,10,10\nIJKL,,,\n", "stations")
    assert [place(site) for site in reading.sites] == [*PLACES, ("ABCD", 10, 10, 10, "ellipsoidal")]
    assert reading.set_aside == {"station listed twice": 1, "no position": 1}


def test_a_workbook_with_typed_cells():
    table = [["Station", "Date", "Time", "ZTD (m)"], ["ABCD", date(2020, 1, 13), time(6, 30), 2.402]]
    assert rows(read(workbook(a=table))) == [("ABCD", "2020-01-13T06:30:00Z", 2.402)]
    table = [["station", "time", "ztd"], *(["ABCD", datetime(2020, 1, 13, hour), 2402] for hour in (0, 6))]
    assert [row[1][11:16] for row in rows(read(workbook(a=table)))] == ["00:00", "06:00"]


def test_every_sheet_is_read_unless_one_is_chosen():
    book = workbook(
        **{name: [["station", "time", "ztd"], [name, "2020-01-01", 2.4]] for name in ("ABCD", "EFGH")}
    )
    assert [row[0] for row in rows(read(book))] == ["ABCD", "EFGH"]
    chosen = read(book, sheet="efgh")
    assert ([row[0] for row in rows(chosen)], chosen.unused) == (["EFGH"], ["sheet 'ABCD'"])
    assert "no sheet 'EFGX'" in refusal(book, sheet="EFGX")


def test_a_title_can_say_that_the_table_is_simulated():
    assert read(f"# SIMULATED\n{DELAYS}").simulated
    assert not read(DELAYS).simulated
