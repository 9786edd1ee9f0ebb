"""The second task: assemble one station, screen it, and reduce it to a summary for each stage."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Limits, StormTrack
from tropocert.formats.containers import read_bytes, unpack
from tropocert.intake import plausibility, predictions
from tropocert.intake.catalogue import Located
from tropocert.intake.identity import Holding
from tropocert.intake.ingest import Stored
from tropocert.intake.merged import ALL_TIME, Ledger, Merged
from tropocert.intake.plans import NearbyHolding, StationPlan
from tropocert.intake.pressure_split import split_by_pressure
from tropocert.intake.station import DelayRecord, Neighbour, Station
from tropocert.results.inputs import StationFacts
from tropocert.runtime.cache import Cache, key_of
from tropocert.screening.ledger import Span, rows_in
from tropocert.screening.weather import Weather, checked_weather
from tropocert.stages.registry import stage
from tropocert.stages.screening.summary import screened
from tropocert.study.settings.sources import Reference, Source, UserModel
from tropocert.study.settings.study import Study
from tropocert.times import DAY_S, from_iso, iso

#: Two solutions for one epoch normally agree to a centimetre or two.
_CONFLICT_WARNING_M = 0.05


@dataclass(frozen=True)
class Context:
    """What every station's task shares."""

    study: Study
    cache: Cache
    #: In the catalogue's order.
    sources: tuple[Source, ...]
    #: (the grid's key in the study, its path, its SHA-256)
    grids: tuple[tuple[str, str, str], ...]
    storms: tuple[Stored, ...]


@dataclass(frozen=True)
class StationTask:
    context: Context
    plan: StationPlan
    #: A hash of all that decides the station's summaries.
    identity: str
    summarisers: tuple[Callable[[Station, Study], object], ...]
    #: If given, these spans are left out in place of what screening would exclude.
    left_out: tuple[Span, ...] | None = None

    @cached_property
    def key(self) -> str:
        return key_of([summary_key(self.identity, summarise) for summarise in self.summarisers])

    def variant(self, left_out: Iterable[Span]) -> StationTask:
        spans = tuple(sorted(left_out))
        return replace(self, identity=key_of(self.identity, spans), left_out=spans)


@dataclass
class StationOutcome:
    #: The station's entry in results.json, or None if it has no usable row.
    facts: StationFacts | None = None
    #: Source index -> reason -> rows.
    set_aside: dict[int, dict[str, int]] = field(default_factory=dict)
    #: Why its delays cannot be believed.
    problem: str | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class WeatherTask:
    context: Context
    station: NearbyHolding
    stages: tuple[str, ...]
    key: str


@dataclass(frozen=True)
class Revisit:
    context: Context
    plan: StationPlan
    function: Callable[[Station, Study, Any], Any]
    argument: Any
    key: str


def summary_key(task_key: str, summarise: Callable[..., object]) -> str:
    return key_of(task_key, summarise.__module__, summarise.__qualname__)


def reduce_station(task: StationTask) -> StationOutcome:
    """The summaries go to the cache, and the outcome after them, so that it vouches for them."""
    study, cache = task.context.study, task.context.cache
    station, outcome = assemble(task.context, task.plan)
    if station:
        if task.left_out is None:
            station = screened(station, study)
        else:
            station = replace(station.without(rows_in(station.reference.time_s, task.left_out)), trial=True)
        for summarise in task.summarisers:
            cache.put(summary_key(task.identity, summarise), summarise(station, study))
    cache.put(task.key, outcome)
    return outcome


def reduce_weather(task: WeatherTask) -> StationOutcome:
    ledger = Ledger()
    weather = _weather(task.station, ledger)
    for summarise in filter(None, (stage(name).summarise_weather for name in task.stages)):
        task.context.cache.put(summary_key(task.key, summarise), summarise(weather, task.context.study))
    outcome = StationOutcome(set_aside=ledger.plain())
    task.context.cache.put(task.key, outcome)
    return outcome


def revisit(task: Revisit) -> Any:
    station, _ = assemble(task.context, task.plan)
    assert station is not None
    task.context.cache.put(task.key, task.function(station, task.context.study, task.argument))
    return task.context.cache.get(task.key)


def merge_reference(
    study: Study, holding: Holding, ledger: Ledger, only: Collection[str] | None = None
) -> Merged:
    start, end = study.inputs.start, study.inputs.end
    span_s = (
        from_iso(str(start)) if start else ALL_TIME[0],
        from_iso(str(end)) + DAY_S if end else ALL_TIME[1],
    )
    return Merged(holding.pieces, ledger, span_s, only)


