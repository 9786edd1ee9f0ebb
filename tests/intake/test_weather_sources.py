"""Each real weather file, as served, is placed and paired with a GNSS station beside it."""

import pytest

from tests.studies import simulated_station, write_study
from tropocert import api

#: Latitude, longitude and ellipsoidal height; a day that the record holds; the weather station.
BESIDE = {
    "HAMB": (53.6, 10.0, 50, "2018-06-01", "DWD-01975"),
    "LOSA": (34.0, -118.3, 20, "2007-06-01", "722874-93134"),
    "SAOP": (-23.4, -46.5, 750, "2019-06-01", "830750-99999"),
    "VEGA": (65.7, 11.8, 50, "2015-06-01", "011080-99999"),
    "AMST": (52.31, 4.76, 45, "2020-05-23", "ICAO-EHAM"),
    "POTS": (52.38, 13.07, 144, "2018-02-01", "POTS"),
    "BOGO": (-6.5, 106.85, 160, "2021-01-07", "BAKO"),
}


@pytest.mark.requirement("WEA-4")
def test_real_weather_files_are_paired_by_position(shared, tmp_path):
    stations = {code: simulated_station(*at[:3], days=2, start=at[3]) for code, at in BESIDE.items()}
    folder = (shared / "data/weather").as_posix()
    files = (
        "dwd/*.zip",
        "noaa/ISD.gz",
        "noaa/global*",
        "noaa/isdlite_01*",
        "metar",
        "rinex/pots*",
        "rinex/bako*",
    )
    weather = f"[[weather]]\npaths = {[f'{folder}/{name}' for name in files]}\n"
    # One of the airports is in no list.
    study = write_study(tmp_path, stations, weather + '[inputs]\nskip_stations = ["ICAO-EHHW"]')
    study.write_text(
        study.read_text().replace('"stations.csv"', f'"stations.csv", "{folder}/noaa/isd-history.txt"')
    )
    paired = api.analyse(study, stages=["screening"], jobs=1)["screening"]["stations"]
    assert {code: paired[code]["weather"]["station"] for code in BESIDE} == {
        code: at[4] for code, at in BESIDE.items()
    }


@pytest.mark.parametrize(("near_days", "paired"), [(11, "NEAR"), (9, "AWAY")])
def test_a_nearer_record_gives_way_to_one_more_than_twice_as_long(tmp_path, near_days, paired):
    rows = [
        f"{name},{lat_deg},10,100,2020-01-{day:02}T{hour:02}:00Z,1001.{day % 7},12.{hour % 5},6{hour % 9}\n"
        for name, lat_deg, days in (("NEAR", 40.01, near_days), ("AWAY", 40.1, 20))
        for day in range(1, days + 1)
        for hour in range(24)
    ]
    header = "station,lat_deg,lon_deg,height_msl_m,time,pressure_hpa,temperature_c,humidity_pct\n"
    (tmp_path / "met.csv").write_text(header + "".join(rows))
    study = write_study(tmp_path, {"ABCD": simulated_station()}, 'weather = [{paths = ["met.csv"]}]\n')
    assert api.screen(study, jobs=1)["screening"]["stations"]["ABCD"]["weather"]["station"] == paired
