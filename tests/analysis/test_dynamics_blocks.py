"""Sliding blocks, the shorter ones around gaps, and their envelopes."""

import numpy as np
import pytest
from scipy import signal

from tropocert.analysis.dynamics_blocks import BLOCK_S, layout, weeks_from
from tropocert.analysis.dynamics_envelopes import block_densities, envelopes
from tropocert.times import DAY_S, from_iso

MONDAY_S = from_iso("2018-01-01")
WEEK = np.arange(0, BLOCK_S, 300)


def calendar_week(time_s, share=0.15):
    """Its interval, its rows and where it has none."""
    (blocks,) = [one for one in layout(MONDAY_S + time_s, share).by_interval if one.calendar.any()]
    (day,) = blocks.first_day[blocks.calendar]
    return blocks.interval_s, weeks_from(blocks.rows)[day], weeks_from(blocks.missing)[day]


def envelope(time_s, residual_m):
    (blocks,) = layout(time_s, 0.15).by_interval
    (peaks,), _ = envelopes(blocks, blocks.values(time_s, residual_m), [np.ones(len(blocks.whole), bool)])
    return peaks


@pytest.mark.requirement("DYN-2")
def test_a_block_is_centred_on_every_day_and_calendar_weeks_are_counted():
    time_s = MONDAY_S + np.arange(-2 * DAY_S, 17 * DAY_S, 300)
    found = layout(time_s, 0.15)
    (blocks,) = found.by_interval
    assert (blocks.start_s + 3 * DAY_S).tolist() == time_s[::288].tolist()
    assert blocks.whole.tolist() == [False] * 2 + [True] * 15 + [False] * 2
    assert blocks.start_s[blocks.calendar].tolist() == [MONDAY_S, MONDAY_S + BLOCK_S]
    assert (found.weeks_unused, found.samples_unused) == (2, 5 * 288)
    assert (found.separate_weeks, found.samples_outside, len(blocks.whole_days())) == (3, 0, 21)
    weeks = weeks_from(blocks.values(time_s, 1.0 * time_s))[blocks.first_day[blocks.calendar]]
    assert weeks.ravel().tolist() == time_s[576:4608].tolist()


@pytest.mark.requirement("DYN-2")
def test_a_missing_day_is_bridged_and_two_are_not():
    time_s = MONDAY_S + WEEK[WEEK // DAY_S != 3]
    (blocks,) = layout(time_s, 0.15).by_interval
    (week_m,) = weeks_from(blocks.values(time_s, 1e-6 * (time_s - MONDAY_S)))[blocks.first_day[blocks.whole]]
    np.testing.assert_allclose(week_m, 1e-6 * WEEK, atol=1e-12)
    assert layout(time_s, 0.0).weeks_unused == 1
    assert layout(time_s[(time_s - MONDAY_S) // DAY_S != 5], 0.15).separate_weeks == 0


@pytest.mark.requirement("DYN-2")
@pytest.mark.parametrize(("fine_days", "interval_s"), [(1, 1800), (4, 1800), (6, 300)])
def test_a_week_of_two_rates_takes_the_finest_that_it_fills(fine_days, interval_s):
    time_s = np.append(WEEK[: 288 * fine_days], np.arange(fine_days * DAY_S + 900, BLOCK_S, 1800))
    found_s, rows, missing = calendar_week(time_s)
    assert found_s == interval_s
    assert (time_s[rows][~missing] % interval_s == 900 % interval_s).all()


@pytest.mark.requirement("DYN-2")
def test_each_rate_has_its_own_blocks():
    time_s = MONDAY_S + np.concatenate([WEEK[::12], BLOCK_S + WEEK, 2 * BLOCK_S + WEEK[::12]])
    found = layout(time_s, 0.0).by_interval
    assert [(blocks.interval_s, blocks.calendar.sum()) for blocks in found] == [(300, 1), (3600, 2)]


@pytest.mark.parametrize("offset_s", [900 + np.random.default_rng(3).integers(-1, 2, 336), 1799])
def test_epochs_a_second_off_keep_their_slots(offset_s):
    assert calendar_week(WEEK[::6] + offset_s, 0.0)[1].tolist() == list(range(336))


@pytest.mark.parametrize("time_s", [[0], [0, 300], range(0, BLOCK_S, DAY_S // 2)])
def test_sparse_records_give_no_block(time_s):
    found = layout(MONDAY_S + np.array(time_s), 0.15)
    assert (found.by_interval, found.samples_unused, found.samples_outside) == ([], len(time_s), len(time_s))


@pytest.mark.requirement("DYN-1")
def test_whole_blocks_are_the_periodograms_of_every_seven_days_and_the_envelope_is_their_largest():
    time_s = MONDAY_S + np.arange(0, 100 * DAY_S, 300)
    residual_m = np.random.default_rng(1).normal(0.05, 0.03, len(time_s))
    weeks_m = np.array([residual_m[288 * day : 288 * (day + 7)] for day in range(94)])
    _, expected = signal.periodogram(weeks_m, 1 / 300, "hann", detrend=False, return_onesided=False)
    (blocks,) = layout(time_s, 0.0).by_interval
    subsets = [blocks.whole, blocks.calendar, blocks.whole & False]
    (sliding, calendar, none), _ = envelopes(blocks, blocks.values(time_s, residual_m), subsets)
    np.testing.assert_allclose(sliding.density_m2_hz, expected.max(axis=0)[:1009], rtol=1e-9)
    np.testing.assert_allclose(calendar.density_m2_hz, expected[::7].max(axis=0)[:1009], rtol=1e-9)
    assert (sliding.start_s == MONDAY_S + DAY_S * expected.argmax(axis=0)[:1009]).all()
    assert none is None


@pytest.mark.requirement("DYN-10")
@pytest.mark.parametrize("outage_h", [26, 60, 1000])
@pytest.mark.parametrize("hours_before", [1, 7, 20, 45])
def test_an_outage_neither_hides_a_spike_beside_it_nor_magnifies_it_much(outage_h, hours_before):
    hour = np.arange(24 * 80)
    residual_m = np.where(hour == 490 - hours_before - 1, 0.2, 0.0)
    kept = (hour < 490) | (hour >= 490 + outage_h)
    time_s = MONDAY_S + 3600 * hour
    ratio = (
        envelope(time_s[kept], residual_m[kept]).density_m2_hz / envelope(time_s, residual_m).density_m2_hz
    )
    assert 0.98 < ratio[10:].min() <= ratio[10:].max() < 2.1


@pytest.mark.requirement("DYN-10")
def test_runs_of_three_days_give_the_density_of_their_noise():
    time_s = np.arange(0, 400 * DAY_S, 900)
    time_s = MONDAY_S + time_s[time_s // DAY_S % 8 < 3]
    found = layout(time_s, 0.15)
    (blocks,) = found.by_interval
    values_m = blocks.values(time_s, np.random.default_rng(2).normal(0, 0.01, len(time_s)))
    density = np.vstack([part for _, part in block_densities(blocks, values_m)])
    assert (found.separate_weeks, len(density)) == (0, 150)
    assert density[:, 50:].mean() == pytest.approx(900 * 0.01**2, rel=0.05)
