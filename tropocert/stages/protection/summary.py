"""What the protection stage keeps of a station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tropocert.protection.risk import Magnitudes, magnitudes

if TYPE_CHECKING:
    from tropocert.intake.station import Residuals, Station
    from tropocert.study.settings.study import Study


@dataclass(frozen=True)
class StationSizes:
    #: None if screening left no sample.
    screened: Magnitudes | None
    #: None if screening took no sample.
    unscreened: Magnitudes | None


def summarise(station: Station, study: Study) -> dict[str, StationSizes]:
    summaries = {}
    for model, residuals in station.residuals.items():
        before = station.unscreened[model]
        lost = len(before.time_s) > len(residuals.time_s)
        summaries[model] = StationSizes(_sizes(residuals), _sizes(before) if lost else None)
    return summaries


def screened(summaries: Mapping[str, Mapping[str, StationSizes]], model: str) -> dict[str, Magnitudes]:
    """By station, for those that have samples."""
    found = {key: summary[model].screened for key, summary in summaries.items() if model in summary}
    return {key: sizes for key, sizes in found.items() if sizes}


def _sizes(residuals: Residuals) -> Magnitudes | None:
    return magnitudes(residuals.total_m, residuals.time_s, residuals.sorted_m)
