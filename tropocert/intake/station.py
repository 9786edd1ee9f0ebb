"""One station's data, as a stage sees it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.base import StormTrack
from tropocert.models.base import Model, Place
from tropocert.times import frozen

if TYPE_CHECKING:
    from tropocert.screening.decisions import Decision
    from tropocert.screening.ledger import Findings
    from tropocert.screening.observed import NetworkStep
    from tropocert.screening.weather import Weather


@dataclass(frozen=True)
class DelayRecord:
    """A delay series in time order with no epoch twice. `columns` has `ztd_m`, always finite, and whichever
    other delay columns the files gave."""

    name: str
    time_s: Ints
    columns: dict[str, Floats]

    @property
    def ztd_m(self) -> Floats:
        return self.columns["ztd_m"]


@dataclass(frozen=True)
class Residuals:
    """Model minus reference, in time order. `total_m` is always finite and may be empty.

    The parts are None where the reference or the model does not separate them, and NaN at single epochs that
    lack them. The slant residual is likewise there only for a ray-traced reference.
    """

    time_s: Ints
    total_m: Floats
    hydrostatic_m: Floats | None = None
    wet_m: Floats | None = None
    slant_m: Floats | None = None

    @cached_property
    def sorted_m(self) -> Floats:
        """Sorted once, for all stages."""
        return np.sort(self.total_m)

    def select(self, rows: Mask, time_s: Ints | None = None) -> Residuals:
        """Give the `time_s` of those rows if it is at hand."""
        parts = (
            part if part is None else part[rows] for part in (self.hydrostatic_m, self.wet_m, self.slant_m)
        )
        return Residuals(self.time_s[rows] if time_s is None else time_s, self.total_m[rows], *parts)


@dataclass(frozen=True)
class Neighbour:
    key: str
    place: Place
    distance_km: float
    #: Reads its unscreened reference delays, which costs time: call it only for a station with doubtful days.
    load: Callable[[], DelayRecord]


@dataclass(frozen=True)
class Station:
    key: str
    place: Place
    #: The reference delays before screening.
    reference: DelayRecord
    #: By name, in the study's order. A table of predicted delays appears as a model too.
    models: dict[str, Model]
    #: Each model's residuals before screening, at the epochs where it has a value.
    unscreened: dict[str, Residuals]
    #: After screening: the same objects if nothing was excluded.
    residuals: dict[str, Residuals]
    #: The reference rows that screening kept.
    kept: Mask
    #: The elevation of the reference's slant delays, if it has any.
    elevation_deg: float | None = None
    #: From the paired weather station, quality-checked.
    weather: Weather | None = None
    second_products: Sequence[DelayRecord] = ()
    #: Nearest first.
    neighbours: Sequence[Neighbour] = ()
    storms: Sequence[StormTrack] = ()
    #: The engineer's decisions that name this station.
    decisions: Sequence[Decision] = field(default_factory=tuple)
    #: The instants within its record at which distant stations step together.
    network_steps: Sequence[NetworkStep] = ()
    #: What screening found. None before it.
    screening: Findings | None = None
    #: A trial of leaving some samples out. Its summaries need hold only what `publish` reads.
    trial: bool = False

    def without(self, rows: Mask) -> Station:
        """The station with just these reference rows taken out of every model's screened residuals."""
        time_s, kept, residuals = self.reference.time_s, ~rows, dict(self.unscreened)
        if rows.any():
            kept_s = frozen(time_s[kept])
            for name, whole in self.unscreened.items():
                if len(whole.time_s) == len(time_s):
                    residuals[name] = whole.select(kept, kept_s)
                else:
                    residuals[name] = whole.select(kept[np.searchsorted(time_s, whole.time_s)])
        return replace(self, kept=kept, residuals=residuals)
