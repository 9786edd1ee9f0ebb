"""Tables that were once misread or refused. The files in cases/ imitate real ones, with invented values."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.formats.samples import document, place, read, refusal, rows
from tropocert import api
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.tables.table import propose
from tropocert.times import from_iso, iso

pytestmark = pytest.mark.requirement("TAB-1")

CASES = Path(__file__).parent / "cases"
START = "2021-03-01T00:00:00Z"
HALF_HOURS = from_iso(START) + 1800 * np.arange(240)


def case(name, role="delay", how=read, **options):
    return how((CASES / name).read_bytes(), role, name, **options)


def firsts(reading):
    return [(one.station, len(one.time_s), round(one.columns["ztd_m"][0], 6)) for one in reading.series]


@pytest.mark.parametrize(
    "name",
    ["side-by-side/delays.csv", "stacked-blocks/delays.csv", "unknown-station-column/AAAA_network.csv"],
)
def test_two_stations(name):
    assert firsts(case(name)) == [("AAAA", 240, 2.3604), ("BBBB", 240, 2.4704)]


def test_a_sheet_with_an_unknown_heading_is_named_and_the_cure_reads_it():
    name = "sheet-dropped/delays.xlsx"
    message = case(name, how=refusal)
    assert "sheet 'Site B', column 'Retardo'" in message
    assert "columns = { ztd = 3 }" in message
    assert firsts(case(name, columns={"ztd": 3})) == [("AAAA", 240, 2.3604), ("BBBB", 240, 2.4704)]


@pytest.mark.parametrize("name", ["minute-column-ignored", "date-once-a-day"])
def test_every_half_hour(name):
    (series,) = case(f"{name}/delays.csv").series
    assert np.array_equal(series.time_s, HALF_HOURS)


def test_a_twelve_hour_clock():
    assert "twelve hours, without AM or PM" in case("twelve-hour-clock/delays.csv", how=refusal)


def test_an_offset_above_the_header():
    weather = case("open-meteo-local-time/qopm.csv", "weather")
    first = rows(weather, "pressure_hpa", "temperature_k", "humidity_pct", "rain_mm")[0]
    assert first == ("QOPM", "2024-06-30T15:00:00Z", 1004, 298.15, 70, 0)
    assert place(weather.series[0].site) == ("QOPM", 35.6, 139.6, 40, "msl")
    assert rows(case("open-meteo-local-time/delays.csv"))[0] == ("QLOC", "2024-07-01T00:00:00Z", 2.501)


def test_meteostat_gives_pressure_at_sea_level():
    reading = case("meteostat-sea-level/qmet.csv", "weather")
    measures = "sea_level_pressure_hpa", "temperature_k", "humidity_pct", "wind_m_s"
    assert rows(reading, *measures)[0][2:] == (1015.1, 289.15, 60, round(9.2 / 3.6, 6))
    assert "pressure_hpa" not in reading.series[0].columns
    assert "reduced to sea" in case(
        "meteostat-sea-level/qmet.csv", "weather", refusal, columns={"pressure": "pres"}
    )
    results = api.residuals(CASES / "meteostat-sea-level/study.toml", jobs=1)
    median_m = results["models"]["unb3_surface"]["stations"]["QGPS"]["median_m"]
    assert median_m == pytest.approx(-0.008, abs=5e-4)


@pytest.mark.requirement("TAB-2")
def test_what_is_unused_reaches_the_results():
    sources = api.residuals(CASES / "meteostat-sea-level/study.toml", jobs=1)["inputs"]["sources"]
    (weather,) = (source for source in sources if source["role"] == "weather")
    assert weather["unused"] == ["column 'wdir'", "column 'coco'"]
    assert "Not used: column 'wdir'; column 'coco'." in weather["notes"]


def test_a_barometric_pressure():
    reading = case("weather-columns-ignored/aws.csv", "weather")
    assert [row[2] for row in rows(reading, "pressure_hpa")] == [871.0, 871.2, 871.3]


def test_a_weather_models_parts_are_not_those_of_the_total():
    reading = case("raider-combined-parts/combined.csv")
    assert firsts(reading) == [("QRAI", 8, 2.321)]
    assert set(reading.series[0].columns) == {"ztd_m", "sigma_m"}
    assert "column 'wetDelay'" in reading.unused


@pytest.mark.parametrize("heading", [b"Mark", b"Kennung"])
def test_codes_come_before_names(heading):
    text = (CASES / "mark-and-name/marks.csv").read_bytes().replace(b"Mark", heading)
    assert place(read(text, "stations", height_kind="ellipsoidal").sites[0])[:3] == ("QAAA", -39.1, 176.1)


@pytest.mark.parametrize(
    ("name", "options"), [("wide", {}), ("long", {}), ("long", {"columns": {"ztd": "observation_value"}})]
)
def test_copernicus(name, options):
    reading = case(f"cds-gnss-csv/cds_{name}.csv", **options)
    assert [row[2] for row in rows(reading)] == [2.25, 2.251, 2.252, 2.253, 2.254, 2.255]
    assert place(reading.series[0].site) == ("QCDS", 47.1, 8.2, 500, "msl")
    assert reading.rows_read == (12 if name == "long" else 6)


def test_an_archive_reads_as_the_same_files_in_a_folder(tmp_path):
    archive = CASES / "zip-mixed/both.zip"
    zipfile.ZipFile(archive).extractall(tmp_path)
    packed, unpacked = (api.residuals(path, jobs=1) for path in (archive, tmp_path))
    assert packed["models"]["unb3"]["stations"] == unpacked["models"]["unb3"]["stations"]
    assert packed["stations"]["BBBB"]["lat_deg"] == -33.4501


def test_an_archive_that_serves_only_other_roles_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(CASES / "ordinary/st_de.csv", "list.csv")
    (tmp_path / "study.toml").write_text('reference = ["a.zip"]\n')
    with pytest.raises(InputError, match="the table holds station positions"):
        api.residuals(tmp_path, jobs=1)


@pytest.mark.parametrize(
    "name",
    [
        *("jd.csv", "datenum_time.csv", "excel.csv", "decyear.csv", "ydoysod.csv", "year_day.csv", "zh.csv"),
        *("gpsweek.csv", "gpsweek_tow.csv", "pandas_timeindex.csv", "d.mat", "d.nc"),
    ],
)
def test_ordinary_tables(name):
    (series,) = case(f"ordinary/{name}").series
    expected_m = np.loadtxt(CASES / "ordinary/jd.csv", delimiter=",", skiprows=1, usecols=2)
    assert series.station == ("D" if name.startswith("d.") else "AAAA")
    assert np.array_equal(series.time_s, HALF_HOURS[:96])
    assert series.columns["ztd_m"] == pytest.approx(expected_m, abs=1e-12)


def test_ordinary_tables_of_several_parts():
    for name in ("wide.csv", "multi.xlsx"):
        assert firsts(case(f"ordinary/{name}")) == [("AAAA", 96, 2.3604), ("BBBB", 96, 2.2604)]
    years = case("ordinary/multi_years.xlsx").series
    assert [(one.station, iso(one.time_s[0])) for one in years] == [
        ("AAAA", START),
        ("AAAA", "2022" + START[4:]),
    ]
    assert rows(case("ordinary/d.parquet"), "ztd_m", "sigma_m")[0] == ("AAAA", START, 2.3614, 0.0015)


def test_an_o_is_east_in_german_and_west_in_spanish():
    (german,), (spanish,) = (case(f"ordinary/st_{code}.csv", "stations").sites for code in ("de", "es"))
    assert place(german) == ("AAAA", 48.1, 11.5, 620.2, "ellipsoidal")
    assert place(spanish) == ("AAAA", -33.45, -70.661111, 620.2, "ellipsoidal")
    assert "is not an angle" in refusal("station;lat;lon;h\nAAAA;48,1 N;11,5 O;100\n", "stations")


def test_ordinary_tables_need_no_role():
    for path in (CASES / "ordinary").iterdir():
        role = "stations" if path.name.startswith("st_") else "delay"
        assert registry.identify(document(path.read_bytes(), path.name)) == ("table", (role,))


def test_decimal_years_of_366_days_against_the_same_station_in_iso_times(shared):
    data = gzip.decompress((shared / "data/specimens/troLNHL.d3.gz").read_bytes())
    columns = propose(document(data)).columns
    assert columns == {"time": 1, "ztd": 2}
    (series,) = read(data, name="troLNHL.d3", columns=columns).series
    (converted,) = read((shared / "data/ztd/china-coast/LNHL.csv.gz").read_bytes()).series
    time_s, first = np.unique(series.time_s, return_index=True)
    assert series.station == "LNHL"
    assert np.array_equal(time_s, converted.time_s)
    assert np.array_equal(series.columns["ztd_m"][first], converted.columns["ztd_m"])
    assert "as decimal_year_366" in refusal(
        data, name="troLNHL.d3", columns=columns, time_format="decimal_year"
    )
