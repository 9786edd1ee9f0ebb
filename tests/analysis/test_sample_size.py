import numpy as np
import pytest
from scipy.signal import lfilter

from tropocert.analysis.sample_size import effective_sample_size

HOURS = np.arange(24 * 7300) * 3600


@pytest.mark.requirement("BND-7")
@pytest.mark.parametrize("phi", [0.0, 0.9, 0.99])
def test_an_autoregression_has_its_textbook_size(phi):
    x = lfilter([1], [1, -phi], np.random.default_rng(1).normal(size=len(HOURS)))
    assert effective_sample_size(HOURS, x) == pytest.approx(len(x) * (1 - phi) / (1 + phi), rel=0.2)


def test_sampling_more_often_adds_nothing():
    x = np.random.default_rng(2).normal(size=len(HOURS) // 24)
    assert effective_sample_size(HOURS, x.repeat(24)) == pytest.approx(
        effective_sample_size(HOURS[::24], x), 0.01
    )


def test_days_without_data_do_not_hide_correlation():
    x = lfilter([1], [1, -0.9], np.random.default_rng(3).normal(size=3650))
    assert effective_sample_size(HOURS[::48], x) == pytest.approx(3650 * 0.1 / 1.9, rel=0.35)


@pytest.mark.parametrize("count", [1, 24])
def test_one_day_is_one_sample(count):
    assert effective_sample_size(HOURS[:count], np.random.default_rng(4).normal(size=count)) == 1
