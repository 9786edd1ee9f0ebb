"""Instants at which a product steps, the same way, at stations too far apart to share weather.

Each station is first reduced to its few large steps, so the network is never in memory at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from tropocert.arrays import Floats, Ints, Mask
from tropocert.models.base import Place
from tropocert.models.geodesy import distance_km
from tropocert.screening.observed import HOUR_S, NetworkStep, between
from tropocert.times import DAY_S, day_starts

FEWEST_STATIONS = 3
#: Over a longer interval, a step has no instant.
LONGEST_INTERVAL_S = 2 * HOUR_S
#: Two steps are alike within this factor.
ALIKE = 2.5
#: Weather travels less far than this in an hour. Stations must lie at least an hour apart.
_WEATHER_KM_H = 150.0
#: A like step at another station, this much sooner or later, is a front on its way.
_TRAVEL_S = 12 * HOUR_S
#: So many stations that step together outweigh one that steps sooner or later.
_OUTWEIGH = 8
#: How likely, at most, so many stations are to step together by chance.
_CHANCE = 1e-4
#: The usual level is the median over this many days on either side, of which so many must have data.
_LEVEL_DAYS, _FEWEST_LEVEL_DAYS = 45, 14
#: One station's step counts from this share of the limit on the median.
_OWN_SHARE = 0.75
#: A step is abrupt if it is this many times those beside it.
_ABRUPT = 2.0


@dataclass(frozen=True)
class StationSteps:
    """A station's steps above a limit, each from `from_s` to `time_s`."""

    span_s: tuple[int, int]
    days: int
    from_s: Ints
    time_s: Ints
    size_m: Floats
    abrupt: Mask
    #: How far the middle of the step lies above the station's usual level; NaN in a short record.
    middle_m: Floats


