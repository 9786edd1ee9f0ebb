"""A weather record by the day: is one day ordinary for its season and beside the days around it?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models.humidity import saturation_hpa
from tropocert.screening.observed import HOUR_S, Evidence, between, clock, interval_s, median
from tropocert.screening.rules import Rules
from tropocert.screening.weather import LONGEST_GAP_S, Weather
from tropocert.times import DAY_S, YEAR_DAYS, day_starts

SEASON_DAYS = 30
NEAR_DAYS = 3
FEWEST_CLIMATE_DAYS = 5
#: The share of a day's delays that need a pressure reading close by. Sensors tend to fail in storms.
LEAST_COVER = 0.9
SQUALL_REACH_S = 2 * HOUR_S
#: A downburst can be over in this time.
BRIEF_S = 1800
#: Readings may be this much further apart than they should be.
_LATE = 1.1
MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class _Quantity:
    title: str
    unit: str
    #: Keeps a very steady climate from making a trifle unusual.
    least_sigma: float
    #: The direction, if any, in which an unusual value means a storm.
    stormy: int = 0


_QUANTITIES = {
    "pressure_low_hpa": _Quantity("lowest pressure", "hPa", 1.5, -1),
    "pressure_range_hpa": _Quantity("range of pressure", "hPa", 1.5, 1),
    "temperature_c": _Quantity("mean temperature", "°C", 1.5),
    "vapour_pressure_hpa": _Quantity("mean vapour pressure", "hPa", 1.0, 1),
}


@dataclass(frozen=True)
class WeatherDay:
    evidence: Evidence
    #: Not merely unusual, but of the kind that roughens a sound solution.
    stormy: bool = False


class LocalClimate:
    def __init__(self, weather: Weather, rules: Rules):
        self._weather, self._rules = weather, rules
        self._days, self._starts = day_starts(weather.time_s)

    @cached_property
    def _pressure_hpa(self) -> Floats:
        """Only changes matter here, so sea-level pressure serves if there is no other."""
        pressure_hpa = self._weather.sensor_pressure_hpa
        return (
            pressure_hpa
            if np.isfinite(pressure_hpa).any()
            else self._weather.columns["sea_level_pressure_hpa"]
        )

    @cached_property
    def _readings_s(self) -> tuple[Ints, float]:
        """The epochs with a pressure, and how far from one a delay may lie and still be covered."""
        time_s = self._weather.time_s[np.isfinite(self._pressure_hpa)]
        return time_s, min(max(interval_s(time_s), HOUR_S), DAY_S)

    @cached_property
    def _daily(self) -> dict[str, Floats]:
        columns, starts = self._weather.columns, self._starts
        low, high = (extreme.reduceat(self._pressure_hpa, starts) for extreme in (np.fmin, np.fmax))
        return {
            "pressure_low_hpa": low,
            "pressure_high_hpa": high,
            "pressure_range_hpa": high - low,
            "temperature_c": self._mean(columns["temperature_k"]) - 273.15,
            "vapour_pressure_hpa": self._mean(
                columns["humidity_pct"] / 100 * saturation_hpa(columns["temperature_k"])
            ),
            "rain_mm": self._mean(columns["rain_mm"]) * self._count(columns["rain_mm"]),
            "wind_m_s": np.fmax.reduceat(columns["wind_m_s"], starts),
        }

    def _count(self, values: Floats) -> Ints:
        return np.add.reduceat(np.isfinite(values), self._starts, dtype=np.int64)

    def _mean(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.add.reduceat(np.nan_to_num(values), self._starts) / self._count(values))

    def _value(self, name: str, day: int) -> float:
        return median(self._daily[name][self._days == day])

    def _season(self, name: str, day: int, least_sigma: float) -> tuple[float, float]:
        """The median and robust deviation at that time of year, without the day and the two beside it."""
        apart = self._days - day
        in_season = np.abs((apart + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2) <= SEASON_DAYS
        values = self._daily[name][in_season & (np.abs(apart) > 1)]
        if np.isfinite(values).sum() < FEWEST_CLIMATE_DAYS:
            return np.nan, np.nan
        centre = median(values)
        return centre, max(MAD_TO_SIGMA * median(np.abs(values - centre)), least_sigma)

    def trusts_barometer(self, day: int) -> bool:
        centre, sigma = self._season("pressure_high_hpa", day, _QUANTITIES["pressure_low_hpa"].least_sigma)
        return self._value("pressure_high_hpa", day) - centre <= self._rules.weather_sigmas * sigma

    def on(self, day: int, time_s: Ints, suspect_s: int, brief: bool) -> WeatherDay:
        """`brief` if what is in doubt could be as short as a downburst."""
        numbers = {name: value for name in self._daily if np.isfinite(value := self._value(name, day))}
        remarks = [*self._unusual(day, numbers), *self._storms(day, numbers), *self._squalls(suspect_s)]
        if remarks:
            text = f"The weather was unusual: {'; '.join(dict.fromkeys(text for text, _ in remarks))}."
            return WeatherDay(Evidence("weather", text, numbers), any(stormy for _, stormy in remarks))
        if not self._covers(time_s):
            return WeatherDay(Evidence("unavailable", "The pressure record does not cover the day.", numbers))
        seasons = {name: self._season(name, day, 0)[0] for name in _QUANTITIES if name in numbers}
        if np.isnan(seasons.get("pressure_low_hpa", np.nan)):
            return WeatherDay(
                Evidence("unavailable", "The weather record is too short for a climate.", numbers)
            )
        judged = {name: usual for name, usual in seasons.items() if np.isfinite(usual)}
        blind = self._blindness(suspect_s, brief)
        whole = judged.keys() == _QUANTITIES.keys() and not blind
        text = _ordinary_text(numbers, judged) + blind
        return WeatherDay(Evidence("fault" if whole else "inconclusive", text, numbers))

    def _blindness(self, suspect_s: int, brief: bool) -> str:
        """Why the record could have missed the event, as a sentence; empty if it could not."""
        weather, reach_s = self._weather, HOUR_S if brief else DAY_S // 2
        rows = between(weather.time_s, suspect_s - DAY_S, suspect_s + DAY_S)
        known = np.isfinite(self._pressure_hpa[rows] + weather.columns["temperature_k"][rows])
        readings_s = weather.time_s[rows][known]
        first, last = np.searchsorted(readings_s, [suspect_s - reach_s + 1, suspect_s + reach_s])
        around_s = readings_s[max(first - 1, 0) : last + 1]
        gap_s = np.diff(around_s).max() if len(around_s) > 1 else np.inf
        if brief and weather.distance_km > self._rules.brief_event_km:
            return f" But it was measured {weather.distance_km:.0f} km away, and could miss a local storm."
        if gap_s > _LATE * (BRIEF_S if brief else LONGEST_GAP_S):
            return f" But its readings near {clock(suspect_s)} lie too far apart to have seen the event."
        return ""

    def _covers(self, time_s: Ints) -> bool:
        readings_s, reach_s = self._readings_s
        first, last = (np.searchsorted(readings_s, time_s + int(shift)) for shift in (-reach_s, reach_s))
        return bool(np.mean(last > first) >= LEAST_COVER)

    def _unusual(self, day: int, numbers: dict[str, float]) -> Iterator[tuple[str, bool]]:
        around = (np.abs(self._days - day) <= NEAR_DAYS) & (self._days != day)
        for name, quantity in _QUANTITIES.items():
            centre, sigma = self._season(name, day, quantity.least_sigma)
            value, near = numbers.get(name, np.nan), median(self._daily[name][around])
            for usual, source in ((centre, "for the season"), (near, "on the days around")):
                if abs(value - usual) > self._rules.weather_sigmas * sigma:
                    text = f"{quantity.title} {value:.1f} {quantity.unit} against {usual:.1f} {source}"
                    yield text, (value - usual) * quantity.stormy > 0
                    break

    def _storms(self, day: int, numbers: dict[str, float]) -> Iterator[tuple[str, bool]]:
        """Fixed limits, for climates in which storms are too common to be unusual."""
        rules = self._rules
        depth_hpa = self._season("pressure_low_hpa", day, 0)[0] - numbers.get("pressure_low_hpa", np.nan)
        tests: Sequence[tuple[float, float, str]] = (
            (depth_hpa, rules.storm_pressure_hpa, "pressure {:.0f} hPa below the season's"),
            (
                numbers.get("pressure_range_hpa", 0),
                rules.storm_pressure_hpa,
                "pressure changing by {:.0f} hPa",
            ),
            (numbers.get("rain_mm", 0), rules.storm_rain_mm, "{:.0f} mm of rain"),
            (numbers.get("wind_m_s", 0), rules.storm_wind_m_s, "wind of {:.0f} m/s"),
        )
        return ((text.format(value), True) for value, limit, text in tests if value >= limit)

    def _squalls(self, suspect_s: int) -> Iterator[tuple[str, bool]]:
        """A gust front can move the delay abruptly and yet leave the day's means ordinary."""
        rows = between(self._weather.time_s, suspect_s - SQUALL_REACH_S, suspect_s + SQUALL_REACH_S + 1)
        time_s = self._weather.time_s[rows]
        cooling_k = _hourly_rise(time_s, -self._weather.columns["temperature_k"][rows])
        rise_hpa = _hourly_rise(time_s, self._pressure_hpa[rows])
        if cooling_k >= self._rules.squall_k:
            yield f"cooling by {cooling_k:.1f} °C in an hour near {clock(suspect_s)}", True
        if rise_hpa >= self._rules.squall_hpa:
            yield f"pressure rising {rise_hpa:.1f} hPa in an hour near {clock(suspect_s)}", True


