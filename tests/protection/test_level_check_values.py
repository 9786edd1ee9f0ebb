"""A few values of each protection-level equation, from the source that is named. They need no other file."""

import numpy as np
import pytest

from tropocert.models import mops_mapping
from tropocert.protection.budgets import Budget
from tropocert.protection.geometry import Skies
from tropocert.protection.levels import K_H, project
from tropocert.protection.risk import allowed_risk

pytestmark = pytest.mark.requirement("PRO-1")


def test_the_mops_levels_against_stanfords_maast():
    """Two constellations of three satellites, under the L1 SBAS budget."""
    azimuth_deg = np.array([[127.33, 3.44, 207.67, 184.37, 206.32, 308.59]])
    elevation_deg = np.array([[12.7, 77.06, 38.44, 56.76, 30.84, 26.22]])
    indices = zip([5, 9, 3, 5, 2, 5], [11, 4, 13, 6, 8, 12], elevation_deg[0], strict=True)
    other_m2 = np.array([[Budget("l1_sbas", udre, give).variance_m2(one) for udre, give, one in indices]])
    assert other_m2[0, 0] == pytest.approx(0.8315 + 12.92333 + 0.091077, rel=1e-6)
    found = project(
        Skies(azimuth_deg, elevation_deg, elevation_deg > 0, np.array([[0, 0, 0, 1, 1, 1]])), other_m2
    )
    levels_m = [found.mops_vpl_m, found.mops_hpl_m(K_H["precision"]), found.mops_hpl_m(K_H["non_precision"])]
    assert np.ravel(levels_m) == pytest.approx([22.971828, 25.831741, 26.606693], rel=1e-6)


def test_the_araim_variances_against_the_example_of_blanch_et_al_2012():
    elevation_deg = np.degrees(np.arcsin([0.0966, 0.2612, 0.9455]))
    total_m2 = Budget("araim").variance_m2(elevation_deg) + (0.12 * mops_mapping.factor(elevation_deg)) ** 2
    assert total_m2 == pytest.approx([3.8865, 1.4377, 0.8434], abs=2e-4)


def test_the_correlated_levels_by_hand():
    """Equation 16 of Lai, Blanch and Walter (2023), with their UNB3 bound and ranges good to 1 m.

    One satellite is overhead, and three are 120° apart at 30°. The height is then twice the difference
    between the mean of the low ranges and the high one, and a common error moves nothing else.
    """
    skies = Skies.of_one_constellation(np.array([[0.0, 0, 120, 240]]), np.array([[90.0, 30, 30, 30]]))
    found = project(skies, np.ones((1, 4)))
    gain, other_m2 = 2 * (1.001 / np.sqrt(0.252001) - 1), 4 * (1 / 3 + 1)
    vpl_m = 5.33 * np.sqrt(other_m2 + (0.0624 * gain) ** 2) + 0.1526 * gain
    assert found.vpl_m(0.1526, 0.0624) == pytest.approx([vpl_m])
    assert found.hpl_m(0.1526, 0.0624, 6.0) == pytest.approx([6 * np.sqrt(8 / 9)])


def test_the_mops_multiplier_stands_for_a_risk_just_under_one_in_ten_million():
    assert 0.98e-7 < allowed_risk() < 1e-7
