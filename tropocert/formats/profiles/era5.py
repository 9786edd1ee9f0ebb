"""ECMWF's ERA5 on pressure levels (Hersbach and others 2020), in NetCDF, sampled at the listed stations.

The Climate Data Store's old layout has `time` and `level` and packed whole numbers; since 2024 it has
`valid_time` and `pressure_level`, in HDF5.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from tropocert.analysis.profiles import Profiles
from tropocert.analysis.soundings import WIDEST_GAP_HPA
from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.formats.averages import INSTANTS_CURE
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.profiles import rows as reference_rows
from tropocert.formats.profiles.bilinear import Corners, corners
from tropocert.models.humidity import vapour_pressure_hpa
from tropocert.models.iso_atmosphere import GRAVITY_M_S2

if TYPE_CHECKING:
    from netCDF4 import Dataset

FORMAT = "era5"
ROLES: tuple[Role, ...] = ("delay",)

INCOMPLETE = "profile with missing or impossible values"
TOO_DEEP = "station over 700 m below the lowest level"

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_QUANTITIES = {"t": "temperature", "q": "specific humidity", "z": "geopotential"}
#: Each quantity's possible range, in K, kg/kg and m²/s². Packing leaves the driest air a little below zero.
_RANGES = np.array([[130, 350], [-1e-4, 0.06], [-2e4, 1e6]])
_AXES = (("valid_time", "time"), ("pressure_level", "level", "isobaricInhPa"), ("latitude",), ("longitude",))
_MEANS = {
    "GRIB_stepType": r"avg\w*",
    "cell_methods": r"time: *(?:mean|median|average)",
    "history": r"\b(?:day|mon|year|seas|tim|run)(?:mean|avg)\b|\bncra\b"
    r"|(?:daily|monthly)[-_ ](?:mean|reduce)",
}
_HIGHEST_NEEDED_HPA = 300.0
#: In the strongest anticyclone, the 1000 hPa level lies 600 m above the sea.
_DEEPEST_M = 700.0
#: One global epoch on 37 levels has 38 million values.
_VALUES_AT_ONCE, _MOST_IN_AN_EPOCH, _MOST_EPOCHS = 4_000_000, 50_000_000, 1_000_000
_CURE = "Request geopotential, temperature and specific humidity on all pressure levels, in one NetCDF file."
_NOTES = (
    "A row is one listed station at one epoch. Stations outside a file's area are not sampled.",
    reference_rows.WEATHER_MODEL_NOTE,
    reference_rows.REFRACTIVITY_NOTE,
)


def sniff(head: str, document: Document) -> bool:
    return document.data.startswith(_SIGNATURES)


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    import netCDF4

    try:
        with netCDF4.Dataset("in-memory.nc", memory=document.data) as dataset:
            return _read(document, dataset, options)
    except (OSError, RuntimeError, ValueError, OverflowError) as error:
        cause = f"the NetCDF file is damaged or cut short ({getattr(error, 'strerror', None) or error})"
        raise InputError(cause, document.name, cure="Download it again.") from None


def _read(document: Document, dataset: Dataset, options: ReadOptions) -> Reading:
    _refuse_means(document, dataset)
    axes = _axes(document, dataset)
    level_hpa, lat_deg, lon_deg = (_floats(dataset[name][:]) for name in axes[1:])
    level_hpa /= 100 if getattr(dataset[axes[1]], "units", "") == "Pa" else 1
    upward = np.argsort(-level_hpa)
    level_hpa, time_s = level_hpa[upward], _time_s(document, dataset[axes[0]])
    if (
        not level_hpa[-1] > 0
        or level_hpa[-1] > _HIGHEST_NEEDED_HPA
        or -np.diff(level_hpa).min(initial=0) > WIDEST_GAP_HPA
    ):
        cause = (
            f"the levels must reach {_HIGHEST_NEEDED_HPA:g} hPa with no gap of over {WIDEST_GAP_HPA:g} hPa"
        )
        raise InputError(cause, document.name, cure=_CURE)
    around = corners(lat_deg, lon_deg, reference_rows.sites_to_sample(document, options))
    if not around.sites:
        area = f"{lat_deg.min():g} to {lat_deg.max():g}°N, {lon_deg[0]:g} to {lon_deg[-1]:g}°E"
        raise InputError(
            f"no listed station lies within {area}", document.name, cure=reference_rows.LIST_CURE
        )

    reading = Reading(FORMAT, len(time_s) * len(around.sites), notes=list(_NOTES))
    parts: list[list[tuple[Ints, dict[str, Floats]]]] = [[] for _ in around.sites]
    for epochs, samples in _samples(dataset, axes, around):
        for index, site in enumerate(around.sites):
            profiles, rows = _profiles(reading, site, level_hpa, samples[:, :, upward, index])
            if len(rows):
                columns = reference_rows.integrated(profiles, site, options.elevation_deg)
                parts[index].append((time_s[epochs][rows], columns))
    for site, pairs in zip(around.sites, parts, strict=True):
        if pairs:
            times, delays = zip(*pairs, strict=True)
            reading.series.append(
                Series(site.code, np.concatenate(times), reference_rows.joined(delays), site)
            )
    reading.set_aside = +reading.set_aside
    return reading


def _refuse_means(document: Document, dataset: Dataset) -> None:
    """By what ECMWF, the CF conventions and the usual tools record of an average over time."""
    for holder in (dataset, *(dataset[name] for name in _QUANTITIES if name in dataset.variables)):
        for attribute, pattern in _MEANS.items():
            if match := re.search(pattern, str(getattr(holder, attribute, ""))):
                cause = (
                    f"the file holds means ({attribute} has '{match[0]}'), and means cannot bound instants"
                )
                raise InputError(cause, document.name, cure=f"{INSTANTS_CURE} Request ERA5's hourly data.")


def _floats(values: Any) -> Floats:
    filled: Floats = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    return filled


def _axes(document: Document, dataset: Dataset) -> list[str]:
    """The file's names for time, level, latitude and longitude."""
    if absent := [
        f"{title} ({name})" for name, title in _QUANTITIES.items() if name not in dataset.variables
    ]:
        raise InputError(f"the NetCDF file has no {' and no '.join(absent)}", document.name, cure=_CURE)
    dimensions = dataset["t"].dimensions
    axes = [name for names in _AXES for name in names if name in dimensions and name in dataset.variables]
    alike = all(dataset[name].dimensions == dimensions for name in _QUANTITIES)
    if not alike or len(axes) != len(_AXES) or set(dimensions) - {*axes, "expver"} or not dataset["t"].size:
        cause = f"the axes are {', '.join(dimensions)}, not time, pressure level, latitude and longitude"
        raise InputError(cause, document.name, cure=_CURE)
    if getattr(dataset[axes[1]], "long_name", "") == "model_level_number":
        raise InputError("the file is on model levels, not pressure levels", document.name, cure=_CURE)
    epochs = dataset[axes[0]].size
    if epochs > _MOST_EPOCHS or dataset["t"].size > _MOST_IN_AN_EPOCH * epochs:
        raise InputError(
            "the grid is too large to read", document.name, cure="Request a smaller area or span."
        )
    return axes