def _hourly_rise(time_s: Ints, values: Floats) -> float:
    """The largest rise from a reading to the first one that is an hour or more later."""
    known = np.isfinite(values)
    time_s, values = time_s[known], values[known]
    later = np.minimum(np.searchsorted(time_s, time_s + HOUR_S), len(time_s) - 1)
    hours = np.maximum((time_s[later] - time_s) / HOUR_S, 1)
    return float(np.max((values[later] - values) / hours, initial=0))


def _ordinary_text(numbers: dict[str, float], seasons: dict[str, float]) -> str:
    parts = [
        f"{_QUANTITIES[name].title} {numbers[name]:.1f} {_QUANTITIES[name].unit} (season: {usual:.1f})"
        for name, usual in seasons.items()
        if name != "pressure_range_hpa"
    ]
    if "rain_mm" in numbers:
        parts.append(f"{numbers['rain_mm']:.0f} mm of rain")
    needed = {"temperature_c": "temperature", "vapour_pressure_hpa": "humidity", "rain_mm": "rain"}
    known = {*seasons, *numbers.keys() - _QUANTITIES.keys()}
    missing = [word for name, word in needed.items() if name not in known]
    note = f" Missing: {', '.join(missing)}." if missing else ""
    return f"The weather was ordinary: {', '.join(parts)}.{note}"
