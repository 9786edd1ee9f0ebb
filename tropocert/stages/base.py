"""What a stage is given, and what it returns. docs/architecture.md tells how to add one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from tropocert.results.document import ModelResults, StageResults

if TYPE_CHECKING:
    from tropocert.arrays import Json
    from tropocert.evidence.checks import Check
    from tropocert.formats.base import Almanac
    from tropocert.intake.station import Station
    from tropocert.models.base import Model, Place
    from tropocert.results.bounds import ModelBounds, SetBy
    from tropocert.results.screening import Effect
    from tropocert.screening.decisions import Decision
    from tropocert.screening.episodes import Episode
    from tropocert.screening.weather import Weather
    from tropocert.study.settings.study import Study

T = TypeVar("T")
A = TypeVar("A")
#: The "models" of bounds.json: those that have a bound.
Published: TypeAlias = "Mapping[str, ModelBounds]"
#: A row of a CSV table.
Row: TypeAlias = Mapping[str, object]


class Network(Protocol):
    """The whole network, as a stage sees it. Stations come from south to north."""

    study: Study
    places: dict[str, Place]
    models: dict[str, Model]
    decisions: tuple[Decision, ...]
    almanacs: dict[str, Almanac]

    def summaries(self, summarise: Callable[[Station, Study], T]) -> dict[str, T]:
        """What a stage's `summarise` returned, by station. It is shared: do not change it."""

    def weather_summaries(self, summarise: Callable[[Weather, Study], T]) -> dict[str, T]:
        """The same for every weather station, paired or not."""

    def origin(self, key: str, time_s: int) -> SetBy:
        """Where a reference sample came from."""

    def revisit(self, function: Callable[[Station, Study, A], T], arguments: Mapping[str, A]) -> dict[str, T]:
        """Loads these stations again, unscreened. Cached, but at first as costly as their own tasks."""

    def cached(self, function: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
        """A result for each tuple of arguments, from the cache or else from the workers.

        For costly work that one new file does not change. The function must be pure and importable by name.
        The results are shared: do not change them.
        """

    def once(self, function: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
        """The same for light work, which is done here and remembered for this run alone."""


@dataclass(frozen=True)
class Widening:
    """A published β must rise to `beta_m`. The pipeline applies it, before any stage reads that bound."""

    model: str
    #: The group's index, or None for the overall bound.
    group: int | None
    from_beta_m: float
    beta_m: float
    #: The station that needs it, and what for, as in "to keep the integrity risk".
    station: str
    cause: str


@dataclass(frozen=True)
class Publication:
    #: By model, its entry in bounds.json with this stage's parts added: `published[model] | {...}`.
    models: Mapping[str, ModelBounds] = field(default_factory=dict)
    widenings: Sequence[Widening] = ()


@dataclass(frozen=True)
class Weighing:
    """The episodes of screening, and what the undecided ones do to the bounds."""

    episodes: Sequence[Episode]
    #: Of those that matter.
    effects: Mapping[Episode, list[Effect]]
    #: The bounds with every undecided episode left out.
    without_reviews: Published
    #: Those that matter to the paired bounds, and were not tried against the others.
    partly_tried: Sequence[Episode] = ()


@dataclass(frozen=True)
class Earlier:
    """The final bounds of all stages, and the results of the stages before this one. Read only."""

    published: Published
    widenings: Sequence[Widening]
    weighing: Weighing
    results: StageResults
    models: Mapping[str, ModelResults]


@dataclass
class Contribution:
    """A stage's own results. NumPy values may stand for numbers and lists, and NaN is stored as null."""

    results: StageResults = field(default_factory=lambda: StageResults())
    models: dict[str, ModelResults] = field(default_factory=dict)
    #: tables/<name>.csv. Attached to the PDF, so they hold results and no input rows.
    tables: dict[str, list[Row]] = field(default_factory=dict)
    #: The thinned lines that the stage's figures draw. Not attached to the PDF.
    plots: Json | None = None
    #: For a bound that could not be made. Those that were made are judged by `test`.
    checks: list[Check] = field(default_factory=list)
    findings: list[Check] = field(default_factory=list)
    #: Shown on the terminal and in the dossier.
    warnings: list[str] = field(default_factory=list)

    def add_tables(self, model: str, tables: Mapping[str, Iterable[Row]]) -> None:
        for name, rows in tables.items():
            self.tables.setdefault(name, []).extend({"model": model, **row} for row in rows)


@dataclass(frozen=True, kw_only=True)
class Stage:
    """The protocol, in running order. A stage's combine.py defines one as `STAGE`."""

    #: In a worker, on one screened station. Returns plain values, arrays and the package's dataclasses.
    summarise: Callable[[Station, Study], object]
    summarise_weather: Callable[[Weather, Study], object] | None = None
    #: Its part of bounds.json, given the earlier stages' parts. It computes nothing else, as it runs again
    #: for each doubtful episode that might change a bound.
    publish: Callable[[Network, Published], Publication] | None = None
    combine: Callable[[Network, Earlier], Contribution]
    #: In `run` on the study's own bounds, and in `check` on the given ones.
    test: Callable[[Network, Published], list[Check]]


def publishes_nothing(network: Network, published: Published) -> list[Check]:
    """The `test` of a stage that has no part in bounds.json."""
    return []


def picked(record: Row, keys: Iterable[str]) -> dict[str, object]:
    """Some of a result's values, for a row of a table."""
    return {key: record[key] for key in keys}
