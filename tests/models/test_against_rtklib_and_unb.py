import numpy as np
import pytest

from tests.models.expected import assert_matches, cases, slant_m
from tropocert.models import mops_mapping, niell, seasons, unb3
from tropocert.models.base import Place, SurfaceWeather
from tropocert.models.registry import get_model


@pytest.mark.requirement("MOD-1")
def test_unb3_is_the_mops_model(shared):
    model = get_model("unb3")
    for row in cases(shared, "mops.csv", 360):
        zenith = model.zenith(row.place, row.time_s, None)
        factor = model.mapping(row.place, row.time_s, row.elevation_deg)
        # RTKLIB leaves out the term for low elevations.
        low_term = 1 + 0.015 * max(0, 4 - row.elev_deg) ** 2
        assert_matches(
            row,
            zhd_m=zenith.hydrostatic,
            zwd_m=zenith.wet,
            slant_no_low_elev_term_m=slant_m(zenith, factor) / low_term,
            sigma_no_low_elev_term_m=mops_mapping.ZENITH_SIGMA_M * factor.wet / low_term,
        )


@pytest.mark.requirement("MOD-1")
def test_the_mops_term_for_low_elevations_takes_degrees():
    elevation_deg = np.array([2.0, 3, 4, 5])
    plain = 1.001 / np.sqrt(0.002001 + np.sin(np.radians(elevation_deg)) ** 2)
    assert mops_mapping.factor(elevation_deg) / plain == pytest.approx([1.06, 1.015, 1, 1])


@pytest.mark.requirement("MOD-2")
def test_niell(shared):
    for row in cases(shared, "niell.csv", 360):
        factor = niell.mapping(row.place, row.time_s, row.elevation_deg)
        assert_matches(row, mh=factor.hydrostatic, mw=factor.wet)


@pytest.mark.requirement("MOD-2")
@pytest.mark.parametrize("name", ["unb3_niell", "unb3m"])
def test_the_unb_models_with_niell_mapping(shared, name):
    model = get_model(name)
    for row in cases(shared, f"{name}.csv", 360):
        zenith = model.zenith(row.place, row.time_s, None)
        factor = model.mapping(row.place, row.time_s, row.elevation_deg)
        assert_matches(row, zhd_m=zenith.hydrostatic, zwd_m=zenith.wet, slant_m=slant_m(zenith, factor))


def test_unb3m_gives_the_output_that_its_authors_print(shared):
    model = get_model("unb3m")
    for row in cases(shared, "published_unb3m_pack.csv", 10):
        factor = model.mapping(row.place, row.time_s, row.elevation_deg)
        assert_matches(row, 5e-4, slant_m=slant_m(model.zenith(row.place, row.time_s, None), factor))


@pytest.mark.requirement("MOD-2")
def test_unb3_fed_its_own_table_as_weather_is_the_mops_model(shared):
    for row in cases(shared, "mops.csv", 360):
        winter = seasons.winter_cosine(row.lat_deg, row.time_s, unb3.SOUTHERN_WINTER_DAY)
        air = unb3.sea_level_atmosphere(row.lat_deg, winter)
        weather = SurfaceWeather(air.pressure_hpa, air.temperature_k, air.vapour_pressure_hpa, 0.0)
        zenith = get_model("unb3_surface").zenith(row.place, row.time_s, weather)
        assert_matches(row, zhd_m=zenith.hydrostatic, zwd_m=zenith.wet)


@pytest.mark.parametrize("name", ["unb3_surface", "saastamoinen_surface"])
def test_weather_at_the_antenna_is_not_reduced_for_height_again(name):
    place, time_s = Place(45, 0, 2050, 2000), np.array([0, 1])
    weather = SurfaceWeather(np.array([800, np.nan]), np.full(2, 280.0), np.full(2, 5.0), 2000)
    zenith = get_model(name).zenith(place, time_s, weather)
    assert zenith.hydrostatic[0] == pytest.approx(800 * 0.0022768, abs=0.002)
    assert np.isnan(zenith.hydrostatic[1])
    assert np.isnan(get_model(name).zenith(place, time_s, None).wet).all()


@pytest.mark.parametrize("lat_deg", [-80, 0, 45])
def test_unb1_has_one_atmosphere_for_all_places_and_days(lat_deg):
    zenith = get_model("unb1").zenith(Place(lat_deg, 0, 30, 0), np.arange(0, 30_000_000, 5_000_000), None)
    assert zenith.hydrostatic == pytest.approx(2.30700, abs=5e-6)
    assert zenith.wet == pytest.approx(0.11946, abs=5e-6)
