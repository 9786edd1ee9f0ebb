import numpy as np
import pytest
from scipy import signal

from tropocert.analysis.dynamics_blocks import BLOCK_S, layout
from tropocert.analysis.dynamics_spectra import densities
from tropocert.times import DAY_S, from_iso

MONDAY_S = from_iso("2018-01-01")
WEEK = np.arange(0, BLOCK_S, 300)


@pytest.mark.requirement("DYN-1")
@pytest.mark.parametrize(("count", "interval_s"), [(2016, 300), (336, 1800), (189, 3200)])
def test_densities_agree_with_scipy(count, interval_s):
    x = np.random.default_rng(1).normal(0.05, 0.03, (3, count))
    _, expected = signal.periodogram(x, 1 / interval_s, "hann", detrend=False, return_onesided=False)
    np.testing.assert_allclose(densities(x, interval_s), expected[:, : count // 2 + 1], rtol=1e-9)


@pytest.mark.requirement("DYN-1")
def test_the_density_integrates_to_the_mean_square():
    def integral_m2(x):
        density = densities(x, 300)
        return (2 * density.sum(axis=-1) - density[..., 0] - density[..., -1]) / BLOCK_S

    x = np.random.default_rng(2).normal(0.05, 0.03, len(WEEK))
    tapered = x * signal.get_window("hann", len(x))
    assert integral_m2(x) == pytest.approx(8 / 3 * np.mean(tapered**2), rel=1e-12)
    assert integral_m2(np.full(len(WEEK), 0.1)) == pytest.approx(0.1**2, rel=1e-12)
    assert integral_m2(0.1 * np.sin(2 * np.pi * WEEK / DAY_S)) == pytest.approx(0.1**2 / 2, rel=1e-12)


def only(time_s, share=0.15):
    (blocks,) = layout(MONDAY_S + time_s, share).by_interval
    return blocks


@pytest.mark.requirement("DYN-2")
def test_blocks_are_calendar_weeks_and_the_rest_is_counted():
    time_s = MONDAY_S + np.arange(-2 * DAY_S, 17 * DAY_S, 300)
    found = layout(time_s, 0.15)
    assert found.by_interval[0].start_s.tolist() == [MONDAY_S, MONDAY_S + BLOCK_S]
    assert (found.weeks_unused, found.samples_unused) == (2, 5 * 288)
    assert found.by_interval[0].values(time_s, 1.0 * time_s).ravel().tolist() == time_s[576:4608].tolist()


@pytest.mark.requirement("DYN-2")
def test_a_missing_day_is_bridged_and_two_are_not():
    time_s = WEEK[WEEK // DAY_S != 3]
    blocks = only(time_s)
    assert blocks.missing.sum() == 288
    np.testing.assert_allclose(blocks.values(MONDAY_S + time_s, 1e-6 * time_s)[0], 1e-6 * WEEK, atol=1e-12)
    assert layout(MONDAY_S + time_s, 0.0).weeks_unused == 1
    assert layout(MONDAY_S + time_s[time_s // DAY_S != 5], 0.15).weeks_unused == 1


@pytest.mark.requirement("DYN-2")
@pytest.mark.parametrize(("fine_days", "interval_s"), [(1, 1800), (4, 1800), (6, 300)])
def test_a_week_of_two_rates_takes_the_finest_that_it_fills(fine_days, interval_s):
    time_s = np.append(WEEK[: 288 * fine_days], np.arange(fine_days * DAY_S + 900, BLOCK_S, 1800))
    blocks = only(time_s)
    assert blocks.interval_s == interval_s
    assert (time_s[blocks.rows][~blocks.missing] % interval_s == 900 % interval_s).all()


@pytest.mark.requirement("DYN-2")
def test_each_rate_has_its_own_blocks():
    time_s = MONDAY_S + np.concatenate([WEEK[::12], BLOCK_S + WEEK, 2 * BLOCK_S + WEEK[::12]])
    found = layout(time_s, 0.0).by_interval
    assert [(blocks.interval_s, blocks.rows.shape) for blocks in found] == [
        (300, (1, 2016)),
        (3600, (2, 168)),
    ]


def test_epochs_a_second_off_keep_their_slots():
    time_s = WEEK[::6] + 900 + np.random.default_rng(3).integers(-1, 2, 336)
    assert only(time_s, 0.0).rows.tolist() == [list(range(336))]


@pytest.mark.parametrize("time_s", [[0], [0, 300], range(0, BLOCK_S, DAY_S // 2)])
def test_sparse_records_give_no_block(time_s):
    found = layout(MONDAY_S + np.array(time_s), 0.15)
    assert (found.by_interval, found.samples_unused) == ([], len(time_s))
