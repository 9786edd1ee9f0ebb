"""What every delay model takes and gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints


@dataclass(frozen=True)
class Place:
    """Both heights are kept because the models differ in which they take."""

    lat_deg: float
    lon_deg: float
    height_ell_m: float
    height_msl_m: float


@dataclass(frozen=True)
class SurfaceWeather:
    """Measured weather at each epoch, NaN where there is none. The pressure is the sensor's, not reduced."""

    pressure_hpa: Floats
    temperature_k: Floats
    vapour_pressure_hpa: Floats
    height_msl_m: float

    @classmethod
    def absent(cls, time_s: Ints) -> SurfaceWeather:
        nothing = np.full(np.shape(time_s), np.nan)
        return cls(nothing, nothing, nothing, 0.0)


@dataclass(frozen=True)
class Split:
    """A hydrostatic and a wet value at each epoch: zenith delays in metres, or mapping factors."""

    hydrostatic: Floats
    wet: Floats


@dataclass(frozen=True)
class Model:
    """A delay model. A plug-in offers one of these through the `tropocert.models` entry point."""

    name: str
    title: str
    citation: str
    #: (place, time_s, weather) -> zenith delays in metres, NaN where the model has no value.
    zenith: Callable[[Place, Ints, SurfaceWeather | None], Split]
    #: (place, time_s, elevation_deg) -> mapping factors.
    mapping: Callable[[Place, Ints, Floats], Split]
    needs_weather: bool = False
    #: A crude model's residuals say nothing about the reference, so screening ignores it.
    crude: bool = False
    #: Varies with the season alone, so that it can be evaluated a few times a day and interpolated.
    seasonal: bool = False
    #: What an auditor should know of this implementation.
    note: str = ""
    #: The mapping function, as shown beside a slant delay. A substitute says that it is one.
    mapping_name: str = ""
