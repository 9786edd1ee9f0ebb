import numpy as np
import pytest
from scipy import linalg, signal

from tropocert.analysis.dynamics_blocks import BLOCK_S
from tropocert.analysis.dynamics_models import (
    GaussMarkov,
    SecondOrder,
    excess,
    least_sigma_m,
    tightest_gauss_markov,
    tightest_second_order,
)
from tropocert.analysis.dynamics_spectra import Peaks, decisive, densities, joined

STEP_S = 1800
MOPS = GaussMarkov(0.12, 1800.0)
#: Weather of two days, a quicker ripple, and noise.
AIR = [GaussMarkov(0.05, 172_800.0), GaussMarkov(0.008, 7200.0), GaussMarkov(0.001, 1.0)]


def simulated(processes, weeks, seed, step_s=STEP_S):
    rng, total_m = np.random.default_rng(seed), 0.0
    for process in processes:
        phi = np.exp(-step_s / process.tau_s)
        noise = rng.normal(0, process.sigma_m, weeks * BLOCK_S // step_s)
        noise[1:] *= np.sqrt(1 - phi**2)
        total_m = total_m + signal.lfilter([1], [1, -phi], noise)
    return total_m.reshape(weeks, -1)


def measured(blocks_m, step_s=STEP_S):
    density = densities(blocks_m, step_s)
    harmonic = np.arange(density.shape[1])
    return Peaks(
        harmonic / BLOCK_S, density.max(axis=0), np.full(len(harmonic), step_s), density.argmax(axis=0)
    )


def kalman_gains(process, geometry, noise_m):
    """A constant height and the zenith residual, measured as height + geometry·residual + noise."""
    phi, variance_m2 = process.step(STEP_S)
    transition, covariance = np.diag([1, phi]), np.diag([100.0, process.sigma_m**2])
    for factor in geometry:
        row = np.array([1, factor])
        gain = covariance @ row / (row @ covariance @ row + noise_m**2)
        covariance = covariance - np.outer(gain, row @ covariance)
        yield transition, row, gain, covariance[0, 0]
        covariance = transition @ covariance @ transition + np.diag([0, variance_m2])


def true_over_claimed(process, geometry, noise_m=0.005):
    """The height's exact error variance under `AIR` over the filter's own, after each measurement."""
    lag_s = STEP_S * np.arange(len(geometry))
    air_m2 = linalg.toeplitz(sum(part.sigma_m**2 * np.exp(-lag_s / part.tau_s) for part in AIR))
    errors_m2 = air_m2 * np.outer(geometry, geometry) + noise_m**2 * np.eye(len(geometry))
    weights, ratios = np.zeros((2, len(geometry))), []
    for epoch, (transition, row, gain, claimed_m2) in enumerate(kalman_gains(process, geometry, noise_m)):
        weights = transition @ weights
        weights -= np.outer(gain, row @ weights)
        weights[:, epoch] += gain
        true_m2 = weights[0] @ errors_m2 @ weights[0] + 100.0 * (weights[0].sum() - 1) ** 2
        ratios.append(true_m2 / claimed_m2)
    return np.array(ratios)


GEOMETRIES = {
    "still": np.ones(144),
    "moving": 3 + 2 * np.sin(np.arange(144) / 2),
    "slow": np.linspace(1, 6, 144),
}


@pytest.mark.parametrize("tau_s", [600.0, 86_400.0, 3e7])
def test_the_densities_agree_with_scipy(tau_s):
    frequency_hz = np.linspace(1e-6, 0.5 / 300, 50)
    phi, variance_m2 = GaussMarkov(0.1, tau_s).step(300)
    _, response = signal.freqz([1], [1, -phi], frequency_hz, fs=1 / 300)
    expected = 300 * variance_m2 * np.abs(response) ** 2
    np.testing.assert_allclose(GaussMarkov(0.1, tau_s).density_m2_hz(frequency_hz, 300), expected, rtol=1e-9)
    _, response = signal.freqs([2e-6 * tau_s, 2e-6], [1, 0, 0], 2 * np.pi * frequency_hz)
    np.testing.assert_allclose(
        SecondOrder(2e-6, tau_s).density_m2_hz(frequency_hz, 300), np.abs(response) ** 2
    )


@pytest.mark.requirement("DYN-3")
@pytest.mark.parametrize("tau_s", [1800.0, 21_600.0, 172_800.0])
def test_a_simulated_gauss_markov_process_is_bounded(tau_s):
    truth = GaussMarkov(0.04, tau_s)
    peaks = measured(simulated([truth], 52, seed=1))
    fitted = tightest_gauss_markov(decisive(peaks))
    ratio = fitted.density_m2_hz(peaks.frequency_hz, STEP_S) / truth.density_m2_hz(peaks.frequency_hz, STEP_S)
    # The largest of 9,000 exponential variates is about ten times their mean.
    assert 1 < ratio.min() <= ratio.max() < 25
    assert 0.99 < excess(fitted, peaks).max() <= 1
    assert tau_s / 3 < fitted.tau_s < 3 * tau_s


@pytest.mark.requirement("DYN-3")
@pytest.mark.parametrize("seed", range(4))
def test_the_fits_are_the_tightest_over_all_points_of_all_rates(seed):
    peaks = joined([measured(simulated(AIR, 6, seed, step_s), step_s) for step_s in (900, 3600)])
    few = decisive(peaks)
    assert len(few.start_s) < len(peaks.start_s) / 2
    scanned_m = least_sigma_m(peaks, np.geomspace(60, 3e7, 2000)).min()
    assert tightest_gauss_markov(few).sigma_m == pytest.approx(scanned_m, rel=5e-3)
    for process in (tightest_gauss_markov(few), tightest_second_order(few, 10.0)):
        assert 0.97 < excess(process, peaks).max() <= 1


@pytest.mark.requirement("DYN-5")
@pytest.mark.parametrize("geometry", sorted(GEOMETRIES))
def test_a_filter_on_the_fitted_model_never_claims_less_than_its_true_variance(geometry):
    fitted = tightest_gauss_markov(decisive(measured(simulated(AIR, 52, seed=2))))
    assert true_over_claimed(fitted, GEOMETRIES[geometry]).max() <= 1


@pytest.mark.requirement("DYN-5")
def test_a_filter_on_the_mops_suggestion_does():
    assert true_over_claimed(MOPS, GEOMETRIES["still"]).max() > 5


def test_a_constant_bias_is_inside_the_fitted_sigma():
    assert 0.1 < tightest_gauss_markov(measured(np.full((4, 336), 0.1))).sigma_m < 0.115


def test_a_bias_is_covered_for_as_long_as_the_model_says():
    process = GaussMarkov(0.2, 43_200.0)
    claimed_m2 = np.array([step[-1] for step in kalman_gains(process, np.ones(400), 1e-4)])
    assert STEP_S * (claimed_m2 < 0.1**2).argmax() == pytest.approx(process.covers_bias_s(0.1), abs=STEP_S)


def test_residuals_of_zero_get_the_least_positive_models():
    peaks = decisive(measured(np.zeros((4, 336))))
    assert tightest_gauss_markov(peaks).sigma_m == 1e-4
    assert 0 < tightest_second_order(peaks, 10.0).gain < 1e-14
