"""A study that is read and screened, and gives its data as DataFrames."""

from __future__ import annotations

import tempfile
import weakref
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Unpack

from tropocert.api import readable
from tropocert.api.running import Options, PathLike, StudyOrData
from tropocert.errors import InputError
from tropocert.text import counted, suggestion

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from tropocert.api.gallery import Gallery
    from tropocert.intake.station import Station
    from tropocert.pipeline.pipeline import Analysis
    from tropocert.pipeline.survey import Survey
    from tropocert.results.document import Results

#: One name, several, or None for all.
Names: TypeAlias = str | Iterable[str] | None
_STATION_COLUMNS = (
    *("station", "lat_deg", "lon_deg", "height_ell_m", "height_msl_m", "n", "rows_excluded"),
    *("first_epoch", "last_epoch", "interval_s", "sources", "weather_station"),
)


def load(
    study: StudyOrData, *, stages: Iterable[str] | None = None, **options: Unpack[Options]
) -> LoadedStudy:
    """Reads and screens a study file, or data files and folders, as `run` does.

    The samples stay in the cache until they are asked for. With `cache=False` they lie in a scratch folder,
    which goes when the study is closed or dropped, or Python ends. `stages` limits results and figures.

    >>> from tropocert import api
    >>> study = api.load("dossier/example/study.toml")
    >>> frame = study.residuals(model="unb3")
    >>> list(frame.columns)
    ['station', 'time', 'ztd_m', 'model_m', 'residual_m', 'kept']
    """
    from tropocert.pipeline.survey import survey
    from tropocert.runtime.workspace import open_workspace
    from tropocert.stages.registry import STAGES, with_needs
    from tropocert.study.argument import open_study

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    wanted = with_needs(STAGES if stages is None else stages)
    study_file = open_study(study)
    if options.get("set_aside_broken"):
        study_file = study_file.setting_broken_aside()
    with ExitStack() as scratch:
        options["cache"] = _cache(options, scratch)
        with open_workspace(*_where(options)) as workspace:
            found = survey(study_file, ("screening",), workspace)
            return LoadedStudy(found, wanted, options, scratch)


