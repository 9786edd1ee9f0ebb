"""The upper envelopes of a station's block spectra, a few blocks at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from tropocert.analysis.dynamics_blocks import BLOCK_DAYS, BLOCK_S, Blocks, weeks_from
from tropocert.analysis.dynamics_spectra import Peaks, densities, hann
from tropocert.arrays import Floats, Ints, Mask

#: A shorter block's last sample fades to the block's mean over this time. A step would add power of its own.
FADE_S = 12 * 3600
#: A block at the end of a long run has half of the taper's power, and is made up for that in full. More would
#: magnify a scrap of data between two outages.
_LEAST_SHARE = 0.5
#: So many samples are transformed together, which keeps them in the processor's cache.
_BATCH = 2**16


def envelopes(blocks: Blocks, values_m: Floats, subsets: Sequence[Mask]) -> tuple[list[Peaks | None], Floats]:
    """Each subset's largest density at every frequency, or None if it has no block; and the mean density."""
    harmonic = np.arange(BLOCK_S // blocks.interval_s // 2 + 1)
    highest = np.full((len(subsets), len(harmonic)), -1.0)
    setter = np.zeros(highest.shape, np.int64)
    total_m2_hz = np.zeros(len(harmonic))
    for batch, density_m2_hz in block_densities(blocks, values_m):
        total_m2_hz += density_m2_hz.sum(axis=0)
        of_all = density_m2_hz.max(axis=0)
        for subset, top, block in zip(subsets, highest, setter, strict=True):
            rows = np.flatnonzero(subset[batch])
            if len(rows):
                # After the first batches, few frequencies can still rise.
                near = np.flatnonzero(of_all > top)
                part = density_m2_hz[rows[:, None], near]
                higher = part.max(axis=0) > top[near]
                top[near[higher]] = part.max(axis=0)[higher]
                block[near[higher]] = batch[rows[part.argmax(axis=0)[higher]]]
    intervals_s = np.full(len(harmonic), blocks.interval_s)
    found = [
        Peaks(harmonic / BLOCK_S, top, intervals_s, blocks.start_s[block]) if subset.any() else None
        for subset, top, block in zip(subsets, highest, setter, strict=True)
    ]
    return found, total_m2_hz / len(blocks.start_s)


def block_densities(blocks: Blocks, values_m: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Some of the blocks, by their place in `blocks.start_s`, and the density of each."""
    weeks_m = weeks_from(values_m)
    size = max(_BATCH // weeks_m.shape[1], 1)
    share = 1 - blocks.totals(np.count_nonzero(blocks.missing, axis=1)) / weeks_m.shape[1]
    whole, shorter = np.flatnonzero(blocks.whole), np.flatnonzero(~blocks.whole)
    for first in range(0, len(whole), size):
        batch = whole[first : first + size]
        yield batch, densities(weeks_m[blocks.first_day[batch]], blocks.interval_s, share[batch])
    if not len(shorter):
        return
    fade = np.ones(values_m.shape)
    fade[blocks.missing] = np.cos(np.pi / 2 * np.minimum(blocks.distance_s / FADE_S, 1)) ** 2
    fades, missing = weeks_from(fade), weeks_from(blocks.missing)
    for first in range(0, len(shorter), size):
        batch = shorter[first : first + size]
        days = blocks.first_day[batch]
        yield batch, densities(_padded(weeks_m[days], ~missing[days], fades[days]), blocks.interval_s)


def largest_rms(blocks: Blocks, values_m: Floats, subset: Mask) -> tuple[float, int | None]:
    """Of these blocks, and that block's start; zero if there is none."""
    if not subset.any():
        return 0.0, None
    square_m2 = blocks.totals(np.einsum("ij,ij->i", values_m, values_m))[subset]
    rms_m = np.sqrt(square_m2.max() / (BLOCK_DAYS * values_m.shape[1]))
    return float(rms_m), int(blocks.start_s[subset][square_m2.argmax()])


def _padded(weeks_m: Floats, measured: Mask, fade: Floats) -> Floats:
    """Shorter blocks, padded with their means and scaled for their share of the taper's power."""
    power = hann(weeks_m.shape[1]) ** 2
    share = (np.einsum("ij,j->i", measured, power) / power.sum())[:, None]
    mean_m = weeks_m.mean(axis=1, where=measured, keepdims=True)
    varying_m = (weeks_m - mean_m) * fade / np.sqrt(np.maximum(share, _LEAST_SHARE))
    return np.asarray(mean_m * np.minimum(share / _LEAST_SHARE, 1) + varying_m)
