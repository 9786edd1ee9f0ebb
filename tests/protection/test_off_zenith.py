import numpy as np
import pytest
from scipy.special import ndtr

from tropocert.analysis.paired_joint import fit_record
from tropocert.models import geoid
from tropocert.models.registry import get_model
from tropocert.protection.geometry import random_skies
from tropocert.protection.off_zenith import gradient_gain, gradient_mapping, gradient_sizes, mapping_errors_m
from tropocert.protection.risk import allowed_risk, magnitudes
from tropocert.protection.slices import slice_record

pytestmark = pytest.mark.requirement("NEW-9")


def test_the_gains_are_the_worst_direction_of_a_plain_least_squares_solution():
    skies = random_skies(5, 9, 5.0, 1)
    gain, turn = gradient_gain(skies, np.full((5, 9), 0.25)), np.linspace(0, 2 * np.pi, 3601)
    for row in range(5):
        azimuth, elevation = np.radians(skies.azimuth_deg[row]), np.radians(skies.elevation_deg[row])
        mapped = 1 / (np.sin(elevation) * np.tan(elevation) + 0.0032)
        ranges_m = mapped[:, None] * np.cos(azimuth[:, None] - turn)
        scale = (0.25 + (0.12 * skies.mapping[row]) ** 2)[:, None] ** -0.5
        east, north, up, _ = np.linalg.lstsq(scale * skies.design[row].T, scale * ranges_m)[0]
        assert gain.vertical[row] == pytest.approx(abs(up).max(), rel=1e-5)
        assert gain.horizontal[row] == pytest.approx(np.hypot(east, north).max(), rel=1e-5)
        one = [errors_m[row] for errors_m in gain.errors_m(np.ones(5), np.full(5, turn[500]))]
        assert one == pytest.approx([abs(up[500]), np.hypot(east, north)[500]])
    assert 0.0092 * gradient_mapping(5) == pytest.approx(0.85, abs=0.005)


def test_only_kept_and_estimated_gradients_count():
    time_s, gradient_m = np.arange(5), np.array([0.001, np.nan, 0.03, 0.004, 0.00102])
    sizes = gradient_sizes(time_s, gradient_m, time_s != 2)
    assert (sizes.count.sum(), sizes.largest_m, sizes.time_s) == (3, 0.004, 3)
    assert sizes.median_m == pytest.approx(0.001, abs=6e-5)
    assert gradient_sizes(time_s, 0 * gradient_m, time_s >= 0) is None


def test_the_mapping_error_is_against_vmf1_and_falls_with_elevation():
    models = {name: get_model(name) for name in ("unb3", "gpt2w", "saastamoinen")}
    errors_m = mapping_errors_m(models, geoid.place(-3, -60, 50, "msl"))
    assert not errors_m["gpt2w"].any()
    assert np.isnan(errors_m["saastamoinen"][0]).all()
    at_5, at_10, at_15 = abs(errors_m["unb3"]).max(axis=1)
    assert 0.25 > at_5 > at_10 > at_15 > 0


def test_the_hpls_risk_is_tested_to_the_margin_of_a_direct_scan():
    residual_m = np.random.default_rng(0).laplace(0.01, 0.02, 2000)
    time_s, sorted_m = np.arange(2000) * 3600, np.sort(residual_m)
    whole = fit_record(time_s, residual_m, sorted_m), magnitudes(residual_m, time_s)
    slices = slice_record(time_s, residual_m, sorted_m, whole, {})
    (needed,) = slices.needed_factors(0.02, 0.03)[slices.criterion == "hpl_risk"]
    rho = np.geomspace(0.1, 1e4, 150)[:, None]

    def worst_ratio(factor, k):
        level = k * np.hypot(1, factor * 0.03 * rho) + factor * 0.02 * rho
        return (ndtr(rho * residual_m - level) + ndtr(-rho * residual_m - level)).mean(
            axis=1
        ).max() / allowed_risk(k)

    assert max(worst_ratio(needed, 6.0), worst_ratio(needed, 6.18)) <= 1 < worst_ratio(0.99 * needed, 6.0)
