"""Where stations fall in a grid of latitudes and longitudes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.formats.base import Site

#: Coordinates stored in single precision are this far out.
_SLACK_DEG = 1e-4


@dataclass(frozen=True)
class Corners:
    """The stations inside the grid, and for each a row of its four grid points and their weights."""

    sites: list[Site]
    rows: Ints
    columns: Ints
    weights: Floats


def corners(lat_deg: Floats, lon_deg: Floats, sites: Sequence[Site]) -> Corners:
    """Either axis may run either way, and longitudes may cross the date line. A global grid wraps, and
    holds its outermost latitudes up to the poles."""
    east_deg = np.unwrap(lon_deg, period=360)
    west_deg, step_deg = east_deg.min(), np.abs(np.diff(east_deg)).max(initial=0)
    site_lat = np.array([site.lat_deg for site in sites])
    site_lon = (
        (np.array([site.lon_deg for site in sites]) - west_deg + _SLACK_DEG) % 360 + west_deg - _SLACK_DEG
    )
    column_of = np.arange(len(lon_deg))
    if np.ptp(east_deg) + step_deg > 360 - _SLACK_DEG:
        east_deg, column_of = np.append(east_deg, west_deg + 360), np.append(column_of, east_deg.argmin())
        in_cap = (np.abs(site_lat) > 90 - step_deg) & (np.ptp(lat_deg) + 2 * step_deg > 180)
        site_lat = np.where(in_cap, np.clip(site_lat, lat_deg.min(), lat_deg.max()), site_lat)
    inside = (site_lat >= lat_deg.min() - _SLACK_DEG) & (site_lat <= lat_deg.max() + _SLACK_DEG)
    inside &= site_lon <= east_deg.max() + _SLACK_DEG
    rows, row_weights = _neighbours(lat_deg, site_lat[inside])
    columns, column_weights = _neighbours(east_deg, site_lon[inside])
    return Corners(
        [site for site, is_inside in zip(sites, inside, strict=True) if is_inside],
        np.repeat(rows, 2, axis=1),
        np.tile(column_of[columns], 2),
        np.repeat(row_weights, 2, axis=1) * np.tile(column_weights, 2),
    )


def _neighbours(axis: Floats, values: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(axis, kind="stable")
    position = np.interp(values, axis[order], np.arange(len(axis)))
    pair = np.column_stack([np.floor(position), np.ceil(position)]).astype(np.int64)
    return order[pair], np.column_stack([1 - position % 1, position % 1])
