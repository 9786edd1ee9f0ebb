"""What the new-site stage keeps of one station, beside the paired-bounds stage's summary."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tropocert.analysis.climate_bias import CLIMATOLOGIES, predicted_bias_m
from tropocert.analysis.pareto import Exceedances, exceedances
from tropocert.arrays import Floats
from tropocert.protection.off_zenith import GradientSizes, gradient_sizes, mapping_errors_m
from tropocert.protection.worst_day import LargestDays, largest_days
from tropocert.runtime import codec

if TYPE_CHECKING:
    from tropocert.intake.station import Station
    from tropocert.models.base import Model
    from tropocert.study.settings.study import Study


@dataclass(frozen=True)
class Details:
    """By model, for those that have residuals."""

    tails: dict[str, tuple[Exceedances, Exceedances]]
    days: dict[str, LargestDays]
    mapping_errors_m: dict[str, Floats]
    gradients: GradientSizes | None


@dataclass(frozen=True)
class SiteSummary:
    #: By model that the climatology can test: the median residual, and the one predicted.
    bias_m: dict[str, tuple[float, float]]
    #: `publish` runs often, and needs none of these.
    encoded_details: bytes

    @cached_property
    def details(self) -> Details:
        details: Details = codec.decode(memoryview(self.encoded_details))
        return details


def untestable(model: Model, study: Study) -> str | None:
    """Why the climatology cannot predict this model's bias."""
    if any(source.name == model.name for source in study.user_model):
        return "it is a table, with no values away from the stations"
    if model.name in CLIMATOLOGIES:
        return "it is that climatology"
    return "it needs measured weather" if model.needs_weather else None


def summarise(station: Station, study: Study) -> SiteSummary:
    records = {name: one for name, one in station.residuals.items() if len(one.time_s)}
    bias_m = {
        name: (float(np.median(one.sorted_m[(len(one.time_s) - 1) // 2 : len(one.time_s) // 2 + 1])), bias)
        for name, one in records.items()
        if not untestable(station.models[name], study)
        and np.isfinite(bias := predicted_bias_m(station.models[name], station.place))
    }
    if station.trial:
        return SiteSummary(bias_m, b"")
    gradient_m = station.reference.columns.get("gradient_m")
    details = Details(
        {name: exceedances(one.time_s, one.total_m, one.sorted_m) for name, one in records.items()},
        {name: largest_days(one.time_s, one.total_m) for name, one in records.items()},
        mapping_errors_m(station.models, station.place),
        None if gradient_m is None else gradient_sizes(station.reference.time_s, gradient_m, station.kept),
    )
    return SiteSummary(bias_m, codec.encode(details))
