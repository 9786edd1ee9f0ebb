import gzip
import io

import numpy as np
import pytest

from tests.formats.profiles.air import documents, read, read_file, short
from tropocert.errors import InputError
from tropocert.formats.base import Document, Site
from tropocert.formats.profiles import vmf_site
from tropocert.formats.profiles.rows import place_of
from tropocert.models import niell
from tropocert.models.registry import get_model
from tropocert.times import iso

SHAO = Site("SHAO00CHN", 31.0996, 121.2004, 22.0)
VMF1_ROW = (
    "ABCD      60000.25  0.00125000  0.00055000  2.3000  0.1000  280.0  1010.00    15.00  10.00   20.0\n"
)
VMF3_ROW = "ABCD      60000.25  0.00125000  0.00055000  2.3000  0.1000  1010.00  15.00  10.00\n"
GRID = (
    "! Data_types:         VMF3 (lat lon ah aw zhd zwd)\n! Epoch:              2020 03 04 06 00  0.0\n"
    "! Range/resolution:   -45 45 45 315 90 90\n"
) + "".join(
    f"{lat:5.1f} {lon:6.1f}  0.00125000  0.00055000  2.3000  {lon / 1000:.4f}\n"
    for lat in (45, -45)
    for lon in (45, 135, 225, 315)
)
FLAT = Document("heights", b"0.0\n" * 8)


def igs_m(shared, name, time_s):
    (series,) = read_file(shared / "data/ztd/igs-shao" / name).series
    return np.interp(time_s, series.time_s, series.columns["ztd_m"])


@pytest.mark.requirement("REF-8")
@pytest.mark.parametrize("row", [VMF1_ROW, VMF3_ROW])
def test_site_wise_rows_of_either_product(row):
    reading = read(row, sites=(Site("ABCD00XYZ", 45, 0, 20, "msl"),), elevation_deg=30)
    (series,) = reading.series
    assert (series.station, iso(series.time_s[0])) == ("ABCD", "2023-02-25T06:00:00Z")
    assert [series.columns[name][0] for name in ("zhd_m", "zwd_m", "ztd_m")] == pytest.approx([2.3, 0.1, 2.4])
    assert ("slant_wet_m" in series.columns) == (row is VMF1_ROW) != (vmf_site.NO_VMF3_SLANT in reading.notes)


def test_a_daily_file_of_all_stations_gives_the_listed_ones_with_their_positions():
    text = "".join(VMF3_ROW.replace("ABCD", code) for code in ("ABCD", "EFGH", "IJKL"))
    sites = (Site("ABCD", 45, 0, 20), Site("EFGH", 45, 0, 20), Site("EFGH", 5, 0, 20))
    reading = read(text, sites=sites)
    assert [(one.station, one.site) for one in reading.series] == [("ABCD", sites[0]), ("EFGH", None)]
    assert reading.set_aside == {vmf_site.NOT_LISTED: 1}


@pytest.mark.requirement("REF-4")
def test_site_wise_rows_that_cannot_be_used_are_counted():
    rows = (
        VMF1_ROW,
        VMF1_ROW.replace("ABCD", "WXYZ"),
        VMF1_ROW.replace("2.3000", "******"),
        VMF1_ROW.replace("  20.0", " 900.0"),
    )
    reading = read("".join(rows), sites=(Site("ABCD", 45, 0, 20, "msl"),))
    assert reading.set_aside == dict.fromkeys(
        (vmf_site.NOT_LISTED, vmf_site.NO_DELAY, vmf_site.OTHER_HEIGHT), 1
    )
    assert reading.rows_used == len(reading.series[0].time_s) == 1


