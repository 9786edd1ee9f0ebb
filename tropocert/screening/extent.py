"""How much of a day a fault covers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tropocert.screening.continuity import Sign
from tropocert.screening.observed import Observed, median, runs
from tropocert.screening.rules import Rules
from tropocert.screening.second_product import ProductComparison
from tropocert.screening.surface import hydrostatic_m

#: These signs are of the day as a whole.
ALL_DAY = {"constant", "rough", "offset"}
#: A fault that covers more than this share of a day leaves too little to vouch for the rest.
_MOST = 2 / 3


def faulty_rows(
    observed: Observed,
    day: int,
    signs: Sequence[Sign],
    comparisons: Sequence[ProductComparison],
    rules: Rules,
) -> slice:
    """From the first to the last stretch that holds a sign and departs from the level of the day's rest.

    A sample departs if it differs from a second product, or from the day's median where there is none, or
    if it lies below the hydrostatic delay.
    """
    rows = observed.rows(day)
    if any(sign.kind in ALL_DAY for sign in signs):
        return rows
    time_s, ztd_m = observed.time_s[rows], observed.ztd_m[rows]
    departure_m = np.full(len(time_s), np.nan)
    for comparison in comparisons:
        departure_m = np.fmax(departure_m, np.abs(ztd_m - comparison.at(time_s)))
    departure_m = np.where(np.isnan(departure_m), np.abs(ztd_m - median(ztd_m)), departure_m)
    below_m = np.nan_to_num(hydrostatic_m(observed, time_s) - ztd_m)
    departs = (departure_m > rules.second_product_m) | (below_m > 0)
    anchors = below_m > rules.below_hydrostatic_m
    jumps = np.abs(np.diff(ztd_m, prepend=ztd_m[0])) > rules.jump_m
    anchors |= departs & (jumps | np.append(jumps[1:], False))
    anchors[[sign.row - rows.start for sign in signs]] = True
    stretches = [run for run in runs(departs | anchors) if anchors[run].any()]
    first, last = stretches[0].start, stretches[-1].stop
    return rows if last - first > _MOST * len(time_s) else slice(rows.start + first, rows.start + last)
