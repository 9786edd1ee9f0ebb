"""One station's rows from one batch of files, as the cache stores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tropocert.arrays import Floats, Ints
from tropocert.formats.base import DELAY_COLUMNS, Series

_MICROMETRES = 1e6
#: Types and their steps in micrometres. Most products give delays to 0.1 mm, which takes two bytes.
_FORMS = (("uint16", 1), ("uint16", 100), ("int32", 1))
_Counts: TypeAlias = NDArray[np.integer] | Floats


@dataclass(frozen=True)
class Origin:
    """Where a series came from. The hash is that of the file on disk, which for a member is its archive."""

    file: str
    member: str
    sha256: str


@dataclass(frozen=True)
class Shard:
    """Segments, one a series, end to end. Delays are rounded to micrometres, which makes a file in
    millimetres give the very same numbers as one in metres."""

    start_s: int
    #: The steps between epochs, each with the number of times that it repeats.
    steps_s: Ints
    repeats: NDArray[np.uint32]
    #: Each column, and how many of its counts make a unit.
    packed: dict[str, tuple[_Counts, float]]
    segment_rows: Ints
    files: list[str]
    members: list[str]
    hashes: list[str]

    @classmethod
    def of(cls, segments: Sequence[tuple[Series, Origin]]) -> Shard:
        series = [one for one, _ in segments]
        time_s = np.concatenate([one.time_s for one in series])
        steps_s = np.diff(time_s, prepend=time_s[0])
        runs = np.flatnonzero(np.append(True, steps_s[1:] != steps_s[:-1]))
        packed: dict[str, tuple[_Counts, float]] = {}
        for name in dict.fromkeys(name for one in series for name in one.columns):
            values = np.concatenate([column(one.columns, name, len(one.time_s)) for one in series])
            packed[name] = _pack(values) if name in DELAY_COLUMNS else (values, 1.0)
        return cls(
            int(time_s[0]),
            steps_s[runs],
            np.diff(runs, append=len(time_s)).astype(np.uint32),
            packed,
            np.array([len(one.time_s) for one in series]),
            [origin.file for _, origin in segments],
            [origin.member for _, origin in segments],
            [origin.sha256 for _, origin in segments],
        )

    def times(self) -> Ints:
        time_s: Ints = np.repeat(self.steps_s, self.repeats)
        time_s[0] = self.start_s
        return time_s.cumsum(out=time_s)

    def values(self, name: str) -> Floats:
        counts, per_unit = self.packed[name]
        if counts.dtype.kind == "f":
            return np.asarray(counts, np.float64)
        values: Floats = counts / per_unit
        values[counts == np.iinfo(counts.dtype.name).max] = np.nan
        return values


def column(columns: dict[str, Floats], name: str, rows: int) -> Floats:
    return columns[name] if name in columns else np.full(rows, np.nan)


def _pack(values_m: Floats) -> tuple[_Counts, float]:
    """In the smallest form that loses no micrometre. The largest count stands for NaN."""
    micrometres = np.rint(values_m * _MICROMETRES)
    missing = np.isnan(micrometres)
    micrometres[missing] = 0
    low, high = micrometres.min(), micrometres.max()
    for kind, step in _FORMS:
        limits = np.iinfo(kind)
        if limits.min <= low / step and high / step < limits.max:
            exact = micrometres / step
            counts = exact.astype(kind)
            if step == 1 or (counts == exact).all():
                counts[missing] = limits.max
                return counts, _MICROMETRES / step
    return np.where(missing, np.nan, micrometres / _MICROMETRES), 1.0
