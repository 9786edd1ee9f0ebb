"""One station's samples, put together again from the cache just as a run sees them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tropocert.formats.base import WEATHER_COLUMNS
from tropocert.intake.merged import Ledger, Merged
from tropocert.intake.station import Station
from tropocert.pipeline.network import CachedNetwork
from tropocert.pipeline.station_task import assemble
from tropocert.screening.ledger import DayEntry, rows_in
from tropocert.screening.weather import checked_weather
from tropocert.stages.screening.summary import summarise


def screened_days(network: CachedNetwork) -> dict[str, list[DayEntry]]:
    return {key: summary.findings.entries for key, summary in network.summaries(summarise).items()}


def screened_station(network: CachedNetwork, key: str, days: Sequence[DayEntry]) -> Station:
    task = network.station_tasks[key]
    station, _ = assemble(task.context, task.plan)
    assert station is not None
    spans = [span for day in days for span in day.excluded]
    return station.without(rows_in(station.reference.time_s, spans))


def residual_columns(station: Station, model: str) -> dict[str, Any]:
    """A row for each reference delay. One at which the model has no value is NaN, and is not kept."""
    reference, found = station.reference, station.unscreened[model]
    residual_m = np.full(len(reference.time_s), np.nan)
    residual_m[np.searchsorted(reference.time_s, found.time_s)] = found.total_m
    return {
        "time": reference.time_s,
        "ztd_m": reference.ztd_m,
        "model_m": reference.ztd_m + residual_m,
        "residual_m": residual_m,
        "kept": station.kept & np.isfinite(residual_m),
    }


def weather_columns(network: CachedNetwork, keys: Sequence[str]) -> dict[str, Any]:
    """The checked records of these weather stations, end to end."""
    records = []
    for key in keys:
        holding = network.weather_tasks[key].station.holding
        merged = Merged(holding.pieces, Ledger())
        records.append(checked_weather(key, holding.place, 0.0, merged.time_s, merged.columns))
    return {
        "station": np.repeat(np.array(keys, str), [len(one.time_s) for one in records]),
        "time": np.concatenate([[], *(one.time_s for one in records)]),
        **{name: np.concatenate([[], *(one.columns[name] for one in records)]) for name in WEATHER_COLUMNS},
    }
