"""From nothing to a dossier, against stand-ins that redirect and limit as the archives do."""

import csv
import gzip
import json
import re
import shutil
from datetime import date, timedelta

import pytest

from tests.archives.servers import serving
from tests.archives.test_command import stock
from tests.studies import simulated_station, tropocert, write_study
from tropocert import api
from tropocert.errors import InputError
from tropocert.times import mjd

DATES = {"start": "2020-01-02", "end": "2020-01-11"}
HISTORY = '"USAF","WBAN","STATION NAME","CTRY","STATE","ICAO","LAT","LON","ELEV(M)","BEGIN","END"\n'


def hours(year, days):
    return [(date(year, 1, 1) + timedelta(day), hour) for day in range(days) for hour in range(0, 24, 3)]


def isd_lite(server, name, lat_deg, *, height_m=60, days=20, year=2020, until="20250825"):
    """At 10° E. With `days` at 0 the station is listed and has no file."""
    usaf, wban = name.split("-")
    cells = [usaf, wban, "X", "", "", "", f"{lat_deg:+.3f}", "+010.000", height_m, "19900101", until]
    row = ",".join(f'"{cell}"' for cell in cells) + "\n"
    server.files["/isd/isd-history.csv"] = (
        server.files.get("/isd/isd-history.csv", HISTORY.encode()) + row.encode()
    )
    rows = [
        f"{day:%Y %m %d} {hour:02}" + "".join(f"{v:6}" for v in (50 + hour, 20, 10130 + hour, 0, 30, 0, 0, 0))
        for day, hour in hours(year, days)
    ]
    if rows:
        text = "\n".join([*rows, ""])
        server.files[f"/isd/isd-lite/data/{year}/{name}-{year}.gz"] = gzip.compress(text.encode())


def ghcnh(server, name, lat_deg, *, year=2020, values="5.0|2.0|1005.0|1013.0|"):
    listing = "/ghcnh/doc/ghcnh-station-list.txt"
    row = f"{name} {lat_deg:8.4f} {10:9.4f} {60:6.1f}    {'INVENTED':30}\n"
    server.files[listing] = server.files.get(listing, b"") + row.encode()
    header = "STATION|DATE|LATITUDE|LONGITUDE|ELEVATION|temperature|dew_point_temperature|"
    header += "station_level_pressure|sea_level_pressure|precipitation\n"
    rows = [f"{name}|{day}T{hour:02}:00:00|{lat_deg}|10.0|60.0|{values}\n" for day, hour in hours(year, 20)]
    server.files[f"/ghcnh/access/by-year/{year}/psv/GHCNh_{name}_{year}.psv"] = (
        header + "".join(rows)
    ).encode()


def vmf3(server, codes):
    """Of the stations that `stock` invents, and of one more."""
    stations = {code: simulated_station(45 + 7 * seed, days=12, seed=seed) for seed, code in enumerate(codes)}
    listing = "".join(f"{code}  {one[0]:.4f}  {one[1]:.4f}  {one[2]:.2f}\n" for code, one in stations.items())
    server.files["/vmf/station_coord_files/gnss.ell"] = listing.encode()
    for day in range(1, 11):
        rows = [
            f"{code}  {mjd(time_s[at]):.2f}  0.00125000  0.00055000  2.2000  {ztd_m[at] - 2.195:.4f}"
            "  1000.00  5.00  7.00\n"
            for code, (*_, time_s, ztd_m) in stations.items()
            for at in range(24 * day, 24 * day + 24, 6)
        ]
        path = f"/vmf/trop_products/GNSS/VMF3/VMF3_OP/daily/2020/2020{day + 1:03}.vmf3_g"
        server.files[path] = "".join(rows).encode()


def mirrors(server):
    return {"isd-lite": f"{server.url}/isd", "ghcnh": f"{server.url}/ghcnh"}


def options(urls):
    return [word for name, url in urls.items() for word in ("--base-url", f"{name}={url}")]


def chosen(result):
    return {one["station"]: one["weather_station"] for one in result["weather"]}


def weather_files(folder):
    return sorted(path.name for path in folder.glob("[gi]*/*/*") if path.is_file())


