"""What screening is given for one station, and the form of what it finds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.base import StormTrack
from tropocert.models.base import Place
from tropocert.results.screening import Pointer as Pointer
from tropocert.screening.weather import Weather
from tropocert.times import DAY_S, day_starts

HOUR_S = 3600
#: A station's usual values are medians, for which this many evenly spread samples are plenty.
SAMPLE_SIZE = 20_000

_Item = TypeVar("_Item", bound=np.generic)


@dataclass(frozen=True)
class Evidence:
    """One kind of evidence on one day, in plain words and in numbers."""

    points_to: Pointer
    text: str
    numbers: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Delays:
    """Finite zenith delays in time order, with no epoch twice."""

    name: str
    time_s: Ints
    ztd_m: Floats


@dataclass(frozen=True)
class Nearby:
    distance_km: float
    load: Callable[[], Delays]

    @cached_property
    def delays(self) -> Delays:
        return self.load()


@dataclass(frozen=True)
class NetworkStep:
    """An instant at which distant stations step together."""

    time_s: int
    size_m: float
    stations: int
    span_km: float
    #: How far the middle of the step lies above the stations' usual level; NaN in a short record.
    middle_m: float


@dataclass(frozen=True)
class Observed:
    """A station's reference delays, of which there is at least one, and all that may bear on them."""

    place: Place
    time_s: Ints
    ztd_m: Floats
    #: Of at least one blind model, at every epoch; NaN where the model has no value.
    residuals_m: dict[str, Floats]
    sigma_m: Floats | None = None
    weather: Weather | None = None
    second_products: Sequence[Delays] = ()
    neighbours: Sequence[Nearby] = ()
    storms: Sequence[StormTrack] = ()
    #: The samples that their producer marks as poor.
    flagged: Mask | None = None
    network_steps: Sequence[NetworkStep] = ()

    def select(self, rows: Mask) -> Observed:
        return replace(
            self,
            time_s=self.time_s[rows],
            ztd_m=self.ztd_m[rows],
            residuals_m={model: residual_m[rows] for model, residual_m in self.residuals_m.items()},
            sigma_m=None if self.sigma_m is None else self.sigma_m[rows],
            flagged=None if self.flagged is None else self.flagged[rows],
        )

    @cached_property
    def days(self) -> tuple[Ints, Ints]:
        """The days with data, counted from 1970, and each one's first row."""
        return day_starts(self.time_s)

    def rows(self, day: int) -> slice:
        return between(self.time_s, day * DAY_S, (day + 1) * DAY_S)


def between(time_s: Ints, start_s: float, end_s: float) -> slice:
    """The rows from `start_s` up to, and without, `end_s`."""
    first, last = np.searchsorted(time_s, [int(start_s), int(end_s)])
    return slice(int(first), int(last))


def runs(rows: Mask) -> list[slice]:
    """Each unbroken stretch of true values."""
    edges = np.flatnonzero(np.diff(rows, prepend=False, append=False)).tolist() if rows.any() else []
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def sample(values: NDArray[_Item]) -> NDArray[_Item]:
    """Evenly spread. The stride shares no factor with a day, so that it favours no time of day."""
    stride = len(values) // SAMPLE_SIZE + 1
    while np.gcd(stride, DAY_S) > 1:
        stride += 1
    return values[::stride]


def median(values: Floats) -> float:
    """Of the finite values, or NaN if there is none."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else np.nan


def interval_s(time_s: Ints) -> float:
    """The usual time between samples. A single sample counts as daily."""
    return float(np.median(sample(time_s[1:]) - sample(time_s[:-1]))) if len(time_s) > 1 else DAY_S


def mm(length_m: float) -> str:
    return f"{length_m * 1000:,.{1 if abs(length_m) < 0.00995 else 0}f} mm"


def clock(time_s: int) -> str:
    return f"{time_s % DAY_S // HOUR_S:02d}:{time_s % HOUR_S // 60:02d}"
