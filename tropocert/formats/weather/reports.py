"""Gathers a weather service's reports, each with its own station and position, into series."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tropocert.formats.base import Reading, Site
from tropocert.formats.places import BAROMETER_MSL, MOVE_KM, MOVE_M, within
from tropocert.formats.weather.rows import CONVERTED, NAN, Values, add_series
from tropocert.times import DAY_S

MOVED = "A station's height changes within a file. A study carries each reading from the height of its day."


class Report(NamedTuple):
    station: str
    time_s: int
    values: Values
    site: Site | None = None
    #: Station pressure worked out from an airport's altimeter setting.
    converted_hpa: float = NAN


def gathered(format_name: str, reports: Iterable[Report | str], *notes: str) -> Reading:
    """One series a station and place. A string is the reason that a row is set aside."""
    reading = Reading(format_name, notes=list(notes))
    by_station: dict[str, list[Report]] = {}
    for report in reports:
        if isinstance(report, str):
            reading.rows_read += 1
            reading.set_aside[report] += 1
        else:
            by_station.setdefault(report.station.strip().upper(), []).append(report)
    for station, reports_there in by_station.items():
        for rows, sites in _stays(reports_there):
            _add_stay(reading, station, rows, sites)
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _stays(rows: list[Report]) -> list[tuple[list[Report], list[Site]]]:
    """A station's rows, apart for each place far from the others, with the position of each row's day.

    Kinds of report from one barometer can state different positions, so a day takes its usual one.
    """
    stated: dict[int, Counter[Site]] = defaultdict(Counter)
    if len(places := {row.site for row in rows if row.site}) < 2:
        return [(rows, list(places))]
    for row in rows:
        if row.site:
            stated[row.time_s // DAY_S][row.site] += 1
    usual = {day: counts.most_common(1)[0][0] for day, counts in stated.items()}
    stays: list[tuple[list[Report], list[Site]]] = []
    site = next(iter(usual.values()))
    for row in rows:
        site = usual.get(row.time_s // DAY_S, site)
        stay = next((one for one in stays if within(one[1][0], site, MOVE_KM, MOVE_M)), None)
        if stay is None:
            stays.append(stay := ([], []))
        stay[0].append(row)
        stay[1].append(site)
    return stays


def _add_stay(reading: Reading, station: str, rows: list[Report], sites: list[Site]) -> None:
    """`sites` has a position for each row, or one for all, or none."""
    time_s = np.array([row.time_s for row in rows], np.int64)
    table, converted_hpa = np.array([row.values for row in rows]), [row.converted_hpa for row in rows]
    # Never a mixture: they differ by the barometer's height over the runway, which passes for weather.
    if 2 * np.isfinite(table[:, 0]).sum() < np.isfinite(converted_hpa).sum():
        table[:, 0] = converted_hpa
        reading.notes.append(CONVERTED)
    heights_m = np.array([site.height_m for site in sites])
    moved = {BAROMETER_MSL: heights_m} if sites and np.ptp(heights_m) > 1 else {}
    reading.notes += [MOVED] * len(moved)
    add_series(reading, station, time_s, table, sites[-1] if sites else None, **moved)