def station_steps(time_s: Ints, ztd_m: Floats, least_m: float) -> StationSteps:
    steps_m = np.diff(ztd_m, prepend=ztd_m[0], append=ztd_m[-1])
    rows = np.flatnonzero(np.abs(steps_m) > _OWN_SHARE * least_m)
    rows = rows[time_s[rows] - time_s[rows - 1] <= LONGEST_INTERVAL_S]
    size_m = steps_m[rows]
    # Only a step the same way makes a ramp: the step back may follow at once.
    beside_m = np.maximum(steps_m[rows - 1] * np.sign(size_m), steps_m[rows + 1] * np.sign(size_m))
    days, starts = day_starts(time_s)
    daily_m = np.add.reduceat(ztd_m, starts) / np.diff(starts, append=len(time_s))
    stepping, which = np.unique(time_s[rows] // DAY_S, return_inverse=True)
    around = (daily_m[between(days, day - _LEVEL_DAYS, day + _LEVEL_DAYS + 1)] for day in stepping)
    usual_m = np.array([np.median(one) if len(one) >= _FEWEST_LEVEL_DAYS else np.nan for one in around])
    return StationSteps(
        span_s=(int(time_s[0]), int(time_s[-1])),
        days=len(days),
        from_s=time_s[rows - 1],
        time_s=time_s[rows],
        size_m=size_m,
        abrupt=np.abs(size_m) > _ABRUPT * beside_m,
        middle_m=ztd_m[rows] - size_m / 2 - usual_m[which],
    )


def network_steps(
    stations: Mapping[str, StationSteps], places: Mapping[str, Place], least_m: float
) -> list[NetworkStep]:
    """In time order."""
    if len(stations) < FEWEST_STATIONS:
        return []
    pool = _Pool(stations, [places[key] for key in stations])
    steps = (step for sign in (-1, 1) for step in pool.shared(sign) if abs(step.size_m) > least_m)
    return sorted(steps, key=lambda step: step.time_s)


class _Pool:
    """All stations' steps, in time order."""

    def __init__(self, stations: Mapping[str, StationSteps], places: list[Place]):
        self._stations, self._places = list(stations.values()), places
        parts = self._stations
        order = np.argsort(np.concatenate([one.time_s for one in parts]), kind="stable")
        self._owner = np.repeat(np.arange(len(parts)), [len(one.time_s) for one in parts])[order]
        self._from_s, self._time_s, self._size_m, self._abrupt, self._middle_m = (
            np.concatenate([getattr(one, name) for one in parts])[order]
            for name in ("from_s", "time_s", "size_m", "abrupt", "middle_m")
        )

    def shared(self, sign: int) -> Iterator[NetworkStep]:
        rows = np.flatnonzero(self._abrupt & (self._size_m * sign > 0))
        instants_s = np.unique(self._time_s[rows])
        begun = np.searchsorted(np.sort(self._from_s[rows]), instants_s, "left")
        crowds = begun - np.searchsorted(self._time_s[rows], instants_s, "left")
        taken = np.zeros(len(self._time_s), bool)
        for index in np.argsort(-crowds, kind="stable")[: np.count_nonzero(crowds >= FEWEST_STATIONS)]:
            instant_s = int(instants_s[index])
            near = rows[between(self._time_s[rows], instant_s, instant_s + LONGEST_INTERVAL_S)]
            members = near[(self._from_s[near] < instant_s) & ~taken[near]]
            taken[members] = True
            if len(members) >= FEWEST_STATIONS and (step := self._judged(instant_s, members)):
                yield step

    def _judged(self, instant_s: int, members: Ints) -> NetworkStep | None:
        size_m = float(np.median(self._size_m[members]))
        like = self._size_m / size_m > 1 / ALIKE
        members = members[like[members] & (self._size_m[members] / size_m < ALIKE)]
        near = between(self._time_s, instant_s - _TRAVEL_S, instant_s + _TRAVEL_S + 1)
        at_once = (self._from_s[near] < instant_s) & (self._time_s[near] >= instant_s)
        passing = np.setdiff1d(self._owner[near][like[near]], self._owner[near][like[near] & at_once])
        if len(members) < FEWEST_STATIONS or _OUTWEIGH * len(passing) > len(members):
            return None
        independent, span_km = self._independent(members)
        if (
            independent < FEWEST_STATIONS
            or gammainc(independent, self._expected(instant_s, members, like)) > _CHANCE
        ):
            return None
        middles_m = self._middle_m[members][np.isfinite(self._middle_m[members])]
        middle_m = float(np.median(middles_m)) if len(middles_m) else np.nan
        return NetworkStep(instant_s, size_m, len(members), span_km, middle_m)

    def _independent(self, members: Ints) -> tuple[int, float]:
        """How many lie too far apart to share weather, the outermost first; and the largest distance."""
        places = [self._places[owner] for owner in self._owner[members]]
        lat_deg, lon_deg = np.array([(place.lat_deg, place.lon_deg) for place in places]).T
        apart_km = np.asarray(distance_km(lat_deg[:, None], lon_deg[:, None], lat_deg, lon_deg))
        interval_s = np.median(self._time_s[members] - self._from_s[members])
        far = apart_km > _WEATHER_KM_H * max(interval_s / HOUR_S, 1)
        chosen: list[int] = []
        for index in np.argsort(-apart_km.sum(axis=1), kind="stable").tolist():
            chosen += [index] if far[index, chosen].all() else []
        return len(chosen), float(apart_km.max())

    def _expected(self, instant_s: int, members: Ints, like: Mask) -> float:
        """The mean of Poisson's law: how many stations take such a step at this time on any other day."""
        same_clock = (self._time_s - instant_s) % DAY_S < self._time_s - self._from_s
        same_clock[members] = False
        counts = np.bincount(self._owner[like & same_clock & self._abrupt], minlength=len(self._stations))
        expected = sum(
            (count + 0.5) / one.days
            for count, one in zip(counts, self._stations, strict=True)
            if one.span_s[0] < instant_s <= one.span_s[1]
        )
        return float(expected)
