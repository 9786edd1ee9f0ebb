"""A weather station's record, quality-checked, and its values at other epochs and heights."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.formats.base import WEATHER_COLUMNS
from tropocert.models.base import Place, SurfaceWeather
from tropocert.models.humidity import saturation_hpa
from tropocert.screening.weather_quality import (
    LAPSE_K_M,
    SEA_LEVEL_K,
    clean_columns,
    pressure_ratio,
)

#: Synoptic stations report every six hours. Nothing is interpolated across a longer gap.
LONGEST_GAP_S = 6 * 3600
#: How long a reading stands at the edge of a longer gap.
HOLD_S = 1800
#: Higher up, weather services reduce to sea level in ways that differ by several hPa and cannot be undone.
HIGHEST_DERIVED_M = 500.0


@dataclass(frozen=True)
class Weather:
    """`columns` has every one of WEATHER_COLUMNS, with NaN where a value is missing or was rejected.

    `pressure_hpa` there is never a reduced one. `rain_mm` is what fell since the row before.
    """

    station: str
    #: Of the weather sensor.
    place: Place
    #: From the GNSS antenna.
    distance_km: float
    time_s: Ints
    columns: dict[str, Floats]
    #: Values rejected, by reason.
    rejected: dict[str, int] = field(default_factory=dict)

    @cached_property
    def pressure_is_derived(self) -> bool:
        """Whether `sensor_pressure_hpa` comes from sea-level pressure, for want of the station's own."""
        measured, reduced = (
            int(np.isfinite(self.columns[name]).sum()) for name in ("pressure_hpa", "sea_level_pressure_hpa")
        )
        return 2 * measured < reduced and self.place.height_msl_m <= HIGHEST_DERIVED_M

    @cached_property
    def sensor_pressure_hpa(self) -> Floats:
        """Pressure at the sensor for each row: all measured, or all derived if `pressure_is_derived`."""
        if not self.pressure_is_derived:
            return self.columns["pressure_hpa"]
        to_sea_level = pressure_ratio(self._column_temperature_k(self.time_s), -self.place.height_msl_m)
        return self.columns["sea_level_pressure_hpa"] / to_sea_level

    def at(self, time_s: Ints) -> SurfaceWeather:
        """The weather at the sensor's height, NaN inside long gaps."""
        vapour_hpa = self.columns["humidity_pct"] / 100 * saturation_hpa(self.columns["temperature_k"])
        return SurfaceWeather(
            pressure_hpa=self._interpolated(self.sensor_pressure_hpa, time_s),
            temperature_k=self._interpolated(self.columns["temperature_k"], time_s),
            vapour_pressure_hpa=self._interpolated(vapour_hpa, time_s),
            height_msl_m=self.place.height_msl_m,
        )

    def pressure_at(self, time_s: Ints, height_msl_m: float) -> Floats:
        """Pressure in hPa at another height. A 10 K error in the air between costs 0.4 hPa each 100 m."""
        rise_m = height_msl_m - self.place.height_msl_m
        pressure_hpa = self._interpolated(self.sensor_pressure_hpa, time_s)
        if rise_m == 0:
            return pressure_hpa
        return pressure_hpa * pressure_ratio(self._column_temperature_k(time_s), rise_m)

    def _column_temperature_k(self, time_s: Ints) -> Floats:
        """Measured where possible, and otherwise the standard atmosphere's."""
        measured_k = self._interpolated(self.columns["temperature_k"], time_s)
        return np.where(np.isnan(measured_k), SEA_LEVEL_K - LAPSE_K_M * self.place.height_msl_m, measured_k)

    def _interpolated(self, values: Floats, time_s: Ints) -> Floats:
        known = np.isfinite(values)
        if not known.any():
            return np.full(len(time_s), np.nan)
        known_s, values = self.time_s[known].astype(np.float64), values[known]
        # Three knots in each long gap hold its two edges and void the middle, so one interp does it all.
        gaps = np.flatnonzero(np.diff(known_s) > LONGEST_GAP_S)
        before, after = known_s[gaps], known_s[gaps + 1]
        rows = np.concatenate([[0], np.repeat(gaps + 1, 3), [len(values)]])
        knots_s = np.column_stack([before + HOLD_S, (before + after) / 2, after - HOLD_S]).ravel()
        knots = np.column_stack([values[gaps], np.full(len(gaps), np.nan), values[gaps + 1]]).ravel()
        known_s = np.insert(known_s, rows, np.r_[known_s[0] - HOLD_S, knots_s, known_s[-1] + HOLD_S])
        values = np.insert(values, rows, np.r_[values[0], knots, values[-1]])
        return np.asarray(np.interp(time_s, known_s, values, left=np.nan, right=np.nan))


def checked_weather(
    station: str, place: Place, distance_km: float, time_s: Ints, columns: Mapping[str, Floats]
) -> Weather:
    """Quality-check a time-ordered series. A bad value is voided alone: the rest of its row stays."""
    whole = {
        name: np.array(columns[name], np.float64) if name in columns else np.full(len(time_s), np.nan)
        for name in WEATHER_COLUMNS
    }
    rejected = clean_columns(time_s, whole, place.height_msl_m)
    return Weather(station, place, distance_km, time_s, whole, rejected)
