"""The weather and storm readers on small invented files, with the faults that such readers tend to have."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.weather import readers as weather_readers
from tropocert.formats.weather.rows import CONVERTED, rain_increments
from tropocert.times import from_iso, iso

NAN = np.nan


def rinex(*rows, types=("     3    PR    TD    HR",), marker="TEST", more=()):
    header = [("     2.11           METEOROLOGICAL DATA", "RINEX VERSION / TYPE"), (marker, "MARKER NAME")]
    header += [*((line, "# / TYPES OF OBSERV") for line in types), *more, ("", "END OF HEADER")]
    return "\n".join([*(f"{text:60}{label}" for text, label in header), *rows, ""])


def isd(time="202001020300", kind="FM-15", celsius="+01505", sea_level="102115", additional=""):
    return (
        f"000012345699999{time}4+45000-007500{kind}+0100XXXX V0201801N00515"
        f"9999999N9999999N9{celsius}+00505{sea_level}{additional}\n"
    )


FILES = {
    "rinex-met": rinex(" 20  1  2  3  0  0 1001.5   15.0   51.2"),
    "isd": isd(additional="ADDMA1101355100155"),
    "isd-lite": "2020 01 02 03   150    50 10135   180    51 -9999    -1 -9999\n",
    "global-hourly": "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,REPORT_TYPE,TMP,DEW,MA1\n"
    '12345699999,2020-01-02T03:00:00,45,-7.5,100,FM-12,"+0150,1","+0050,1","99999,9,10015,1"\n',
    "gsod": "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,TEMP,DEWP,STP,STP_ATTRIBUTES,PRCP,FRSHTT\n"
    "12345699999,2020-01-02,45,-7.5,100,59.0,41.0,001.5,24,99.99,000000\n",
    "ghcnh": "STATION|DATE|LATITUDE|LONGITUDE|Elevation|temperature|dew_point_temperature|"
    "station_level_pressure|sea_level_pressure\nXXI0000TEST|2020-01-02T03:00:00|45|-7.5|100|15.0|5.0|1001.5|\n",
    "lcd": "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,HourlyDryBulbTemperature,HourlyDewPointTemperature,"
    "HourlyStationPressure,REM\n"
    "XXW00099999,2020-01-02T02:00:00,45,-7.5,100,15.0,5.0s,1001.5,METAR XXXX 020300Z\n",
    "dwd": "STATIONS_ID;MESS_DATUM;QN;PP_10;TT_10;RF_10;TD_10;eor\n"
    " 99999;202001020300;3;1001.5;15.0;51.2;-999;eor\n",
    "metar": "#DEBUG: a comment\nstation,valid,lon,lat,elevation,tmpf,dwpf,alti,mslp\n"
    "XYZ,2020-01-02 03:00,-7.5,45,100,59.00,41.00,29.927,M\n",
    "isd-history": '"USAF","WBAN","ICAO","LAT","LON","ELEV(M)","END"\n'
    '"123456","99999","KXYZ","+45.0","-007.5","+0100.0","20200101"\n"123457","99999","","","","","20200101"\n',
    "dwd-stations": "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname\n"
    "--- ---\n99999 19500401 20110331 100 45.0 -7.5 Erfunden\n",
    "hurdat2": "CP012020, INVENTED, 2,\n20200102, 0000,  , HU, 15.0S, 179.5W,  90, 950\n"
    "20200102, 0600, L, LO, 15.5S, 179.5E, -99, -999\n",
    "ibtracs": "SID,NAME,ISO_TIME,NATURE,LAT,LON,WMO_WIND,TRACK_TYPE,USA_WIND\n"
    " , , , ,degrees_north,degrees_east,kts, ,kts\n"
    "CP012020,INVENTED,2020-01-02 06:00:00,ET,-15.5,179.5, ,main, \n"
    "CP012020,INVENTED,2020-01-02 00:00:00,TS,-15.0,180.5,80,main,90\n"
    "CP022020,INVENTED,2020-01-02 00:00:00,TS,-15.0,180.5,80,spur-merge,90\n",
}
WEATHER = [reader.FORMAT for reader in weather_readers.READERS if "weather" in reader.ROLES]


def read(text, name="123456-99999-2020", **options):
    document = Document(name, text.encode("latin-1") if isinstance(text, str) else text)
    return registry.read(document, registry.identify(document).roles[0], ReadOptions(**options))


def column(reading, name):
    return reading.series[0].columns[name].tolist()


@pytest.mark.requirement("WEA-4")
@pytest.mark.parametrize("form", WEATHER)
@pytest.mark.parametrize("saved", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")])
def test_one_observation_reads_the_same_in_every_format(form, saved):
    reading = read(saved(FILES[form]))
    (series,) = reading.series
    assert (reading.format, reading.rows_read, reading.rows_used) == (form, 1, 1)
    assert iso(series.time_s[0]) == f"2020-01-02T{'12' if form == 'gsod' else '03'}:00:00Z"
    assert column(reading, "temperature_k") == pytest.approx([288.15])
    assert column(reading, "humidity_pct") == pytest.approx([100 * 8.725 / 17.057], abs=0.1)  # steam tables
    if form == "isd-lite":
        assert "pressure_hpa" not in series.columns
        assert (column(reading, "sea_level_pressure_hpa"), column(reading, "rain_mm")) == ([1013.5], [0])
    else:
        assert column(reading, "pressure_hpa") == pytest.approx([1001.5], abs=0.05)
    if series.site:
        assert (series.site.lon_deg, series.site.height_m, series.site.height_kind) == (-7.5, 100, "msl")


@pytest.mark.parametrize(
    ("year", "full"), [("95", 1995), ("80", 1980), ("00", 2000), (" 5", 2005), ("79", 2079)]
)
def test_two_digit_years(year, full):
    assert read(rinex(f" {year}  1  2  0  0  0 1001.5")).series[0].time_s[0] == from_iso(f"{full}-01-02")


def test_the_end_of_a_day_is_the_start_of_the_next():
    reading = read(rinex(" 20 12 31 24  0  0 1001.5", " 16 12 31 23 59 60 1001.5"))
    assert reading.series[0].time_s.tolist() == [from_iso("2021-01-01"), from_iso("2017-01-01")]


@pytest.mark.requirement("WEA-4")
def test_rinex_types_in_any_order_and_on_a_second_line():
    types = ("    11    ZW    ZD    ZT    WD    WS    RI    HI    HR    XX", "          TD    PR")
    first = "    1.0    2.0    3.0  270.0    5.5   12.0    0.0   80.0"
    rows = (f" 20  1  2  0  0  0{first}", "        9.0   15.0 1001.5", f" 20  1  2  0  5  0{first}", "")
    reading = read(rinex(*rows, f" 20  1  2  0 10  0{first}", "        9.0   16.0 1002.5", types=types))
    np.testing.assert_array_equal(column(reading, "pressure_hpa"), [1001.5, NAN, 1002.5])
    assert [column(reading, name)[0] for name in ("humidity_pct", "wind_m_s", "rain_mm")] == [80, 5.5, 1.2]


def test_overflowed_blank_and_marked_fields_are_missing_and_an_empty_row_is_counted():
    rows = (
        " 20  1  2  0  0  0*******   15.0",
        " 20  1  2  0  5  0 1001.5 -999.9",
        " 20  1  2  0 10  0 -999.9",
    )
    reading = read(rinex(*rows))
    np.testing.assert_array_equal(column(reading, "pressure_hpa"), [NAN, 1001.5])
    assert (reading.rows_read, reading.set_aside) == (3, {"no weather value": 1})
    assert read(rinex()).rows_read == 0


def test_the_barometer_s_position_the_station_s_name_and_the_simulated_mark():
    position = "".join(f"{value:14.4f}" for value in (6378137 + 40, 0, 0, 42.5))
    more = [(f"{position} PR", "SENSOR POS XYZ/H"), ("SIMULATED", "COMMENT")]
    reading = read(rinex(" 20  1  2  0  0  0 1001.5", marker="A Place", more=more), "in.zip!abcd0020.20m")
    site = reading.series[0].site
    assert (site.code, site.lat_deg, site.height_m, site.height_kind) == ("ABCD", 0, 42.5, "ellipsoidal")
    assert reading.simulated
    assert read(FILES["rinex-met"], station="wxyz").series[0].station == "WXYZ"


@pytest.mark.requirement("WEA-5")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rinex(" 21  2 29  0  0  0 1001.5"), "line 5: 2021-02-29 is not a date"),
        (rinex(" 21  2 28 24  0  1 1001.5"), "line 5: 24:00:01 is not a time"),
        (rinex(" 21  2 28  0  0  0 1001.5", " 21  2 28  0  5  0 100"), "line 6: a value is cut short"),
        (rinex(*[" 21  2 28  0  0  0 10O1.5"] * 2), "line 5: '10O1.5' is not a number"),
        (rinex(types=["     4    PR    TD    HR"]), "line 3: the count"),
        (rinex()[:150], "no END OF HEADER"),
        (isd() + isd()[:90], "line 2: the line is not a whole ISD record"),
        (FILES["isd-lite"] + FILES["isd-lite"][:29], "line 2: the line is not the twelve"),
        (FILES["dwd"][:-20], "line 2: the row has 4 fields"),
        (FILES["metar"].replace("2020-01-02", "01/02/2020"), "line 3: '01/02/2020 03:00' is not a time"),
        (FILES["hurdat2"].replace(", 2,", ", 3,"), "line 1: the file ends after 2 of the 3 fixes"),
        (FILES["hurdat2"].replace(", 2,", ", 1,"), "line 3: a storm's header was expected"),
        ("<!DOCTYPE html><title>Log in</title>", "web page"),
    ],
    ids=range(13),
)
def test_a_damaged_file_is_refused_with_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_isd_lite_needs_its_station_named():
    with pytest.raises(InputError, match="set `station`"):
        read(FILES["isd-lite"], "weather.txt")
    assert read(FILES["isd-lite"], "weather.txt", station="123456-99999").series[0].station == "123456-99999"


def test_isd_flags_summaries_and_remarks():
    rows = isd(celsius="+01503", sea_level="095002", additional="ADDAA106012091REMMET MA1101355050005")
    reading = read(rows + isd(kind="SOD  ") + isd("202001020400", celsius="+99999", sea_level="099995"))
    assert reading.set_aside == {"daily or monthly summary": 1}
    assert set(reading.series[0].columns) == {"sea_level_pressure_hpa", "rain_mm", "wind_m_s"}
    assert column(reading, "sea_level_pressure_hpa") == [950, 999.9], "a suspect low may be a storm"
    assert column(reading, "rain_mm")[0] == 12


@pytest.mark.requirement("WEA-3")
def test_an_altimeter_setting_is_converted_but_never_mixed_with_measured_pressure():
    setting, measured = (
        isd(additional="ADDMA1101325999999"),
        isd("202001020400", additional="ADDMA1101325099005"),
    )
    airport = read(setting * 3 + measured)
    assert column(airport, "pressure_hpa") == pytest.approx([1001.24] * 4, abs=0.02)  # ISO 2533 at 100 m
    assert CONVERTED in airport.notes
    synoptic = read(setting + measured)
    np.testing.assert_array_equal(column(synoptic, "pressure_hpa"), [NAN, 990])
    assert CONVERTED not in synoptic.notes
    without_height = read("station,valid,alti\nXYZ,2020-01-02 03:00,29.92\n")
    assert set(without_height.series[0].columns) == {"sea_level_pressure_hpa"}


def test_metar_names_local_time_and_airports_that_report_no_rain():
    text = "station,valid,tmpf,p01i\nXYZ,2020-01-02 03:00,59,0.50\nEXYZ,2020-01-02 03:00,59,0.00\n"
    wet, silent = read(text, utc_offset_h=-7).series
    assert (wet.station, iso(wet.time_s[0]), wet.columns["rain_mm"][0]) == (
        "ICAO-KXYZ",
        "2020-01-02T10:00:00Z",
        12.7,
    )
    assert "rain_mm" not in silent.columns


def test_station_lists():
    history, dwd = read(FILES["isd-history"]), read(FILES["dwd-stations"])
    places = [(site.code, site.lat_deg, site.lon_deg, site.height_m) for site in history.sites + dwd.sites]
    assert places == [(code, 45, -7.5, 100) for code in ("123456-99999", "ICAO-KXYZ", "DWD-99999")]
    assert history.set_aside == {"no position": 1}


@pytest.mark.requirement("WEA-4")
@pytest.mark.parametrize("form", ["hurdat2", "ibtracs"])
def test_a_southern_storm_that_crosses_the_date_line(form):
    (storm,) = read(FILES[form]).storms
    assert (storm.identifier, storm.name, storm.tropical.tolist()) == ("CP012020", "INVENTED", [True, False])
    np.testing.assert_array_equal(
        [storm.time_s - from_iso("2020-01-02"), storm.lat_deg, storm.lon_deg, storm.wind_kt],
        [[0, 21_600], [-15, -15.5], [-179.5, 179.5], [90, NAN]],
    )


@given(st.lists(st.integers(0, 30), min_size=24, max_size=24), st.sets(st.integers(0, 23)))
def test_overlapping_rain_totals_add_up_to_what_fell(hourly_mm, unsent):
    """Hourly amounts, some of them lost, with a six-hour total in place of every sixth."""
    hours = np.array([hour for hour in range(24) if hour % 6 == 5 or hour not in unsent])
    spans = np.where(hours % 6 == 5, 6, 1)
    totals_mm = [sum(hourly_mm[hour + 1 - span : hour + 1]) for hour, span in zip(hours, spans, strict=True)]
    assert rain_increments(hours * 3600, np.array(totals_mm, float), spans * 3600.0).sum() == sum(hourly_mm)


@pytest.mark.requirement("WEA-5")
@pytest.mark.filterwarnings("error")
@settings(max_examples=600)
@given(
    form=st.sampled_from(sorted(FILES)),
    edits=st.lists(
        st.tuples(
            st.integers(0, 400),
            st.integers(0, 8),
            st.sampled_from(["", " ", "\n", ",", '"', "-", "9", "9" * 30, "1e999", "nan", "²", "\0", "*"]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_mangled_file_gives_data_or_our_own_error(form, edits):
    text = FILES[form]
    for back, length, insert in edits:
        at = len(text) - back % (len(text) + 1)
        text = text[:at] + insert + text[at + length :]
    try:
        reading = read(text, format=form)
    except InputError as error:
        assert error.file
    else:
        assert 0 <= reading.rows_used <= reading.rows_read
