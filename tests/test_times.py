import weakref

import numpy as np

from tropocert.times import frozen, shared


def test_only_frozen_epochs_share_a_result():
    doubled, time_s = shared(lambda time_s: 2 * time_s), np.arange(3)
    view = frozen(time_s[:])
    assert doubled(time_s)[0] == doubled(view)[0] == 0
    time_s += 1
    assert doubled(time_s)[0] == doubled(view)[0] == 2
    assert doubled(frozen(time_s)) is doubled(time_s)


def test_a_shared_result_goes_with_its_epochs():
    doubled = shared(lambda time_s: 2 * time_s)
    for start in range(20):
        result = weakref.ref(doubled(time_s := frozen(np.arange(start, 30))))
        assert result()[0] == 2 * start
        del time_s
        assert result() is None
