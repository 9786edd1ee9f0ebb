"""What the dynamics stage keeps of one station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis import dynamics_correlation as correlation
from tropocert.analysis.dynamics_blocks import BLOCK_DAYS, BLOCK_S, BlockLayout, Blocks, layout, week_start_s
from tropocert.analysis.dynamics_contact import Demand
from tropocert.analysis.dynamics_correlation import Correlations, daily_correlations
from tropocert.analysis.dynamics_fronts import BIN_S, Steps, steps
from tropocert.analysis.dynamics_models import GaussMarkov, tightest_gauss_markov
from tropocert.analysis.dynamics_spectra import (
    Peaks,
    band_means,
    band_peaks,
    decisive,
    densities,
    envelope,
    joined,
)
from tropocert.arrays import Floats, Ints
from tropocert.stages.bounds.summary import FEWEST_SAMPLES

if TYPE_CHECKING:
    from tropocert.intake.station import Residuals, Station
    from tropocert.study.settings.dynamics import DynamicsSettings
    from tropocert.study.settings.study import Study

#: With fewer blocks no model is fitted, and none is passed.
FEWEST_BLOCKS = 4
_BINS_BESIDE_A_FRONT = BLOCK_S // BIN_S // 2


@dataclass(frozen=True)
class Spectra:
    """The blocks of one sampling interval."""

    interval_s: int
    blocks: int
    blocks_filled: int
    #: The weeks among them that hold a front.
    flagged_s: Ints
    #: The points that decide a bound: of all blocks, and of those without a front.
    peaks: Peaks
    calm_peaks: Peaks | None
    #: The largest root mean square of a block, and that block's start.
    rms_m: float
    rms_start_s: int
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
    weeks_unused: int
    samples_unused: int
    fronts: int
    #: Fronts in weeks that have no spectrum.
    fronts_unused: int
    largest_front: Front | None
    #: The station's own bound; None under `FEWEST_BLOCKS`.
    gauss_markov: GaussMarkov | None

    @property
    def blocks(self) -> int:
        return sum(part.blocks for part in self.spectra)

    def demand(self) -> Demand:
        peaks = joined([part.peaks for part in self.spectra]) if self.spectra else None
        return Demand(peaks, *_largest_rms(self.n, self.mean_m, self.std_m, self.spectra))


def of_model(
    summaries: Mapping[str, Mapping[str, DynamicsSummary]], model: str
) -> dict[str, DynamicsSummary]:
    return {key: summary[model] for key, summary in summaries.items() if model in summary}


def summarise(station: Station, study: Study) -> dict[str, DynamicsSummary]:
    records = {}
    laid_out_s, weeks = np.empty(0, np.int64), BlockLayout([], 0, 0)
    for model, residuals in station.residuals.items():
        if not len(residuals.time_s):
            continue
        if not np.array_equal(residuals.time_s, laid_out_s):
            laid_out_s, weeks = residuals.time_s, layout(residuals.time_s, study.dynamics.max_missing_share)
        records[model] = _record(residuals, weeks, study.dynamics)
    return records


def _record(residuals: Residuals, weeks: BlockLayout, settings: DynamicsSettings) -> DynamicsSummary:
    count, mean_m, std_m = len(residuals.time_s), residuals.total_m.mean(), residuals.total_m.std()
    changes = steps(residuals.time_s, residuals.total_m)
    fronts = changes.fronts(settings.front_step_m)
    front_weeks_s = week_start_s(changes.time_s[fronts])
    spectra = [
        _spectra(blocks, residuals, front_weeks_s, settings.max_missing_share) for blocks in weeks.by_interval
    ]
    own = None
    if sum(part.blocks for part in spectra) >= FEWEST_BLOCKS:
        floor_m, _ = _largest_rms(count, mean_m, std_m, spectra)
        own = tightest_gauss_markov(joined([part.peaks for part in spectra]), floor_m)
    return DynamicsSummary(
        n=count,
        mean_m=float(mean_m),
        std_m=float(std_m),
        spectra=spectra,
        weeks_unused=weeks.weeks_unused,
        samples_unused=weeks.samples_unused,
        fronts=len(fronts),
        fronts_unused=len(fronts) - sum(int(np.isin(front_weeks_s, p.flagged_s).sum()) for p in spectra),
        largest_front=_largest_front(changes, fronts) if len(fronts) else None,
        gauss_markov=own,
    )


def _spectra(blocks: Blocks, residuals: Residuals, front_weeks_s: Ints, max_missing_share: float) -> Spectra:
    interval_s, start_s = blocks.interval_s, blocks.start_s
    values_m = blocks.values(residuals.time_s, residuals.total_m)
    epochs = values_m.shape[1]
    missing = np.count_nonzero(blocks.missing.reshape(-1, epochs // BLOCK_DAYS), axis=1)
    share = 1 - missing.reshape(-1, BLOCK_DAYS).sum(axis=1) / epochs
    density_m2_hz = densities(values_m, interval_s, share)
    highest = envelope(density_m2_hz, interval_s, start_s, BLOCK_S)
    calm = ~np.isin(start_s, front_weeks_s)
    square_m2 = np.einsum("ij,ij->i", values_m, values_m) / epochs
    days_m = values_m.reshape(len(missing), -1)[missing * BLOCK_DAYS <= max_missing_share * epochs]
    dense = interval_s <= correlation.LONGEST_INTERVAL_S and len(days_m) > 0
    return Spectra(
        interval_s=interval_s,
        blocks=len(start_s),
        blocks_filled=int((share < 1).sum()),
        flagged_s=start_s[~calm],
        peaks=decisive(highest),
        calm_peaks=decisive(envelope(density_m2_hz[calm], interval_s, start_s[calm], BLOCK_S))
        if calm.any()
        else None,
        rms_m=float(np.sqrt(square_m2.max())),
        rms_start_s=int(start_s[square_m2.argmax()]),
        drawn=highest.select(band_peaks(highest.density_m2_hz)),
        mean_m2_hz=band_means(density_m2_hz.mean(axis=0)),
        correlations=daily_correlations(days_m, interval_s) if dense else None,
    )


def _largest_rms(count: int, mean_m: float, std_m: float, spectra: list[Spectra]) -> tuple[float, int | None]:
    whole_m = float(np.hypot(mean_m, std_m)) if count >= FEWEST_SAMPLES else 0.0
    return max([(whole_m, None), *((part.rms_m, part.rms_start_s) for part in spectra)], key=lambda x: x[0])


def _largest_front(changes: Steps, fronts: Ints) -> Front:
    largest = fronts[np.abs(changes.step_m[fronts]).argmax()]
    first = max(largest - _BINS_BESIDE_A_FRONT, 0)
    around_m = changes.mean_m[first : largest + _BINS_BESIDE_A_FRONT]
    return Front(
        int(changes.time_s[largest]), float(changes.step_m[largest]), around_m, int(changes.time_s[first])
    )