class LoadedStudy:
    """What `load` returns. No worker runs between calls.

    Each frame's `attrs["simulated"]` says whether the data is. Names of stations and models are in any case.
    """

    def __init__(self, found: Survey, stages: tuple[str, ...], options: Options, scratch: ExitStack):
        from tropocert.api.samples import screened_days

        self.title: str = found.study_file.study.title
        self.simulated: bool = found.simulated
        self.models: tuple[str, ...] = tuple(found.network.models)
        #: Of reading the data. Those of the analysis are in `results()`.
        self.warnings: tuple[str, ...] = tuple(found.warnings)
        #: The folder that holds the samples.
        self.cache: Path = found.network.workspace.cache.folder.parent
        self._found, self._stages, self._options = found, stages, options
        self._days = screened_days(found.network)
        self._analysed: tuple[Survey, Analysis] | None = None
        self._gallery: Gallery | None = None
        self._release = weakref.finalize(self, scratch.pop_all().close)

    def residuals(self, model: str | None = None, station: Names = None) -> pd.DataFrame:
        """station, time, ztd_m, model_m, residual_m and kept, for `model` or else the study's first.

        residual_m = model_m − ztd_m. The rows with `kept` are those that `run` bounds: screening did not
        exclude them, and the model has a value there.
        """
        from tropocert.api.frames import joined

        return joined(frame for _, frame in self.by_station(model, station))

    def by_station(
        self, model: str | None = None, station: Names = None
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each station's name and `residuals`. Only one station is in memory at a time."""
        from tropocert.api.frames import frame_of
        from tropocert.api.samples import residual_columns

        name = self.models[0] if model is None else _chosen("model", [model], self.models)[0]
        attrs = {"model": name, "simulated": self.simulated}
        return (
            (one.key, frame_of({"station": one.key, **residual_columns(one, name)}, **attrs))
            for one in self._screened(station)
        )

    def stations(self) -> pd.DataFrame:
        """A row a station: its place and record, the rows that screening excluded, its weather station."""
        from tropocert.api.frames import frame_of_records

        paired = self._paired_weather()
        rows = [
            {**facts, "station": key, "sources": "; ".join(facts["sources"])}
            | {"rows_excluded": sum(day.rows_excluded for day in self._days[key])}
            | {"weather_station": paired.get(key)}
            for key, facts in self._found.stations.items()
        ]
        times = ("first_epoch", "last_epoch")
        return frame_of_records(rows, _STATION_COLUMNS, times, simulated=self.simulated)

    def weather(self, station: Names = None) -> pd.DataFrame:
        """The weather stations' records at their own height, with NaN where a value is missing or rejected.

        The name of a GNSS station stands for the weather station that is paired with it, if any is.
        """
        from tropocert.api.frames import frame_of
        from tropocert.api.samples import weather_columns

        self._require_open()
        network, paired = self._found.network, self._paired_weather()
        known = network.weather_tasks
        names = known if station is None else _chosen("station", station, [*known, *network.places])
        keys = dict.fromkeys(name if name in known else paired.get(name) for name in names)
        return frame_of(weather_columns(network, [key for key in keys if key]), simulated=self.simulated)

    def episodes(self, station: Names = None) -> pd.DataFrame:
        """Screening's episodes, as results.json lists them. It takes `results()` to know which matter."""
        from tropocert.api.frames import frame_of_records
        from tropocert.results.screening import EpisodeRecord

        keys = set(_chosen("station", station, self._found.stations))
        rows = [one for one in self.results()["screening"]["episodes"] if keys.intersection(one["stations"])]
        times = ("start", "end", "suspect_epoch")
        frame = frame_of_records(rows, list(EpisodeRecord.__annotations__), times, simulated=self.simulated)
        return frame.astype({"matters": bool, "by_decision": bool})

    def results(self) -> Results:
        """The content of results.json, as `analyse` gives it. The stages run on the first call."""
        from copy import deepcopy

        return readable.results(deepcopy(self._analysis()[1].document))

    def figures(self) -> dict[str, str]:
        """As `api.figures`."""
        return self._figures().captions()

    def figure(self, name: str, **arguments: Any) -> Figure:
        """As `api.figure`."""
        return self._figures().figure(name, arguments)

    def export(self, file: PathLike, *, model: Names = None, station: Names = None) -> int:
        """Writes `residuals` with a column `model`, as .parquet, .csv or .csv.gz. Returns the rows written.

        By default it takes every model. The file appears whole or not at all, and never replaces an input.
        """
        from tropocert.api.exporting import export

        return export(Path(file), self._found, self._screened(station), _chosen("model", model, self.models))

    def close(self) -> None:
        """Removes the scratch folder, if there is one. The frames and figures already made stay good."""
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> readable.Summary:
        found = self._found
        excluded = sum(day.rows_excluded for days in self._days.values() for day in days)
        lines = [
            readable.extent(found.inputs, len(found.stations)),
            f"Screening excluded {counted(excluded, 'delay')}. Models: {', '.join(self.models)}.",
            *readable.first_of("warning", self.warnings),
        ]
        return readable.Summary(self.title, self.simulated, lines)

    def _require_open(self) -> None:
        if not self._release.alive:
            raise InputError("this study is closed", cure="Load it again.")

    def _screened(self, names: Names) -> Iterator[Station]:
        from tropocert.api.samples import screened_station

        def screened(key: str) -> Station:
            self._require_open()
            return screened_station(self._found.network, key, self._days[key])

        return map(screened, _chosen("station", names, self._found.stations))

    def _paired_weather(self) -> dict[str, str]:
        plans = {key: task.plan for key, task in self._found.network.station_tasks.items()}
        return {key: plan.weather.key for key, plan in plans.items() if plan.weather}

    def _analysis(self) -> tuple[Survey, Analysis]:
        from tropocert.pipeline import pipeline
        from tropocert.runtime.workspace import open_workspace

        if self._analysed is None:
            self._require_open()
            study_file = replace(self._found.study_file, decisions=self._found.decisions)
            with open_workspace(*_where(self._options)) as workspace:
                found, analysis = pipeline.analyse(study_file, self._stages, workspace)
            # Results of other data than the frames' would be worse than none.
            if changed := set(found.catalogue.files()) ^ set(self._found.catalogue.files()):
                cause = "has come, gone or changed since the study was loaded"
                raise InputError(cause, min(changed)[0], cure="Load the study again.")
            self._analysed = found, analysis
        return self._analysed

    def _figures(self) -> Gallery:
        from tropocert.api.gallery import Gallery
        from tropocert.output import manifest

        if self._gallery is None:
            with tempfile.TemporaryDirectory(prefix="tropocert-") as folder:
                manifest.store(Path(folder), *self._analysis())
                self._gallery = Gallery(Path(folder))
        return self._gallery


def _where(options: Options) -> tuple[int | None, str | None, PathLike | bool, Any]:
    return options.get("jobs"), options.get("scheduler"), options["cache"], options.get("progress")


def _cache(options: Options, scratch: ExitStack) -> PathLike | bool:
    """A folder that outlasts the call, where a workspace's own scratch folder would not."""
    from tropocert.runtime.cache import Cache, default_folder
    from tropocert.runtime.faults import MachineError
    from tropocert.runtime.held import held_folder

    cache = options.get("cache", True)
    if not isinstance(cache, bool):
        return Path(cache).absolute()
    if cache:
        with suppress(MachineError):
            return Cache.open(default_folder()).folder.parent
    if options.get("scheduler"):
        return False  # which the workspace refuses, with the reason
    return scratch.enter_context(held_folder(Path(tempfile.gettempdir()), "tropocert-cache-", 0o700))


def _chosen(noun: str, names: Names, known: Collection[str]) -> list[str]:
    if names is None:
        return list(known)
    spelt = {name.lower(): name for name in known}
    wanted = [str(name) for name in (names if isinstance(names, Iterable) else [names])]
    wanted = [names] if isinstance(names, str) else wanted
    if not wanted:
        raise InputError(f"no {noun} is named")
    if unknown := [name for name in wanted if name.lower() not in spelt]:
        raise InputError(f"the study has no {noun} '{unknown[0]}'", cure=suggestion(unknown[0], known))
    return list(dict.fromkeys(spelt[name.lower()] for name in wanted))
