"""Screens one station, and what the screening stage keeps of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tropocert.arrays import Floats
from tropocert.intake.predictions import residuals_of
from tropocert.models.base import Model
from tropocert.models.registry import get_model
from tropocert.results.screening import WeatherPairing
from tropocert.screening.cases import Screen
from tropocert.screening.episodes import Episode, episodes
from tropocert.screening.ledger import DayLedger, Findings
from tropocert.screening.observed import Delays, Nearby, Observed
from tropocert.stages.base import Network
from tropocert.times import day_starts

if TYPE_CHECKING:
    from tropocert.intake.station import DelayRecord, Neighbour, Residuals, Station
    from tropocert.study.settings.study import Study

#: Stands in where the study has no blind model that is fit to question the reference.
_STAND_IN = "unb3"


@dataclass(frozen=True)
class ScreeningSummary:
    days: int
    findings: Findings
    weather: WeatherPairing | None
    neighbours: list[str]


def screened(station: Station, study: Study) -> Station:
    """The first step for every station: it comes back without the rows that are excluded."""
    if not study.screening.enabled:
        return station
    ledger = DayLedger(screen_of(station, study), station.decisions)
    return replace(station.without(ledger.excluded), screening=ledger.findings())


def summarise(station: Station, study: Study) -> ScreeningSummary:
    days = len(day_starts(station.reference.time_s)[0])
    if station.screening is None:
        return ScreeningSummary(days, Findings([], [], []), None, [])
    return ScreeningSummary(
        days, station.screening, _pairing(station), [one.key for one in station.neighbours]
    )


def episodes_of(network: Network) -> list[Episode]:
    entries = {key: one.findings.entries for key, one in network.summaries(summarise).items()}
    return episodes(entries, network.places, network.study.screening.neighbour_km)


def questioning(models: dict[str, Model]) -> dict[str, Model]:
    """The models whose large residuals make a day a candidate."""
    blind = {name: model for name, model in models.items() if not (model.crude or model.needs_weather)}
    return blind or {_STAND_IN: get_model(_STAND_IN)}


def screen_of(station: Station, study: Study) -> Screen:
    reference = station.reference
    residuals_m = {}
    for name, model in questioning(station.models).items():
        if model is station.models.get(name):
            residuals = station.unscreened[name]
        else:
            residuals = residuals_of(model, station.place, reference, None, None, False)
        residuals_m[name] = _at_every_epoch(residuals, reference)
    observed = Observed(
        place=station.place,
        time_s=reference.time_s,
        ztd_m=reference.ztd_m,
        residuals_m=residuals_m,
        sigma_m=reference.columns.get("sigma_m"),
        weather=station.weather,
        second_products=[_delays(record) for record in station.second_products],
        neighbours=[Nearby(one.distance_km, partial(_loaded, one)) for one in station.neighbours],
        storms=station.storms,
        flagged=reference.columns["flagged"] > 0 if "flagged" in reference.columns else None,
        network_steps=station.network_steps,
    )
    return Screen(observed, study.screening)


def _at_every_epoch(residuals: Residuals, reference: DelayRecord) -> Floats:
    if len(residuals.time_s) == len(reference.time_s):
        return residuals.total_m
    residual_m = np.full(len(reference.time_s), np.nan)
    residual_m[np.searchsorted(reference.time_s, residuals.time_s)] = residuals.total_m
    return residual_m


def _delays(record: DelayRecord) -> Delays:
    return Delays(record.name, record.time_s, record.ztd_m)


def _loaded(neighbour: Neighbour) -> Delays:
    return _delays(neighbour.load())


def _pairing(station: Station) -> WeatherPairing | None:
    weather = station.weather
    if weather is None:
        return None
    return {
        "station": weather.station,
        "distance_km": weather.distance_km,
        "height_difference_m": weather.place.height_msl_m - station.place.height_msl_m,
        "pressure_is_derived": weather.pressure_is_derived,
        "values_rejected": weather.rejected,
    }
