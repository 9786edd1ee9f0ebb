"""Tells means from instants, in delays of any format.

A mean hides the hours behind it, so a bound of means is too small for the delay that an aircraft meets.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from tropocert.arrays import Ints
from tropocert.formats.base import Reading, Series
from tropocert.times import DAY_S

#: A delay column: 1 where the file says that the row is a mean over a day or more.
AVERAGED = "averaged"
DECLARED = "The file says that its delays are means over a day or more. A study refuses them as a reference."
MONTHLY = "The delays come once a month or less, as means do. A study refuses them as a reference."
INSTANTS_CURE = "Give the delays behind the means, hourly or at least at single instants."

_MEAN = r"(?:means?|averaged?s?|avg)"
_WHAT = (
    r"(?:daily|day|24 ?h(?:ours?|rs?)?|weekly|monthly|month|seasonal|annual|yearly|ztd|zpd|trotot|delays?)"
)
_OTHER = r"(?:sea|temp|pres|coord|pos)"
_DECLARATION = re.compile(
    rf"\b{_WHAT}\W{{0,3}}{_MEAN}\b(?! ?{_OTHER})|\b{_MEAN} (?!{_OTHER})(?:\w+ ){{0,2}}{_WHAT}\b|time: mean"
    r"|(?:tages|monats|jahres)mittel|(?:media|promedio) (?:diari[ao]|mensual|anual)|[日月年]平?均"
)
#: Daily rows are not always stamped to the second.
_DAILY_S = 0.9 * DAY_S


def is_monthly(time_s: Ints) -> bool:
    """Whether epochs in order keep to about one day of the month, as those of scattered campaigns do not."""
    if len(time_s) < 4 or time_s[-1] - time_s[0] < 27 * DAY_S * (len(time_s) - 1):
        return False
    months = np.diff(time_s) / (30.44 * DAY_S)
    return bool(np.mean((months > 0.5) & (np.abs(months - np.rint(months)) < 0.1)) >= 0.9)


def mark_means(reading: Reading, words: Callable[[], str]) -> None:
    """`words` gives what the file says of itself. It counts only for rows a day or more apart."""
    sparse = [series for series in reading.series if _is_sparse(series)]
    if not sparse:
        return
    if _DECLARATION.search(re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", words()).lower()):
        for series in sparse:
            series.columns[AVERAGED] = np.ones(len(series.time_s))
    if any(AVERAGED in series.columns for series in sparse):
        reading.notes.append(DECLARED)
    elif any(is_monthly(np.unique(series.time_s)) for series in sparse):
        reading.notes.append(MONTHLY)


def _is_sparse(series: Series) -> bool:
    time_s = series.time_s
    first_s = time_s[:3].tolist()
    if len(first_s) == 3 and first_s[0] < first_s[1] < first_s[2] < first_s[0] + _DAILY_S:
        return False
    steps_s = np.diff(np.unique(time_s))
    return bool(np.median(steps_s) >= _DAILY_S) if len(steps_s) else len(time_s) > 0
