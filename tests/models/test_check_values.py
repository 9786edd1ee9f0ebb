"""A few values of every model and mapping function, each from the program or publication that is named.

They need no other file. The test_against_* files compare some hundreds more.
"""

import numpy as np
import pytest
from scipy.special import lpmv

from tests.models.expected import slant_m
from tropocert.models import (
    askne_nordius,
    geoid,
    gpt,
    iso_atmosphere,
    mops_mapping,
    niell,
    saastamoinen,
    vmf1,
    vmf3,
)
from tropocert.models.base import Place, Split, SurfaceWeather
from tropocert.models.gpt_grid import BUILT_IN
from tropocert.models.registry import get_model
from tropocert.times import from_iso


def at(epoch):
    return np.array([from_iso(epoch)])


def near(expected, tolerance=1e-6):
    return pytest.approx(expected, abs=tolerance)


def parts(split):
    return split.hydrostatic.item(), split.wet.item()


#: Place, epoch and elevation. The height that a model must not take is NaN.
AUTUMN = Place(51.9, 0, np.nan, 0), at("1995-09-23T12:00"), np.array([10.0])
LOW = Place(24.957, 0, np.nan, 308.8), at("2022-07-30"), np.array([7.0])
SOUTH = Place(-38.804, 0, np.nan, 2798.9), at("2021-01-28"), np.array([10.0])
PACIFIC = Place(-40.842, 164.019, 0, np.nan), at("2023-12-31T12:00"), np.array([15.0])
ALOFT = Place(47.482, -155.16, 2529.2, np.nan), at("2023-12-31T12:00"), np.array([7.0])


def delays_m(name, place, time_s, elevation_deg):
    model = get_model(name)
    zenith = model.zenith(place, time_s, None)
    return *parts(zenith), slant_m(zenith, model.mapping(place, time_s, elevation_deg)).item()


@pytest.mark.requirement("MOD-1")
def test_the_mops_model_against_stanfords_navsu_and_rtklib():
    """Zenith delays from navsu; slant delays and deviations from RTKLIB 2.4.3."""
    assert delays_m("unb3", *AUTUMN) == near((2.305871, 0.151451, 13.717467))
    assert delays_m("unb3", *LOW) == near((2.227564, 0.232504, 18.968845))
    assert delays_m("unb3", *SOUTH) == near((1.656531, 0.058190, 9.572058))
    assert mops_mapping.ZENITH_SIGMA_M * mops_mapping.factor(np.array([7, 10])) == near([0.925284, 0.669874])


@pytest.mark.requirement("MOD-2")
def test_niells_functions_against_rtklib():
    assert parts(niell.mapping(*AUTUMN)) == near((5.550949, 5.655904))
    assert parts(niell.mapping(*LOW)) == near((7.637070, 7.925618))
    assert parts(niell.mapping(*SOUTH)) == near((5.558043, 5.658106))
    assert [delays_m("unb3_niell", *case)[2] for case in (LOW, SOUTH)] == near([18.854805, 9.536315])


@pytest.mark.requirement("MOD-2")
def test_unb3m_against_its_authors_fortran():
    """Leandro, Santos and Langley (2006)."""
    assert delays_m("unb3m", *AUTUMN) == near((2.304414, 0.125951, 13.504049))
    assert delays_m("unb3m", *LOW) == near((2.231570, 0.230781, 18.871740))
    assert delays_m("unb3m", *SOUTH) == near((1.658782, 0.056325, 9.538275))


def test_unb1_and_unb3_with_weather_by_arithmetic():
    """No other program has them. These are the MOPS equations in the air of Collins and Langley (1998)."""
    hydrostatic_m = 1e-6 * 77.604 * 287.054 * 1013.25 / 9.784
    wet_m = 1e-6 * 382_000 * 287.054 / (9.784 * 4 - 0.0065 * 287.054) * 11.7 / 288.15
    assert delays_m("unb1", *AUTUMN) == near(
        (hydrostatic_m, wet_m, hydrostatic_m * 5.550949 + wet_m * 5.655904), 1e-5
    )
    # Within 15° of the equator the MOPS table has a lapse rate of 0.0063 K/m and a vapour factor of 2.77.
    wet_m = 1e-6 * 382_000 * 287.054 / (9.784 * 3.77 - 0.0063 * 287.054) * 11.7 / 288.15
    air = SurfaceWeather(np.array([1013.25]), np.array([288.15]), np.array([11.7]), 0.0)
    assert parts(get_model("unb3_surface").zenith(Place(5, 0, 0, 0), AUTUMN[1], air)) == near(
        (hydrostatic_m, wet_m)
    )


