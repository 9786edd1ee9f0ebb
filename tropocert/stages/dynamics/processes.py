"""One model's fitted processes, and how results.json describes them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tropocert.analysis.dynamics_blocks import BLOCK_DAYS
from tropocert.analysis.dynamics_contact import Demand, contact, merged
from tropocert.analysis.dynamics_models import (
    GaussMarkov,
    Process,
    SecondOrder,
    TwoProcesses,
    least_sigma_m,
    tightest_gauss_markov,
    tightest_second_order,
)
from tropocert.analysis.dynamics_spectra import Peaks, decisive, joined
from tropocert.analysis.dynamics_two_processes import tightest_two_processes
from tropocert.analysis.paired import round_up
from tropocert.results.bounds_dynamics import GaussMarkovBound, ProcessModels
from tropocert.results.dynamics import CalendarWeeks, FittedProcesses, Gallon2020, ProcessMargin, SettingBlock
from tropocert.stages.bounds.summary import FEWEST_SAMPLES
from tropocert.stages.dynamics.published import gauss_markov_bound, second_order_bound, two_process_bound
from tropocert.stages.dynamics.summary import FEWEST_BLOCKS, DynamicsSummary
from tropocert.times import DAY_S, iso, iso_date

_TABULATED_TAU_S = (1800.0, 6600.0, float(DAY_S))
_EITHER_SIDE = (0.98, 1.02)
NO_PROCESSES: FittedProcesses = {
    "gauss_markov": None,
    "second_order": None,
    "without_fronts": None,
    "filter": None,
    "comparisons": None,
    "sigma_by_tau": [],
    "two_gauss_markov": None,
    "calendar_weeks": None,
}


@dataclass(frozen=True)
class Processes:
    #: What they must bound: the network's decisive points, and its largest RMS.
    peaks: Peaks
    floor_m: float
    first: GaussMarkov
    two: TwoProcesses
    second: SecondOrder

    @property
    def interval_s(self) -> int:
        return int(self.peaks.interval_s.min())

    def published(self) -> ProcessModels:
        return {
            "gauss_markov": gauss_markov_bound(self.first),
            "two_gauss_markov": two_process_bound(self.two),
            "second_order": second_order_bound(self.second),
            "shortest_interval_s": self.interval_s,
        }


def fitted(records: Mapping[str, DynamicsSummary], second_order_tau_s: float) -> Processes | None:
    if sum(record.separate_weeks for record in records.values()) < FEWEST_BLOCKS:
        return None
    demand = merged([record.demand() for record in records.values()])
    assert demand.peaks is not None
    peaks, floor_m = decisive(demand.peaks), demand.rms_m
    first, second = tightest_gauss_markov(peaks, floor_m), tightest_second_order(peaks, second_order_tau_s)
    return Processes(peaks, floor_m, first, tightest_two_processes(peaks, first, floor_m), second)


def described(
    fit: Processes,
    records: Mapping[str, DynamicsSummary],
    gallon: Gallon2020,
    reviews: Collection[tuple[str, str]],
) -> FittedProcesses:
    """`reviews` are the station and date of each day that awaits a decision."""
    first, demands = fit.first, {key: record.demand() for key, record in records.items()}
    bias_m = max(abs(record.mean_m) for record in records.values() if record.n >= FEWEST_SAMPLES)
    calm = [part.calm_peaks for record in records.values() for part in record.spectra if part.calm_peaks]
    transition, variance_m2 = first.step(fit.interval_s)
    # At its best τ, a Gauss–Markov fit is held by a block on either side.
    beside: list[Process] = [replace(first, tau_s=first.tau_s * factor) for factor in _EITHER_SIDE]
    mops, gallon_first, gallon_second = gallon["mops"], gallon["gauss_markov"], gallon["second_order"]
    return {
        "gauss_markov": {**gauss_markov_bound(first), **_margin(first, demands, reviews, beside)},
        "second_order": {**second_order_bound(fit.second), **_margin(fit.second, demands, reviews)},
        "without_fronts": gauss_markov_bound(tightest_gauss_markov(decisive(joined(calm)))) if calm else None,
        "filter": {
            "interval_s": fit.interval_s,
            "transition": transition,
            "process_variance_m2": variance_m2,
            "process_density_m2_s": 2 * first.sigma_m**2 / first.tau_s,
            "largest_bias_m": bias_m,
            "bias_covered_s": first.covers_bias_s(bias_m) if bias_m else None,
        },
        "comparisons": {
            "mops": {**mops, **_margin(GaussMarkov(**mops), demands)},
            "gallon_gauss_markov": {**gallon_first, **_margin(GaussMarkov(**gallon_first), demands)},
            "gallon_second_order": {**gallon_second, **_margin(SecondOrder(**gallon_second), demands)},
        },
        "sigma_by_tau": _sigma_by_tau(fit.peaks, fit.floor_m),
        "two_gauss_markov": {
            **two_process_bound(fit.two),
            "total_sigma_m": round_up(fit.two.sigma_m),
            **_margin(fit.two, demands, reviews),
        },
        "calendar_weeks": _calendar_weeks(records, fit.second.tau_s, demands),
    }


def _sigma_by_tau(peaks: Peaks, floor_m: float) -> list[GaussMarkovBound]:
    least_m = np.maximum(least_sigma_m(peaks, _TABULATED_TAU_S), floor_m)
    return [
        {"tau_s": tau_s, "sigma_m": round_up(sigma_m)}
        for tau_s, sigma_m in zip(_TABULATED_TAU_S, least_m, strict=True)
    ]


def _calendar_weeks(
    records: Mapping[str, DynamicsSummary], second_order_tau_s: float, demands: Mapping[str, Demand]
) -> CalendarWeeks | None:
    """Each with its margin over all blocks."""
    weeks = merged([record.demand(calendar=True) for record in records.values()])
    if weeks.peaks is None:
        return None
    peaks = decisive(weeks.peaks)
    first, second = (
        tightest_gauss_markov(peaks, weeks.rms_m),
        tightest_second_order(peaks, second_order_tau_s),
    )
    return {
        "gauss_markov": {**gauss_markov_bound(first), **_margin(first, demands)},
        "second_order": {**second_order_bound(second), **_margin(second, demands)},
        "sigma_by_tau": _sigma_by_tau(peaks, weeks.rms_m),
    }


def _margin(
    process: Process,
    demands: Mapping[str, Demand],
    reviews: Collection[tuple[str, str]] | None = None,
    beside: list[Process] | None = None,
) -> ProcessMargin:
    """With the blocks that set it, or that set the processes `beside` it."""
    found = contact(process, demands)
    contacts = filter(None, (contact(one, demands) for one in beside or [process]))
    set_by = []
    for station, start_s, frequency_hz in {(c.station, c.start_s, c.frequency_hz): None for c in contacts}:
        start = None if start_s is None else iso(start_s)
        block: SettingBlock = {"station": station, "block_start": start, "frequency_hz": frequency_hz}
        if reviews is not None:
            days = [] if start_s is None else [iso_date(start_s + day * DAY_S) for day in range(BLOCK_DAYS)]
            block["under_review"] = any((station, day) in reviews for day in days)
        set_by.append(block)
    return {
        "margin_db": found.margin_db if found else None,
        "stations_outside": found.stations_outside if found else None,
        "set_by": set_by,
    }
