"""Real files, against values read by eye, by pandas, or from another producer's list."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from tests.formats.samples import read, rows
from tropocert import api
from tropocert.formats import registry
from tropocert.formats.base import Document, ReadOptions, Site
from tropocert.models.geodesy import distance_km
from tropocert.models.saastamoinen import hydrostatic_delay_m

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


def specimen(shared, name, role):
    return registry.read(Document(name, (shared / "data/specimens" / name).read_bytes()), role, ReadOptions())


@pytest.mark.requirement("FMT-1")
@pytest.mark.parametrize(
    ("name", "station", "time", "surface_hpa"),
    [
        ("oun_uwyo.html", "72357", "2018-12-22T12:00:00Z", 966),
        ("OUN_2023052212_sounding_heights.csv", "OUN", "2023-05-22T11:04:00Z", 977),
    ],
)
def test_norman_s_soundings_against_their_surface_pressure(shared, name, station, time, surface_hpa):
    expected_m = pytest.approx(hydrostatic_delay_m(surface_hpa, 35.18, 345), abs=1e-3)
    assert rows(specimen(shared, name, "delay"), "zhd_m") == [(station, time, expected_m)]


@pytest.mark.requirement("FMT-1")
@pytest.mark.parametrize(("name", "count"), [("almbeidou.txt", 27), ("almglonass.txt", 23)])
def test_almanacs_keep_the_direction_of_their_nodes(shared, name, count):
    lines = (shared / "data/specimens" / name).read_text().splitlines()
    written = np.array([float(line.split(":")[1]) for line in lines if line.startswith("Right Ascen")])
    node_rad = specimen(shared, name, "almanac").almanac.node_rad
    assert (len(node_rad), node_rad.max() < 2 * np.pi < written.max()) == (count, True)
    assert np.exp(1j * node_rad) == pytest.approx(np.exp(1j * written))


@pytest.mark.requirement("FMT-1")
def test_bernese_coordinates_against_the_igs_list(shared):
    sites = {site.code: site for site in specimen(shared, "bernese.crd", "stations").sites}
    igs = {site.code[:4]: site for site in real(shared, "stations/IGSNetwork.csv", "stations").sites}
    assert len(sites) == 7
    for ours, theirs in ((sites[code], igs[code]) for code in ("REYK", "RIGA")):
        assert distance_km(ours.lat_deg, ours.lon_deg, theirs.lat_deg, theirs.lon_deg) < 0.01
        assert ours.height_m == pytest.approx(theirs.height_m, abs=1)


@pytest.mark.requirement("WEA-4")
def test_gsod_and_ibtracs_as_csv_against_pandas(shared):
    table = pd.read_csv(shared / "data/specimens/gsod_01001099999.csv")
    columns = specimen(shared, "gsod_01001099999.csv", "weather").series[0].columns
    assert np.isfinite(columns["pressure_hpa"]).sum() == (table["STP_ATTRIBUTES"] > 0).sum()
    # Nine metres of air weigh 1.1 hPa.
    assert np.nanmedian(table["SLP"] - columns["pressure_hpa"]) == pytest.approx(1.1, abs=0.2)
    name = "ibtracs.ACTIVE.list.v04r01.csv"
    fixes = pd.read_csv(shared / "data/specimens" / name, skiprows=[1]).groupby("SID")["LAT"].sum()
    assert {
        one.identifier: one.lat_deg.sum() for one in specimen(shared, name, "storms").storms
    } == pytest.approx(fixes.to_dict())


@pytest.mark.requirement("WEA-4")
def test_dwd_s_ten_minutes_and_their_list(shared):
    reading = real(shared, "specimens/10minutenwerte_TU_00003_hist.zip", "weather")
    assert rows(reading, "pressure_hpa", "temperature_k")[0] == (
        "DWD-00003",
        "2010-01-01T00:00:00Z",
        970.2,
        271.95,
    )
    assert specimen(shared, "dwd_10min_stations.txt", "stations").sites[0] == Site(
        "DWD-00003", 50.7827, 6.0941, 202, "msl"
    )


@pytest.mark.requirement("REF-8")
def test_a_vmf3_grid_with_its_orography_against_the_igs(shared):
    heights = Document("heights", (shared / "data/specimens/orography_ell_5x5").read_bytes())
    shao = Site("SHAO", 31.0996, 121.2004, 22.0)
    (model,) = real(shared, "weather-models/VMF3_20181125.H00", sites=(shao,), orography=heights).series
    (measured,) = real(shared, "ztd/igs-shao/shao3290.18zpd.gz").series
    assert model.columns["ztd_m"][0] == pytest.approx(measured.columns["ztd_m"][0], abs=0.04)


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
        ("specimens/orography_ell_5x5", "heights of a VMF grid"),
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
