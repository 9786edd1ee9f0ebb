"""Where the measured spectra come nearest to a process model, or lie furthest above it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tropocert.analysis.dynamics_models import Process, SecondOrder, excess
from tropocert.analysis.dynamics_spectra import Peaks, joined

#: Keeps the margin over residuals that are all zero finite.
_LEAST_EXCESS = 1e-30


@dataclass(frozen=True)
class Demand:
    """What some blocks ask of a model."""

    #: None without a spectrum.
    peaks: Peaks | None
    #: What σ must reach, and the start of the block that asks it, unless the whole record does.
    rms_m: float
    rms_start_s: int | None


@dataclass(frozen=True)
class Contact:
    #: The model's power over the data's; negative if it is no bound.
    margin_db: float
    station: str
    #: None if the station's whole record decides.
    start_s: int | None
    #: None if the variance decides, and not the spectrum.
    frequency_hz: float | None
    stations_outside: int


def merged(demands: Sequence[Demand]) -> Demand:
    peaks = [demand.peaks for demand in demands if demand.peaks]
    widest = max(demands, key=lambda demand: demand.rms_m)
    return Demand(joined(peaks) if peaks else None, widest.rms_m, widest.rms_start_s)


def contact(process: Process, demands: Mapping[str, Demand]) -> Contact | None:
    """None if there is nothing to compare the model with."""
    worst = {key: found for key, demand in demands.items() if (found := _worst(process, demand))}
    if not worst:
        return None
    station = max(worst, key=lambda key: worst[key][0])
    largest, start_s, frequency_hz = worst[station]
    outside = sum(found[0] > 1 for found in worst.values())
    return Contact(-10 * math.log10(max(largest, _LEAST_EXCESS)), station, start_s, frequency_hz, outside)


def _worst(process: Process, demand: Demand) -> tuple[float, int | None, float | None] | None:
    found: list[tuple[float, int | None, float | None]] = []
    if peaks := demand.peaks:
        ratio = excess(process, peaks)
        point = ratio.argmax()
        found.append((float(ratio[point]), int(peaks.start_s[point]), float(peaks.frequency_hz[point])))
    if demand.rms_m and not isinstance(process, SecondOrder):
        found.append(((demand.rms_m / process.sigma_m) ** 2, demand.rms_start_s, None))
    return max(found, key=lambda one: one[0], default=None)
