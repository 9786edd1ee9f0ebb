"""What the University of Wyoming's text and CSV soundings share."""

from __future__ import annotations

import re

import numpy as np

from tropocert.analysis.soundings import Levels
from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.weather.rows import epoch_s
from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa

_WMO_NUMBER = r"(?<!\d)(\d{5})(?!\d)"
_CALL_SIGN = r"^([A-Z]{3,4})[-_]?(?:19|20)\d\d"
_TIME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_]?(\d\d)[-_]?(\d\d)[-_T ]?(\d\d)(?:00)?(?!\d)")


def _file_name(document: Document) -> str:
    return re.split(r"[/\\!]", document.name)[-1]


def named_station(document: Document, options: ReadOptions) -> str:
    if options.station:
        return options.station.upper()
    patterns = [options.station_from_name] if options.station_from_name else [_WMO_NUMBER, _CALL_SIGN]
    match = next(filter(None, (re.search(pattern, _file_name(document)) for pattern in patterns)), None)
    if not (match and (station := match[1] if match.re.groups else match[0])):
        cure = "Put its five-digit WMO number in the name, or set the source's `station`."
        raise InputError(
            "neither the sounding nor the file's name says which station it is", document.name, cure=cure
        )
    return station.upper()


def named_time_s(document: Document) -> int:
    cure = "Put the UTC date and hour in the name, as in 94578_2016010100.txt."
    match = _TIME.search(_file_name(document))
    if not match:
        raise InputError("neither the sounding nor the file's name gives its time", document.name, cure=cure)
    try:
        return epoch_s(*map(int, match.groups()))
    except ValueError as error:
        raise InputError(f"in the file's name, {error}", document.name, cure=cure) from None


def levels(table: Floats) -> Levels:
    """From columns of hPa, geopotential metres, temperature and dew point in °C, and humidity in per cent.

    Standard levels under the ground come first, without a temperature; the first with one is the surface.
    """
    pressure_hpa, geopotential_m, temperature_c, dew_point_c, humidity_pct = table[
        np.logical_or.accumulate(np.isfinite(table[:, 2]))
    ].T
    temperature_k = temperature_c + ZERO_CELSIUS_K
    with np.errstate(all="ignore"):
        from_humidity_hpa = humidity_pct / 100 * saturation_hpa(temperature_k)
        vapour_hpa = np.where(
            np.isnan(dew_point_c), from_humidity_hpa, saturation_hpa(dew_point_c + ZERO_CELSIUS_K)
        )
    return Levels(pressure_hpa, geopotential_m, temperature_k, vapour_hpa)
