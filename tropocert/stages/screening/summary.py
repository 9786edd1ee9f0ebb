"""Screens one station, and what the screening stage keeps of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tropocert.arrays import Floats, Json
from tropocert.intake.predictions import residuals_of
from tropocert.models.base import Model
from tropocert.models.registry import get_model
from tropocert.screening.cases import Screen
from tropocert.screening.ledger import Entry, Ledger
from tropocert.screening.observed import Delays, Nearby, Observed
from tropocert.screening.second_product import Agreement
from tropocert.times import day_starts

if TYPE_CHECKING:
    from tropocert.intake.station import Neighbour, Record, Residuals, Station
    from tropocert.study.settings.study import Study

#: Stands in where the study has no blind model that is fit to question the reference.
_STAND_IN = "unb3"


@dataclass(frozen=True)
class Summary:
    days: int
    entries: list[Entry]
    #: For each of the station's decisions, in order, the rows that it covers.
    rows_decided: list[int]
    #: With each second product that shares an epoch with the reference.
    agreements: list[Agreement]
    weather: Json | None
    neighbours: list[str]


def summarise(station: Station, study: Study) -> Summary:
    if not study.screening.enabled:
        return Summary(len(day_starts(station.reference.time_s)[0]), [], [], [], None, [])
    screen = screen_of(station, study)
    ledger = Ledger(screen, station.decisions)
    station.exclude(ledger.excluded)
    return Summary(
        days=len(screen.observed.days[0]),
        entries=ledger.entries(),
        rows_decided=ledger.rows_decided,
        agreements=[one.agreement for one in screen.comparisons if one.agreement],
        weather=_pairing(station),
        neighbours=[neighbour.key for neighbour in station.neighbours],
    )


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
    )
    return Screen(observed, study.screening)


def _at_every_epoch(residuals: Residuals, reference: Record) -> Floats:
    if len(residuals.time_s) == len(reference.time_s):
        return residuals.total_m
    residual_m = np.full(len(reference.time_s), np.nan)
    residual_m[np.searchsorted(reference.time_s, residuals.time_s)] = residuals.total_m
    return residual_m


def _delays(record: Record) -> Delays:
    return Delays(record.name, record.time_s, record.ztd_m)


def _loaded(neighbour: Neighbour) -> Delays:
    return _delays(neighbour.load())


def _pairing(station: Station) -> Json | None:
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
