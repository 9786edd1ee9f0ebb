import numpy as np
import pytest

from tests.models.expected import assert_matches, cases
from tropocert.errors import InputError
from tropocert.models import geoid, iso_atmosphere, saastamoinen
from tropocert.models.base import Place, SurfaceWeather
from tropocert.models.registry import get_model


@pytest.mark.requirement("MOD-4")
def test_saastamoinens_full_formula(shared):
    for row in cases(shared, "saastamoinen_full.csv", 100):
        air = np.array([row.p_hPa]), np.array([row.T_K]), np.array([row.e_hPa])
        delay_m = saastamoinen.slant_delay_m(air, row.height_msl_m, np.array([row.apparent_elev_deg]))
        assert_matches(row, slant_B_deltaR_m=delay_m)


@pytest.mark.requirement("MOD-4")
def test_saastamoinens_zenith_delays_given_rtklibs_atmosphere(shared):
    for row in cases(shared, "saastamoinen_rtklib.csv", 300):
        height_m = np.array([row.height_msl_m])
        pressure_hpa, temperature_k = (
            1013.25 * (1 - 2.2557e-5 * height_m) ** 5.2568,
            288.16 - 0.0065 * height_m,
        )
        saturated_hpa = 6.108 * np.exp((17.15 * temperature_k - 4684) / (temperature_k - 38.45))
        for humidity in (0, 50, 70):
            weather = SurfaceWeather(
                pressure_hpa, temperature_k, saturated_hpa * humidity / 100, row.height_msl_m
            )
            zenith = get_model("saastamoinen_surface").zenith(row.place, row.time_s, weather)
            slant_m = (zenith.hydrostatic + zenith.wet) / np.sin(np.radians(row.elev_deg))
            assert_matches(row, **{f"slant_rh{humidity}_m": slant_m})


def test_saastamoinen_in_the_iso_atmosphere_lies_between_rtklibs_dry_and_humid_air(shared):
    for row in cases(shared, "saastamoinen_rtklib.csv", 300):
        zenith = get_model("saastamoinen").zenith(row.place, row.time_s, None)
        sine = np.sin(np.radians(row.elev_deg))
        # RTKLIB takes geometric for geopotential height, which is worth 0.8 mm at 5 km.
        assert zenith.hydrostatic[0] == pytest.approx(row.slant_rh0_m * sine, abs=0.001)
        humid_m = (row.slant_rh50_m - row.slant_rh0_m) * sine
        assert zenith.wet[0] == pytest.approx(humid_m * np.exp(-6.396e-4 * row.height_msl_m), rel=0.02)


def test_saastamoinens_mapping_takes_the_refracted_angle():
    """With the geometric angle it would be 0.9 % above Niell's at 10°."""
    arguments = Place(45, 0, 0, 0), np.array([10_000_000]), np.array([10.0, 15, 30])
    ours, niells = (get_model(name).mapping(*arguments).hydrostatic for name in ("saastamoinen", "unb1"))
    assert ours == pytest.approx(niells, rel=0.001)


@pytest.mark.requirement("MOD-4")
def test_the_iso_atmosphere(shared):
    for row in cases(shared, "iso2533.csv", 20):
        assert_matches(row, T_K=iso_atmosphere.temperature_k(row.geometric_height_m))
        assert_matches(row, 1e-3, p_hPa=iso_atmosphere.pressure_hpa(row.geometric_height_m))


@pytest.mark.requirement("MOD-5")
def test_egm96_to_half_the_centimetre_that_it_is_packed_to(shared):
    for row in cases(shared, "egm96_15min.csv", 20):
        assert_matches(row, 0.005, undulation_m=geoid.undulation_m(row.lat_deg, row.lon_deg))


@pytest.mark.requirement("MOD-5")
def test_either_height_gives_the_same_place():
    """The geoid's deepest hollow, south of India, lies over 100 m below the ellipsoid."""
    place = geoid.place(4.75, 78.75, 0, "ellipsoidal")
    assert place.height_msl_m == pytest.approx(107, abs=1)
    assert geoid.place(4.75, 78.75 - 360, place.height_msl_m, "msl") == place


@pytest.mark.parametrize(("lat_deg", "lon_deg"), [(121.2, 31.1), (np.nan, 0), (0, 400)])
def test_a_place_off_the_earth_is_refused(lat_deg, lon_deg):
    with pytest.raises(InputError, match="not a place on Earth"):
        geoid.undulation_m(lat_deg, lon_deg)
