"""Block spectra: Gallon, Joerger and Pervan (2020), section III.B.

The paper's equation 4 omits the sampling interval. With it, the density is in m²/Hz at any rate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from tropocert.arrays import Floats, Ints, Mask

#: The first harmonic of each band that a figure shows as one point: eight bands to a decade.
_BAND_STARTS = np.unique(np.append(0, np.logspace(0, 6, 49).round().astype(np.int64)))


@dataclass(frozen=True)
class Peaks:
    """Points of block spectra, each with the sampling interval and the start of its block."""

    frequency_hz: Floats
    density_m2_hz: Floats
    interval_s: Ints
    start_s: Ints

    def select(self, rows: Ints | Mask) -> Peaks:
        return Peaks(*(getattr(self, field.name)[rows] for field in fields(self)))


def densities(values_m: Floats, interval_s: float, share: Floats | None = None) -> Floats:
    """The two-sided density of each row, in m²/Hz, from zero frequency up. The row's mean is left in.

    The straight line across a gap has no power at high frequencies. Dividing by the `share` of each row that
    was measured makes up for that.
    """
    count = values_m.shape[-1]
    transform = fft.rfft(values_m * _scaled_hann(count, interval_s), overwrite_x=True)
    density_m2_hz: Floats = np.square(transform.real)
    density_m2_hz += np.square(transform.imag)
    if share is not None and share.min() < 1:
        density_m2_hz *= 1 / share[:, None]
    return density_m2_hz


def hann(count: int) -> Floats:
    return np.sin(np.pi * np.arange(count) / count) ** 2


@lru_cache(maxsize=8)
def _scaled_hann(count: int, interval_s: float) -> Floats:
    return np.asarray(hann(count) * np.sqrt(8 / 3 * interval_s / count))


def joined(parts: Sequence[Peaks]) -> Peaks:
    return Peaks(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Peaks)))


def decisive(peaks: Peaks) -> Peaks:
    """The points that exceed all of higher frequency at their sampling interval.

    A model whose density falls with frequency lies above every point once it lies above these.
    """
    kept = []
    for interval_s in np.unique(peaks.interval_s):
        rows = np.flatnonzero(peaks.interval_s == interval_s)
        rows = rows[np.argsort(-peaks.frequency_hz[rows], kind="stable")]
        highest = np.maximum.accumulate(peaks.density_m2_hz[rows])
        kept.append(rows[np.append(True, highest[1:] > highest[:-1])][::-1])
    return peaks.select(np.concatenate(kept))


def band_peaks(density_m2_hz: Floats) -> Ints:
    """The harmonic at which one spectrum is highest, in each band."""
    edges = [*_band_starts(len(density_m2_hz)), len(density_m2_hz)]
    return np.array([first + density_m2_hz[first:end].argmax() for first, end in pairwise(edges)])


def band_means(values: Floats) -> Floats:
    starts = _band_starts(len(values))
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))


def _band_starts(harmonics: int) -> Ints:
    return _BAND_STARTS[: _BAND_STARTS.searchsorted(harmonics)]
