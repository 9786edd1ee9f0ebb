"""The lines of one day's panel: the delay and all that bears on it, over the days around."""

from __future__ import annotations

import numpy as np

from tropocert.analysis.thinning import thin
from tropocert.arrays import Floats, Ints, Json, Mask
from tropocert.screening.cases import Screen
from tropocert.screening.neighbours import level_m
from tropocert.screening.observed import HOUR_S, Observed, between, interval_s
from tropocert.screening.surface import hydrostatic_m
from tropocert.times import DAY_S

DAYS_AROUND = 2
_POINTS = 300
#: A line breaks where this many samples in a row are missing.
_GAP_SAMPLES = 3


def panel_lines(screen: Screen, excluded: Mask, window: Window, residual_s: Ints, residual_m: Floats) -> Json:
    """Each line is {"hours", "values"}, with hours from the first day's start, or None if it has no value.

    The residuals are those of the model to draw, at some or all of the reference's epochs.
    """
    observed = screen.observed
    rows = between(observed.time_s, *window.span_s)
    time_s, ztd_m = observed.time_s[rows], observed.ztd_m[rows]
    near = between(residual_s, *window.span_s)
    predicted_m = ztd_m[np.searchsorted(time_s, residual_s[near])] + residual_m[near]
    noon_s = sum(window.span_s) // 2
    own_level_m = level_m(observed.time_s, observed.ztd_m, noon_s)
    seconds = [comparison.aligned(*window.span_s) for comparison in screen.comparisons]
    neighbours = {}
    for nearby in observed.neighbours:
        delays = nearby.delays
        shift_m = own_level_m - level_m(delays.time_s, delays.ztd_m, noon_s)
        name = f"{delays.name}, {nearby.distance_km:.0f} km"
        neighbours[name] = window.line(delays.time_s, delays.ztd_m, shift_m)
    return {
        "days_around": DAYS_AROUND,
        "reference": window.line(time_s, ztd_m),
        "excluded": window.line(time_s[excluded[rows]], ztd_m[excluded[rows]]),
        "formal_error": None if observed.sigma_m is None else window.line(time_s, observed.sigma_m[rows]),
        "model": window.line(residual_s[near], predicted_m),
        "hydrostatic": window.line(time_s, hydrostatic_m(observed, time_s)),
        "second_products": _present({one.name: window.line(one.time_s, one.ztd_m) for one in seconds}),
        "neighbours": _present(neighbours),
        "weather": _weather(observed, window),
    }


class Window:
    """The days to draw, and how finely: about so many points a line, and hours to so many digits."""

    def __init__(self, day: int, days: int = 1, points: int = _POINTS, digits: int = 2):
        self._start_s, self._points, self._digits = day * DAY_S, points, digits
        self.span_s = ((day - DAYS_AROUND) * DAY_S, (day + days + DAYS_AROUND) * DAY_S)

    def line(self, time_s: Ints, values: Floats, shift: float = 0.0) -> Json | None:
        rows = between(time_s, *self.span_s)
        known = np.isfinite(values[rows])
        time_s, values = time_s[rows][known], values[rows][known] + shift
        if not len(time_s):
            return None
        stretch = np.cumsum(np.diff(time_s, prepend=time_s[0]) > _GAP_SAMPLES * interval_s(time_s))
        drawn = thin(values, self._points)
        breaks = np.flatnonzero(np.diff(stretch[drawn])) + 1
        hours = (time_s[drawn] - self._start_s) / HOUR_S
        return {
            "hours": np.insert(hours, breaks, np.nan).round(self._digits),
            "values": np.insert(values[drawn], breaks, np.nan).round(4),
        }


def _weather(observed: Observed, window: Window) -> Json:
    weather = observed.weather
    if weather is None:
        return {}
    time_s, columns = weather.time_s, weather.columns
    pressure = window.line(time_s, weather.sensor_pressure_hpa)
    return _present(
        {
            "pressure_hpa": pressure or window.line(time_s, columns["sea_level_pressure_hpa"]),
            "temperature_c": window.line(time_s, columns["temperature_k"], -273.15),
            "humidity_pct": window.line(time_s, columns["humidity_pct"]),
        }
    )


def _present(lines: dict[str, Json | None]) -> Json:
    return {name: line for name, line in lines.items() if line}
