"""A process model's verdict, from just either side of each limit."""

import numpy as np
import pytest

from tropocert.analysis.dynamics_contact import Demand, contact
from tropocert.analysis.dynamics_models import GaussMarkov, SecondOrder
from tropocert.analysis.dynamics_spectra import Peaks, densities

FIRST, SECOND = GaussMarkov(0.1, 7200.0), SecondOrder(1e-6, 10.0)


@pytest.mark.parametrize("process", [FIRST, SECOND])
@pytest.mark.parametrize(("ratio", "outside"), [(0.9999, 0), (1.0001, 1)])
def test_one_point_of_one_spectrum_decides(process, ratio, outside):
    frequency_hz = np.array([1e-5, 1e-4, 1e-3])
    density = process.density_m2_hz(frequency_hz, 300) * [0.5, ratio, 0.5]
    peaks = Peaks(frequency_hz, density, np.full(3, 300), np.array([0, 86_400, 0]))
    found = contact(process, {"CALM": Demand(None, 0.01, None), "NEAR": Demand(peaks, 0.01, 0)})
    assert (found.station, found.start_s, found.frequency_hz) == ("NEAR", 86_400, 1e-4)
    assert (found.margin_db, found.stations_outside) == (pytest.approx(-10 * np.log10(ratio)), outside)


@pytest.mark.parametrize(("rms_m", "outside"), [(0.09999, 0), (0.10001, 1)])
def test_sigma_must_reach_the_rms(rms_m, outside):
    demands = {"ONLY": Demand(None, rms_m, None)}
    assert contact(FIRST, demands).stations_outside == outside
    assert contact(SECOND, demands) is None


def test_the_gap_correction_restores_the_power_that_a_straight_line_lacks():
    values_m = np.random.default_rng(0).normal(0, 0.01, (400, 168))
    whole = densities(values_m, 3600).mean()
    values_m[:, ::8] = 0
    assert densities(values_m, 3600).mean() < 0.9 * whole
    assert densities(values_m, 3600, np.full(400, 7 / 8)).mean() == pytest.approx(whole, rel=0.01)