@pytest.mark.requirement("FET-7", "FET-11", "FET-12")
def test_three_commands_give_a_dossier_of_delays_a_second_product_weather_and_storms(web, ftp, tmp_path):
    stock(ftp)
    ftp.most_open = 2
    vmf3(web, ["POTS", "ALGO", "ZIMM"])
    isd_lite(web, "100010-99999", 45.05)
    ghcnh(web, "GMI0000AAAA", 52.05)
    fixes = [
        f"2020002N40010,ZETA,2020-01-05 {hour:02}:00:00,TS,{44 + hour / 12},10.0,50\n" for hour in (0, 6, 12)
    ]
    web.files["/storms/ibtracs.since1980.list.v04r01.csv"] = "".join(
        ["SID,NAME,ISO_TIME,NATURE,LAT,LON,WMO_WIND\n", *fixes]
    ).encode()
    with serving("http", "localhost") as old:
        old.script = lambda request: request.answer(301, headers={"Location": web.url + request.path})
        urls = {"igs": f"{ftp.url}/igs", "vmf3": f"{old.url}/vmf", "storms": f"{old.url}/storms"}
        dates = ("--start", DATES["start"], "--end", DATES["end"])
        first = tropocert("fetch", *urls, "--stations", "all", *dates, *options(urls), cwd=tmp_path)
        second = tropocert(
            "fetch", "weather", "--for", "data", "--jobs", 1, *options(mirrors(old)), cwd=tmp_path
        )
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert re.search(r"POTS +100010-99999 +isd-lite +5\.6 .* 100 %", second.stdout)
    assert re.search(r"ALGO +GMI0000AAAA +ghcnh", second.stdout)

    results = api.run(tmp_path / "data", out=tmp_path / "out", stages=["bounds"], jobs=1)
    assert (tmp_path / "out/dossier.pdf").read_bytes().startswith(b"%PDF")
    used = {(one["role"], one["name"]): one for one in results["inputs"]["sources"] if one["rows_used"]}
    assert {key: one["rows_used"] for key, one in used.items() if key[0] != "stations"} == {
        ("reference", "IGS final"): 19 * 288,
        ("cross_check", "Site-wise VMF3"): 2 * 40,
        ("weather", "ISD-Lite"): 160,
        ("weather", "GHCNh"): 160,
        ("storms", "IBTrACS"): 3,
    }
    assert all(one["producer"] and one["address"] for one in used.values())
    assert results["screening"]["without_second_product"] == results["screening"]["without_weather"] == []
    assert "paired_bounds" in results and results["paired_bounds"]["lai2023"]["models"]["unb3"]["beta_m"]
    with gzip.open(tmp_path / "out/inputs.csv.gz", "rt") as file:
        rows = list(csv.DictReader(file))
    assert all(row["transport"] == ("ftp" if row["file"].startswith("igs/") else "http") for row in rows)
    manifest = json.loads((tmp_path / "out/manifest.json").read_bytes())
    assert manifest["inputs"]["transports"] == {"ftp": 19, "http": len(rows) - 19}


@pytest.fixture
def delays(tmp_path):
    """A folder of bare data: one station at 40° N, 10° E, about 55 m above sea level."""
    write_study(tmp_path / "mine", {"AAAA": simulated_station()}).unlink()
    return tmp_path / "mine"


def fetch_weather(server, data, **more):
    return api.fetch("weather", for_study=data, base_urls=mirrors(server), jobs=1, **more)


@pytest.mark.requirement("FET-11")
def test_the_nearest_station_that_will_do_is_taken_and_no_other_is_left_in_the_data(web, delays):
    isd_lite(web, "000001-99999", 40.01, height_m=900)
    isd_lite(web, "000002-99999", 40.02, days=0)
    isd_lite(web, "000003-99999", 40.03, days=4)
    isd_lite(web, "000004-99999", 40.04, days=0, until="20051231")
    isd_lite(web, "000005-99999", 40.20)
    isd_lite(web, "000006-99999", 40.30)
    result = fetch_weather(web, delays)
    assert (result["ok"], chosen(result)) == (True, {"AAAA": "000005-99999"})
    asked = [match[0] for path, _ in web.seen if (match := re.search(r"\d{6}(?=-)", path))]
    assert list(dict.fromkeys(asked)) == ["000002", "000003", "000005"]
    assert weather_files(delays) == ["000005-99999-2020.gz"]
    assert api.screen(delays, jobs=1)["screening"]["without_weather"] == []
    web.seen.clear()
    again = fetch_weather(web, delays)["archives"]["isd-lite"]
    assert (again["present"], again["downloaded"]) == (2, 0)
    assert all("000002" in path for path, _ in web.seen)


