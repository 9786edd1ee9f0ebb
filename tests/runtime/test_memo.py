import numpy as np

from tropocert.runtime.memo import Memo


def total(arrays, scale):
    return scale * sum(float(array.sum()) for array in arrays.values())


def asker():
    memo, made = Memo(), []

    def ask(*calls):
        return memo.results(total, calls, lambda new: made.extend(new) or [total(*call) for call in new])

    return ask, made


def test_only_a_call_with_another_object_name_or_setting_is_made_again():
    ask, made = asker()
    one, other = np.ones(2), np.ones(3)
    assert ask(({"A": one}, 1), ({"A": one}, 1)) == [2, 2]
    assert ask(({"A": one}, 1)) == [2] and len(made) == 1
    assert ask(({"A": other}, 1), ({"B": one}, 1), ({"A": one}, 5), ({"A": one}, 1)) == [3, 2, 10, 2]
    assert len(made) == 4


def test_a_new_object_is_never_taken_for_one_that_has_gone():
    memo = Memo()
    for size in range(50):
        calls = [({"A": np.ones(size)}, 1)]
        assert memo.results(total, calls, lambda new: [total(*call) for call in new]) == [size]
        del calls


def test_a_call_with_an_array_is_not_kept_since_the_array_may_change():
    memo, array = Memo(), np.ones(2)
    for expected in (2, 4):
        assert memo.results(np.sum, [(array,)], lambda new: [np.sum(*call) for call in new]) == [expected]
        array *= 2


def test_a_hash_follows_the_content_and_not_the_object():
    memo = Memo()
    hashes = [memo.hashed({name: np.ones(size)}) for name in "AB" for size in range(20)]
    assert len(set(hashes)) == 40
    assert Memo().hashed({"A": np.ones(0)}) == hashes[0]
