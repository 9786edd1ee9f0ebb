"""A station's record in slices, each of which a bound must hold alone, so that no slice hides another.

The envelope and the risk are tested on the whole record, on it with each sample weighted by its time, and on
each year that covers the seasons. The risk alone is tested on each calendar month, years pooled, and on the
data after a given epoch, where these have 100 samples: the median of one season is rightly off centre.
The HPL's risk is tested on the whole record.

Both criteria reduce to demands `need ≤ β + σ·multiple`, with no negative multiple. So a wider bound never
fails, and any bound is tested on every slice at the cost of one short sum. A slice that equals the whole
record is left out.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tropocert.analysis.coverage import covers_seasons, month_slices, sorted_weights, time_weights_s
from tropocert.analysis.paired import Constraints
from tropocert.analysis.paired_hull import first_rows, weighted_hull
from tropocert.analysis.paired_joint import FEWEST_SAMPLES, Fit
from tropocert.arrays import Floats, Ints
from tropocert.protection.levels import K_H
from tropocert.protection.risk import Magnitudes, coarse_demands, from_counts, magnitudes
from tropocert.results.paired import Criterion, SliceKind
from tropocert.times import iso, year_slices

#: The histograms of a record's parts share so many equal bins, up to its largest residual.
_BINS = 1024
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class Slices:
    """A row for each slice and criterion."""

    #: Whether the record can pass a bound: it has 100 samples, and data in every season.
    covers_seasons: bool
    kind: NDArray[np.str_]
    criterion: NDArray[np.str_]
    #: The year, the month from 1, or the epoch after which the data is new; else 0.
    label: Ints
    #: Where each row's demands begin in the next three arrays.
    start: Ints
    need_m: Floats
    multiple: Floats
    #: The epoch of an envelope's sample, or of the largest residual behind a risk.
    time_s: Ints

    def needed_factors(self, beta_m: ArrayLike, sigma_m: ArrayLike) -> Floats:
        """The factor on both β and σ that each row needs, along a new last axis. Above 1 the bound fails."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            given_m = np.asarray(beta_m)[..., None] + np.multiply.outer(sigma_m, self.multiple)
            ratio = np.where(self.need_m > 0, self.need_m / given_m, 0.0)
        return np.asarray(np.maximum.reduceat(ratio, self.start, axis=-1))

    def least_betas_m(self, sigma_m: ArrayLike) -> Floats:
        """The least β that each row needs with this σ, along a new last axis."""
        return np.asarray(np.maximum.reduceat(self._needed_m(sigma_m), self.start, axis=-1))

    def own_betas_m(self, sigma_m: ArrayLike) -> Floats:
        """The same for a bound made from this record, to which none of it is new."""
        return np.where(self.kind == "new", -np.inf, self.least_betas_m(sigma_m))

    def own_beta_m(self, sigma_m: float) -> float:
        """The largest of those."""
        if (sigma_m,) not in self._asked:
            self._asked[sigma_m,] = float(self.own_betas_m(sigma_m).max())
        return self._asked[sigma_m,]

    def own_factor(self, beta_m: float, sigma_m: float) -> float:
        """Likewise the largest of `needed_factors`."""
        if (beta_m, sigma_m) not in self._asked:
            self._asked[beta_m, sigma_m] = float(
                self.needed_factors(beta_m, sigma_m)[self.kind != "new"].max()
            )
        return self._asked[beta_m, sigma_m]

    @cached_property
    def _asked(self) -> dict[tuple[float, ...], float]:
        """Weighing episodes asks every station about the same few bounds hundreds of times."""
        return {}

    def epoch_s(self, row: int, sigma_m: float) -> int:
        """Of the sample behind a row's least β."""
        lines = slice(*np.append(self.start, len(self.need_m))[row : row + 2])
        return int(self.time_s[lines][self._needed_m(sigma_m)[lines].argmax()])

    def name(self, row: int) -> str:
        return slice_name(self.kind[row], int(self.label[row]))

    def _needed_m(self, sigma_m: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(self.need_m - np.multiply.outer(sigma_m, self.multiple))


def slice_name(kind: str, label: int) -> str:
    """To follow a station's name, with its space: " in May". Empty for the whole record."""
    match kind:
        case "weighted":
            return " weighted by time"
        case "year":
            return f" in {label}"
        case "month":
            return f" in {_MONTHS[label - 1]}"
        case "new":
            return f" after {iso(label)}"
    return ""


class _Row(NamedTuple):
    kind: SliceKind
    criterion: Criterion
    label: int
    need_m: Floats
    multiple: Floats
    time_s: Ints


@dataclass(frozen=True)
class _Histogram:
    count: Ints
    largest_m: float
    time_s: int


def slice_record(
    time_s: Ints,
    residual_m: Floats,
    sorted_m: Floats,
    whole: tuple[Fit, Magnitudes],
    years: Mapping[int, Fit],
    new_after_s: Iterable[int] = (),
) -> Slices:
    """Of a record with samples, given what the paired bounds already know of it and of each of its years."""
    fit, sizes = whole
    rows = [_envelope("whole", 0, fit), _risk("whole", sizes), _hpl_risk(sizes)]
    rows += _weighted(time_s, residual_m, sorted_m)
    by_year = year_slices(time_s)
    full_years = [year for year, part in by_year.items() if len(by_year) > 1 and covers_seasons(time_s[part])]
    rows += [_envelope("year", year, years[year]) for year in full_years]
    rows += _parts(time_s, residual_m, sizes.largest_m, full_years, new_after_s)
    kind, criterion, label, need_m, multiple, epochs_s = zip(*rows, strict=True)
    return Slices(
        covers_seasons=len(time_s) >= FEWEST_SAMPLES and covers_seasons(time_s),
        kind=np.array(kind),
        criterion=np.array(criterion),
        label=np.array(label),
        start=np.cumsum([0, *map(len, need_m[:-1])]),
        need_m=np.concatenate(need_m),
        multiple=np.concatenate(multiple),
        time_s=np.concatenate(epochs_s),
    )


def _envelope(kind: SliceKind, label: int, fit: Fit) -> _Row:
    lines = Constraints.envelope(fit.points)
    # Of the lines that do not involve σ, only the highest can matter.
    kept = lines.slope > 0
    kept[np.where(kept, -np.inf, lines.offset_m).argmax()] = True
    return _Row(
        kind, "envelope", label, lines.offset_m[kept], lines.slope[kept], np.tile(fit.time_s, 2)[kept]
    )


def _risk(kind: SliceKind, sizes: Magnitudes) -> _Row:
    return _Row(kind, "risk", 0, sizes.need_m, sizes.multiple, np.full(len(sizes.need_m), sizes.time_s))


def _hpl_risk(sizes: Magnitudes) -> _Row:
    """Along the major axis the HPL is the VPL with another multiplier. One row holds for either of them."""
    scans = [from_counts(sizes.level_m, sizes.count, sizes.time_s, k) for k in K_H.values()]
    need_m, multiple = np.hstack([(one.need_m, one.multiple) for one in scans])
    return _Row("whole", "hpl_risk", 0, need_m, multiple, np.full(len(need_m), sizes.time_s))


def _weighted(time_s: Ints, residual_m: Floats, sorted_m: Floats) -> Iterator[_Row]:
    weight = sorted_weights(residual_m, sorted_m, time_weights_s(time_s))
    if weight is None:
        return
    below = np.append(0.0, np.cumsum(weight))
    upper, lower = weighted_hull(sorted_m, below)
    epochs_s = time_s[first_rows(residual_m, np.append(upper.residual_m, -lower.residual_m))]
    need_m, multiple = np.append(upper.residual_m, lower.residual_m), np.append(upper.z, lower.z)
    yield _Row("weighted", "envelope", 0, need_m, np.abs(multiple), epochs_s)
    if sizes := magnitudes(residual_m, time_s, sorted_m, weight_below=below):
        yield _risk("weighted", sizes)


def _parts(
    time_s: Ints, residual_m: Floats, largest_m: float, years: Iterable[int], new_after_s: Iterable[int]
) -> Iterator[_Row]:
    """The risk of years, months and new data. Each sample is counted once, into its own month's histogram."""
    width_m = max(largest_m, 1e-100) / _BINS

    def histogram(rows: slice) -> _Histogram:
        size_m = np.abs(residual_m[rows])
        top = int(size_m.argmax())
        count = np.bincount((size_m * (1 / width_m)).astype(np.intp), minlength=_BINS + 1)
        return _Histogram(count, float(size_m[top]), int(time_s[rows][top]))

    parts: dict[tuple[SliceKind, int], list[_Histogram]] = {("year", year): [] for year in years}
    for month, rows in month_slices(time_s).items():
        own = histogram(rows)
        parts.get(("year", 1970 + month // 12), []).append(own)
        parts.setdefault(("month", month % 12 + 1), []).append(own)
    for end_s in new_after_s:
        if time_s[0] <= end_s < time_s[-1]:
            parts["new", end_s] = [histogram(slice(int(time_s.searchsorted(end_s, "right")), None))]
    found = {}
    for (kind, label), members in parts.items():
        top = max(members, key=lambda one: one.largest_m)
        count = np.sum([one.count for one in members], axis=0)
        if top.largest_m > 0 and (kind == "year" or FEWEST_SAMPLES <= count.sum() < len(time_s)):
            found[kind, label] = _Histogram(count, top.largest_m, top.time_s)
    if not found:
        return
    edges_m = width_m * np.arange(1, _BINS + 2)
    level_m = np.minimum(edges_m, np.array([one.largest_m for one in found.values()])[:, None])
    demands = coarse_demands(level_m, np.array([one.count for one in found.values()], float))
    for ((kind, label), one), need_m, multiple in zip(found.items(), *demands, strict=True):
        yield _Row(kind, "risk", label, need_m, multiple, np.full(len(need_m), one.time_s))
