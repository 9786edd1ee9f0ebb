"""Damaged files give data or InputError, and nothing else. TROPOCERT_FUZZ sets the rounds a sample."""

import bz2
import lzma
import os
import warnings
from datetime import datetime
from random import Random

import ncompress
import numpy as np
import pytest

from tests.formats import samples
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Limits, ReadOptions, Site
from tropocert.formats.containers import unpack

pytestmark = pytest.mark.requirement("INP-9")

ROUNDS = int(os.environ.get("TROPOCERT_FUZZ", "40"))
PLAIN = samples.sinex_tro().encode()
BOOK = samples.workbook(a=[["station", "time", "ztd_m"], ["ABCD", datetime(2020, 1, 1, 6), 2.4]])
OWN = {
    "sinex-tro": PLAIN,
    "sinex": samples.SINEX,
    "ABCDdy_2019.plt": samples.SUOMINET,
    "cost": samples.COST,
    "bernese": samples.BERNESE,
    "tdp": samples.TDP,
    "delays": samples.DELAYS,
    "stations": samples.STATIONS,
    "weather": samples.WEATHER,
    "ABCD.csv": "A title\nDate;Time;ZTD;ZHD\n;;mm;mm\n"
    "13.01.2020;6:30 PM +02:00;2.401,5;2300\n1 Feb 20;0:00;2402;2300\n",
    "EFGH.txt": "# year doy hour ztd x y z\n2020 60 1.5 2401.5 0 6378237 0\n2020 61 2 2402.5 0 6378237 0\n",
    "IJKL.txt": "mjd|ztd_m|lat|lon|h\n58900.5|2.4|47°22'30\" N|8 30 0 W|100\n",
    "MNOP.txt": "year,month,day,time,rh,t_c\n2020,2,29,06:30,50,10\n",
    "ibtracs": "SID,NAME,ISO_TIME,NATURE,LAT,LON,USA_WIND,TRACK_TYPE\n , , , ,deg,deg,kts, \n"
    "2020001N10100,ONE,2020-01-01 06:00:00,TS,10.0,100.0,45,main\n",
    "2020010100-94578.csv": "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,"
    "relative humidity_%\n"
    + "".join(
        f"2020-01-01 00:00:00,150,-27,{1000 - 60 * at},{600 * at},{20 - 4 * at},50\n" for at in range(15)
    ),
    "gz": samples.gzipped(PLAIN),
    "Z": ncompress.compress(PLAIN),
    "bz2": bz2.compress(PLAIN),
    "xz": lzma.compress(PLAIN, preset=0),
    "zip": samples.zipped({"a.gz": samples.gzipped(PLAIN), "b": PLAIN}),
    "tar": samples.tarred({"a" * 120: PLAIN})[:3584],
    "xlsx": BOOK,
}
SITES = tuple(Site(code, 19.0, -99.0, 50.0) for code in ("94578", "AGM00060490", "SWM00002527"))
#: Whole files, or else their first lines.
WHOLE = (".tro", ".trop", ".nc", ".alm", ".al3", "example.txt")
REAL = (
    *("almanacs/20160331.alm", "almanacs/current.al3", "storms/hurdat2*", "ztd/specimens/*", "ztd/ngl*/*"),
    *("weather/dwd/*", "weather/metar/*", "weather/noaa/*", "weather/rinex/[Pabc]*", "stations/*.csv"),
    *("soundings/igra/[AKS]*", "soundings/igra/*station-list.txt", "soundings/wyoming/*"),
    *("weather-models/*.vmf1_g", "weather-models/VMF3_2018*", "weather-models/ERA-5_2019*"),
)


def attempt(name, data, format_name, options):
    """As the damaged content says, and as the format that it was. Returns how many readings there were."""
    readings = 0
    for document in unpack(name, data, Limits(unpacked_mb=20), lambda error: None):
        try:
            assert registry.identify(document).roles
        except InputError as error:
            assert error.file
        for role in registry.READERS[format_name].ROLES:
            for forced in (None, format_name):
                (reading,) = registry.read_many([document], role, ReadOptions(format=forced, **options))
                if not isinstance(reading, InputError):
                    readings += 1
                    assert reading.rows_used >= 0
                    for series in reading.series:
                        assert series.time_s.dtype == np.int64
                        assert {len(values) for values in series.columns.values()} == {len(series.time_s)}
                        assert np.isfinite(series.columns.get("ztd_m", 0)).all()
    return readings


def fuzz(name, data, rounds, **options):
    format_name = registry.identify(next(unpack(name, data, Limits()))).format
    random = Random(name)
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        for _ in range(rounds):
            attempt(name, samples.damaged(data, random), format_name, options)
    return format_name


@pytest.mark.parametrize("name", OWN)
def test_damaged_samples(name):
    data = samples.document(OWN[name]).data
    assert attempt(name, data, fuzz(name, data, ROUNDS), {})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2020-01-13 06:30 7 2401.5\n2020-01-14 06:30 7 2402.5\n", {"columns": {"time": 1, "ztd": 4}}),
        ("a,b\n,mm\n43843.5,2401.5\n", {"columns": {"time": "a", "ztd": 2}, "time_format": "excel"}),
        ("time;ztd\n13 020 +0100;2,4\n", {"time_format": "%y %j %z", "decimal": ",", "encoding": "cp1251"}),
        ("doy,time,ztd\n13,06:30,2.4\n", {"year": 2020, "missing": (7,), "utc_offset_h": 5.5}),
    ],
)
def test_damaged_tables_with_settings(text, options):
    random = Random(text)
    assert attempt("ABCD", text.encode(), "table", options)
    for _ in range(ROUNDS):
        attempt("ABCD", samples.damaged(text.encode(), random), "table", options)


def test_damaged_parts_of_a_workbook():
    parts = {
        one.name.partition("!")[2]: one.data
        for one in unpack("", BOOK.replace(b"xl/workbook.", b"xl/workbooc."), Limits())
    }
    parts["xl/workbook.xml"] = parts.pop("xl/workbooc.xml")
    assert attempt("book", samples.zipped(parts), "table", {})
    random = Random(0)
    for name in random.choices(sorted(parts), k=ROUNDS // 2):
        attempt("book", samples.zipped(parts | {name: samples.damaged(parts[name], random)}), "table", {})


@pytest.mark.parametrize("pattern", REAL)
def test_damaged_real_files(shared, pattern):
    paths = sorted((shared / "data").glob(pattern))
    assert paths
    for path in paths:
        *_, last = unpack(path.name, path.read_bytes(), Limits())
        data = last.data
        if not path.name.endswith(WHOLE):
            data = b"".join(data[:30_000].splitlines(keepends=True)[:80])
        assert fuzz(last.name, data, ROUNDS // 10, sites=SITES) != "table" or path.suffix == ".csv"
