"""TU Wien's site-wise VMF1 and VMF3 files: site, MJD, ah, aw, hydrostatic and wet delay, and more.

They give no position. VMF1's last column is the site's height above sea level.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.decoding import decode
from tropocert.formats.places import SAME_KM, SAME_M, within
from tropocert.formats.profiles.rows import WEATHER_MODEL_NOTE, delay_columns, place_of
from tropocert.formats.weather.rows import number, numbered_lines, parsed
from tropocert.models import vmf1
from tropocert.models.base import Split
from tropocert.times import DAY_S, mjd

FORMAT = "vmf-site"
ROLES: tuple[Role, ...] = ("delay",)

NOT_LISTED = "station not listed"
OTHER_HEIGHT = "listed station has another height"
NO_DELAY = "no delay"
NO_VMF3_SLANT = (
    "VMF3 files give zenith delays only: their slant delays would need VMF3's b and c coefficients."
)

_ROW = re.compile(
    r"\S{3,9} +[3-7]\d{4}\.\d+ +0\.001\d{5} +0\.00\d{6} +\d\.\d{4} +-?\d\.\d{4}(?: +-?\d+\.\d+)*\s*"
)
_VMF1_FIELDS = 11
#: The same code can name two places. Heights this far apart would put 15 mm into every residual.
_SAME_HEIGHT_M = 50.0


def sniff(head: str, document: Document) -> bool:
    return bool(_ROW.fullmatch(next((line for line in head.splitlines() if _is_data(line)), "")))


def _is_data(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("!", "#"))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    lines = [(at, line) for at, line in numbered_lines(decode(document, options.encoding)) if _is_data(line)]
    reading = Reading(FORMAT, len(lines), unit="m", notes=[WEATHER_MODEL_NOTE])
    count = len(lines[0][1].split()) if lines else 0
    if options.elevation_deg is not None and count != _VMF1_FIELDS:
        reading.notes.append(NO_VMF3_SLANT)
    listed: dict[str, list[Site]] = defaultdict(list)
    for site in options.sites:
        listed[site.code[:4] if re.fullmatch(r"\w{4}\d\d[A-Z]{3}", site.code) else site.code].append(site)
    # A daily file holds every IGS station, and a study wants a few. The last line shows if it is cut short.
    wanted = [row for row in lines if not listed or row[1].split(maxsplit=1)[0].upper() in listed]
    reading.set_aside[NOT_LISTED] = len(lines) - len(wanted)
    next(parsed(document, lines[-1:], lambda line: _row(line, count)), None)
    by_station: dict[str, list[list[float]]] = defaultdict(list)
    for station, values in parsed(document, wanted, lambda line: _row(line, count)):
        by_station[station].append(values)
    for station, rows in by_station.items():
        _add(reading, station, np.array(rows), listed[station], options.elevation_deg)
    reading.set_aside = +reading.set_aside
    return reading


def _row(line: str, count: int) -> tuple[str, list[float]]:
    station, *fields = line.split()
    if len(fields) + 1 != count or count < 6 or not re.fullmatch(r"-?\d+\.\d{4}|\*+", fields[4]):
        raise ValueError("the line is cut short, or has other columns than the first")
    values = [number(field) for field in fields]
    if not 30_000 < values[0] < 80_000:
        raise ValueError(f"'{fields[0][:20]}' is not a modified Julian date")
    return station.upper(), values


def _add(
    reading: Reading, station: str, table: Floats, sites: list[Site], elevation_deg: float | None
) -> None:
    site = next(iter(sites), None)
    is_vmf1 = table.shape[1] + 1 == _VMF1_FIELDS
    known = (table[:, 3] > 0) & np.isfinite(table[:, 4])
    elsewhere = np.zeros(len(table), bool)
    if site and is_vmf1:
        elsewhere = known & (np.abs(table[:, -1] - place_of(site).height_msl_m) > _SAME_HEIGHT_M)
    reading.set_aside.update({NO_DELAY: int((~known).sum()), OTHER_HEIGHT: int(elsewhere.sum())})
    days, ah, aw, hydrostatic_m, wet_m = table[known & ~elsewhere, :5].T
    time_s = np.rint((days - mjd(0)) * DAY_S).astype(np.int64)
    slant_m = None
    if site and is_vmf1 and elevation_deg is not None:
        # These coefficients were traced from the site's own height, so the height term must vanish.
        place = replace(place_of(site), height_ell_m=0.0)
        factor = vmf1.factors(Split(ah, aw), place, time_s, np.array(elevation_deg))
        slant_m = Split(hydrostatic_m * factor.hydrostatic, wet_m * factor.wet)
    if len(time_s):
        columns = delay_columns(Split(hydrostatic_m, wet_m), slant_m)
        # With its position, a second product cannot be matched to a namesake elsewhere.
        sure = all(one.code == station and within(one, sites[0], SAME_KM, SAME_M) for one in sites)
        reading.series.append(Series(station, time_s, columns, site if sure else None))
