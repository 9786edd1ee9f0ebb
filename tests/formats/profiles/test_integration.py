import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import newton

from tests.formats.profiles.air import STANDARD_HPA, air, profile
from tropocert.analysis.profiles import Profiles, column, geometric_m, geopotential_m, starting_at
from tropocert.analysis.raytrace import slant_m
from tropocert.models.geodesy import mean_curvature_radius_m
from tropocert.models.saastamoinen import hydrostatic_delay_m

FINE_HPA = np.geomspace(1010, 0.001, 6000)


def refractivity(pressure_hpa):
    """Height above sea level at 45°, and the hydrostatic and wet refractivity there."""
    temperature_k, vapour_hpa, height_m = air(pressure_hpa)
    hydrostatic = 77.604e-6 * (pressure_hpa - 0.378 * vapour_hpa) / temperature_k
    wet = 1e-6 * (16.522 + 377_600 / temperature_k) * vapour_hpa / temperature_k
    return 6_356_766 * height_m / (6_356_766 * 9.80616 / 9.80665 - height_m), hydrostatic, wet


@pytest.mark.requirement("REF-1")
def test_twelve_levels_give_the_delay_that_the_trapezoid_rule_needs_thousands_for():
    height_m, hydrostatic, wet = refractivity(FINE_HPA)
    zenith = column(profile(), 45).zenith_m()
    assert zenith.hydrostatic[0] == pytest.approx(np.trapezoid(hydrostatic, height_m), abs=5e-5)
    assert zenith.wet[0] == pytest.approx(np.trapezoid(wet, height_m), abs=5e-5)

    height_m, hydrostatic, wet = refractivity(np.concatenate([STANDARD_HPA, FINE_HPA[FINE_HPA < 100]]))
    assert np.trapezoid(hydrostatic + wet, height_m) - zenith.hydrostatic[0] - zenith.wet[0] > 0.01


@pytest.mark.requirement("REF-1")
@given(st.floats(-90, 90), st.floats(-400, 4000), st.integers(7, len(STANDARD_HPA)))
def test_the_hydrostatic_delay_is_saastamoinens_wherever_the_balloon_bursts(lat_deg, height_m, count):
    cut = starting_at(profile(STANDARD_HPA[:count]), height_m, lat_deg)
    expected_m = hydrostatic_delay_m(cut.pressure_hpa[0, 0], lat_deg, height_m)
    assert column(cut, lat_deg).zenith_m().hydrostatic[0] == pytest.approx(expected_m, abs=4e-4)


@pytest.mark.parametrize(("first_level", "pressure_hpa"), [(0, 1010), (0, 850), (0, 777), (2, 1005)])
def test_a_profile_is_cut_or_extended_to_the_pressure_at_the_station(first_level, pressure_hpa):
    _, _, (station_m,) = air([pressure_hpa])
    cut = starting_at(profile(STANDARD_HPA[first_level:]), geometric_m(station_m, 45), 45)
    assert cut.pressure_hpa[0, 0] == pytest.approx(pressure_hpa, abs=0.1)


def test_geopotential_is_not_height():
    """The equator's weaker gravity is worth 27 m in 10 km, and its decrease with height 16 m more."""
    assert geopotential_m(10_000, 0) == pytest.approx(10_000 - 27 - 16, abs=1)


def test_dry_levels_and_padding_change_nothing_else():
    singles = [profile(), profile(STANDARD_HPA[:7], 0.0)]
    together = slant_m(column(Profiles.stacked(singles), 10), 4)
    for row, single in enumerate(singles):
        alone = slant_m(column(single, 10), 4)
        assert together.hydrostatic[row] == pytest.approx(alone.hydrostatic[0], abs=1e-6)
    assert together.wet[1] == 0


@pytest.mark.requirement("REF-2")
@pytest.mark.parametrize("elevation_deg", [2, 5, 30])
def test_against_scipys_solution_of_the_ray_equation(elevation_deg):
    height_m, hydrostatic, wet = refractivity(FINE_HPA[::20])
    total, vapour = CubicSpline(height_m, hydrostatic + wet), CubicSpline(height_m, wet)
    earth_m, elevation = float(mean_curvature_radius_m(45)), np.radians(elevation_deg)

    def rates(height, state):
        """Of the ray's direction, the angle at the Earth's centre, and the total and wet delay."""
        direction, centre = state[:2]
        local, index = direction + centre, 1 + total(height)
        turning = total(height, 1) / index * np.cos(local)
        along = [
            turning,
            np.cos(local) / (earth_m + height),
            index - np.cos(direction - elevation),
            vapour(height),
        ]
        return np.array(along) / np.sin(local)

    def end(launch):
        return solve_ivp(rates, (0, height_m[-1]), [launch, 0, 0, 0], rtol=1e-8, atol=1e-10).y[:, -1]

    *_, total_m, wet_m = end(newton(lambda launch: end(launch)[0] - elevation, elevation + 0.003, tol=1e-7))
    ours = slant_m(column(profile(np.concatenate([STANDARD_HPA, [50, 10, 1]])), 45), elevation_deg)
    assert ours.wet[0] == pytest.approx(wet_m, abs=0.001)
    assert ours.hydrostatic[0] + ours.wet[0] == pytest.approx(total_m, abs=0.002)


def test_a_ray_to_the_zenith_has_the_zenith_delay():
    whole = column(profile(), -30)
    assert slant_m(whole, 90).hydrostatic == pytest.approx(whole.zenith_m().hydrostatic, abs=1e-7)


def test_a_low_ray_gets_through_the_strongest_duct():
    pressure_hpa, temperature_k = np.array([[1010.0, 1005, 500]]), np.array([[310.0, 320, 265]])
    duct = column(Profiles(pressure_hpa, temperature_k, np.array([[62.0, 1, 1]]), np.zeros((1, 3))), 25)
    assert 18 < slant_m(duct, 2).hydrostatic[0] / duct.zenith_m().hydrostatic[0] < 20
    with pytest.raises(ValueError, match="from 2°"):
        slant_m(duct, 1)
