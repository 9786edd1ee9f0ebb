"""What the intervals stage keeps of a station, and of a weather station."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tropocert.analysis.interval import Interval
from tropocert.analysis.interval_budget import WEATHER, Saastamoinen, residual_interval_m
from tropocert.analysis.interval_enclosure import Enclosure, enclosure, pooled
from tropocert.analysis.interval_windows import Quantiles, Window, WindowRule, daily_intervals
from tropocert.arrays import Floats, Ints
from tropocert.models import niell
from tropocert.models.base import Place, Split
from tropocert.models.saastamoinen import Air, measured_air, standard_air
from tropocert.times import DAY_S, day_starts

if TYPE_CHECKING:
    from tropocert.intake.station import Station
    from tropocert.screening.weather import Weather
    from tropocert.study.settings.study import Study

#: Each as measured minus standard, and then the residual.
QUANTITIES = (*WEATHER, "residual_m")
#: The days that a station keeps for the figures.
SHOWN_DAYS = 366
#: Epochs are taken so many at a time, which keeps the arrays in the processor's cache.
_RUN = 1 << 15

WeatherIntervals = dict[tuple[Window, Quantiles], dict[str, Interval]]


@dataclass(frozen=True)
class Scenario:
    #: "zenith" or "slant".
    direction: str
    #: "iso" or "on_site".
    inputs: str
    window: Window
    quantiles: Quantiles


#: The paper's own case, which the budget describes.
MAIN = Scenario("zenith", "iso", "centred", "min/max")


@dataclass(frozen=True)
class StationBudget:
    """Means over the days that have an interval, as (low, high). The parts hold reference − model."""

    days: int
    #: By factor: its interval less its nominal value, its image in metres, and its first-order radius.
    factors: dict[str, tuple[tuple[float, float], tuple[float, float], float]]
    #: With all factors varied at once.
    joint_m: tuple[float, float]


@dataclass(frozen=True)
class Shown:
    """Up to a year around the tightest day. Arrays are by (one of QUANTITIES, low or high, day)."""

    day: Ints
    intervals: dict[tuple[Window, Quantiles], NDArray[np.float32]]
    observed: NDArray[np.float32]


@dataclass(frozen=True)
class StationIntervals:
    weather_station: str
    distance_km: float
    #: The screened reference epochs, whether or not they have an interval.
    n: int
    elevation_deg: float | None
    #: Empty, with no budget and nothing to show, if no window holds enough weather.
    enclosures: dict[Scenario, Enclosure] = field(default_factory=dict)
    budget: StationBudget | None = None
    shown: Shown | None = None


@dataclass(frozen=True)
class WeatherSummary:
    """The days that have an interval, with the map's window and quantiles."""

    place: Place
    day: NDArray[np.int32]
    #: By (one of QUANTITIES, low or high, day).
    ends: NDArray[np.float32]


