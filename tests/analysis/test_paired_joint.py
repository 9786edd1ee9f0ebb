import numpy as np
import pytest
from scipy.special import ndtri

from tropocert.analysis.paired_joint import FEWEST_SAMPLES, fit_record, joint_bound, margins


def fit(values_m):
    values_m = np.asarray(values_m, float)
    return fit_record(np.arange(len(values_m)), values_m, np.sort(values_m))


def gaussian(bias_m, sigma_m, count=FEWEST_SAMPLES):
    return bias_m + sigma_m * ndtri(np.arange(1, count + 1) / (count + 1))


def test_the_largest_bias_goes_with_the_largest_sigma_rounded_up():
    joint = joint_bound({"BIASED": fit(gaussian(-0.05001, 0.02)), "WIDE": fit(gaussian(0.01, 0.04001))})
    assert (joint.beta_m, joint.sigma_m, joint.widened_m) == (0.0501, 0.0401, 0)
    assert (joint.beta_set_by[0], joint.sigma_set_by[0]) == ("BIASED", "WIDE")


def test_one_sample_too_few_gives_no_bound():
    assert joint_bound({"A": fit(gaussian(0, 0.02, FEWEST_SAMPLES - 1))}) is None
    assert joint_bound({"A": fit(gaussian(0, 0.02, FEWEST_SAMPLES))})


@pytest.mark.parametrize(("lone_m", "widened_m"), [(0.0500, 0), (0.05001, 0.0001)])
def test_a_short_record_widens_beta_only_from_outside(lone_m, widened_m):
    joint = joint_bound({"LONG": fit(gaussian(0.04999, 0.02)), "LONE": fit([lone_m])})
    assert joint.widened_m == widened_m


@pytest.mark.parametrize("room_m", [1e-6, -1e-6])
def test_the_margin_changes_sign_at_the_envelope(room_m):
    (margin,) = margins(0.03 + room_m, 0.02, {"A": fit(gaussian(0.03, 0.02))})
    assert margin.margin_m == pytest.approx(room_m, abs=1e-12)
