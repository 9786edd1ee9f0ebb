"""Weather as evidence: was the day ordinary, and is its delay physically possible?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.models.geodesy import distance_km
from tropocert.models.humidity import saturation_hpa
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.continuity import Sign
from tropocert.screening.observed import HOUR_S, Evidence, Observed, between, clock, interval_s, median, mm
from tropocert.screening.rules import Rules
from tropocert.screening.weather import Weather
from tropocert.times import DAY_S, YEAR_DAYS, day_starts

SEASON_DAYS = 30
NEAR_DAYS = 3
FEWEST_CLIMATE_DAYS = 5
#: The share of a day's delays that need a pressure reading close by. Sensors tend to fail in storms.
LEAST_COVER = 0.9
SQUALL_REACH_S = 2 * HOUR_S
MAD_TO_SIGMA = 1.4826
#: A barometer that makes more than this share of all days impossible is itself in doubt.
BIASED_SHARE = 0.25
#: The most by which a day's pressure exceeds its value at noon, as a delay.
NOON_SLACK_M = 0.025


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


def hydrostatic_m(observed: Observed, time_s: Ints) -> Floats:
    """The hydrostatic delay of the measured pressure, NaN where there is none."""
    if observed.weather is None:
        return np.full(len(time_s), np.nan)
    place = observed.place
    pressure_hpa = observed.weather.pressure_at(time_s, place.height_msl_m)
    return np.asarray(hydrostatic_delay_m(pressure_hpa, place.lat_deg, place.height_msl_m))


class Surface:
    def __init__(self, observed: Observed, rules: Rules):
        self._observed, self._rules = observed, rules
        weather = observed.weather
        self._climate = _Climate(weather, rules) if weather is not None and len(weather.time_s) else None

    def impossible(self) -> Iterator[Sign]:
        """Days on which the wet delay would be negative, by a barometer that reads an ordinary pressure."""
        observed, limit_m = self._observed, self._rules.below_hydrostatic_m
        if self._climate is None:
            return
        days, starts = observed.days
        wet_m = np.minimum.reduceat(observed.ztd_m, starts) - hydrostatic_m(
            observed, days * DAY_S + DAY_S // 2
        )
        known = wet_m[np.isfinite(wet_m)]
        if not len(known) or np.mean(known < -limit_m / 2) > BIASED_SHARE:
            return
        doubtful = days[wet_m < NOON_SLACK_M - limit_m].tolist()
        if not doubtful:
            return
        depth_m = hydrostatic_m(observed, observed.time_s) - observed.ztd_m
        for day in doubtful:
            rows = observed.rows(day)
            row = rows.start + int(np.argmax(np.nan_to_num(depth_m[rows], nan=-np.inf)))
            if depth_m[row] > limit_m and self._climate.trusts_barometer(day):
                text = (
                    f"The delay falls {mm(depth_m[row])} below the hydrostatic delay of the measured pressure, "
                    "which is impossible."
                )
                yield Sign(day, "impossible", float(depth_m[row] / limit_m), row, text)

    def on(self, day: int, suspect_s: int) -> WeatherDay:
        observed = self._observed
        if self._climate is None:
            found = WeatherDay(Evidence("unavailable", "No weather record is paired with the station."))
        else:
            found = self._climate.on(day, observed.time_s[observed.rows(day)], suspect_s)
        cyclone = self._cyclone(day)
        if cyclone is None:
            return found
        name, distance = cyclone
        text = f"Tropical cyclone {name} or its remains came within {distance:,.0f} km. {found.evidence.text}"
        return WeatherDay(Evidence("weather", text, {**found.evidence.numbers, "cyclone_km": distance}), True)

    @cached_property
    def _track_spans_s(self) -> Ints:
        spans = [
            (t.time_s.min(), t.time_s.max()) if len(t.time_s) else (0, -1) for t in self._observed.storms
        ]
        return np.array(spans, np.int64).reshape(-1, 2)

    def _cyclone(self, day: int) -> tuple[str, float] | None:
        start_s, end_s, place = (day - 1) * DAY_S, (day + 2) * DAY_S, self._observed.place
        nearest = []
        spans_s = self._track_spans_s
        for index in np.flatnonzero((spans_s[:, 0] <= end_s) & (spans_s[:, 1] >= start_s)):
            track = self._observed.storms[index]
            fixes = (track.time_s >= start_s) & (track.time_s <= end_s)
            distances = distance_km(place.lat_deg, place.lon_deg, track.lat_deg[fixes], track.lon_deg[fixes])
            nearest.append((float(np.min(distances, initial=np.inf)), track.name.title() or track.identifier))
        distance, name = min(nearest, default=(np.inf, ""))
        return (name, distance) if distance <= self._rules.cyclone_km else None


class _Climate:
    """A weather record by the day, to compare one day with its season and with the days around it."""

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
        """The median and robust standard deviation of that time of year, without the day and the two beside it."""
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

    def on(self, day: int, time_s: Ints, suspect_s: int) -> WeatherDay:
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
        whole = judged.keys() == _QUANTITIES.keys()
        return WeatherDay(
            Evidence("fault" if whole else "inconclusive", _ordinary_text(numbers, judged), numbers)
        )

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
