"""What the protection stage keeps of a station, beyond the paired bounds' summary."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tropocert.protection.risk import Magnitudes, magnitudes

if TYPE_CHECKING:
    from tropocert.intake.station import Station
    from tropocert.study.settings.study import Study


def summarise(station: Station, study: Study) -> dict[str, Magnitudes]:
    """The record before screening, for each model of which screening took a sample."""
    return {
        model: sizes
        for model, before in station.unscreened.items()
        if len(before.time_s) > len(station.residuals[model].time_s)
        and (sizes := magnitudes(before.total_m, before.time_s, before.sorted_m))
    }