def assemble(context: Context, plan: StationPlan) -> tuple[Station | None, StationOutcome]:
    study, place, ledger = context.study, plan.reference.place, Ledger()
    merged = merge_reference(study, plan.reference, ledger)
    reference = DelayRecord(plan.key, merged.time_s, merged.columns)
    outcome = _vet(plan, reference, merged, study)
    if outcome.problem or not len(reference.time_s):
        _set_all_aside(
            plan, ledger, "implausible station" if outcome.problem else "outside the study's dates"
        )
        outcome.set_aside = ledger.plain()
        return None, outcome

    weather = _weather(plan.weather, Ledger()) if plan.weather else None
    to_split = [
        one.source for one in plan.reference.pieces if _splits_by_pressure(context.sources[one.source])
    ]
    if to_split:
        outcome.warnings += split_by_pressure(reference, merged.from_sources(to_split), place, weather)
    elevation_deg = next((source.elevation_deg for source in study.reference if source.elevation_deg), None)
    models = predictions.study_models(study, load_grids(context))
    # A model fed by the barometer that split the reference would seem to have no hydrostatic error at all.
    unsplit = {name for name, model in models.items() if to_split and model.needs_weather}
    for index, pieces in plan.predictions.items():
        source, table = context.sources[index], _record(context, pieces, ledger)
        assert isinstance(source, UserModel)
        if predictions.repeats(table, reference):
            cause = f"the delays that '{source.name}' predicts at {plan.key} are the reference's own"
            cure = 'Name the column of predictions under [[user_model]]: columns = { ztd = "..." }.'
            raise InputError(cause, pieces[0].piece.first_file, cure=cure)
        models[source.name] = predictions.with_table(models[source.name], table, source.max_gap_h)
        unsplit |= set() if predictions.splits(table) else {source.name}
    residuals = {
        name: predictions.residuals_of(model, place, reference, weather, elevation_deg, name not in unsplit)
        for name, model in models.items()
    }
    station = Station(
        key=plan.key,
        place=place,
        reference=reference,
        models=models,
        unscreened=residuals,
        residuals=dict(residuals),
        kept=np.ones(len(reference.time_s), bool),
        elevation_deg=elevation_deg if "slant_wet_m" in reference.columns else None,
        weather=weather,
        second_products=[_record(context, pieces, ledger) for pieces in plan.second_products.values()],
        neighbours=[
            Neighbour(one.key, one.holding.place, one.distance_km, partial(_neighbour, one))
            for one in plan.neighbours
        ],
        storms=_storms(context),
        decisions=plan.decisions,
        network_steps=plan.network_steps,
    )
    outcome.facts, outcome.set_aside = _facts(context, plan, merged), ledger.plain()
    return station, outcome


def _vet(plan: StationPlan, reference: DelayRecord, merged: Merged, study: Study) -> StationOutcome:
    outcome = StationOutcome()
    if not len(reference.time_s):
        return outcome
    plausibility.refuse_means(reference, plan.reference.pieces[0].piece.first_file, study.inputs.instants)
    place = plan.reference.place
    offset_m = plausibility.offset_from_climate_m(place, reference)
    allowed_m = plausibility.allowed_offset_m(reference, study.inputs.implausible_m)
    if not abs(offset_m) <= allowed_m:
        outcome.problem = plausibility.describe_offset(plan.key, place, offset_m)
    elif abs(offset_m) > allowed_m / 3:
        outcome.warnings.append(
            f"Check the position: {plausibility.describe_offset(plan.key, place, offset_m)}."
        )
    if merged.largest_conflict_m > _CONFLICT_WARNING_M:
        outcome.warnings.append(
            f"At {plan.key}, rows with the same epoch differ by up to {merged.largest_conflict_m:.3f} m. "
            "Only one row an epoch is bounded: list the product that you trust first, and the other as a "
            "[[cross_check]]."
        )
    return outcome


def _set_all_aside(plan: StationPlan, ledger: Ledger, reason: str) -> None:
    ledger.rows.clear()
    for pieces in (plan.reference.pieces, *plan.second_products.values(), *plan.predictions.values()):
        for located in pieces:
            ledger.rows[located.source][reason] += located.piece.rows


def _record(context: Context, pieces: list[Located], ledger: Ledger) -> DelayRecord:
    merged = Merged(pieces, ledger)
    return DelayRecord(context.sources[pieces[0].source].label, merged.time_s, merged.columns)


def _neighbour(nearby: NearbyHolding) -> DelayRecord:
    merged = Merged(nearby.holding.pieces, Ledger())
    return DelayRecord(nearby.key, merged.time_s, merged.columns)


def _weather(nearby: NearbyHolding, ledger: Ledger) -> Weather:
    merged = Merged(nearby.holding.pieces, ledger)
    return checked_weather(
        nearby.key, nearby.holding.place, nearby.distance_km, merged.time_s, merged.columns
    )


def _splits_by_pressure(source: Source) -> bool:
    return isinstance(source, Reference) and source.split_by_pressure


def _facts(context: Context, plan: StationPlan, merged: Merged) -> StationFacts:
    time_s, place = merged.time_s, plan.reference.place
    step = max(1, len(time_s) // 1000)
    intervals_s = time_s[1::step] - time_s[:-1:step]
    return {
        "lat_deg": place.lat_deg,
        "lon_deg": place.lon_deg,
        "height_ell_m": place.height_ell_m,
        "height_msl_m": place.height_msl_m,
        "n": len(time_s),
        "first_epoch": iso(time_s[0]),
        "last_epoch": iso(time_s[-1]),
        "interval_s": int(np.sort(intervals_s)[len(intervals_s) // 2]) if len(intervals_s) else None,
        "sources": list(dict.fromkeys(context.sources[one.source].label for one in plan.reference.pieces)),
        "largest_conflict_m": merged.largest_conflict_m,
        **merged.roll_up(),
    }


_STORMS: dict[tuple[str, ...], list[StormTrack]] = {}


def _storms(context: Context) -> list[StormTrack]:
    """Loaded once in each worker."""
    key = tuple(stored.key for stored in context.storms)
    tracks = _STORMS.get(key)
    if tracks is None:
        _STORMS.clear()
        tracks = _STORMS[key] = [track for stored in context.storms for track in stored.load()]
    return tracks


def load_grids(context: Context) -> dict[str, bytes]:
    return {name: _grid(path, digest, context.study.inputs.limits) for name, path, digest in context.grids}


@lru_cache(maxsize=3)
def _grid(path: str, digest: str, limits: Limits) -> bytes:
    data = read_bytes(Path(path), path, limits)
    if hashlib.sha256(data).hexdigest() != digest:
        raise InputError("the file changed during the run", path, cure="Run again.")
    return next(iter(unpack(path, data, limits))).data