def _time_s(document: Document, variable: Any) -> Ints:
    from netCDF4 import num2date

    if np.ma.is_masked(variable[:]) or not hasattr(variable, "units"):
        raise InputError("the file's times are missing or have no unit", document.name, cure=_CURE)
    dates = num2date(
        variable[:], variable.units, only_use_cftime_datetimes=False, only_use_python_datetimes=True
    )
    return np.array(dates, "M8[s]").astype(np.int64)


def _samples(dataset: Dataset, axes: list[str], around: Corners) -> Iterator[tuple[slice, Floats]]:
    """A few epochs at a time, by quantity, epoch, level and station. Only the stations' rectangle is read."""
    south, west = around.rows.min(), around.columns.min()
    window = {axes[2]: slice(south, around.rows.max() + 1), axes[3]: slice(west, around.columns.max() + 1)}
    dimensions, count, levels = dataset["t"].dimensions, dataset[axes[0]].size, dataset[axes[1]].size
    cells = max(int(np.ptp(around.rows) + 1) * int(np.ptp(around.columns) + 1), around.rows.size)
    step = max(1, min(_VALUES_AT_ONCE // cells, reference_rows.LEVELS_AT_ONCE) // levels)
    for first in range(0, count, step):
        window[axes[0]] = slice(first, first + step)
        samples = []
        for name in _QUANTITIES:
            block = _floats(dataset[name][tuple(window.get(one, slice(None)) for one in dimensions)])
            block = np.moveaxis(block, [dimensions.index(one) for one in axes], range(-len(axes), 0))
            # A file that mixes final and preliminary data has each epoch under just one `expver`.
            block = np.fmax.reduce(block) if "expver" in dimensions else block
            samples.append(np.vecdot(block[:, :, around.rows - south, around.columns - west], around.weights))
        yield window[axes[0]], np.array(samples)


def _profiles(reading: Reading, site: Site, level_hpa: Floats, samples: Floats) -> tuple[Profiles, Ints]:
    """The usable ones among a station's epochs, and their rows."""
    possible = (samples > _RANGES[:, :1, None]) & (samples < _RANGES[:, 1:, None])
    temperature_k, humidity, geopotential_m = samples[0], samples[1], samples[2] / GRAVITY_M_S2
    height_m = reference_rows.place_of(site).height_msl_m
    whole = (
        possible.all(axis=(0, 2))
        & (np.diff(geopotential_m) > 0).all(axis=1)
        & (geopotential_m[:, -1] > height_m)
    )
    deep = whole & (geopotential_m[:, 0] - height_m > _DEEPEST_M)
    reading.set_aside.update({INCOMPLETE: int((~whole).sum()), TOO_DEEP: int(deep.sum())})
    rows = np.flatnonzero(whole & ~deep)
    pressure_hpa = np.tile(level_hpa, (len(rows), 1))
    vapour_hpa = vapour_pressure_hpa(np.maximum(humidity[rows], 0), pressure_hpa)
    return Profiles(pressure_hpa, temperature_k[rows], vapour_hpa, geopotential_m[rows]), rows
