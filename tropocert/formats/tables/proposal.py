"""Proposes the columns of a table without a header, from its values. The user confirms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.tables.grid import Grid
from tropocert.formats.tables.looks import CLOCK, as_delays_m, as_numbers, like_codes, like_dates

_ROWS_SHOWN = 3
_YEAR, _SIXTY = (1950, 2099), (0, 59)
#: Neighbouring columns that make a time, the longest first, with the range of each.
_SPLIT_TIMES: tuple[dict[str, tuple[float, float]], ...] = (
    {"year": _YEAR, "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": _SIXTY, "second": _SIXTY},
    {"year": _YEAR, "doy": (1, 366), "hour": (0, 24), "minute": _SIXTY, "second": _SIXTY},
    {"year": _YEAR, "doy": (1, 366), "second": (0, 86_400)},
    {"gps_week": (1024, 3000), "second_of_week": (0, 604_800)},
)
#: Decimal years, days from Excel's, the modified Julian, MATLAB's and the Julian zero, and seconds.
_COUNTS = ((1980, 2050), (32_000, 66_000), (726_000, 745_000), (2_447_000, 2_466_000), (3e8, 3e12))


@dataclass(frozen=True)
class Proposal:
    #: By position from 1. Empty if the values leave a doubt.
    columns: dict[str, int]
    #: The table's first rows, with bars between their cells.
    rows: tuple[str, ...]

    @property
    def setting(self) -> str:
        return "columns = { " + ", ".join(f"{key} = {at}" for key, at in self.columns.items()) + " }"

    @property
    def option(self) -> str:
        return "--columns " + ",".join(f"{key}={at}" for key, at in self.columns.items())


class NoHeader(InputError):
    proposal: Proposal


def no_header(grid: Grid, rows: Sequence[list[str]]) -> NoHeader:
    """The cause is the same for every such file, so that a report can give it once."""
    found = Proposal(proposed_columns(rows), tuple(" | ".join(cells)[:150] for cells in rows[:_ROWS_SHOWN]))
    if found.columns:
        advice = f"Its values suggest `columns`. If they are right, set {found.setting}, or {found.option}."
    else:
        advice = "Its values do not show which column is which. Set `columns` by position from 1, with keys"
        advice += " such as time and ztd, time and pressure, or station, lat, lon and height."
    shown = "".join(f"\n    {row}" for row in found.rows)
    plain = grid.error("the table has no header with known names", None, f"It starts:{shown}\n  {advice}")
    error = NoHeader(*plain.args)
    error.proposal = found
    return error


def proposed_columns(rows: Sequence[list[str]]) -> dict[str, int]:
    """For a table's first rows of data: the time, the delay and the station, or nothing if in doubt."""
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    alike = [[cell.strip() for cell in cells[:100]] for cells in rows if len(cells) == width]
    texts = list(zip(*alike, strict=True))
    values = [as_numbers(cells) for cells in texts]
    time = _time(texts, values)
    total = total_among({at: one for at, one in enumerate(values) if at not in time.values()})
    codes = [at for at, cells in enumerate(texts) if like_codes(cells)]
    if not time or total is None or len(codes) > 1 or len(alike) < 0.8 * len(rows):
        return {}
    found = ({"station": codes[0]} if codes else {}) | time | {"ztd": total}
    return {key: at + 1 for key, at in found.items()}


def total_among(values: Mapping[int, Floats]) -> int | None:
    """The only column like delays or, since a hydrostatic delay is like them too, the sum of two others."""
    delays = {at: found for at, one in values.items() if (found := as_delays_m(one)) is not None}
    if len(delays) != 2:
        return next(iter(delays)) if len(delays) == 1 else None
    for total, dry in permutations(delays):
        for wet in values.values():
            same = len(wet) == len(values[total]) == len(values[dry])
            if same and np.allclose(values[dry] + wet, values[total], rtol=1e-3) and wet.any():
                return total
    return None


def _time(texts: Sequence[Sequence[str]], values: list[Floats]) -> dict[str, int]:
    dated = [at for at, cells in enumerate(texts) if like_dates(cells)]
    if len(dated) > 1:
        return {}
    for at in dated:
        if at + 1 < len(texts) and CLOCK.match(texts[at + 1][0]):
            return {"date": at, "time": at + 1}
        clock = {} if ":" in texts[at][0] else _run(values, at + 1, {"hour": (0, 24), "minute": _SIXTY})
        return {"date" if clock else "time": at} | clock
    for at, one in enumerate(values[:3]):
        parts = max((_run(values, at, ranges) for ranges in _SPLIT_TIMES), key=len)
        if parts.keys() & {"day", "doy", "second_of_week"}:
            return parts
        counts = len(one) and any(low < one.min() and one.max() < high for low, high in _COUNTS)
        if counts and np.ptp(one) and as_delays_m(one) is None and np.median(np.diff(one)) >= 0:
            return {"time": at}
    return {}


def _run(values: list[Floats], start: int, ranges: Mapping[str, tuple[float, float]]) -> dict[str, int]:
    """As many of these parts as the columns from `start` hold, in whole numbers."""
    found: dict[str, int] = {}
    for at, (one, (name, (low, high))) in enumerate(zip(values[start:], ranges.items(), strict=False), start):
        # A count of satellites is as small as a minute, but never zero.
        restarts = name not in ("minute", "second") or (len(one) and one.min() == 0)
        if not len(one) or (one % 1).any() or one.min() < low or one.max() > high or not restarts:
            break
        found[name] = at
    return found
