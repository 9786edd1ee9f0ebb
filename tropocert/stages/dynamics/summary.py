"""What the dynamics stage keeps of one station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis import dynamics_correlation as correlation
from tropocert.analysis.coverage import covers_seasons
from tropocert.analysis.dynamics_blocks import BLOCK_S, BlockLayout, Blocks, layout, week_start_s
from tropocert.analysis.dynamics_contact import Demand, merged
from tropocert.analysis.dynamics_correlation import Correlations, daily_correlations
from tropocert.analysis.dynamics_envelopes import envelopes, largest_rms
from tropocert.analysis.dynamics_fronts import BIN_S, Steps, steps
from tropocert.analysis.dynamics_models import GaussMarkov, tightest_gauss_markov
from tropocert.analysis.dynamics_spectra import Peaks, band_means, band_peaks, decisive
from tropocert.arrays import Floats, Ints
from tropocert.stages.bounds.summary import FEWEST_SAMPLES

if TYPE_CHECKING:
    from tropocert.intake.station import Residuals, Station
    from tropocert.study.settings.dynamics import DynamicsSettings
    from tropocert.study.settings.study import Study

#: With fewer whole weeks that do not overlap, no model is fitted, and none is passed.
FEWEST_BLOCKS = 4
_BINS_BESIDE_A_FRONT = BLOCK_S // BIN_S // 2


@dataclass(frozen=True)
class Spectra:
    """The blocks of one sampling interval."""

    interval_s: int
    #: All of them, and the shorter ones among those.
    blocks: int
    shorter: int
    #: The calendar weeks among them, those with gaps filled, and those that hold a front.
    weeks: int
    weeks_filled: int
    flagged_s: Ints
    #: What all blocks ask of a model, and what the calendar weeks alone ask.
    sliding: Demand
    calendar: Demand
    #: The points that decide a bound of the blocks without a front.
    calm_peaks: Peaks | None
    #: To draw, by band: the envelope's highest point and the mean density.
    drawn: Peaks
    mean_m2_hz: Floats
    correlations: Correlations | None


@dataclass(frozen=True)
class Front:
    time_s: int
    step_m: float
    #: The three-hour means around it, and the start of the first.
    around_m: Floats
    around_start_s: int


@dataclass(frozen=True)
class DynamicsSummary:
    """One model's screened residuals at one station."""

    n: int
    mean_m: float
    std_m: float
    spectra: list[Spectra]
    #: These four are those of `BlockLayout`.
    weeks_unused: int
    samples_unused: int
    separate_weeks: int
    samples_outside: int
    #: Whether its whole blocks do.
    covers_seasons: bool
    fronts: int
    #: Fronts in calendar weeks that are not whole.
    fronts_unused: int
    largest_front: Front | None
    #: The station's own bound; None under `FEWEST_BLOCKS`.
    gauss_markov: GaussMarkov | None

    @property
    def blocks(self) -> int:
        return sum(part.blocks for part in self.spectra)

    def demand(self, calendar: bool = False) -> Demand:
        """Of all blocks, or of the calendar weeks alone. A long record also asks for its own RMS."""
        whole_m = float(np.hypot(self.mean_m, self.std_m)) if self.n >= FEWEST_SAMPLES else 0.0
        parts = (part.calendar if calendar else part.sliding for part in self.spectra)
        return merged([Demand(None, whole_m, None), *parts])


def of_model(
    summaries: Mapping[str, Mapping[str, DynamicsSummary]], model: str
) -> dict[str, DynamicsSummary]:
    return {key: summary[model] for key, summary in summaries.items() if model in summary}


def summarise(station: Station, study: Study) -> dict[str, DynamicsSummary]:
    records = {}
    laid_out_s, weeks = np.empty(0, np.int64), None
    for model, residuals in station.residuals.items():
        if not len(residuals.time_s):
            continue
        if weeks is None or not np.array_equal(residuals.time_s, laid_out_s):
            laid_out_s, weeks = residuals.time_s, layout(residuals.time_s, study.dynamics.max_missing_share)
        records[model] = _record(residuals, weeks, study.dynamics, station.trial)
    return records


def _record(
    residuals: Residuals, weeks: BlockLayout, settings: DynamicsSettings, trial: bool
) -> DynamicsSummary:
    changes = steps(residuals.time_s, residuals.total_m)
    fronts = changes.fronts(settings.front_step_m)
    front_s = changes.time_s[fronts]
    spectra = [
        _spectra(blocks, residuals, front_s, settings.max_missing_share, trial)
        for blocks in weeks.by_interval
    ]
    record = DynamicsSummary(
        n=len(residuals.time_s),
        mean_m=float(residuals.total_m.mean()),
        std_m=float(residuals.total_m.std()),
        spectra=spectra,
        weeks_unused=weeks.weeks_unused,
        samples_unused=weeks.samples_unused,
        separate_weeks=weeks.separate_weeks,
        samples_outside=weeks.samples_outside,
        covers_seasons=covers_seasons(weeks.days_inside_s),
        fronts=len(fronts),
        fronts_unused=len(fronts)
        - sum(int(np.isin(week_start_s(front_s), p.flagged_s).sum()) for p in spectra),
        largest_front=_largest_front(changes, fronts) if len(fronts) else None,
        gauss_markov=None,
    )
    demand = record.demand()
    if demand.peaks is None or weeks.separate_weeks < FEWEST_BLOCKS or trial:
        return record
    return replace(record, gauss_markov=tightest_gauss_markov(demand.peaks, demand.rms_m))


def _spectra(
    blocks: Blocks, residuals: Residuals, front_s: Ints, max_missing_share: float, trial: bool
) -> Spectra:
    start_s, calendar = blocks.start_s, blocks.calendar
    values_m = blocks.values(residuals.time_s, residuals.total_m)
    calm = front_s.searchsorted(start_s) == front_s.searchsorted(start_s + BLOCK_S)
    subsets = [np.ones(len(start_s), bool), calendar, calm]
    (highest, of_weeks, of_calm), mean_m2_hz = envelopes(blocks, values_m, subsets)
    assert highest is not None
    missing = np.count_nonzero(blocks.missing, axis=1)
    days = blocks.whole_days()
    days = days[missing[days] <= max_missing_share * values_m.shape[1]]
    dense = blocks.interval_s <= correlation.LONGEST_INTERVAL_S and len(days) > 0
    return Spectra(
        interval_s=blocks.interval_s,
        blocks=len(start_s),
        shorter=int((~blocks.whole).sum()),
        weeks=int(calendar.sum()),
        weeks_filled=int(np.count_nonzero(blocks.totals(missing)[calendar])),
        flagged_s=start_s[calendar & ~calm],
        sliding=Demand(decisive(highest), *largest_rms(blocks, values_m, blocks.whole)),
        calendar=Demand(of_weeks and decisive(of_weeks), *largest_rms(blocks, values_m, calendar)),
        calm_peaks=of_calm and decisive(of_calm),
        drawn=highest.select(band_peaks(highest.density_m2_hz)),
        mean_m2_hz=band_means(mean_m2_hz),
        correlations=daily_correlations(values_m[days], blocks.interval_s) if dense and not trial else None,
    )


def _largest_front(changes: Steps, fronts: Ints) -> Front:
    largest = fronts[np.abs(changes.step_m[fronts]).argmax()]
    first = max(largest - _BINS_BESIDE_A_FRONT, 0)
    around_m = changes.mean_m[first : largest + _BINS_BESIDE_A_FRONT]
    return Front(
        int(changes.time_s[largest]), float(changes.step_m[largest]), around_m, int(changes.time_s[first])
    )
