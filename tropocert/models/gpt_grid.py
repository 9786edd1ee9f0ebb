"""The grids of GPT2w and GPT3: the built-in one, and TU Wien's own files."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.models import packing

#: The number of columns in each model's file, with latitude and longitude.
_FILE_COLUMNS = {"gpt2w": 44, "gpt3": 64}
#: What turns the file's next columns into SI units, and how many take each. GPT3's gradients are not used.
_FILE_DIVISORS = np.repeat([1.0, 1000.0, 1.0, 1000.0, 1.0], [10, 10, 2, 10, 10])
_SPACING_DEG_BY_ROWS = {64_800: 1, 2_592: 5}


@dataclass(frozen=True)
class Cell:
    """Each array holds a mean, and the annual and semi-annual cosine and sine amplitudes."""

    pressure_pa: Floats
    temperature_k: Floats
    specific_humidity: Floats
    temperature_gradient_k_m: Floats
    height_ell_m: float
    a_hydrostatic: Floats
    a_wet: Floats
    vapour_decrease: Floats
    mean_temperature_k: Floats


@dataclass(frozen=True)
class Grid:
    spacing_deg: int
    #: The cells of one latitude, counted from the north, eastward from Greenwich.
    row: Callable[[int], Floats]

    def cells(self, lat_deg: float, lon_deg: float) -> list[tuple[float, Cell]]:
        """The four cells around a place with their bilinear weights, or the nearest one in a polar cap."""
        rows = 180 // self.spacing_deg
        south, east = (90 - lat_deg) / self.spacing_deg, lon_deg % 360 / self.spacing_deg
        if not 0.5 < south < rows - 0.5:
            return [(1.0, _cell(self.row(min(int(south), rows - 1))[int(east) % (2 * rows)]))]
        cells = []
        for row, row_weight in _neighbours(south):
            values = self.row(row)
            cells += [(row_weight * weight, _cell(values[i % (2 * rows)])) for i, weight in _neighbours(east)]
        return cells


def _neighbours(position: float) -> list[tuple[int, float]]:
    first = math.floor(position - 0.5)
    share = position - 0.5 - first
    return [(first, 1 - share), (first + 1, share)]


def _cell(values: Floats) -> Cell:
    pressure, temperature, humidity, gradient = values[:20].reshape(4, 5)
    undulation_m, height_msl_m = values[20:22]
    return Cell(
        pressure, temperature, humidity, gradient, undulation_m + height_msl_m, *values[22:].reshape(4, 5)
    )


@cache
def _packed() -> dict[str, NDArray[Any]]:
    return packing.load(packing.GPT_FILE)


@cache
def _built_in_row(row: int) -> Floats:
    values: Floats = packing.unpack(_packed()["packed"][:, :, row]).T / _packed()["divisors"]
    return values


#: GPT2w at 1°, edition gpt2_1wA. It is loaded when first used.
BUILT_IN = Grid(1, _built_in_row)


@lru_cache(maxsize=2)
def parse_grid(model: str, data: bytes) -> Grid:
    """The two models' mapping coefficients must not be crossed, so each accepts only its own file."""
    cure = (
        f"Give TU Wien's {'gpt3_1.grd or gpt3_5.grd' if model == 'gpt3' else 'gpt2_1w.grd or gpt2_5w.grd'}."
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(io.BytesIO(data), comments="%", ndmin=2, encoding="latin-1")
    except ValueError:
        raise InputError(f"the grid given as {model} is not a whole table of numbers", cure=cure) from None
    spacing_deg = _SPACING_DEG_BY_ROWS.get(len(table))
    if spacing_deg is None or table.shape[1] != _FILE_COLUMNS[model]:
        raise InputError(
            f"the grid given as {model} has {len(table):,} rows of {table.shape[1]} columns, "
            f"not 2,592 or 64,800 rows of {_FILE_COLUMNS[model]}",
            cure=cure,
        )
    cells = table.reshape(180 // spacing_deg, 360 // spacing_deg, -1)
    south_deg, east_deg = (np.indices(cells.shape[:2]) + 0.5) * spacing_deg
    in_place = np.allclose(cells[..., 0], 90 - south_deg) and np.allclose(cells[..., 1] % 360, east_deg)
    if not (in_place and np.isfinite(table).all()):
        raise InputError(f"the grid given as {model} has cells out of order or without values", cure=cure)
    values = cells[..., 2 : 2 + len(_FILE_DIVISORS)] / _FILE_DIVISORS
    return Grid(spacing_deg, values.__getitem__)
