import numpy as np
import pandas as pd
import pytest

from tropocert.models import mops_mapping
from tropocert.protection import budgets
from tropocert.protection.budgets import Budget
from tropocert.protection.geometry import Skies, random_skies
from tropocert.protection.levels import K_H, project
from tropocert.protection.simulation import mops_statistics
from tropocert.protection.worst_geometry import search


def constant(skies, sigma_m):
    return project(skies, np.full_like(skies.elevation_deg, sigma_m**2))


@pytest.mark.requirement("PRO-1")
def test_against_maast(shared):
    cases = pd.read_csv(shared / "expected/sbas_protection_levels.csv").groupby("case")
    assert len(cases) == 60
    for _, rows in cases:
        variance_m2 = [
            Budget("l1_sbas", row.udrei, row.givei).variance_m2(np.array(row.elev_deg))
            for row in rows.itertuples()
        ]
        assert variance_m2 == pytest.approx((rows.var_total_m2 - rows.var_tropo_m2).tolist(), rel=1e-6)
        azimuth, elevation, clock = (
            rows[key].to_numpy()[None] for key in ("az_deg", "elev_deg", "clock_group")
        )
        found = project(Skies(azimuth, elevation, elevation > 0, clock), np.array([variance_m2]))
        levels = [found.mops_vpl_m[0], *(found.mops_hpl_m(k_h)[0] for k_h in K_H.values())]
        assert levels == pytest.approx(rows[["vpl_m", "hpl_pa_m", "hpl_npa_m"]].iloc[0].tolist(), rel=1e-6)


@pytest.mark.requirement("PRO-1")
def test_against_the_published_araim_example(shared):
    rows = pd.read_csv(shared / "expected/published_araim_example.csv")
    elevation_deg = np.degrees(np.arcsin(-rows.g_up.to_numpy()))
    troposphere_m2 = (0.12 * mops_mapping.factor(elevation_deg)) ** 2
    for ura_m, expected in ((0.75, rows.c_int_m2), (0.5, rows.c_acc_m2)):
        total_m2 = Budget("araim", ura_m=ura_m).variance_m2(elevation_deg) + troposphere_m2
        assert total_m2 == pytest.approx(expected.to_numpy(), abs=2e-4)


def test_the_other_budgets_by_hand():
    zenith = np.array([90.0])
    airborne_m2 = 0.11**2 + 0.130065**2
    expected_m2 = 0.8315 + (0.018 + 40 / 8361) ** 2 + 2.58833**2 * airborne_m2
    assert Budget("dual_frequency_sbas").variance_m2(zenith) == pytest.approx(expected_m2, abs=1e-5)
    assert budgets.airborne_variance_m2(zenith, "class_1") == 25
    assert budgets.airborne_variance_m2(zenith, "worst_case") == pytest.approx(
        0.36**2 + 0.130065**2, abs=1e-6
    )
    custom = Budget("custom", custom_sigma_m=((10, 2.0), (30, 1.0)))
    assert custom.variance_m2(np.array([5.0, 20.0, 80.0])) == pytest.approx([4, 2.25, 1])


@pytest.mark.requirement("PRO-1")
def test_correlated_levels_equal_those_of_the_full_covariance_matrix():
    skies = random_skies(20, 9, 5, seed=1)
    other_m2 = Budget("araim").variance_m2(skies.elevation_deg)
    found = project(skies, other_m2)
    for row, (design, mapping) in enumerate(zip(skies.design, skies.mapping, strict=True)):
        root = np.diag((other_m2[row] + (0.12 * mapping) ** 2) ** -0.5)
        solution = np.linalg.pinv(root @ design.T) @ root
        covariance = solution @ (np.diag(other_m2[row]) + 0.07**2 * np.outer(mapping, mapping)) @ solution.T
        bias_m = solution @ (0.15 * mapping)
        vpl_m = 5.33 * np.sqrt(covariance[2, 2]) + abs(bias_m[2])
        hpl_m = 6 * np.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1]) + np.hypot(*bias_m[:2])
        assert (found.vpl_m(0.15, 0.07)[row], found.hpl_m(0.15, 0.07, 6)[row]) == pytest.approx(
            (vpl_m, hpl_m)
        )


