"""Turns a radiosonde's report into a profile that can be integrated, or says why it cannot be.

Every rule looks at a sounding's completeness or its agreement with itself. None looks at how unusual its
weather is, since the unusual ones set the bound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tropocert.analysis.profiles import Profiles, rise_m, vapour_between
from tropocert.arrays import Floats
from tropocert.models.humidity import saturation_hpa
from tropocert.models.saastamoinen import VAPOUR_EXPONENT

NO_TEMPERATURE = "sounding without temperatures"
NO_SURFACE = "sounding without surface pressure, temperature or humidity"
LOW_HUMIDITY_TOP = "sounding whose humidity ends too low"
WIDE_GAP = "sounding with a gap of over 210 hPa"
IMPOSSIBLE = "sounding with impossible values"
INCONSISTENT = "sounding whose heights contradict its pressures"
ELSEWHERE = "sounding launched away from the station"

#: Humidity must reach this pressure and this share of the surface's, unless the air is too cold to hold any.
_HUMIDITY_TOP_HPA, _HUMIDITY_TOP_SHARE, _DRY_COLD_K = 500.0, 0.55, 238.0
#: The standard levels of 700 and 500 hPa are just close enough.
WIDEST_GAP_HPA = 210.0
_TEMPERATURE_RANGE_K = (165.0, 335.0)
_SURFACE_RANGE_HPA = (400.0, 1100.0)
#: A dew point of 37 °C has never been measured.
_MOST_VAPOUR_HPA = 63.0
#: Rounding and sensor error, as a factor on saturation and as a pressure.
_SUPERSATURATION, _VAPOUR_SLACK_HPA = 1.1, 0.1
#: 50 m is 6 hPa of surface pressure, or 14 mm of delay.
_HEIGHT_TOLERANCE_M = 50.0
_HEIGHTS_COMPARED = 3
#: A launch site that has moved up or down by less than this is carried to the station's height.
_SAME_STATION_M = 150.0


@dataclass(frozen=True)
class Levels:
    """As reported, NaN where missing. The first is the surface, even if nothing is known of it."""

    pressure_hpa: Floats
    geopotential_m: Floats
    temperature_k: Floats
    vapour_hpa: Floats


@dataclass(frozen=True)
class Ascent:
    """A complete sounding, and what it says of the geopotential height that it started from."""

    #: Its heights count from the launch.
    profile: Profiles
    #: The surface level's, often NaN.
    reported_m: float
    #: What the lowest reported heights aloft imply, if there are any.
    implied_m: Floats

    @property
    def likely_m(self) -> float:
        use_implied = np.isnan(self.reported_m) and len(self.implied_m)
        return float(np.median(self.implied_m)) if use_implied else self.reported_m

    def at_station(self, station_m: float) -> Profiles | str:
        """Heights aloft are wrong far more often than the barometer is, so they only check the launch."""
        launch_m = station_m if np.isnan(self.reported_m) else self.reported_m
        if abs(launch_m - station_m) > _SAME_STATION_M:
            return ELSEWHERE
        if len(self.implied_m) and np.abs(self.implied_m - launch_m).min() > _HEIGHT_TOLERANCE_M:
            return INCONSISTENT
        return replace(self.profile, geopotential_m=launch_m + self.profile.geopotential_m)


def ascent(levels: Levels) -> Ascent | str:
    """The sounding with its gaps filled, or the reason for setting it aside."""
    measured = (levels.pressure_hpa > 0) & np.isfinite(levels.temperature_k)
    if not measured[1:].any():
        return NO_TEMPERATURE
    if not (measured[0] and np.isfinite(levels.vapour_hpa[0])):
        return NO_SURFACE
    rows = np.flatnonzero(measured & (levels.pressure_hpa <= levels.pressure_hpa[0]))
    rows = rows[np.unique(-levels.pressure_hpa[rows], return_index=True)[1]]
    pressure_hpa, temperature_k = levels.pressure_hpa[rows], levels.temperature_k[rows]
    vapour_hpa = levels.vapour_hpa[rows]
    if reason := _fault(pressure_hpa, temperature_k, vapour_hpa):
        return reason
    vapour_hpa = _filled(pressure_hpa, vapour_hpa)
    above_ground_m = rise_m(pressure_hpa, temperature_k, vapour_hpa)

    implied_m = (levels.geopotential_m[rows] - above_ground_m)[1:]
    return Ascent(
        Profiles(*np.array([pressure_hpa, temperature_k, vapour_hpa, above_ground_m])[:, None]),
        levels.geopotential_m[0],
        implied_m[np.isfinite(implied_m)][:_HEIGHTS_COMPARED],
    )


def _fault(pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats) -> str | None:
    humid = np.flatnonzero(np.isfinite(vapour_hpa))
    if not (
        _SURFACE_RANGE_HPA[0] < pressure_hpa[0] < _SURFACE_RANGE_HPA[1]
        and _TEMPERATURE_RANGE_K[0] < temperature_k.min() <= temperature_k.max() < _TEMPERATURE_RANGE_K[1]
    ):
        return IMPOSSIBLE
    most_hpa = np.minimum(_SUPERSATURATION * saturation_hpa(temperature_k) + _VAPOUR_SLACK_HPA, pressure_hpa)
    if ((vapour_hpa < 0) | (vapour_hpa > np.minimum(most_hpa, _MOST_VAPOUR_HPA))).any():
        return IMPOSSIBLE
    needed_hpa = min(_HUMIDITY_TOP_HPA, _HUMIDITY_TOP_SHARE * pressure_hpa[0])
    if pressure_hpa[-1] > needed_hpa:
        return LOW_HUMIDITY_TOP
    unmeasured = pressure_hpa[humid[-1] :] >= needed_hpa
    if pressure_hpa[humid[-1]] > needed_hpa and temperature_k[humid[-1] :][unmeasured].max() > _DRY_COLD_K:
        return LOW_HUMIDITY_TOP
    humid_hpa = pressure_hpa[humid]
    if ((-np.diff(humid_hpa) > WIDEST_GAP_HPA) & (humid_hpa[:-1] > needed_hpa)).any():
        return WIDE_GAP
    return None


def _filled(pressure_hpa: Floats, vapour_hpa: Floats) -> Floats:
    """Between measurements as the integration would have it, and above the last as a power of pressure."""
    humid = np.flatnonzero(np.isfinite(vapour_hpa))
    if len(humid) == len(vapour_hpa):
        return vapour_hpa
    position = np.interp(-np.log(pressure_hpa), -np.log(pressure_hpa[humid]), np.arange(len(humid)))
    lower, upper = humid[np.floor(position).astype(int)], humid[np.ceil(position).astype(int)]
    thinning = np.minimum(pressure_hpa / pressure_hpa[humid[-1]], 1)
    filled_hpa = vapour_between(vapour_hpa[lower], vapour_hpa[upper], position % 1)
    filled_hpa *= thinning**VAPOUR_EXPONENT
    return filled_hpa
