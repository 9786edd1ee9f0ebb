"""TU Wien's VMF1 and VMF3 grids, one epoch a file, sampled at the listed stations.

The delays refer to the grid's own ellipsoidal heights, which a separate file gives. Each of the four points
around a station is carried to the station's height as in Kouba (2008), and then they are interpolated.
"""

from __future__ import annotations

import io
import re
import warnings
from functools import lru_cache

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series
from tropocert.formats.decoding import decode
from tropocert.formats.profiles.bilinear import corners
from tropocert.formats.profiles.rows import WEATHER_MODEL_NOTE, delay_columns, place_of, sites_to_sample
from tropocert.formats.profiles.vmf_site import NO_DELAY, NO_VMF3_SLANT
from tropocert.formats.weather.rows import epoch_s
from tropocert.models import vmf1
from tropocert.models.base import Split
from tropocert.models.saastamoinen import gravity_factor

FORMAT = "vmf-grid"
ROLES: tuple[Role, ...] = ("delay",)

_KIND = re.compile(r"^! *Data_types: *(VMF1|VMF3|V3GR) *\(lat lon ah aw zhd zwd", re.MULTILINE)
_EPOCH = re.compile(r"^! *Epoch: *(\d{4}) +(\d+) +(\d+) +(\d+) +(\d+)", re.MULTILINE)
_RANGE = re.compile(r"^! *Range/resolution:((?: +-?\d+\.?\d*){6})", re.MULTILINE)
_SCALE = re.compile(r"^! *Scale_factor: *(\S+)", re.MULTILINE)
_WET_SCALE_HEIGHT_M = 2000.0
#: A grid point's hydrostatic delay tells its height to a few hundred metres, whatever the weather.
_SEA_LEVEL_M, _SCALE_HEIGHT_M, _MISFIT_M = 2.3, 8000.0, 400.0
_NOTE = "A row is one listed station at one epoch, carried from the grid's heights to its own (Kouba 2008)."
_OROGRAPHY_CURE = "Set the source's `orography` to TU Wien's orography_ell (VMF1), orography_ell_5x5 or _1x1."


def sniff(head: str, document: Document) -> bool:
    return bool(_KIND.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    try:
        kind, epoch, grid = _parsed(decode(document, options.encoding))
    except ValueError as error:
        raise InputError(str(error), document.name, cure="Download the file again.") from None
    if options.orography is None:
        cause = "the delays refer to the grid's own heights, which the file does not give"
        raise InputError(cause, document.name, cure=_OROGRAPHY_CURE)
    try:
        ground_m = _heights_m(options.orography, grid.shape[:2])
    except ValueError as error:
        raise InputError(f"{options.orography.name} {error}", document.name, cure=_OROGRAPHY_CURE) from None
    with np.errstate(all="ignore"):
        misfit_m = np.abs(_SCALE_HEIGHT_M * np.log(_SEA_LEVEL_M / grid[..., 4]) - ground_m)
    if not np.mean(misfit_m < _MISFIT_M) > 0.85:
        cause = f"its hydrostatic delays do not follow the heights in {options.orography.name}"
        raise InputError(cause, document.name, cure=_OROGRAPHY_CURE)

    around = corners(grid[:, 0, 0], grid[0, :, 1], sites_to_sample(document, options))
    places = [place_of(site) for site in around.sites]
    height_m = np.array([place.height_ell_m for place in places])[:, None]
    lat_deg, _, ah, aw, hydrostatic_m, wet_m = np.moveaxis(grid[around.rows, around.columns, :6], -1, 0)
    grid_m = ground_m[around.rows, around.columns]
    pressure_ratio = (1 - 2.26e-5 * (height_m - grid_m)) ** 5.225
    hydrostatic_m = np.where(hydrostatic_m > 0, hydrostatic_m, np.nan) * pressure_ratio
    hydrostatic_m *= gravity_factor(lat_deg, grid_m) / gravity_factor(lat_deg, height_m)
    wet_m = wet_m * np.exp((grid_m - height_m) / _WET_SCALE_HEIGHT_M)
    values = np.vecdot(np.array([ah, aw, hydrostatic_m, wet_m]), around.weights)

    reading = Reading(FORMAT, len(places), unit="m", notes=[_NOTE, WEATHER_MODEL_NOTE])
    time_s = np.array([epoch])
    if options.elevation_deg is not None and kind != "VMF1":
        reading.notes.append(NO_VMF3_SLANT)
    for site, place, row in zip(around.sites, places, values.T[:, :, None], strict=True):
        if not np.isfinite(row).all():
            reading.set_aside[NO_DELAY] += 1
            continue
        zenith_m, slant_m = Split(row[2], row[3]), None
        if options.elevation_deg is not None and kind == "VMF1":
            factor = vmf1.factors(Split(row[0], row[1]), place, time_s, np.array(options.elevation_deg))
            slant_m = Split(zenith_m.hydrostatic * factor.hydrostatic, zenith_m.wet * factor.wet)
        reading.series.append(Series(site.code, time_s, delay_columns(zenith_m, slant_m), site))
    return reading


def _parsed(text: str) -> tuple[str, int, Floats]:
    """The kind of product, its epoch, and its columns by latitude and longitude."""
    head = text[:2000]
    kind, epoch, extent, scale = (pattern.search(head) for pattern in (_KIND, _EPOCH, _RANGE, _SCALE))
    if not (kind and epoch and extent) or (scale and float(scale[1]) != 1):
        raise ValueError(
            "the header lacks a VMF grid's data types, epoch or range, or its scale factor is not 1"
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(io.StringIO(text), comments="!", ndmin=2)
    except ValueError:
        raise ValueError("the grid is cut short, or is not a whole table of numbers") from None
    south, north, west, east, lat_step, lon_step = map(float, extent[1].split())
    rows = round(abs(north - south) / lat_step) + 1 if lat_step else 0
    # VMF1 states a range up to 360°, and leaves that meridian out.
    columns = min(round((east - west) / lon_step) + 1, round(360 / lon_step)) if lon_step else 0
    if (
        len(table) != rows * columns
        or table.shape[1] < 6
        or not re.search(r"(\.\d{4}|\n)[ \t]*\Z", text[-200:])
    ):
        raise ValueError(
            f"the grid is cut short: it has {len(table):,} of {rows * columns:,} points, or half a line"
        )
    grid = np.where(np.isfinite(table), table, np.nan).reshape(rows, columns, -1)
    if (
        np.ptp(grid[..., 0], axis=1).any()
        or np.ptp(grid[..., 1], axis=0).any()
        or grid[0, 0, 0] < grid[-1, 0, 0]
    ):
        raise ValueError("the grid's points are not in rows of latitude from the north")
    return kind[1], epoch_s(*map(int, epoch.groups())), grid


@lru_cache(maxsize=2)
def _heights_m(orography: Document, shape: tuple[int, int]) -> Floats:
    """One number a grid point. VMF1's file has six more at its head, and repeats Greenwich at 360°."""
    try:
        numbers = np.array(orography.data.split(), np.float64)
    except ValueError:
        raise ValueError("is not a list of heights") from None
    rows, columns = shape
    if len(numbers) == 6 + rows * (columns + 1):
        return numbers[6:].reshape(rows, columns + 1)[:, :-1]
    if len(numbers) != rows * columns:
        raise ValueError(f"has {len(numbers):,} heights, and the grid has {rows * columns:,} points")
    return numbers.reshape(shape)
