"""Turns a caller's lists, arrays and Series into plain arrays, or says by name what is wrong with them."""

from __future__ import annotations

import math
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Any

from tropocert.errors import InputError
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.arrays import Floats, Ints, Mask

#: No model misses the zenith delay by a metre half the time, and no sample by four times the whole delay.
_USUAL_RESIDUAL_M, _LARGEST_RESIDUAL_M = 1.0, 10.0
#: Neither β nor σ can be more than the whole zenith delay.
_LARGEST_BOUND_M = 3.0
_SHAPES = {0: "one number", 1: "one-dimensional", 2: "two-dimensional"}
_TIME_CURE = "Write it as 2024-07-01 or 2024-07-01T12:00, in UTC."


def numbers(name: str, given: Any, dimensions: tuple[int, ...] = (1,)) -> Floats:
    """Finite, not empty, and with one of these numbers of dimensions."""
    import numpy as np

    values = _floats(name, given)
    if values.ndim not in dimensions:
        wanted = " or ".join(_SHAPES[count] for count in dimensions)
        cure = "Give one column, such as frame.residual_m." if hasattr(given, "columns") else None
        raise InputError(f"{name} has the shape {values.shape}, and must be {wanted}", cure=cure)
    if not values.size:
        raise InputError(f"{name} is empty")
    _refuse(name, np.isnan(values), "NaN")
    _refuse(name, np.isinf(values), "infinite")
    return values


def within(name: str, given: Any, low: float, high: float, dimensions: tuple[int, ...] = (0,)) -> Floats:
    values = numbers(name, given, dimensions)
    if len(outside := values[(values < low) | (values > high)]):
        raise InputError(f"{name} cannot be {outside[0]:g}", cure=f"Give {low:,g} to {high:,g}.")
    return values


def metres(name: str, given: Any) -> Floats:
    """A series of zenith errors or delays."""
    values = numbers(name, given)
    if (largest := abs(values).max()) > _LARGEST_RESIDUAL_M:
        cause = f"{name} reaches {largest:g}, so it is in millimetres or centimetres, or holds a fill value"
        raise InputError(cause, cure="Give metres: divide millimetres by 1000.")
    return values


def residuals(given: Any, fewest: int) -> Floats:
    import numpy as np

    values = metres("residual_m", given)
    if (usual := np.median(abs(values))) > _USUAL_RESIDUAL_M:
        cause = f"residual_m is typically {usual:.3g} in size, so it is in millimetres, or holds whole delays"
        raise InputError(cause, cure="Give model minus reference, in metres.")
    if len(values) < fewest:
        raise too_few(f"residual_m has {counted(len(values), 'sample')}", fewest)
    return values


def too_few(found: str, fewest: int) -> InputError:
    cure = "So few would understate the tails. Give more, or lower fewest_samples to describe just these."
    return InputError(f"{found}, and {fewest:,} are needed", cure=cure)


def bound_m(name: str, given: Any) -> float:
    """A bound's β or σ."""
    value = float(within(name, given, 0, math.inf))
    if value > _LARGEST_BOUND_M:
        raise InputError(f"{name} is {value:g}, which looks like millimetres", cure="Give metres.")
    return value


def times_s(given: Any) -> Ints:
    """One time or a series of them, as UTC seconds. A time without an offset is UTC."""
    import numpy as np

    if isinstance(given, str | date):
        return np.array(_time_s(given))
    if getattr(getattr(given, "dtype", None), "tz", None):
        given = getattr(given, "dt", given).tz_convert(None)
    values = np.asarray(given, None if hasattr(given, "dtype") else object)
    if values.ndim > 1:
        raise InputError(f"time has the shape {values.shape}, and must be one time or one-dimensional")
    if not values.size:
        raise InputError("time is empty")
    if values.dtype.kind == "M":
        _refuse("time", np.isnat(values), "NaT")
        return values.astype("M8[s]").astype(np.int64)
    return np.array([_time_s(one) for one in values.ravel().tolist()], np.int64).reshape(values.shape)


def shared_index(**given: Any) -> Any:
    """The index of those that are Series, or None. Rows are paired by position, so the indexes must agree."""
    indexes = {name: one.index for name, one in given.items() if hasattr(one, "iloc")}
    first = next(iter(indexes), "")
    for name, index in indexes.items():
        if len(index) == len(indexes[first]) and not index.equals(indexes[first]):
            cure = "Take them from one frame, or give .to_numpy() to pair them by position."
            raise InputError(f"{first} and {name} have different indexes", cure=cure)
    return indexes.get(first)


def _floats(name: str, given: Any) -> Floats:
    import numpy as np

    try:
        values = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} has no shape, as its rows differ in length") from None
    if values.dtype.kind == "O":
        import pandas as pd

        values = np.array(np.where(pd.isna(values), np.nan, values).tolist())
    if values.dtype.kind not in "fiu":
        found = {"b": "booleans", "U": "text", "M": "times"}.get(values.dtype.kind, type(given).__name__)
        raise InputError(f"{name} must hold numbers, not {found}")
    if np.ma.is_masked(given):
        _refuse(name, np.ma.getmaskarray(given), "masked")
    return values.astype(np.float64, copy=False)


def _refuse(name: str, faulty: Mask, what: str) -> None:
    if not faulty.any():
        return
    if not faulty.ndim:
        raise InputError(f"{name} is {what}")
    first = ", ".join(str(rows[0]) for rows in faulty.nonzero())
    cause = f"{name} has {counted(int(faulty.sum()), f'{what} value')}, the first at position {first}"
    raise InputError(cause, cure="Leave those rows out.")


def _time_s(time: object) -> int:
    if isinstance(time, str):
        try:
            time = datetime.fromisoformat(time)
        except ValueError:
            raise InputError(f"'{time}' is not a date or a time", cure=_TIME_CURE) from None
    elif isinstance(time, date) and not isinstance(time, datetime):
        time = datetime(time.year, time.month, time.day)
    # NaT is a datetime, and alone among them differs from itself.
    if isinstance(time, datetime) and time == time:
        return math.floor((time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp())
    import numpy as np

    if isinstance(time, np.datetime64):
        return int(times_s(time))
    raise InputError(f"time holds {time}, which is not a date or a time", cure=_TIME_CURE)
