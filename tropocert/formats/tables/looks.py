"""What a column's values look like, whatever its heading. A look asks a question; it seldom settles one."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.numbers import decimal_mark, is_blank, number, plain
from tropocert.formats.tables.times import ORDERS, midnight_s, stamp

CODE = re.compile(r"[A-Z0-9]{4}(?:\d\d[A-Z]{3})?")
#: As long as a code, and usual in the name of a file, a sheet or a column.
_NOT_A_CODE = re.compile(
    r"(?:19|20)\d\d|DATA|GNSS|TROP|ZTDS|SITE|FILE|TEST|LIST|NAME|YEAR|COPY|ERA[5I]|VMF\d|GPT\d|UNB3|MOPS|SAAS"
    r"|MEAN|NOTE|TRUE|NONE|NULL|GOOD|POOR|FAIL|PASS|UNIT|TIME|DATE|ITRF|IG[SB]\d|ZTD\d|COL\d|VAR\d|TODO|OPEN|RAW\d"
    r"|CORR|CALC|FILT|MEAS|DIFF|PRED|INIT|ORIG|FULL|FLAG|H\d\dZ"
)
STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
CLOCK = re.compile(r"\s*\d\d?:\d\d")
#: From a station at 4,500 m to a tropical shore.
_USUAL_ZTD_M = (1.25, 2.85)


def is_code(word: str) -> bool:
    return bool(CODE.fullmatch(word)) and not _NOT_A_CODE.fullmatch(word)


def like_codes(cells: Collection[str]) -> bool:
    filled = {cell.upper() for cell in set(cells) if not is_blank(cell)}
    return bool(filled) and all(is_code(cell) and not cell.isdecimal() for cell in filled)


def like_dates(cells: Sequence[str]) -> bool:
    filled = list(islice((cell for cell in cells if not is_blank(cell)), 5))
    for order in ORDERS if filled else ():
        with suppress(ValueError):
            return all(abs(midnight_s(stamp(cell).date, order)) < 4e9 for cell in filled)
    return False


def as_numbers(cells: Sequence[str]) -> Floats:
    """Of the cells that are not blank. Empty unless nearly all are numbers."""
    with suppress(ValueError):
        return _finite(np.array(cells, float))
    first = islice((cell for cell in cells if not is_blank(cell)), 3)
    if not any(STARTS_AS_NUMBER.match(cell) and ":" not in cell for cell in first):
        return np.empty(0)
    filled = [plain(cell) for cell in cells if not is_blank(cell)]
    decimal, found = decimal_mark(filled) or ".", []
    for cell in filled:
        with suppress(ValueError):
            found.append(number(cell, decimal))
    return _finite(np.array(found if len(found) >= 0.8 * len(filled) else [], float))


def _finite(values: Floats) -> Floats:
    return np.compress(np.abs(values) < 1e30, values)


def as_delays_m(values: Floats) -> Floats | None:
    """In metres, if these may be zenith delays in metres or millimetres.

    A dilution of precision or a wind has the same size, but is coarser than a millimetre or jumps about. A
    year, a week or a row's number has it too, but only ever creeps up or counts.
    """
    values = values[(values > 0) & (values < 9000) & (np.abs(values - 999.5) > 1)]
    for per_metre in (1, 1000) if len(values) else ():
        metres = values / per_metre
        usual = metres[(metres > _USUAL_ZTD_M[0]) & (metres < _USUAL_ZTD_M[1])]
        if len(usual) < 0.9 * len(values):
            continue
        steps_mm = np.diff(usual) * 1000
        fine = (np.abs(usual * 100 - np.rint(usual * 100)) > 1e-4).any()
        counts = per_metre > 1 and np.isin(steps_mm.round(6), (0, 1)).all()
        creeps = per_metre > 1 and 1950 < values[0] < 2100 and (np.abs(steps_mm - 0.05) <= 0.0501).all()
        smooth = len(usual) < 6 or _steps_little(usual)
        return metres if fine and smooth and not counts and not creeps else None
    return None


def _steps_little(values_m: Floats) -> bool:
    """From row to row or, as the rows of several stations may take turns, at some fixed distance."""
    lags = range(1, min(40, len(values_m) // 2))
    return any(np.median(np.abs(values_m[lag:] - values_m[:-lag])) < 0.06 for lag in lags)
