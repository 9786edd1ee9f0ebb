"""One day's intervals over a network of weather stations, as a grid."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

import numpy as np

from tropocert.analysis.interval import rounded_outward
from tropocert.analysis.interval_map import STEP_DEG, gridded, left_out, shortfall_m, unbroken_lon_deg
from tropocert.arrays import Floats
from tropocert.models.geodesy import distance_km, wrapped_lon_deg
from tropocert.results.intervals import IntervalEnds, IntervalMap, MapTrial
from tropocert.stages.base import Row
from tropocert.stages.intervals.summary import WeatherSummary
from tropocert.study.settings.intervals import IntervalsSettings
from tropocert.times import DAY_S, from_iso, iso_date

_STEPS_PER_UNIT = np.array([100.0, 100.0, 100.0, 10_000.0])
_FEWEST_STATIONS = 3


class NoMapError(Exception):
    """The weather stations cannot carry a map. The message says why."""


def named_ends(ends: Floats) -> list[IntervalEnds]:
    """Rounded outward to 0.01 hPa, 0.01 K and 0.1 mm."""
    rows = rounded_outward(ends, _STEPS_PER_UNIT).tolist()
    return [cast(IntervalEnds, dict(zip(IntervalEnds.__annotations__, row, strict=True))) for row in rows]


def interval_map(
    stations: Mapping[str, WeatherSummary], settings: IntervalsSettings
) -> tuple[IntervalMap, list[Row]]:
    """The document's part and the table's rows. Raises NoMapError."""
    stations = {key: station for key, station in stations.items() if len(station.day)}
    _require_stations(len(stations), "enough pressure, temperature and humidity for an interval")
    stations = _with_neighbours(stations, settings.map_gap_km)
    _require_stations(len(stations), f"two others within {settings.map_gap_km:g} km (map_gap_km)")
    day = from_iso(str(settings.map_date)) // DAY_S if settings.map_date else _widest_day(stations)
    date = iso_date(day * DAY_S)
    present = {key: station for key, station in stations.items() if day in station.day}
    _require_stations(
        len(present), f"an interval on {date}" if settings.map_date else "an interval on one day"
    )
    lat_deg = np.array([station.place.lat_deg for station in present.values()])
    lon_deg = np.array([station.place.lon_deg for station in present.values()])
    ends = np.array([one.ends[..., np.searchsorted(one.day, day)].ravel() for one in present.values()], float)
    grid = gridded(lat_deg, lon_deg, ends, settings.map_gap_km)
    if not len(grid.values):
        raise NoMapError(
            f"no node of the {STEP_DEG}° grid lies between three weather stations that are within "
            f"{settings.map_gap_km:g} km of one another (map_gap_km)"
        )
    nodes = zip(grid.lat_deg.tolist(), grid.lon_deg.tolist(), named_ends(grid.values), strict=True)
    rows: list[Row] = [
        {"lat_deg": lat, "lon_deg": wrapped_lon_deg(lon), **values} for lat, lon, values in nodes
    ]
    places = zip(present, lat_deg.tolist(), lon_deg.tolist(), named_ends(ends), strict=True)
    width_m = grid.values[:, -1] - grid.values[:, -2]
    meridians_deg, off_map_deg = _meridians(grid.lon_deg, grid.step_deg, settings.map_meridians_deg)
    document: IntervalMap = {
        "date": date,
        "step_deg": grid.step_deg,
        "nodes": len(rows),
        "west_deg": float(unbroken_lon_deg(lon_deg).min()),
        "narrowest_m": float(width_m.min()),
        "widest_m": float(width_m.max()),
        "meridians_deg": meridians_deg,
        "meridians_off_map_deg": off_map_deg,
        "stations": [
            {"station": key, "lat_deg": lat, "lon_deg": lon, **row} for key, lat, lon, row in places
        ],
        "left_out": _trial(list(present), ends, left_out(lat_deg, lon_deg, ends, settings.map_gap_km)),
    }
    return document, rows


def _require_stations(count: int, having: str) -> None:
    if count < _FEWEST_STATIONS:
        raise NoMapError(
            f"a map needs {_FEWEST_STATIONS} weather stations with {having}, and the study has {count}"
        )


def _with_neighbours(stations: Mapping[str, WeatherSummary], gap_km: float) -> dict[str, WeatherSummary]:
    """The others can be the corner of no triangle, and should not choose the day."""
    lat_deg, lon_deg = np.array([(one.place.lat_deg, one.place.lon_deg) for one in stations.values()]).T
    return {
        key: one
        for key, one in stations.items()
        if (distance_km(one.place.lat_deg, one.place.lon_deg, lat_deg, lon_deg) <= gap_km).sum()
        >= _FEWEST_STATIONS
    }


def _widest_day(stations: Mapping[str, WeatherSummary]) -> int:
    day = np.concatenate([station.day for station in stations.values()]).astype(np.int64)
    width_m = np.concatenate([station.ends[-1, 1] - station.ends[-1, 0] for station in stations.values()])
    count = np.bincount(day - day.min())
    return int(day.min() + np.argmax(np.bincount(day - day.min(), width_m) * (count == count.max())))


def _meridians(
    node_lon_deg: Floats, step_deg: float, asked_deg: tuple[float, ...]
) -> tuple[list[float], list[float]]:
    """The grid's nearest meridians to those asked for, or else those that cut its nodes in three.

    Then those that the grid does not reach.
    """
    wanted_deg = (
        np.array(asked_deg) if asked_deg else np.quantile(node_lon_deg, [1 / 3, 2 / 3], method="lower")
    )
    columns_deg = np.unique(node_lon_deg)
    apart_deg = np.abs((wanted_deg[:, None] - columns_deg + 180) % 360 - 180)
    inside = apart_deg.min(axis=1) <= step_deg / 2
    found_deg = np.unique(columns_deg[apart_deg.argmin(axis=1)][inside])
    return [wrapped_lon_deg(lon) for lon in found_deg.tolist()], wanted_deg[~inside].tolist()


def _trial(keys: list[str], own: Floats, mapped: Floats) -> MapTrial | None:
    short_m = shortfall_m(own[:, -2:], mapped[:, -2:])
    if np.isnan(short_m).all():
        return None
    return {
        "stations": int(np.isfinite(short_m).sum()),
        "median_shortfall_m": float(np.nanmedian(short_m)),
        "largest_shortfall_m": float(np.nanmax(short_m)),
        "station": keys[int(np.nanargmax(short_m))],
    }
