"""What the paired-bounds stage keeps of one station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis.paired import PairedBound, leave_one_out
from tropocert.analysis.paired_hull import QuantilePoints, thinned
from tropocert.analysis.paired_joint import FEWEST_SAMPLES as FEWEST_SAMPLES
from tropocert.analysis.paired_joint import Fit as Fit
from tropocert.analysis.paired_joint import fit_record
from tropocert.analysis.sample_size import effective_sample_size
from tropocert.analysis.two_step import TailBound, two_step
from tropocert.protection.risk import Magnitudes, magnitudes
from tropocert.protection.slices import Slices, slice_record
from tropocert.runtime import codec
from tropocert.times import day_starts, year_slices

if TYPE_CHECKING:
    from tropocert.intake.station import Residuals, Station
    from tropocert.study.settings.bounds import BoundsSettings
    from tropocert.study.settings.study import Study

_DRAWN_POINTS = 41


@dataclass(frozen=True)
class Year:
    year: int
    fit: Fit
    #: The bound of the station's other years, if they have enough samples.
    others: PairedBound | None


@dataclass(frozen=True)
class Screened:
    fit: Fit
    sizes: Magnitudes
    slices: Slices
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
class PairedSummary:
    """Either part is None if it has no samples. A trial has no unscreened fit."""

    screened: Screened | None
    unscreened: Fit | None


def summarise(station: Station, study: Study) -> dict[str, PairedSummary]:
    summaries = {}
    for model, residuals in station.residuals.items():
        screened = _screened(residuals, study.bounds, station.trial) if len(residuals.time_s) else None
        before = station.unscreened[model]
        unscreened = screened.fit if screened else None
        if station.trial:
            unscreened = None
        elif len(before.time_s) > len(residuals.time_s):
            unscreened = fit_record(before.time_s, before.total_m, before.sorted_m, outward_only=True)
        summaries[model] = PairedSummary(screened, unscreened)
    return summaries


def screened_stations(
    summaries: Mapping[str, Mapping[str, PairedSummary]], model: str
) -> dict[str, Screened]:
    """Those that have samples."""
    parts = {key: summary[model].screened for key, summary in summaries.items() if model in summary}
    return {key: part for key, part in parts.items() if part}


def _screened(residuals: Residuals, settings: BoundsSettings, trial: bool) -> Screened:
    whole = fit_record(residuals.time_s, residuals.total_m, residuals.sorted_m, outward_only=False)
    sizes, years = (
        magnitudes(residuals.total_m, residuals.time_s, residuals.sorted_m),
        _years(residuals, whole, trial),
    )
    assert sizes is not None
    fits = {year.year: year.fit for year in years}
    ends_s = [int(end.timestamp()) for end in settings.new_data_after]
    return Screened(
        fit=whole,
        sizes=sizes,
        slices=slice_record(
            residuals.time_s, residuals.total_m, residuals.sorted_m, (whole, sizes), fits, ends_s
        ),
        encoded_years=codec.encode([] if trial else years),
        drawn=thinned(residuals.sorted_m, _DRAWN_POINTS),
        effective_n=np.nan if trial else effective_sample_size(residuals.time_s, residuals.total_m),
        days=len(day_starts(residuals.time_s)[0]),
        tails=two_step(residuals.sorted_m, settings.excess_mass) if whole.bound and not trial else None,
    )


def _years(residuals: Residuals, whole: Fit, trial: bool) -> list[Year]:
    slices = year_slices(residuals.time_s)
    if len(slices) == 1:
        return [Year(next(iter(slices)), whole, None)]
    parts_m = [np.sort(residuals.total_m[rows]) for rows in slices.values()]
    rest = [None] * len(parts_m) if trial else leave_one_out(parts_m)
    years = []
    for (year, rows), sorted_m, others in zip(slices.items(), parts_m, rest, strict=True):
        fit = fit_record(residuals.time_s[rows], residuals.total_m[rows], sorted_m, outward_only=True)
        years.append(Year(year, fit, others if whole.n - fit.n >= FEWEST_SAMPLES else None))
    return years
