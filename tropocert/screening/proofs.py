"""Proofs of a broken solution that the delays themselves give. They need no weather record.

None of them looks at a residual. Each names the samples that are faulty, and no others.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.models.base import Place
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.continuity import JUMP_INTERVAL_S, LEAST_JUMP_SHARE, LONGEST_STEP_S
from tropocert.screening.observed import HOUR_S, Observed, median, mm, runs, sample
from tropocert.screening.rules import Rules

#: The lowest and the highest pressure ever measured, reduced to sea level.
RECORD_HPA = (870.0, 1085.0)
#: The scale heights of pressure in a column of 215 K and of 310 K.
_SCALE_HEIGHTS_M = (6300.0, 9100.0)
#: About 105 mm of water vapour, thinning more slowly with height than any saturated column does.
WETTEST_M, _WET_SCALE_HEIGHT_M = 0.65, 4000.0
#: An oscillation takes so many reversals over so long, between samples no further apart than this.
FEWEST_REVERSALS, _SHORTEST_OSCILLATION_S, _LONGEST_REVERSAL_S = 6, 3 * HOUR_S, 2 * HOUR_S

ProofKind = Literal["network_step", "oscillation", "unphysical", "disowned", "flagged"]


@dataclass(frozen=True)
class Proof:
    kind: ProofKind
    rows: slice
    text: str


def own_proofs(observed: Observed, rules: Rules) -> list[Proof]:
    """The oscillation is sought among all samples, as its wrong ones may have the small formal errors."""
    found = (_oscillations, _unphysical, _disowned, _flagged)
    return [proof for find in found for proof in find(observed, rules)]


def possible_range_m(place: Place) -> tuple[float, float]:
    """The least and the greatest zenith delay that any air can give at this height."""
    height_m = place.height_msl_m
    thinning = np.sort(np.exp(-height_m / np.array(_SCALE_HEIGHTS_M)))
    low_m, high_m = np.asarray(hydrostatic_delay_m(np.array(RECORD_HPA) * thinning, place.lat_deg, height_m))
    return float(low_m), float(high_m + WETTEST_M * np.exp(-height_m / _WET_SCALE_HEIGHT_M))


def disowned_rows(sigma_m: Floats, rules: Rules) -> Mask:
    with np.errstate(invalid="ignore"):
        return sigma_m > max(rules.disowned_m, rules.formal_error_ratio * median(sample(sigma_m)))


def _disowned(observed: Observed, rules: Rules) -> Iterator[Proof]:
    sigma_m = observed.sigma_m
    if sigma_m is None:
        return
    usual = mm(median(sample(sigma_m)))
    for rows in runs(disowned_rows(sigma_m, rules)):
        text = f"The solution disowns the delay: its formal error reaches {mm(sigma_m[rows].max())}"
        yield Proof("disowned", rows, f"{text} (usual: {usual}).")


def _unphysical(observed: Observed, rules: Rules) -> Iterator[Proof]:
    low_m, high_m = possible_range_m(observed.place)
    for rows in runs((observed.ztd_m < low_m) | (observed.ztd_m > high_m)):
        ztd_m = observed.ztd_m[rows]
        worst_m = ztd_m[np.argmax(np.abs(ztd_m - (low_m + high_m) / 2))]
        text = f"No air gives a delay of {worst_m:.3f} m: at this height it lies between"
        yield Proof("unphysical", rows, f"{text} {low_m:.2f} and {high_m:.2f} m.")


def _jump_limits_m(intervals_s: Ints, rules: Rules) -> Floats:
    return np.asarray(rules.jump_m * np.clip(np.sqrt(intervals_s / JUMP_INTERVAL_S), LEAST_JUMP_SHARE, 1))


def _oscillations(observed: Observed, rules: Rules) -> Iterator[Proof]:
    """Jumps up and down in turn. One quiet step may stand between two, as where two series are shuffled."""
    time_s, steps_m = observed.time_s, np.diff(observed.ztd_m)
    at = np.flatnonzero(np.abs(steps_m) > rules.jump_m * LEAST_JUMP_SHARE)
    intervals_s = time_s[at + 1] - time_s[at]
    at = at[(intervals_s <= _LONGEST_REVERSAL_S) & (np.abs(steps_m[at]) > _jump_limits_m(intervals_s, rules))]
    linked = (steps_m[at[1:]] * steps_m[at[:-1]] < 0) & (np.diff(at) <= 2)
    for chain in runs(linked & (np.diff(time_s[at]) <= 2 * _LONGEST_REVERSAL_S)):
        jumps = at[chain.start : chain.stop + 1]
        first, last = int(jumps[0]), int(jumps[-1]) + 1
        lasts_s = time_s[last] - time_s[first]
        if len(jumps) >= FEWEST_REVERSALS and lasts_s >= _SHORTEST_OSCILLATION_S:
            # A sample at either end stays if it continues the series beyond it.
            rows = slice(first + _joined(time_s, first - 1), last + 1 - _joined(time_s, last))
            text = (
                "No air does this: the delay jumps up and down by about "
                f"{mm(median(np.abs(steps_m[jumps])))}, {len(jumps)} times in {lasts_s / HOUR_S:.0f} hours."
            )
            yield Proof("oscillation", rows, text)


def _joined(time_s: Ints, row: int) -> bool:
    return bool(0 <= row < len(time_s) - 1 and time_s[row + 1] - time_s[row] <= LONGEST_STEP_S)


def _flagged(observed: Observed, rules: Rules) -> Iterator[Proof]:
    """A storm can trip a producer's flag, so the delay must also jump away where it starts, and back."""
    time_s, ztd_m = observed.time_s, observed.ztd_m
    for rows in runs(observed.flagged) if observed.flagged is not None else ():
        ends = np.array([rows.start - 1, rows.stop - 1])
        if all(_joined(time_s, int(row)) for row in ends):
            steps_m, intervals_s = ztd_m[ends + 1] - ztd_m[ends], time_s[ends + 1] - time_s[ends]
            limits_m = _jump_limits_m(intervals_s, rules) * np.sqrt(
                np.maximum(intervals_s / JUMP_INTERVAL_S, 1)
            )
            if steps_m.prod() < 0 and (np.abs(steps_m) > limits_m).all():
                text = (
                    f"The producer flags the delay as poor, and it jumps {mm(abs(steps_m[0]))} away and back."
                )
                yield Proof("flagged", rows, text)
