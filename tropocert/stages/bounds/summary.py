"""What the paired-bounds stage keeps of one station."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis.paired import Constraints, PairedBound, leave_one_out
from tropocert.analysis.paired_hull import QuantilePoints, first_rows, hull, thinned
from tropocert.analysis.sample_size import effective_sample_size
from tropocert.analysis.two_step import TailBound, two_step
from tropocert.arrays import Floats, Ints
from tropocert.runtime import codec
from tropocert.times import day_starts, year_slices

if TYPE_CHECKING:
    from tropocert.intake.station import Residuals, Station
    from tropocert.study.settings.study import Study

#: A shorter record gets no bound of its own, but must lie inside the published one.
FEWEST_SAMPLES = 100
_DRAWN_POINTS = 41


@dataclass(frozen=True)
class Fit:
    """One station's record, or one year of it."""

    n: int
    median_m: float
    #: The hull of the quantile plot, with each point's epoch. A year keeps only what the envelope needs.
    points: QuantilePoints
    time_s: Ints
    #: None under `FEWEST_SAMPLES`.
    bound: PairedBound | None
    beta_time_s: int
    sigma_time_s: int

    def constraints(self) -> Constraints:
        """What a network's bound must satisfy for this record."""
        return (Constraints.paired if self.bound else Constraints.envelope)(self.points)

    def envelope_bias(self, sigma_m: float) -> tuple[float, int]:
        """The least β whose envelope holds every sample at this σ, and the epoch that sets it."""
        beta_m, point = Constraints.envelope(self.points).constant_sigma(sigma_m)
        return beta_m, int(self.time_s[point])


@dataclass(frozen=True)
class Year:
    year: int
    fit: Fit
    #: The bound of the station's other years, if they have enough samples.
    others: PairedBound | None


@dataclass(frozen=True)
class Screened:
    fit: Fit
    #: Decoding the years is most of the cost of loading a summary, and only `combine` needs them.
    encoded_years: bytes
    drawn: QuantilePoints
    effective_n: float
    #: The days that have a sample.
    days: int
    #: The negative and the positive tail; None under `FEWEST_SAMPLES`.
    tails: tuple[TailBound, TailBound] | None

    @cached_property
    def years(self) -> list[Year]:
        years: list[Year] = codec.decode(memoryview(self.encoded_years))
        return years


@dataclass(frozen=True)
class ModelSummary:
    """Either part is None if it has no samples."""

    screened: Screened | None
    unscreened: Fit | None


def summarise(station: Station, study: Study) -> dict[str, ModelSummary]:
    summaries = {}
    for model, residuals in station.residuals.items():
        screened = _screened(residuals, study.bounds.excess_mass) if len(residuals.time_s) else None
        before = station.unscreened[model]
        unscreened = screened.fit if screened else None
        if len(before.time_s) > len(residuals.time_s):
            unscreened = _fit(before.time_s, before.total_m, before.sorted_m, outward_only=True)
        summaries[model] = ModelSummary(screened, unscreened)
    return summaries


def _screened(residuals: Residuals, excess_mass: float) -> Screened:
    whole = _fit(residuals.time_s, residuals.total_m, residuals.sorted_m, outward_only=False)
    return Screened(
        fit=whole,
        encoded_years=codec.encode(_years(residuals, whole)),
        drawn=thinned(residuals.sorted_m, _DRAWN_POINTS),
        effective_n=effective_sample_size(residuals.time_s, residuals.total_m),
        days=len(day_starts(residuals.time_s)[0]),
        tails=two_step(residuals.sorted_m, excess_mass) if whole.bound else None,
    )


def _years(residuals: Residuals, whole: Fit) -> list[Year]:
    slices = year_slices(residuals.time_s)
    if len(slices) == 1:
        return [Year(next(iter(slices)), whole, None)]
    parts_m = [np.sort(residuals.total_m[rows]) for rows in slices.values()]
    years = []
    for (year, rows), sorted_m, others in zip(slices.items(), parts_m, leave_one_out(parts_m), strict=True):
        fit = _fit(residuals.time_s[rows], residuals.total_m[rows], sorted_m, outward_only=True)
        years.append(Year(year, fit, others if whole.n - fit.n >= FEWEST_SAMPLES else None))
    return years


def _fit(time_s: Ints, residual_m: Floats, sorted_m: Floats, outward_only: bool) -> Fit:
    count = len(sorted_m)
    points, outward = hull(sorted_m)
    solution = Constraints.paired(points).minimum_bias()
    epochs_s = time_s[first_rows(residual_m, points.residual_m)]
    return Fit(
        n=count,
        median_m=float(sorted_m[(count - 1) // 2] + sorted_m[count // 2]) / 2,
        points=points.select(outward) if outward_only else points,
        time_s=epochs_s[outward] if outward_only else epochs_s,
        bound=solution.bound if count >= FEWEST_SAMPLES else None,
        beta_time_s=int(epochs_s[solution.beta_point]),
        sigma_time_s=int(epochs_s[solution.sigma_point]),
    )
