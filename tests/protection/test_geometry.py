from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from tropocert.formats import almanac
from tropocert.formats.base import Document, ReadOptions
from tropocert.protection.constellations import nominal_galileo, nominal_gps
from tropocert.protection.geometry import Orbits, orbit_skies, random_skies, user_grid
from tropocert.protection.position_bias import position_bias

GM, SPIN = 3.986005e14, 7.2921151467e-5


def one_orbit(**elements):
    return Orbits(**{name: np.array([elements.get(name, 0.0)]) for name in Orbits.__annotations__})


@pytest.mark.requirement("PRO-11")
def test_positions_follow_a_numerical_integration_of_newtons_law():
    axis_m, e, inclination, node, perigee, toa_s = 26.56e6, 0.2, 0.96, 1.1, -0.7, 61_440.0
    orbit = one_orbit(
        semi_major_axis_m=axis_m,
        eccentricity=e,
        inclination_rad=inclination,
        node_rad=node,
        perigee_rad=perigee,
    )
    plane = Rotation.from_euler("ZXZ", [node, inclination, perigee])
    speed_m_s = np.sqrt(GM * (1 + e) / (axis_m * (1 - e)))
    start = plane.apply([[axis_m * (1 - e), 0, 0], [0, speed_m_s, 0]]).ravel()
    time_s = np.linspace(0, 50_000, 6)

    def motion(_, state):
        return np.append(state[3:], -GM * state[:3] / np.linalg.norm(state[:3]) ** 3)

    inertial_m = solve_ivp(motion, (0, time_s[-1]), start, "DOP853", time_s, rtol=1e-12, atol=1e-6).y[:3].T
    expected_m = Rotation.from_euler("z", -SPIN * (toa_s + time_s)[:, None]).apply(inertial_m)
    found_m = replace(orbit, toa_s=np.array([toa_s])).positions_m(time_s)[:, 0]
    assert found_m == pytest.approx(expected_m, abs=0.1)


def test_a_geostationary_satellite_stands_where_it_should():
    radius_m = (GM / SPIN**2) ** (1 / 3)
    users = np.array([0.0, 0, 45, 0]), np.array([0.0, -60, 0, 100])
    skies = orbit_skies([one_orbit(semi_major_axis_m=radius_m)], *users, 43_200, 5)
    from_the_west_deg = np.degrees(np.arctan2(0.5 - 6_378_137 / radius_m, np.sqrt(0.75)))
    assert skies.used.ravel().tolist() == [True] * 6 + [False] * 2
    assert skies.elevation_deg[:6:2, 0] == pytest.approx([90, from_the_west_deg, 38.2], abs=0.01)
    assert skies.azimuth_deg[2:6, 0] == pytest.approx([90, 90, 180, 180], abs=1e-6)


@pytest.mark.requirement("PRO-11")
@pytest.mark.parametrize(
    ("name", "nominal"), [("almmops.txt", nominal_gps), ("alm_gal_ed259.txt", nominal_galileo)]
)
def test_the_nominal_constellations_have_the_slots_of_the_design_almanacs(shared, name, nominal):
    document = Document(name, (shared / "data/almanacs" / name).read_bytes())

    def slots(orbits):
        angles = np.degrees([orbits.node_rad, orbits.mean_anomaly_rad + orbits.perigee_rad])
        return np.array(sorted(((angles - angles[:, :1]).round(3) % 360).T.tolist()))

    design, built = almanac.read(document, "almanac", ReadOptions()).almanac, nominal()
    assert slots(built) == pytest.approx(slots(design), abs=2e-3)
    assert built.semi_major_axis_m == pytest.approx(design.semi_major_axis_m, abs=150)
    assert built.inclination_rad == pytest.approx(design.inclination_rad)


def test_users_cover_equal_areas_and_each_constellation_has_its_clock():
    lat_deg, lon_deg = user_grid(15)
    assert np.mean(np.abs(lat_deg) < 30) == pytest.approx(0.5, abs=0.01)
    skies = orbit_skies([nominal_gps(), nominal_galileo()], lat_deg, lon_deg, 21_600, 5)
    assert skies.elevation_deg[skies.used].min() >= 5
    for clock in (0, 1):
        in_view = (skies.used & (skies.clock == clock)).sum(axis=1)
        assert 5 <= in_view.min() <= in_view.max() <= 12


def test_position_bias_equals_a_direct_least_squares_solution():
    skies = random_skies(10, 7, 5, seed=1)
    bias = position_bias(skies)
    for row, (design, mapping) in enumerate(zip(skies.design, skies.mapping, strict=True)):
        plain = np.linalg.lstsq(design.T, mapping)[0]
        weighted = np.linalg.lstsq(design.T / mapping[:, None], np.ones(7))[0]
        assert (bias.unweighted[row], bias.weighted[row]) == pytest.approx(np.abs([plain[2], weighted[2]]))
        assert bias.weighted_horizontal[row] == pytest.approx(np.hypot(*weighted[:2]))
