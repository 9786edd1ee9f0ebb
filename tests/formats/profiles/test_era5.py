import netCDF4
import numpy as np
import pytest

from tests.formats.profiles.air import air, profile, read, read_file
from tropocert.analysis.profiles import column, starting_at
from tropocert.errors import InputError
from tropocert.formats.base import Site
from tropocert.formats.profiles import era5
from tropocert.formats.profiles.bilinear import corners
from tropocert.formats.profiles.rows import place_of
from tropocert.models.registry import get_model
from tropocert.times import from_iso

LEVEL_HPA = np.array([1000.0, 925, 850, 700, 600, 500, 400, 300, 200, 100, 10])
TIME_S = from_iso("2020-01-01") + 3600 * np.arange(3)
HILL = Site("HILL", 45.25, -179.75, 900, "msl")


def netcdf(layout, level_hpa=LEVEL_HPA, spoil=None, **attributes):
    """A grid across the date line whose surface vapour pressure is 20 hPa at HILL and changes linearly."""
    lat_deg, lon_deg = np.array([46.0, 45]), np.array([179.0, 180, 181])
    is_new = layout == "new"
    level_hpa = level_hpa if is_new else level_hpa[::-1]
    temperature_k, vapour_hpa, height_m = (one[None, :, None, None] for one in air(level_hpa))
    slope = 1 + 0.2 * (lat_deg[:, None] - 45.25) + 0.1 * (lon_deg - 180.25)
    humidity = 0.622 * vapour_hpa / (level_hpa[:, None, None] - 0.378 * vapour_hpa) * slope
    axes = {"valid_time": TIME_S, "pressure_level": level_hpa}
    if not is_new:
        axes = {"time": (TIME_S - from_iso("1900-01-01")) // 3600, "level": level_hpa}
    axes |= {"latitude": lat_deg, "longitude": lon_deg if is_new else (lon_deg + 180) % 360 - 180}
    shape = [len(values) for values in axes.values()]
    if layout == "expver":
        axes = {"time": axes["time"], "expver": [1, 5]} | axes
    dataset = netCDF4.Dataset("new.nc", "w", format="NETCDF4" if is_new else "NETCDF3_64BIT_OFFSET", memory=1)
    for name, values in axes.items():
        dataset.createDimension(name, len(values))
        dataset.createVariable(name, "f8", (name,))[:] = values
    dataset[next(iter(axes))].units = (
        "seconds since 1970-01-01" if is_new else "hours since 1900-01-01 00:00:00.0"
    )
    for name, values in (("t", temperature_k), ("q", humidity), ("z", height_m * 9.80665)):
        values = np.ma.array(np.broadcast_to(values, shape).copy())
        variable = dataset.createVariable(name, "f4" if is_new else "i2", tuple(axes), fill_value=-32767)
        variable.setncatts(attributes)
        if not is_new:
            variable.scale_factor, variable.add_offset = (
                np.ptp(values) / 65_000,
                (values.max() + values.min()) / 2,
            )
        if name == spoil:
            values[1, 3] = np.ma.masked
        if layout == "expver":
            values = np.ma.stack([values, values], axis=1)
            values[:2, 1] = values[2:, 0] = np.ma.masked
        variable[:] = values
    return bytes(dataset.close())


@pytest.mark.requirement("REF-7")
@pytest.mark.parametrize("layout", ["old", "expver", "new"])
def test_each_layout_gives_the_delay_at_the_stations_own_height(layout):
    reading = read(netcdf(layout), sites=(HILL, HILL, Site("AWAY", 45.5, 0, 0)), elevation_deg=10)
    (series,) = reading.series
    truth = column(starting_at(profile(), 900, 45.25), 45.25).zenith_m()
    assert (reading.rows_read, reading.rows_used, series.site) == (3, 3, HILL)
    assert series.time_s.tolist() == TIME_S.tolist()
    assert series.columns["zhd_m"] == pytest.approx(truth.hydrostatic[0], abs=2e-4)
    assert series.columns["zwd_m"] == pytest.approx(truth.wet[0], abs=2e-4)
    assert series.columns["slant_hydrostatic_m"] / series.columns["zhd_m"] == pytest.approx(5.55, abs=0.01)


@pytest.mark.requirement("FMT-4")
@pytest.mark.parametrize(
    "declared",
    [{"GRIB_stepType": "avgua"}, {"cell_methods": "valid_time: mean"}, {"history": "cdo daymean a b"}],
)
def test_means_are_refused(declared):
    with pytest.raises(InputError, match="means cannot bound instants"):
        read(netcdf("new", **declared), sites=(HILL,))
    assert (
        read(netcdf("new", GRIB_stepType="instant", cell_methods="area: mean"), sites=(HILL,)).rows_used == 3
    )


def test_reading_an_epoch_at_a_time_changes_nothing(monkeypatch):
    data = netcdf("new", spoil="q")
    (whole,) = read(data, sites=(HILL,)).series
    monkeypatch.setattr(era5, "_VALUES_AT_ONCE", 1)
    (stepped,) = read(data, sites=(HILL,)).series
    assert stepped.time_s.tolist() == whole.time_s.tolist() == TIME_S[[0, 2]].tolist()
    assert stepped.columns["ztd_m"] == pytest.approx(whole.columns["ztd_m"], abs=1e-12)


@pytest.mark.requirement("REF-4")
def test_profiles_with_holes_or_far_above_the_station_are_counted():
    reading = read(netcdf("new", LEVEL_HPA[2:], spoil="t"), sites=(HILL, Site("PORT", 45, 180, 0, "msl")))
    assert (reading.rows_read, dict(reading.set_aside)) == (6, {era5.INCOMPLETE: 2, era5.TOO_DEEP: 2})


@pytest.mark.requirement("REF-6")
@pytest.mark.parametrize(
    ("data", "sites", "cause"),
    [
        (lambda: netcdf("new")[:3000], (HILL,), "damaged or cut short"),
        (lambda: netcdf("old")[:1500], (HILL,), "damaged or cut short"),
        (lambda: netcdf("new", LEVEL_HPA[:6]), (HILL,), "must reach 300 hPa"),
        (lambda: netcdf("new", LEVEL_HPA[[0, 5, 7]]), (HILL,), "no gap"),
        (lambda: netcdf("new"), (), "names no stations"),
        (lambda: netcdf("new"), (Site("AWAY", 44, 180, 0),), "no listed station lies within 45 to 46°N"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(data, sites, cause):
    with pytest.raises(InputError, match=cause):
        read(data(), sites=sites)


def test_a_global_grid_wraps_and_reaches_the_poles():
    lat_deg, lon_deg = np.arange(87.5, -90, -5), np.arange(2.5, 360, 5)
    around = corners(lat_deg, lon_deg, [Site("A", 1, -1.5, 0), Site("B", -90, 2.5, 0)])
    assert np.vecdot(lat_deg[around.rows], around.weights) == pytest.approx([1, -87.5])
    assert np.vecdot((lon_deg[around.columns] + 180) % 360 - 180, around.weights) == pytest.approx(
        [-1.5, 2.5]
    )


@pytest.mark.requirement("REF-7")
def test_real_files_follow_gpt2w_from_the_coast_to_the_plateau(shared):
    """Tropical pressure keeps within 3 hPa of its climate, and 30 m of height would move it more."""
    folder = shared / "data/weather-models"
    sites = (Site("MEXI", 19.33, -99.18, 2280), Site("ACAP", 16.84, -99.9, 5), Site("HIGH", 20, -100, 2500))
    readings = [read_file(path, sites=sites) for path in sorted(folder.glob("ERA-5*.nc"))]
    assert [reading.rows_used for reading in readings] == [3, 1]
    for series in (series for reading in readings for series in reading.series):
        climate = get_model("gpt2w").zenith(place_of(series.site), series.time_s, None)
        assert series.columns["zhd_m"] == pytest.approx(climate.hydrostatic, abs=0.007)
        assert series.columns["zwd_m"] == pytest.approx(climate.wet, abs=0.04)
    with pytest.raises(InputError, match=r"no geopotential \(z\)"):
        read_file(folder / "era5-no-geopotential.nc", sites=sites)
    with pytest.raises(InputError, match="cut short"):
        read((folder / "ERA-5_2018_03_27_T13_00_00.nc").read_bytes()[:-30_000], sites=sites)
