"""Sums up an archive's outcomes, so that half a million absent days still make a short report."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import get_args

from tropocert.archives.download import Outcome, Status
from tropocert.archives.layouts import ALL
from tropocert.arrays import Json


def tally(outcomes: Iterable[Outcome]) -> Json:
    """Counts by status; each station's missing spans, as [first, last]; and the failed files.

    "data_files" counts those that are here, but for a station list that only came along.
    """
    counts: Counter[str] = Counter()
    spans: dict[str, list[list[str]]] = defaultdict(list)
    before: dict[str, Status] = {}
    failures = []
    data_files = 0
    for outcome in outcomes:
        wanted = outcome.wanted
        subject = wanted.station or ("daily files" if wanted.period else wanted.names[0].rpartition("/")[2])
        data_files += outcome.status in ("downloaded", "present") and not wanted.companion
        counts[outcome.status] += 1
        if outcome.status == "missing" and before.get(subject) == "missing":
            spans[subject][-1][1] = wanted.period
        elif outcome.status == "missing":
            spans[subject].append([wanted.period, wanted.period])
        elif outcome.status == "failed":
            failures.append({"what": f"{subject} {wanted.period}".strip(), "cause": outcome.cause})
        # A day that gave any station's file ends a gap of all stations.
        before[subject] = before[ALL] = outcome.status
    return {
        **{status: counts[status] for status in get_args(Status)},
        "data_files": data_files,
        "gaps": dict(spans),
        "failures": failures,
    }
