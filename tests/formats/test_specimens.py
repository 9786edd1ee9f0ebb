"""Real files, against values read by eye, by pandas, or from another producer's list."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from tests.formats.samples import read, rows
from tropocert import api
from tropocert.models.geodesy import distance_km

pytestmark = pytest.mark.requirement("INP-1", "INP-2")


def real(shared, name, role="delay", **options):
    return read((shared / "data" / name).read_bytes(), role, name, **options)


@pytest.mark.parametrize(
    ("pattern", "stations", "used", "first"),
    [
        ("ABMF*", 1, 2, ("ABMF", "2008-09-02T00:00:00Z", 2.6628, 0.0034)),
        ("cod0*", 3, 72, ("HOFN00ISL", "2024-01-14T00:30:00Z", 2.3613, 0.0005)),
        ("eur0*", 2, 96, ("ONSA00SWE", "2024-01-14T00:30:00Z", 2.3165, 0.0055)),
        ("sinex*", 2, 5, ("GOPE00CZE", "2013-06-17T17:55:00Z", 2.3343, 0.0053)),
        ("cost*", 4, 16, ("AASC", "2021-02-01T03:00:00Z", 2.2879, 0.0021)),
        ("bernese*", 3, 39, ("0ABI", "2021-01-30T00:00:00Z", 2.17652, 0.00116)),
        ("gipsyx*", 1, 1, ("USN3", "2011-12-01T00:05:00Z", 2.363002, 0.002421)),
        ("BOMJ*", 1, 2000, ("BOMJ", "2012-01-01T04:00:00Z", 2.5113, 0.0142)),
    ],
)
def test_specimens(shared, pattern, stations, used, first):
    (path,) = (shared / "data/ztd/specimens").glob(pattern)
    reading = real(shared, f"ztd/specimens/{path.name}")
    assert (len(reading.series), reading.rows_used) == (stations, used)
    assert rows(reading, "ztd_m", "sigma_m")[0] == first


@pytest.mark.parametrize("name", ["shao0010.13zpd.gz", "shao1000.18zpd.gz"])
def test_both_igs_dialects_against_pandas(shared, name):
    text = gzip.decompress((shared / "data/ztd/igs-shao" / name).read_bytes()).decode()
    table = pd.read_fwf(io.StringIO(text.split("TROP/SOLUTION")[1][1:-1]))
    (series,) = real(shared, f"ztd/igs-shao/{name}").series
    days = pd.to_datetime(table.iloc[:, 1].str[:6], format="%y:%j").to_numpy("M8[s]").astype(int)
    np.testing.assert_array_equal(series.time_s, days + table.iloc[:, 1].str[7:].astype(int))
    np.testing.assert_array_equal(series.columns["ztd_m"], table["TROTOT"] / 1000)


def test_a_table_of_many_stations_against_pandas(shared):
    name = "ztd/ngl-western-us/UNRcombinedGPS_ztd.csv"
    expected = pd.read_csv(shared / "data" / name, dtype={"ID": str}, keep_default_na=False).groupby("ID")
    reading = real(shared, name)
    assert {one.station: len(one.time_s) for one in reading.series} == expected.size().to_dict()
    sums_m = {one.station: one.columns["ztd_m"].sum() for one in reading.series}
    assert sums_m == pytest.approx(expected["ZTD"].sum().to_dict())


def test_three_station_lists_agree_with_each_other(shared):
    first, *others = (
        {site.code[:4]: site for site in real(shared, f"stations/{name}", "stations").sites}
        for name in ("IGSNetwork.csv", "igs.snx", "SIRGAS_list_ellip.csv")
    )
    for other in others:
        pairs = [(first[code], other[code]) for code in first.keys() & other.keys()]
        near = [
            distance_km(a.lat_deg, a.lon_deg, b.lat_deg, b.lon_deg) < 1 and abs(a.height_m - b.height_m) < 10
            for a, b in pairs
        ]
        assert len(pairs) > 50
        assert np.mean(near) > 0.95


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("grids/gpt3_5.grd.gz", "a GPT grid"),
        ("grids/vmf3_bc_coefficients.csv", "VMF3 coefficients"),
        ("weather-models/orography_ell.txt", "heights of a VMF grid"),
        ("weather-models/era5-no-geopotential.nc", "no geopotential"),
        ("soundings/igra/igra2-data-format.txt", "neither a known format"),
        ("soundings/igra/igra2-derived-format.txt", "neither a known format"),
        ("soundings/igra/igra2-list-format.txt", "neither a known format"),
        ("ztd/sirgas-2012/AACR_12.csv", "no header"),
    ],
)
def test_what_cannot_be_read_gives_its_real_cause(shared, name, cause):
    (problem,) = api.inspect(shared / "data" / name)["problems"]
    assert cause in problem["cause"]
