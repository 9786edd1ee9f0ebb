"""Linear interpolation from a network of weather stations to a grid (Su and Schön 2022, section 4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.models.geodesy import distance_km

STEP_DEG = 0.25
#: The step is doubled until the map has no more nodes than this: about the contiguous United States.
MOST_NODES = 15_000


@dataclass(frozen=True)
class MapGrid:
    """The nodes that lie between stations, from south to north and then from west to east."""

    step_deg: float
    lat_deg: Floats
    #: Rising eastward without a break, so beyond 180° for a network that straddles that meridian.
    lon_deg: Floats
    #: A row a node.
    values: Floats


def unbroken_lon_deg(lon_deg: Floats) -> Floats:
    """With the break at the widest gap between the stations, where it parts no neighbours."""
    ordered = np.sort(lon_deg)
    west_deg = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))]
    return np.where(lon_deg < west_deg, lon_deg + 360, lon_deg)


def gridded(lat_deg: Floats, lon_deg: Floats, values: Floats, longest_side_km: float) -> MapGrid:
    """`values` has a row a station. Nothing is extrapolated, so the grid may be empty."""
    lon_deg = unbroken_lon_deg(lon_deg)
    step_deg = STEP_DEG
    node_lat, node_lon = (
        axis.ravel() for axis in np.meshgrid(_multiples(lat_deg), _multiples(lon_deg), indexing="ij")
    )
    mesh = _Mesh(lat_deg, lon_deg, longest_side_km)
    kept = mesh.covers(node_lat, node_lon)
    while kept.sum() > MOST_NODES:
        step_deg *= 2
        kept &= (node_lat % step_deg == 0) & (node_lon % step_deg == 0)
    node_lat, node_lon = node_lat[kept], node_lon[kept]
    return MapGrid(step_deg, node_lat, node_lon, mesh.interpolate(values, node_lat, node_lon))


def left_out(lat_deg: Floats, lon_deg: Floats, values: Floats, longest_side_km: float) -> Floats:
    """What the map would give at each station had that one been absent; NaN where it would give nothing."""
    lon_deg = unbroken_lon_deg(lon_deg)
    found = np.full(values.shape, np.nan)
    for row in range(len(lat_deg)):
        others = distance_km(lat_deg[row], lon_deg[row], lat_deg, lon_deg) <= longest_side_km
        others[row] = False
        mesh = _Mesh(lat_deg[others], lon_deg[others], longest_side_km)
        here = lat_deg[row : row + 1], lon_deg[row : row + 1]
        if mesh.covers(*here).all():
            found[row] = mesh.interpolate(values[others], *here)[0]
    return found


def shortfall_m(own_m: Floats, mapped_m: Floats) -> Floats:
    """How far each station's own (low, high) reaches beyond the map's; NaN where the map has none."""
    return np.asarray(np.maximum(mapped_m[:, 0] - own_m[:, 0], own_m[:, 1] - mapped_m[:, 1]).clip(min=0))


def _multiples(degrees: Floats) -> Floats:
    return STEP_DEG * np.arange(np.ceil(degrees.min() / STEP_DEG), np.floor(degrees.max() / STEP_DEG) + 1)


class _Mesh:
    """Delaunay's triangles, less those with a side too long to say anything of the weather inside."""

    def __init__(self, lat_deg: Floats, lon_deg: Floats, longest_side_km: float):
        from scipy.spatial import Delaunay, QhullError

        self._triangles = None
        if len(lat_deg) < 3:
            return
        self._shrink = float(np.cos(np.radians(lat_deg)).mean())
        try:
            self._triangles = Delaunay(self._plane(lat_deg, lon_deg))
        except QhullError:  # the stations lie on one line
            return
        one, other = self._triangles.simplices, np.roll(self._triangles.simplices, 1, axis=1)
        sides_km = distance_km(lat_deg[one], lon_deg[one], lat_deg[other], lon_deg[other])
        # The last entry answers for -1, which stands for a point outside every triangle.
        self._usable = np.append(sides_km.max(axis=1) <= longest_side_km, False)

    def covers(self, lat_deg: Floats, lon_deg: Floats) -> Mask:
        if self._triangles is None:
            return np.zeros(len(lat_deg), np.bool_)
        return np.asarray(self._usable[self._triangles.find_simplex(self._plane(lat_deg, lon_deg))])

    def interpolate(self, values: Floats, lat_deg: Floats, lon_deg: Floats) -> Floats:
        from scipy.interpolate import LinearNDInterpolator

        if self._triangles is None:
            return np.full((len(lat_deg), values.shape[1]), np.nan)
        return np.asarray(LinearNDInterpolator(self._triangles, values)(self._plane(lat_deg, lon_deg)))

    def _plane(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        return np.column_stack([lon_deg * self._shrink, lat_deg])