def summarise(station: Station, study: Study) -> StationIntervals | None:
    """None for a station without weather."""
    weather, place = station.weather, station.place
    if weather is None:
        return None
    time_s = station.reference.time_s[station.kept]
    columns = {name: values[station.kept] for name, values in station.reference.columns.items()}
    about = (weather.station, weather.distance_km, len(time_s), station.elevation_deg)
    day, starts = day_starts(time_s)
    readings = _readings(weather, place)
    intervals = daily_intervals(weather.time_s, readings, day, _rule(study))
    same_epochs = np.array_equal(time_s, weather.time_s)
    on_site = readings if same_epochs else measured_air(place, time_s, weather.at(time_s))
    epochs = _Epochs(
        place, time_s, np.repeat(np.arange(len(day)), np.diff(starts, append=len(time_s))), on_site
    )
    enclosures = epochs.enclosures("zenith", columns["ztd_m"], intervals, None)
    if MAIN not in enclosures:
        return StationIntervals(*about, enclosures)
    if station.elevation_deg is not None:
        mapping = niell.mapping(place, day * DAY_S, np.full(len(day), station.elevation_deg))
        traced_m = columns["slant_hydrostatic_m"] + columns["slant_wet_m"]
        enclosures |= epochs.enclosures("slant", traced_m, intervals, mapping)
    standard = _standard(place)
    observed = [*_from_standard(standard, on_site), standard.delay_m - columns["ztd_m"]]
    ranges = np.array([[np.fmin.reduceat(one, starts), np.fmax.reduceat(one, starts)] for one in observed])
    rows = _year_around(day, enclosures[MAIN].tightest.time_s // DAY_S)
    shown = Shown(
        day[rows],
        {key: _ends(standard, weather_intervals)[..., rows] for key, weather_intervals in intervals.items()},
        ranges[..., rows].astype(np.float32),
    )
    return StationIntervals(
        *about, enclosures, _budget(standard, intervals[MAIN.window, MAIN.quantiles]), shown
    )


def summarise_weather(weather: Weather, study: Study) -> WeatherSummary:
    settings = study.intervals
    day = day_starts(weather.time_s)[0]
    intervals = daily_intervals(weather.time_s, _readings(weather, weather.place), day, _rule(study))
    ends = _ends(_standard(weather.place), intervals[settings.map_window, settings.map_quantiles])
    known = np.isfinite(ends[-1, 0])
    return WeatherSummary(weather.place, day[known].astype(np.int32), ends[..., known])


@dataclass(frozen=True)
class _Epochs:
    place: Place
    time_s: Ints
    #: Each epoch's row in the arrays that are by day.
    day_row: Ints
    on_site: Air

    def enclosures(
        self, direction: str, reference_m: Floats, intervals: WeatherIntervals, mapping: Split | None
    ) -> dict[Scenario, Enclosure]:
        """The true weather lies in the same interval whichever value the model is fed."""
        standard = _standard(self.place, mapping)
        standard_m = {key: _interval_m(standard, weather) for key, weather in intervals.items()}
        found: dict[Scenario, list[Enclosure]] = {}
        for first in range(0, len(self.time_s), _RUN):
            run = slice(first, first + _RUN)
            rows = self.day_row[run]
            factors = mapping and Split(mapping.hydrostatic[rows], mapping.wet[rows])
            fed = Saastamoinen.at(
                self.place, (self.on_site[0][run], self.on_site[1][run], self.on_site[2][run]), factors
            )
            rounding_m = fed.budget_m(fed.rounding())
            standard_residual_m = (standard.delay_m[rows] if mapping else standard.delay_m) - reference_m[run]
            fed_residual_m = fed.delay_m - reference_m[run]
            for key, weather in intervals.items():
                budget_m = rounding_m + fed.budget_m({name: one[rows] for name, one in weather.items()})
                for inputs, residual_m, interval_m in (
                    ("iso", standard_residual_m, standard_m[key][rows]),
                    ("on_site", fed_residual_m, residual_interval_m(budget_m)),
                ):
                    if part := enclosure(self.time_s[run], residual_m, interval_m):
                        found.setdefault(Scenario(direction, inputs, *key), []).append(part)
        return {scenario: pooled(parts) for scenario, parts in found.items()}


def _rule(study: Study) -> WindowRule:
    return WindowRule(study.intervals.window_days, study.intervals.window_coverage)


def _readings(weather: Weather, place: Place) -> Air:
    return measured_air(place, weather.time_s, weather.at(weather.time_s))


def _standard(place: Place, mapping: Split | None = None) -> Saastamoinen:
    """The standard air is the same at every epoch."""
    return Saastamoinen.at(place, standard_air(place, np.zeros(1, np.int64), None), mapping)


def _from_standard(standard: Saastamoinen, air: Air) -> list[Floats]:
    return [values - standard.nominal[name] for name, values in zip(WEATHER, air, strict=True)]


def _interval_m(model: Saastamoinen, weather: dict[str, Interval]) -> Interval:
    return residual_interval_m(model.budget_m(weather | model.rounding()))


def _ends(standard: Saastamoinen, weather: dict[str, Interval]) -> NDArray[np.float32]:
    intervals = [
        *(weather[name] - standard.nominal[name] for name in WEATHER),
        _interval_m(standard, weather),
    ]
    return np.array([[one.low, one.high] for one in intervals], np.float32)


def _year_around(day: Ints, middle: int) -> slice:
    first = max(min(middle - SHOWN_DAYS // 2, int(day[-1]) - SHOWN_DAYS + 1), int(day[0]))
    return slice(*np.searchsorted(day, [first, first + SHOWN_DAYS]).tolist())


def _budget(standard: Saastamoinen, weather: dict[str, Interval]) -> StationBudget:
    known = np.flatnonzero(np.isfinite(weather[WEATHER[0]].low))
    intervals = {name: one[known] for name, one in weather.items()} | standard.rounding()
    factors = {
        name: (
            _mean(one - standard.nominal[name]),
            _mean(standard.image_m({name: one})),
            float(standard.first_order_radius_m(name, one).mean()),
        )
        for name, one in intervals.items()
    }
    return StationBudget(len(known), factors, _mean(standard.image_m(intervals)))


def _mean(interval: Interval) -> tuple[float, float]:
    return float(interval.low.mean()), float(interval.high.mean())
