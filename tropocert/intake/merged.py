"""Joins a station's shards into one series with no epoch twice.

Of rows with one epoch, the one from the source listed first is used; within a source, the one from the file
whose middle is nearest, because a solution is weakest at its ends; and after that the one read first.
"""

from __future__ import annotations

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.intake.catalogue import Located
from tropocert.intake.moves import ELSEWHERE, Carried, carry
from tropocert.intake.shards import Shard, column
from tropocert.results.inputs import FileRollUp
from tropocert.times import frozen

REPEATED = "repeated epoch, same value"
CONFLICTING = "repeated epoch, other value"
OUTSIDE = "outside the study's dates"
ALL_TIME = (-(2**62), 2**62)


@dataclass
class Ledger:
    """Rows set aside: source index -> reason -> count."""

    rows: dict[int, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, sources: Ints, reason: str) -> None:
        for source, count in zip(*np.unique(sources, return_counts=True), strict=True):
            self.rows[int(source)][reason] += int(count)

    def plain(self) -> dict[int, dict[str, int]]:
        return {source: dict(reasons) for source, reasons in self.rows.items()}


class Merged:
    def __init__(
        self,
        pieces: Sequence[Located],
        ledger: Ledger,
        span_s: tuple[int, int] = ALL_TIME,
        only: Collection[str] | None = None,
    ):
        """`only` names the columns of delays to unpack, if not all are needed."""
        self._shards: list[Shard] = [located.stored.load() for located in pieces]
        lengths = np.concatenate([shard.segment_rows for shard in self._shards])
        self._ends = np.cumsum(lengths)
        sources = [located.source for located in pieces]
        self._sources = np.repeat(sources, [len(shard.segment_rows) for shard in self._shards])
        time_s, columns, far = _joined(pieces, self._shards, only)
        #: Of each merged row, among all rows read. None while that is every row, in order.
        self._rows: Ints | None = None
        #: The most that a row set aside differs from the one used at its epoch.
        self.largest_conflict_m = 0.0
        if not (span_s[0] <= time_s[0] and time_s[-1] < span_s[1] and (time_s[1:] > time_s[:-1]).all()):
            rows = self._in_order(time_s, lengths)
            inside = (time_s[rows] >= span_s[0]) & (time_s[rows] < span_s[1])
            ledger.add(self._source_of(rows[~inside]), OUTSIDE)
            rows = self._rows = self._without_repeats(rows[inside], time_s, columns, ledger)
            time_s, columns = time_s[rows], {name: values[rows] for name, values in columns.items()}
        if far.any():
            rows = np.arange(len(time_s)) if self._rows is None else self._rows
            ledger.add(
                self._source_of(rows[far[rows] & np.isnan([*columns.values()]).all(axis=0)]), ELSEWHERE
            )
        self.time_s: Ints = frozen(time_s)
        self.columns: dict[str, Floats] = columns

    def from_sources(self, sources: Sequence[int]) -> Mask:
        rows = np.arange(len(self.time_s)) if self._rows is None else self._rows
        return np.isin(self._source_of(rows), sources)

    def origin(self, time_s: int) -> tuple[str, str]:
        """The file that gave the first row at or after this time, and its SHA-256."""
        at = min(int(np.searchsorted(self.time_s, time_s)), len(self.time_s) - 1)
        segment = int(np.searchsorted(self._ends, at if self._rows is None else self._rows[at], "right"))
        for shard in self._shards:
            if segment < len(shard.files):
                break
            segment -= len(shard.files)
        return shard.files[segment] + shard.members[segment], shard.hashes[segment]

    def roll_up(self) -> FileRollUp:
        """The hash of what `sha256sum` prints for the station's files, sorted by name."""
        files = {file: digest for s in self._shards for file, digest in zip(s.files, s.hashes, strict=True)}
        listing = "".join(f"{files[file]}  {file}\n" for file in sorted(files))
        return {
            "files": len(files),
            "sha256": hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest(),
        }

    def _source_of(self, rows: Ints) -> Ints:
        return np.asarray(self._sources[np.searchsorted(self._ends, rows, "right")])

    def _in_order(self, time_s: Ints, lengths: Ints) -> Ints:
        """By time, and rows of one epoch by the module's rule."""
        rows = np.argsort(time_s, kind="stable")
        tied = np.flatnonzero(np.diff(time_s[rows]) == 0)
        tied = np.union1d(tied, tied + 1)
        if len(tied):
            starts = self._ends - lengths
            middles_s = (np.minimum.reduceat(time_s, starts) + np.maximum.reduceat(time_s, starts)) / 2
            rivals = rows[tied]
            segments = np.searchsorted(self._ends, rivals, "right")
            off_centre_s = np.abs(time_s[rivals] - middles_s[segments])
            rows[tied] = rivals[np.lexsort((rivals, off_centre_s, self._sources[segments], time_s[rivals]))]
        return rows

    def _without_repeats(self, rows: Ints, time_s: Ints, columns: dict[str, Floats], ledger: Ledger) -> Ints:
        first = np.diff(time_s[rows], prepend=ALL_TIME[0]) > 0
        losers, winners = rows[~first], rows[first][np.cumsum(first)[~first] - 1]
        if "ztd_m" in columns:
            difference_m = np.abs(columns["ztd_m"][losers] - columns["ztd_m"][winners])
            self.largest_conflict_m = float(difference_m.max(initial=0))
            ledger.add(self._source_of(losers[difference_m == 0]), REPEATED)
            ledger.add(self._source_of(losers[difference_m != 0]), CONFLICTING)
        else:
            ledger.add(self._source_of(losers[~_fill_gaps(columns, winners, losers)]), "repeated epoch")
        return rows[first]


def _joined(
    pieces: Sequence[Located], shards: Sequence[Shard], only: Collection[str] | None
) -> tuple[Ints, dict[str, Floats], Mask]:
    """All rows end to end, weather carried to its station's height; and which were too far to carry."""
    times = [shard.times() for shard in shards]
    parts = [
        {name: shard.values(name) for name in shard.packed if not only or name in only} for shard in shards
    ]
    far = [
        carry(located, time_s, part) if isinstance(located, Carried) else np.zeros(len(time_s), bool)
        for located, time_s, part in zip(pieces, times, parts, strict=True)
    ]
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        columns[name] = np.concatenate([column(p, name, len(t)) for p, t in zip(parts, times, strict=True)])
        for part in parts:
            part.pop(name, None)
    return np.concatenate(times), columns, np.concatenate(far)


def _fill_gaps(columns: dict[str, Floats], winners: Ints, losers: Ints) -> Mask:
    """Weather often comes one quantity a file, so a repeated epoch may supply what the first row lacks."""
    useful = np.zeros(len(losers), bool)
    for values in columns.values():
        offers = np.flatnonzero(np.isnan(values[winners]) & ~np.isnan(values[losers]))
        taken = offers[np.unique(winners[offers], return_index=True)[1]]
        values[winners[taken]] = values[losers[taken]]
        useful[taken] = True
    return useful