@pytest.mark.requirement("FET-11")
def test_a_record_past_the_end_of_isd_lite_gets_ghcnh_and_no_rain_gauge(web, tmp_path):
    station = simulated_station(start="2026-01-01")
    write_study(tmp_path, {"AAAA": station}).unlink()
    isd_lite(web, "000001-99999", 40.01, year=2025)
    ghcnh(web, "ITM00000001", 40.01, year=2026, values="||||0.0")
    ghcnh(web, "ITM00000002", 40.10, year=2026)
    assert chosen(fetch_weather(web, tmp_path)) == {"AAAA": "ITM00000002"}
    assert weather_files(tmp_path) == ["GHCNh_ITM00000002_2026.psv"]
    assert not any(path.startswith("/isd") for path, _ in web.seen)


@pytest.mark.requirement("FET-11")
def test_no_weather_within_reach_or_a_failed_download_is_no_success(web, delays):
    isd_lite(web, "000001-99999", 40.6)
    ghcnh(web, "ITM00000001", 41.0)
    done = tropocert("fetch", "weather", "--for", delays, "--jobs", 1, *options(mirrors(web)))
    assert done.returncode == 2 and "none found" in done.stdout and "weather_km" in done.stderr
    shutil.rmtree(delays / ".weather-trials")
    isd_lite(web, "000002-99999", 40.1)
    web.script = lambda request: "000002" in request.path and request.answer(500)
    result = fetch_weather(web, delays)
    assert (result["ok"], result["archives"]["isd-lite"]["failed"], weather_files(delays)) == (False, 1, [])


@pytest.mark.requirement("FET-11")
def test_a_study_sets_the_reach_and_is_told_what_to_add(web, tmp_path):
    study = write_study(tmp_path, {"AAAA": simulated_station()}, "[screening]\nweather_km = 100\n")
    isd_lite(web, "000001-99999", 40.6)
    (advice,) = fetch_weather(web, study)["warnings"]
    entry = re.search(r"right after `stations = \[` in .*\n +(.*)", advice)[1]
    tables = re.search(r"at the end of .*((?:\n    .*)+)", advice)[1]
    study.write_text(study.read_text().replace("stations = [", f"stations = [{entry}") + tables)
    results = api.screen(study, jobs=1)
    assert results["screening"]["without_weather"] == []
    assert "NOAA" in results["inputs"]["sources"][-1]["producer"]
    assert fetch_weather(web, study)["warnings"] == []


@pytest.mark.requirement("FET-11")
def test_other_archives_take_their_stations_and_days_from_the_data_too(web, tmp_path):
    stock(web)
    write_study(tmp_path, {"POTS": simulated_station(45, days=3, start="2020-01-03")}).unlink()
    result = api.fetch(
        "jpl", for_study=tmp_path, base_urls={"jpl": f"{web.url}/jpl"}, end="2020-01-04", jobs=1
    )
    assert (result["ok"], [path.split("/")[3] for path, _ in web.seen]) == (True, ["003", "004"])
    assert all(path.endswith("POTS_TRO.TRO.gz") for path, _ in web.seen)


@pytest.mark.requirement("FET-12")
def test_a_second_product_fetched_into_a_reference_s_folder_does_not_pass_for_it_unnoticed(web, tmp_path):
    stock(web)
    study = write_study(tmp_path / "s", {"POTS": simulated_station(45, days=3, start="2020-01-03")})
    study.write_text('stations = ["stations.csv"]\nreference = ["."]\n')
    (advice,) = api.fetch("jpl", for_study=study, base_urls={"jpl": f"{web.url}/jpl"}, jobs=1)["warnings"]
    assert any("takes in the downloaded JPL" in one for one in api.residuals(study, jobs=1)["warnings"])
    study.write_text(study.read_text() + advice.partition(":\n")[2])
    results = api.residuals(study, jobs=1)
    assert results["stations"]["POTS"]["n"] == 72
    assert results["inputs"]["sources"][-1]["rows_used"] > 0
    assert not any("takes in" in one for one in results["warnings"])


def test_weather_needs_stations_that_have_a_position(web, delays, tmp_path):
    with pytest.raises(InputError, match="no delays to choose weather stations for"):
        api.fetch("weather", out=tmp_path / "none", base_urls=mirrors(web))
    (delays / "stations.csv").unlink()
    with pytest.raises(InputError, match="only 1 station without a position"):
        fetch_weather(web, delays)
    assert web.seen == []
