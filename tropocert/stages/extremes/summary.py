"""What the extremes stage keeps of a station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis.coverage import covers_seasons, time_weights_s
from tropocert.analysis.extremes_collins import Beyond, beyond
from tropocert.analysis.extremes_daily import Daily, daily, seasonal_counts
from tropocert.analysis.extremes_slices import slice_counts
from tropocert.arrays import Floats, Ints
from tropocert.intake.station import Residuals, Station
from tropocert.protection.band_limits import BandRecord
from tropocert.protection.risk import magnitudes
from tropocert.results.bounds_extremes import ComponentName
from tropocert.stages.bounds.summary import FEWEST_SAMPLES

if TYPE_CHECKING:
    from tropocert.study.settings.study import Study

COMPONENTS: tuple[ComponentName, ...] = ("total", "hydrostatic", "wet")


@dataclass(frozen=True)
class ExtremesSummary:
    #: Those of COMPONENTS that have samples; always "total".
    components: dict[str, BandRecord]
    beyond: dict[str, Beyond]
    #: The residuals of a ray-traced reference, and their elevation.
    slant: Daily | None
    elevation_deg: float | None


def summarise(station: Station, study: Study) -> dict[str, ExtremesSummary]:
    """By model, for those that have screened residuals here."""
    return {
        model: _model_summary(residuals, station.elevation_deg, study.extremes.cutoff_m)
        for model, residuals in station.residuals.items()
        if len(residuals.time_s)
    }


def of_model(
    summaries: Mapping[str, Mapping[str, ExtremesSummary]], model: str
) -> dict[str, ExtremesSummary]:
    return {key: summary[model] for key, summary in summaries.items() if model in summary}


def _model_summary(residuals: Residuals, elevation_deg: float | None, cutoff_m: float) -> ExtremesSummary:
    components = {"total": band_record(residuals.time_s, residuals.total_m, residuals.sorted_m)}
    for name, part_m in (("hydrostatic", residuals.hydrostatic_m), ("wet", residuals.wet_m)):
        if known := _known(residuals.time_s, part_m):
            components[name] = band_record(*known)
    slant = _known(residuals.time_s, residuals.slant_m)
    outside = beyond(residuals.time_s, residuals.total_m, cutoff_m)
    return ExtremesSummary(components, outside, daily(*slant) if slant else None, elevation_deg)


def _known(time_s: Ints, residual_m: Floats | None) -> tuple[Ints, Floats] | None:
    if residual_m is None or not (finite := np.isfinite(residual_m)).any():
        return None
    return time_s[finite], residual_m[finite]


def band_record(time_s: Ints, residual_m: Floats, sorted_m: Floats | None = None) -> BandRecord:
    days = daily(time_s, residual_m)
    counts = seasonal_counts(days, residual_m)
    if len(time_s) < FEWEST_SAMPLES:
        return BandRecord(days, counts, None, None, False)
    slices = slice_counts(days, residual_m, time_weights_s(time_s))
    return BandRecord(
        days, counts, magnitudes(residual_m, time_s, sorted_m), slices, covers_seasons(days.time_s)
    )
