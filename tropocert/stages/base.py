"""The whole network, as a stage sees it, and the results that the stages build up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tropocert.arrays import Json
from tropocert.evidence.checks import Check
from tropocert.formats.base import Almanac
from tropocert.models.base import Model, Place

if TYPE_CHECKING:
    from tropocert.screening.decisions import Decision
    from tropocert.study.settings.study import Study


@dataclass(frozen=True)
class Network:
    study: Study
    #: By station key, from south to north.
    places: dict[str, Place]
    models: dict[str, Model]
    #: A stage's name -> what its `summarise` returned, by station, south to north. Loaded on each call.
    summaries: Callable[[str], dict[str, Any]]
    #: (station, time_s) -> {"station", "epoch", "file", "sha256"}: where that reference sample came from.
    origin: Callable[[str, int], Json]
    #: (function, {station: argument}) -> {station: function(station, study, argument)}, with the station
    #: loaded again, unscreened. Cached, but at first as costly as its own task: for a handful alone.
    revisit: Callable[[Callable[..., Any], dict[str, Any]], dict[str, Any]]
    #: What `summarise_weather` of the intervals stage returned for every weather station, paired or not.
    weather_summaries: Callable[[], dict[str, Any]]
    #: (function, [its arguments, ...]) -> the results, from the cache or else from the workers. For costly
    #: work that one new file does not change. The function must be pure and importable by name.
    cached: Callable[[Callable[..., Any], list[tuple[Any, ...]]], list[Any]]
    decisions: tuple[Decision, ...] = ()
    almanacs: dict[str, Almanac] = field(default_factory=dict)


@dataclass
class Results:
    """NumPy values, tuples and dataclasses may stand anywhere in these. NaN is stored as null."""

    #: results.json. `document["models"][name]` exists for every model.
    document: Json
    #: bounds.json. `bounds["models"]` holds the models that have a bound.
    bounds: Json
    #: tables/<name>.csv, as rows of one shape. Attached to the PDF, so they hold results and no input rows.
    tables: dict[str, list[Json]] = field(default_factory=dict)
    #: figures/data.json, by stage: the thinned lines that figures draw. Not attached to the PDF.
    plots: Json = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    findings: list[Check] = field(default_factory=list)
    #: Shown on the terminal and in the dossier.
    warnings: list[str] = field(default_factory=list)
