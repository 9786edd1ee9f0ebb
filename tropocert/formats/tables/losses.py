"""A large loss of rows is a symptom of a misread table. Exact repeats and marked gaps are none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.tables.body import Body
from tropocert.times import DAY_S

#: Daily solutions of 30 hours, joined, lose a fifth of their rows. Fewer rows than this show nothing.
_SHARE, _FEWEST = 0.25, 4
#: Two solutions for one station agree better than this, so that even a small share must be another station's.
_APART_M, _SHARE_APART = 0.04, 0.02
_TWELVE = "its clock seems to have twelve hours, without AM or PM", "Export the times on a 24-hour clock."


def check_unreadable(body: Body, lacking: Mask, quantity: str, filled: Mask) -> None:
    """`lacking` marks the rows without this quantity, and `filled` those that have a value to lose."""
    lost = lacking & filled
    if (count := np.count_nonzero(lost)) >= _FEWEST and count > _SHARE * np.count_nonzero(filled):
        if quantity == "station":
            cause, cure = f"{body.label('station')} is empty in most rows", "Name the station in every row"
            cause = cause if count > len(body) / 2 else cause.replace("most", f"{count:,}")
        else:
            cause, cure = (
                f"{count:,} of {len(body):,} rows have a value but no time",
                "Give every row its time",
            )
        raise body.error(cause, int(lost.argmax()), f"{cure}, without merged cells.")


def check_skipped(body: Body) -> None:
    """Titles come before rows. Many lines of text in a row are data in some other layout."""
    for one in body.block.breaks[1:]:
        if len(one.lines) > 30 and body.block.skipped["text, not data"] > len(body):
            cause = "most lines are text that does not fit the header, so the file is no plain table"
            raise body.header.grid.error(cause, one.lines[0][0], "Export it as CSV with one header.")


def conflicts(groups: Iterable[tuple[Ints, Floats]], delays: bool) -> tuple[int, Ints, Ints] | None:
    """Of the first group that loses too many rows: its number, those rows, and the rows that they repeat."""
    for at, (time_s, values) in enumerate(groups):
        if (time_s[1:] > time_s[:-1]).all():
            continue
        known = np.flatnonzero(np.isfinite(values))
        order = known[np.lexsort((values[known], time_s[known]))]
        steps = np.diff(values[order])
        lost = np.flatnonzero((np.diff(time_s[order]) == 0) & (steps != 0))
        many = len(lost) > _SHARE * len(known)
        apart = delays and np.count_nonzero(steps[lost] > _APART_M) > max(10, _SHARE_APART * len(known))
        if len(lost) >= _FEWEST and (many or apart):
            return at, order[lost + 1], order[lost]
    return None


def check_repeats(
    body: Body, groups: Sequence[tuple[str, Ints | slice]], time_s: Ints, values: Floats, free: list[int]
) -> None:
    for _, rows in groups if "am_pm" not in body.used else ():
        if _turns_back_at_noon(time_s[rows]):
            raise body.error(_TWELVE[0].replace("its", "the"), None, _TWELVE[1])
    found = conflicts(((time_s[rows], values[rows]) for _, rows in groups), "ztd" in body.used)
    if not found:
        return
    station, rows = groups[found[0]]
    places = np.arange(len(body))[rows]
    lost, kept = places[found[1]], places[found[2]]
    cause = f"{len(lost):,} of the {len(places):,} rows of {station} repeat an epoch with another value"
    why, cure = _likely_cause(body, time_s[rows], lost, kept, free)
    raise body.error(f"{cause}: {why}", int(np.maximum(lost, kept).min()), cure)


def _turns_back_at_noon(time_s: Ints) -> bool:
    """A clock of twelve hours shows even where no epoch comes twice: in order, it steps back within a day."""
    time_s = time_s[:2000]
    steps_s = np.diff(time_s)
    if not len(back := np.flatnonzero(steps_s < 0)) or len(back) > 0.45 * len(steps_s):
        return False
    hours = time_s % DAY_S // 3600
    same_day = time_s[back] // DAY_S == time_s[back + 1] // DAY_S
    usual_s = np.median(steps_s[steps_s >= 0])
    return bool(
        hours.min() >= 1 and hours.max() <= 12 and (same_day & (steps_s[back] == usual_s - DAY_S / 2)).any()
    )


def _likely_cause(body: Body, time_s: Ints, lost: Ints, kept: Ints, free: list[int]) -> tuple[str, str]:
    hours = np.unique(time_s % DAY_S // 3600)
    twelve = hours.max() <= 12 - (hours.min() == 0) and len(hours) > 1 and len(lost) <= len(time_s) / 2
    if twelve and "am_pm" not in body.used:
        return _TWELVE
    telling = [at for at in free if _tells_apart(body, at, lost, kept)]
    hint = f", though {body.label_at(telling[0])} tells the rows apart" if telling else ""
    hourly = "hour" in body.used and "minute" not in body.used
    if len(hours) == 1 or (hourly and not (time_s % 3600).any()):
        part = "minute" if hourly else "time of day"
        cure = "Name it in `columns` as time, hour, minute or second or, if the rows are of several stations,"
        return f"no column is known to hold the {part}{hint}", f"{cure} name theirs as station."
    if telling:
        cure = (
            "Name it in `columns` if it holds the station or a part of the time. Else keep one kind of row."
        )
        return f"{body.label_at(telling[0])} tells them apart", cure
    cure = "Name each row's station, or keep one solution in a file and list the other under `cross_check`."
    return "they may be of several stations or solutions", cure


def _tells_apart(body: Body, at: int, lost: Ints, kept: Ints) -> bool:
    """By few values. Any other measurement differs between two rows as well."""
    ids = body.block.columns[at].ids()
    return bool((ids[lost] != ids[kept]).mean() > 0.9 and ids.max() < max(2, len(ids) / 4))
