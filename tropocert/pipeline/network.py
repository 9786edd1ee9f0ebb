"""The network that the stages see. Its summaries lie in the cache, and a damaged one is made again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from tropocert.formats.base import Almanac
from tropocert.intake.merged import Ledger, Merged
from tropocert.intake.station import Station
from tropocert.models.base import Model, Place
from tropocert.pipeline import station_task
from tropocert.pipeline.station_task import Revisit, StationTask, WeatherTask, summary_key
from tropocert.results.bounds import SetBy
from tropocert.runtime.cache import key_of
from tropocert.runtime.memo import Memo
from tropocert.runtime.workspace import Workspace
from tropocert.screening.decisions import Decision
from tropocert.screening.ledger import Span
from tropocert.screening.weather import Weather
from tropocert.stages.registry import stage
from tropocert.stages.screening.summary import summarise as summarise_screening
from tropocert.study.settings.study import Study
from tropocert.times import iso

Task = TypeVar("Task", StationTask, WeatherTask, Revisit)
T = TypeVar("T")
A = TypeVar("A")


@dataclass
class CachedNetwork:
    """`stages.base.Network` describes the methods."""

    study: Study
    places: dict[str, Place]
    models: dict[str, Model]
    decisions: tuple[Decision, ...]
    almanacs: dict[str, Almanac]
    workspace: Workspace
    station_tasks: dict[str, StationTask]
    weather_tasks: dict[str, WeatherTask]
    #: Summaries by their task's identity and function, and origins. The variants of a network share them.
    loaded: dict[tuple[str, object], Any] = field(default_factory=dict)
    variants: dict[tuple[str, tuple[Span, ...]], StationTask] = field(default_factory=dict)
    memo: Memo = field(default_factory=Memo)

    def summaries(self, summarise: Callable[[Station, Study], T]) -> dict[str, T]:
        tasks = self.station_tasks
        if missing := [task for task in tasks.values() if not self._load(task, summarise)]:
            self.workspace.map(
                station_task.reduce_station, [replace(one, summarisers=(summarise,)) for one in missing]
            )
            for task in missing:
                self.loaded[task.identity, summarise] = self.workspace.cache.get(
                    summary_key(task.identity, summarise)
                )
        return {name: self.loaded[task.identity, summarise] for name, task in tasks.items()}

    def _load(self, task: StationTask, summarise: Callable[..., object]) -> bool:
        if (key := (task.identity, summarise)) not in self.loaded:
            with suppress(KeyError):
                self.loaded[key] = self.workspace.cache.get(summary_key(*key))
        return key in self.loaded

    def apart(self) -> CachedNetwork:
        """The same network, whose variants leave memory when it does."""
        return replace(self, loaded=dict(self.loaded), variants={}, memo=Memo())

    def without(self, spans: Mapping[str, Sequence[Span]]) -> CachedNetwork:
        """The network as it would be if these spans, by station, were excluded too."""
        tasks, screening = dict(self.station_tasks), self.summaries(summarise_screening)
        for key, more in spans.items():
            excluded = (span for entry in screening[key].findings.entries for span in entry.excluded)
            asked = key, tuple(more)
            if asked not in self.variants:
                self.variants[asked] = tasks[key].variant([*excluded, *more])
            tasks[key] = self.variants[asked]
        return replace(self, station_tasks=tasks)

    def prepare(
        self, variants: Iterable[CachedNetwork], stages: Sequence[str], step: str | None = None
    ) -> None:
        """Makes the summaries that these networks lack, in one pass over each station that needs any."""
        wanted = [stage(name).summarise for name in stages]
        tasks = {task.identity: task for variant in variants for task in variant.station_tasks.values()}
        lacking = [
            replace(task, summarisers=missing)
            for task in tasks.values()
            if (missing := tuple(one for one in wanted if not self._load(task, one)))
        ]
        self.workspace.map(station_task.reduce_station, lacking, step)

    def weather_summaries(self, summarise: Callable[[Weather, Study], T]) -> dict[str, T]:
        return {key: _weather_summary(task, summarise) for key, task in self.weather_tasks.items()}

    def revisit(self, function: Callable[[Station, Study, A], T], arguments: Mapping[str, A]) -> dict[str, T]:
        tasks = {}
        for key, argument in arguments.items():
            first = self.station_tasks[key]
            entry = key_of(first.identity, function.__module__, function.__qualname__, argument)
            tasks[key] = Revisit(first.context, first.plan, function, argument, entry)
        return run_tasks(self.workspace, station_task.revisit, tasks, None)

    def cached(self, function: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
        return self.memo.results(
            function, calls, lambda new: self.workspace.cached(function, new, self.memo.hashed)
        )

    def once(self, function: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
        return self.memo.results(function, calls, lambda new: [function(*call) for call in new])

    def origin(self, key: str, time_s: int) -> SetBy:
        """Only the pieces that span the epoch are loaded, which is one station-year of daily files."""
        if (key, time_s) not in self.loaded:
            pieces, cache = self.station_tasks[key].plan.reference.pieces, self.workspace.cache
            spanning = [one for one in pieces if one.piece.first_s <= time_s <= one.piece.last_s] or pieces
            entry = key_of([(one.source, one.piece.key) for one in spanning], "origin", int(time_s))
            try:
                self.loaded[key, time_s] = cache.get(entry)
            except KeyError:
                self.loaded[key, time_s] = Merged(spanning, Ledger()).origin(time_s)
                cache.put(entry, self.loaded[key, time_s])
        file, sha256 = self.loaded[key, time_s]
        return {"station": key, "epoch": iso(time_s), "file": file, "sha256": sha256}


def run_tasks(
    workspace: Workspace, function: Callable[[Task], T], tasks: dict[str, Task], step: str | None
) -> dict[str, T]:
    return dict(zip(tasks, workspace.map_missing(function, list(tasks.values()), step), strict=True))


def _weather_summary(task: WeatherTask, summarise: Callable[..., object]) -> Any:
    key = summary_key(task.key, summarise)
    with suppress(KeyError):
        return task.context.cache.get(key)
    station_task.reduce_weather(task)
    return task.context.cache.get(key)