@pytest.mark.requirement("PRO-2")
def test_singular_geometries_are_counted():
    azimuth = np.tile([0.0, 70, 150, 220, 300], (4, 1))
    elevation = np.array([[10.0, 30, 50, 70, 85], [30] * 5, [10, 30, 50, 70, 85], [10, 30, 50, 70, 85]])
    used = np.array([[True] * 5, [True] * 5, [True] * 3 + [False] * 2, [False] * 5])
    found = constant(Skies(azimuth, elevation, used, np.zeros((4, 5), int)), 1.0)
    assert found.solved.tolist() == [True, False, False, False]
    assert mops_statistics(found, 0.28)["singular"] == 3


def test_a_constellation_out_of_view_costs_no_satellite():
    alone = random_skies(50, 4, 5, seed=2)
    padded = [
        np.pad(part, ((0, 0), (0, 1)), constant_values=45)
        for part in (alone.azimuth_deg, alone.elevation_deg)
    ]
    clock = np.tile([0, 0, 0, 0, 1], (50, 1))
    both = constant(Skies(*padded, clock == 0, clock), 1.0)
    assert both.mops_vpl_m == pytest.approx(constant(alone, 1.0).mops_vpl_m, rel=1e-6)


@pytest.mark.requirement("PRO-2")
def test_random_geometries_agree_with_an_independent_simulation():
    """Medians and shares from a separate implementation, on 50,000 geometries of its own."""
    skies = random_skies(20_000, 12, 5, seed=3)
    for sigma_m, expected, digit in ((3.0, 1.002, 1e-3), (1.0, 1.016, 1e-3), (0.3, 1.08, 1e-2)):
        assert np.median(constant(skies, sigma_m).understatement()) == pytest.approx(expected, abs=digit)
    for sigma_m, about in ((3.0, 1.09), (1.0, 1.3), (0.3, 1.7)):
        # A sample's largest value moves with the seed, by a third of its excess over 1.
        assert constant(skies, sigma_m).understatement().max() - 1 == pytest.approx(about - 1, rel=0.4)
    twelve = mops_statistics(constant(skies, 0.0), 0.28)
    assert (twelve["error_above_vpl"], twelve["singular"]) == (0, 0)
    assert twelve["horizontal_understated"] < 10
    for satellites, share in ((30, 0.005), (40, 0.12)):
        above = mops_statistics(constant(random_skies(10_000, satellites, 5, 3), 0.0), 0.28)[
            "error_above_vpl"
        ]
        assert above == pytest.approx(10_000 * share, abs=4 * np.sqrt(10_000 * share))


@pytest.mark.requirement("PRO-2")
def test_the_search_beats_sampling_and_its_geometry_is_what_it_claims():
    skies = random_skies(2000, 12, 5, seed=3)
    sampled = constant(skies, 0.0)
    worst = search(skies, sampled, Budget("troposphere_only"), 5, 50, seed=3)
    again = constant(
        Skies.of_one_constellation(np.array([worst["azimuth_deg"]]), np.array([worst["elevation_deg"]])), 0.0
    )
    assert sampled.understatement().max() < worst["understatement"] <= np.sqrt(12)
    assert again.understatement() == pytest.approx(worst["understatement"])
    assert min(worst["elevation_deg"]) >= 5
    assert worst["mops_vpl_m"] <= 50
    assert search(skies, sampled, Budget("troposphere_only"), 5, 0.001, seed=3) is None


def test_each_alert_limit_includes_its_own_value():
    found = constant(random_skies(1, 30, 5, seed=1), 0.0)
    vpl_m, hpl_m = found.mops_vpl_m, found.mops_hpl_m(6.0)
    limits_m = np.append(np.nextafter(vpl_m, 0), vpl_m)
    assert found.availability(vpl_m, hpl_m, limits_m, hpl_m[0]).tolist() == [0, 1]
    assert found.availability(vpl_m, hpl_m, limits_m, np.nextafter(hpl_m[0], 0)).tolist() == [0, 0]
    outside_m, inside_m = found.shortfall_m(limits_m)
    assert np.isnan(outside_m)
    assert inside_m == found.vpl_m(0, 0.12)[0] - vpl_m[0] > 0