@pytest.mark.requirement("MOD-3")
def test_gpt2w_against_tu_wiens_routines():
    assert delays_m("gpt2w", *PACIFIC) == near((2.311846, 0.129918, 9.282406))
    assert delays_m("gpt2w", *ALOFT) == near((1.676116, 0.019073, 13.028452))
    # The examples in the headers of gpt2_1w.m and asknewet.m.
    air = gpt.climate(BUILT_IN, Place(48.2, 16.37, 156, np.nan), gpt.gpt2w_season(at("2012-08-02")))
    assert (air.pressure_hpa.item(), air.vapour_pressure_hpa.item()) == near((1002.788, 16.742), 5e-4)
    assert askne_nordius.wet_delay_m(10.9621, 273.872, 2.8071, 8.3143 / 0.028965 / 9.80665) == near(
        0.1176, 5e-5
    )


@pytest.mark.requirement("MOD-3")
@pytest.mark.parametrize(
    ("place", "pressure_hpa", "vapour_hpa", "mean_k", "decrease"),
    [
        (Place(47.0671, 15.4935, 538.3, np.nan), 959.80, 4.91, 265.03, 2.5918),
        (Place(-30, -30, 15, np.nan), 1015.76, 21.25, 283.80, 2.9580),
    ],
)
def test_gpt3_against_tu_wiens_verification_table(place, pressure_hpa, vapour_hpa, mean_k, decrease):
    """The table gives the weather to 0.01 hPa, and the delays follow from it (Landskron and Böhm 2018)."""
    gravity = 1 - 0.00266 * np.cos(2 * np.radians(place.lat_deg)) - 2.8e-7 * place.height_ell_m
    wet_m = askne_nordius.wet_delay_m(vapour_hpa, mean_k, decrease, 8.3143 / 0.028965 / 9.80665)
    zenith = get_model("gpt3").zenith(place, at("2020-01-01"), None)
    assert zenith.hydrostatic.item() == near(0.0022768 * pressure_hpa / gravity, 1.2e-5)
    assert zenith.wet.item() == near(wet_m, 7e-5)


IERS_A = Split(0.00127683, 0.00060955)
IERS = Place(np.degrees(0.6708665767), 20, 824.17, np.nan), at("2009-08-12"), 90 - np.degrees([1.278564131])


@pytest.mark.requirement("MOD-3")
def test_vmf1_against_the_example_of_the_iers_routine():
    assert parts(vmf1.factors(IERS_A, *IERS)) == near((3.425088088, 3.448299715), 1e-8)


@pytest.mark.requirement("MOD-3")
def test_vmf3_with_a_series_that_sums_to_vmf1s_constants():
    """VMF3's own series is TU Wien's file, which is not shipped. This one takes its harmonics from SciPy."""
    term = 3 * 4 // 2 + 1  # degree 3 and order 1
    harmonic = -lpmv(1, 3, np.sin(0.6708665767)) * np.sin(np.radians(20))
    series = np.zeros((4, 2, 91, 5))
    series[:, 1, term, 0] = np.array([0.0029, 0.00146, 0.062, 0.04391]) / harmonic
    assert vmf3.factors(series, IERS_A, *IERS).wet.item() == near(3.448299715, 1e-8)


@pytest.mark.requirement("MOD-4")
@pytest.mark.parametrize(
    ("height_m", "elevation_deg", "air", "expected_m"),
    [(0, 10, (1013.25, 288.15, 8.508), 13.411397), (2500, 12, (746.92, 271.91, 2.792), 8.165679)],
)
def test_saastamoinens_full_formula_against_orekit(height_m, elevation_deg, air, expected_m):
    found_m = saastamoinen.slant_delay_m(tuple(np.array(air)[:, None]), height_m, np.array([elevation_deg]))
    assert found_m.item() == near(expected_m)


@pytest.mark.requirement("MOD-4")
def test_saastamoinens_zenith_delays_against_rtklib():
    """RTKLIB gives slant delays at 10°, in dry air and at half of saturation."""
    dry_m, humid_m = np.array([13.276873, 13.772488]) * np.sin(np.radians(10))
    vapour_hpa = 0.5 * 6.108 * np.exp((17.15 * 288.16 - 4684) / (288.16 - 38.45))
    air = SurfaceWeather(np.array([1013.25]), np.array([288.16]), np.array([vapour_hpa]), 0.0)
    expected_m = dry_m, humid_m - dry_m
    assert parts(get_model("saastamoinen_surface").zenith(*AUTUMN[:2], air)) == near(expected_m)
    # Its saturation formula is not ours.
    assert delays_m("saastamoinen", *AUTUMN)[:2] == near(expected_m, 1e-3)


@pytest.mark.requirement("MOD-4")
def test_the_iso_atmosphere_against_the_package_ambiance():
    assert [iso_atmosphere.temperature_k(h) for h in (2500, 10_000)] == near([271.906388, 223.252093])
    assert [iso_atmosphere.pressure_hpa(h) for h in (2500, 10_000)] == near([746.917, 264.999], 1e-3)


@pytest.mark.requirement("MOD-5")
def test_egm96_against_proj():
    places = (51.9, 180), (-38.254, -7.498), (-56.428, 108.677)
    assert [geoid.undulation_m(*place) for place in places] == near([3.477, 20.520, -10.471], 0.005)
