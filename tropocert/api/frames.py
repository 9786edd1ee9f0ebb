"""The DataFrames that the interface returns. Their times are UTC, and `attrs` says what they are of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

#: What pandas gives to times that it parses, so that a user's own times join these.
_TIME = pd.to_datetime(["2000-01-01T00:00:00Z"]).dtype


def frame_of(columns: Mapping[str, Any], **attrs: Any) -> pd.DataFrame:
    """The column `time`, if there is one, is given in seconds."""
    if "time" in columns:
        times = pd.DatetimeIndex(np.asarray(columns["time"], np.int64).astype("M8[s]"), tz="UTC")
        columns = {**columns, "time": times.astype(_TIME)}
    frame = pd.DataFrame(columns)
    frame.attrs.update(attrs)
    return frame


def frame_of_records(
    records: Iterable[Mapping[str, Any]], columns: Sequence[str], times: Sequence[str], **attrs: Any
) -> pd.DataFrame:
    """Entries of results.json, in which the columns `times` are text."""
    frame = pd.DataFrame(list(records), columns=list(columns))
    for name in times:
        frame[name] = pd.to_datetime(frame[name], utc=True, format="ISO8601").astype(_TIME)
    frame.attrs.update(attrs)
    return frame


def joined(frames: Iterable[pd.DataFrame], **attrs: Any) -> pd.DataFrame:
    """There must be at least one."""
    frame = pd.concat(frames, ignore_index=True)
    frame.attrs.update(attrs)
    return frame
