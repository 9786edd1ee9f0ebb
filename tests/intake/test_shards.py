import numpy as np
import pytest

from tropocert.formats.base import Series
from tropocert.intake.shards import Origin, Shard
from tropocert.runtime import codec


def stored(time_s, **columns):
    shard = Shard.of([(Series("ABCD", time_s, columns, None), Origin("file", "", ""))])
    return codec.decode(memoryview(codec.encode(shard)))


@pytest.mark.parametrize(
    ("values_m", "size"),
    [
        ([2.4001, 0.0, 6.5534, np.nan], 2),
        ([0.000001, 0.065534, np.nan], 2),
        ([0.000001, 0.065535], 4),
        ([2.4001, 6.5535], 4),
        ([2.400101, np.nan], 4),
        ([-0.0001, 2.4], 4),
        ([-2147.483648, 2147.483646], 4),
        ([2147.483647, np.nan], 8),
        ([2.4, np.inf, -1e12], 8),
        ([np.nan], 2),
    ],
)
def test_delays_come_back_to_the_micrometre_in_the_smallest_form(values_m, size):
    shard = stored(np.arange(len(values_m)), ztd_m=np.array(values_m))
    np.testing.assert_array_equal(shard.values("ztd_m"), values_m)
    assert shard.packed["ztd_m"][0].itemsize == size


def test_the_form_changes_no_bit_of_a_delay():
    ztd_m = np.arange(65_535) / 10 / 1000
    small, large = (stored(np.arange(65_536), ztd_m=np.append(ztd_m, last)) for last in (2.4, 2.400001))
    np.testing.assert_array_equal(small.values("ztd_m")[:-1], large.values("ztd_m")[:-1])


@pytest.mark.parametrize("seed", range(5))
def test_epochs_come_back_in_any_order(seed):
    rng = np.random.default_rng(seed)
    steps_s = rng.choice([300, 0, 30, -600, 2**32], 1 + 100 * seed, p=[0.8, 0.05, 0.05, 0.05, 0.05])
    time_s = 10**9 + steps_s.cumsum()
    np.testing.assert_array_equal(stored(time_s, ztd_m=np.ones(len(time_s))).times(), time_s)