@pytest.mark.requirement("REF-8")
def test_real_site_wise_delays_follow_the_igs_and_their_slants_follow_niell(shared):
    sites = (SHAO, Site("ABPO", -19.018, 47.229, 1553))
    high, shao = read_file(shared / "data/weather-models/2013001.vmf1_g", sites=sites, elevation_deg=5).series
    assert shao.columns["ztd_m"] == pytest.approx(igs_m(shared, "shao0010.13zpd.gz", shao.time_s), abs=0.008)
    # Adding the height term, which site-wise coefficients already hold, would cost 0.03.
    factor = niell.mapping(place_of(sites[1]), high.time_s, np.array(5.0))
    assert high.columns["slant_hydrostatic_m"] / high.columns["zhd_m"] == pytest.approx(
        factor.hydrostatic, abs=0.012
    )


@pytest.mark.requirement("REF-5")
def test_a_grid_is_interpolated_across_greenwich_and_carried_to_the_ellipsoidal_height():
    low, high = read(GRID, sites=(Site("LOW", 0, 0, 0), Site("HIGH", 0, 90, 1000)), orography=FLAT).series
    assert iso(low.time_s[0]) == "2020-03-04T06:00:00Z"
    assert (low.columns["zhd_m"][0], low.columns["zwd_m"][0]) == pytest.approx((2.3, 0.18))
    assert high.columns["zhd_m"] == pytest.approx(2.3 * 898.76 / 1013.25, abs=0.003)
    assert high.columns["zwd_m"] == pytest.approx(0.09 * np.exp(-0.5))


@pytest.mark.requirement("REF-8")
@pytest.mark.parametrize(
    ("name", "igs"), [("VMFG_20181119.H18", "shao3230"), ("VMF3_20181125.H00", "shao3290")]
)
def test_real_grids_follow_the_igs_at_shanghai_and_gpt2w_everywhere(shared, name, igs):
    (orography,) = documents(shared / "data/weather-models/orography_ell.txt")
    if name.startswith("VMF3"):
        # TU Wien's own heights are not at hand. GPT3's 5° grid has the same points, at similar heights.
        grid = np.loadtxt(
            io.BytesIO(gzip.decompress((shared / "data/grids/gpt3_5.grd.gz").read_bytes())), comments="%"
        )
        orography = Document("heights", "\n".join(map(str, grid[:, 22] + grid[:, 23])).encode())
    sites = tuple(read_file(shared / "data/stations/IGSNetwork.csv", "stations").sites)
    reading = read_file(shared / "data/weather-models" / name, sites=sites, orography=orography)
    (shao,) = (series for series in reading.series if series.station.startswith("SHAO"))
    assert shao.columns["ztd_m"] == pytest.approx(igs_m(shared, f"{igs}.18zpd.gz", shao.time_s), abs=0.03)
    errors_m = [
        series.columns["zhd_m"]
        - get_model("gpt2w").zenith(place_of(series.site), series.time_s, None).hydrostatic
        for series in reading.series
    ]
    assert len(errors_m) > 500
    assert abs(np.mean(errors_m)) < 0.005
    assert np.std(errors_m) < 0.025


@pytest.mark.requirement("REF-6")
@pytest.mark.parametrize(
    ("text", "orography", "cause"),
    [
        (GRID, None, "grid's own heights"),
        (GRID, Document("heights", b"0 " * 9), "9 heights"),
        (GRID, Document("heights", b"<html>"), "not a list of heights"),
        (GRID, Document("heights", b"2000 " * 8), "do not follow the heights"),
        (GRID[:-3], FLAT, "cut short"),
        (GRID[:-20], FLAT, "cut short"),
        (GRID[: GRID.rindex("-45.0")], FLAT, "7 of 8 points"),
        (GRID.replace("03 04", "02 30"), FLAT, "not a date"),
        (GRID.replace(" 45.0   45.0", "-45.0   45.0", 1), FLAT, "rows of latitude"),
        (VMF1_ROW + VMF1_ROW[:48], None, "line 2: the line is cut short"),
    ],
    ids=short,
)
def test_a_broken_file_or_the_wrong_heights_are_refused(text, orography, cause):
    with pytest.raises(InputError, match=cause):
        read(text, sites=(Site("ABCD", 45, 0, 20, "msl"),), orography=orography)
