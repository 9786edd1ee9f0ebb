"""Fixed-width text from arrays, without a loop over the rows."""

from __future__ import annotations

import gzip
import io
import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tropocert.arrays import Ints
from tropocert.formats.base import Site
from tropocert.models.geodesy import ECCENTRICITY_SQUARED, SEMI_MAJOR_AXIS_M

SIMULATED = "SIMULATED by tropocert: no such station, and no measurement."

Column = NDArray[np.bytes_]
_BLOCK = 1024


@lru_cache(maxsize=512)
def _block(index: int, width: int, decimals: int, zeros: bool) -> Column:
    spec = f"{'0' if zeros else ''}{width}.{decimals}f"
    counts = range(index * _BLOCK, (index + 1) * _BLOCK)
    spelled = (format(count / 10**decimals, spec) for count in counts)
    return np.array([text if len(text) == width else "*" * width for text in spelled], f"S{width}")


def fixed(values: ArrayLike, width: int, decimals: int = 0, zeros: bool = False) -> Column:
    """As Fortran prints them, with asterisks on overflow. Each is looked up: keep the range modest."""
    counts = np.rint(np.asarray(values) * 10**decimals).astype(np.int64)
    first, last = int(counts.min()) // _BLOCK, int(counts.max()) // _BLOCK
    table = np.concatenate([_block(at, width, decimals, zeros) for at in range(first, last + 1)])
    return np.asarray(table.take(counts - first * _BLOCK))


def lines(*columns: Column | bytes) -> Column:
    """The columns side by side, each row ending in a newline. They broadcast against each other."""
    arrays = [np.asarray(column) for column in (*columns, b"\n")]
    layout = np.dtype([(f"f{index}", array.dtype) for index, array in enumerate(arrays)])
    rows = np.empty(np.broadcast_shapes(*(array.shape for array in arrays)), layout)
    for index, array in enumerate(arrays):
        rows[f"f{index}"] = array
    return rows.view(f"S{layout.itemsize}")


def calendar(time_s: Ints) -> Sequence[Ints]:
    """Year, month, day and hour."""
    years, months, days, hours = (time_s.astype("M8[s]").astype(f"M8[{unit}]") for unit in "YMDh")
    parts = (years, months - years, days - months, hours - days)
    return [part.astype(np.int64) + first for part, first in zip(parts, (1970, 1, 1, 0), strict=True)]


def cartesian_m(site: Site) -> tuple[float, float, float]:
    """Earth-centred X, Y and Z of a site whose height is ellipsoidal."""
    lat, lon = math.radians(site.lat_deg), math.radians(site.lon_deg)
    normal_m = SEMI_MAJOR_AXIS_M / math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    from_axis_m = (normal_m + site.height_m) * math.cos(lat)
    z_m = (normal_m * (1 - ECCENTRICITY_SQUARED) + site.height_m) * math.sin(lat)
    return from_axis_m * math.cos(lon), from_axis_m * math.sin(lon), z_m


def gzipped(data: bytes) -> bytes:
    """With no time or system in the header, which `gzip.compress` leaves to the Python version."""
    packed = io.BytesIO()
    with gzip.GzipFile(filename="", mode="wb", compresslevel=1, fileobj=packed, mtime=0) as file:
        file.write(data)
    return packed.getvalue()
