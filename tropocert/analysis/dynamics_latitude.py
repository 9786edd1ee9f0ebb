"""A table of a model's bias by latitude: Gallon, Joerger and Pervan (2020), figure 2 and section V."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints


@dataclass(frozen=True)
class BiasTable:
    """Only the bins that hold a station. Each station counts once, however long its record."""

    lat_min_deg: Floats
    lat_max_deg: Floats
    stations: Ints
    mean_m: Floats
    std_m: Floats
    #: Each station's row of the table.
    row: Ints
    #: Each station's entry in a table made without it; zero if it is alone in its bin.
    held_out_m: Floats


def bias_table(lat_deg: Floats, mean_m: Floats, std_m: Floats, bin_deg: float) -> BiasTable:
    """Bins start at the equator and include their southern edge; the last includes the north pole."""
    index = np.minimum(np.floor(lat_deg / bin_deg), math.ceil(90 / bin_deg) - 1)
    bins, row, stations = np.unique(index, return_inverse=True, return_counts=True)
    total_m = np.bincount(row, mean_m)
    bias_m = total_m / stations
    variance_m2 = np.bincount(row, std_m**2 + (mean_m - bias_m[row]) ** 2) / stations
    held_out_m = (total_m[row] - mean_m) / np.maximum(stations[row] - 1, 1)
    south_deg, north_deg = np.maximum(bins * bin_deg, -90) + 0.0, np.minimum((bins + 1) * bin_deg, 90)
    return BiasTable(south_deg, north_deg, stations, bias_m, np.sqrt(variance_m2), row, held_out_m)
