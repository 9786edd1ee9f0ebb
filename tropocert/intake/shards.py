"""One station's rows from one batch of files, as the cache stores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tropocert.arrays import Floats, Ints
from tropocert.formats.base import DELAY_COLUMNS, Series

_MICROMETRES = 1e6
_INT32 = np.iinfo(np.int32)


@dataclass(frozen=True)
class Origin:
    """Where a series came from. The hash is that of the file on disk, which for a member is its archive."""

    file: str
    member: str
    sha256: str


@dataclass(frozen=True)
class Shard:
    """Segments, one a series, end to end. Delays are whole micrometres, which halves the cache and makes a
    file in millimetres give the very same numbers as one in metres."""

    start_s: int
    steps_s: NDArray[np.signedinteger]
    packed: dict[str, NDArray[np.int32] | Floats]
    segment_rows: Ints
    files: list[str]
    members: list[str]
    hashes: list[str]

    @classmethod
    def of(cls, segments: Sequence[tuple[Series, Origin]]) -> Shard:
        series = [one for one, _ in segments]
        time_s = np.concatenate([one.time_s for one in series])
        steps_s = np.diff(time_s, prepend=time_s[0])
        packed: dict[str, NDArray[np.int32] | Floats] = {}
        for name in dict.fromkeys(name for one in series for name in one.columns):
            values = np.concatenate([column(one.columns, name, len(one.time_s)) for one in series])
            packed[name] = _pack(values) if name in DELAY_COLUMNS else values
        return cls(
            int(time_s[0]),
            steps_s.astype(np.int32) if np.ptp(time_s) < _INT32.max else steps_s,
            packed,
            np.array([len(one.time_s) for one in series]),
            [origin.file for _, origin in segments],
            [origin.member for _, origin in segments],
            [origin.sha256 for _, origin in segments],
        )

    def times(self) -> Ints:
        return np.cumsum(self.steps_s, dtype=np.int64) + self.start_s

    def values(self, name: str) -> Floats:
        if name not in self.packed:
            return np.full(len(self.steps_s), np.nan)
        stored = self.packed[name]
        if stored.dtype != np.int32:
            return np.asarray(stored, np.float64)
        values: Floats = stored / _MICROMETRES
        values[stored == _INT32.min] = np.nan
        return values


def column(columns: dict[str, Floats], name: str, rows: int) -> Floats:
    return columns[name] if name in columns else np.full(rows, np.nan)


def _pack(values_m: Floats) -> NDArray[np.int32] | Floats:
    scaled = np.rint(values_m * _MICROMETRES)
    if (np.abs(scaled) >= _INT32.max).any():
        return np.asarray(scaled / _MICROMETRES)
    scaled[np.isnan(scaled)] = _INT32.min
    return scaled.astype(np.int32)
