"""Sorts a table's rows by station and place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.base import HeightKind, Site
from tropocert.formats.tables.cells import Cells
from tropocert.models.geodesy import wrapped_lon_deg

#: Latitude, longitude and height, a row each, and the kind of that height.
Places = tuple[Floats, HeightKind]
#: Rows of one station whose positions round alike, in degrees and metres, are one series.
_SAME_PLACE = (0.001, 0.001, 2.0)


class Group(NamedTuple):
    station: str
    site: Site | None
    #: A slice where the rows are neighbours, so that a large table need not be copied.
    rows: Ints | slice


def groups(stations: Cells, places: Places | None, used: Mask) -> list[Group]:
    """In the order of their first rows."""
    keys = _keys(stations, places)
    keys = keys if used.all() else np.where(used, keys, -1)
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    found: list[Ints | slice]
    if len(starts) < 10_000 and len(starts) == len(set(keys[starts].tolist())):
        found = list(map(slice, starts.tolist(), [*starts[1:].tolist(), len(keys)]))
    else:
        order = np.argsort(keys, kind="stable")
        found = list(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))
    firsts = {int(rows.start if isinstance(rows, slice) else rows[0]): rows for rows in found}
    return [
        Group(stations[row], _site(stations[row], places, row), firsts[row])
        for row in sorted(firsts)
        if used[row]
    ]


def listed_sites(stations: Cells, places: Places | None, used: Mask) -> list[Site]:
    return [site for row in np.flatnonzero(used).tolist() if (site := _site(stations[row], places, row))]


def _keys(stations: Cells, places: Places | None) -> Ints:
    ids = stations.ids()
    if places is None:
        return ids
    rounded = np.nan_to_num(np.rint(places[0] / _SAME_PLACE), nan=1e9, copy=False)
    rounded[(rounded == 1e9).any(axis=1)] = 1e9
    some_row = np.zeros(len(stations.texts), np.int64)
    some_row[ids] = np.arange(len(ids))
    if all((axis == axis[some_row][ids]).all() for axis in rounded.T):
        return ids
    return np.unique(np.column_stack([ids, rounded]), axis=0, return_inverse=True)[1].ravel()


def _site(station: str, places: Places | None, row: int) -> Site | None:
    if places is None or np.isnan(places[0][row].sum()):
        return None
    lat_deg, lon_deg, height_m = places[0][row].tolist()
    return Site(station, lat_deg, wrapped_lon_deg(lon_deg), height_m, places[1])
