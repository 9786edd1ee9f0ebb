"""Stations that did not always stand in one place.

A weather station keeps its name, and its readings are carried to the one height that a study knows it by.
A GNSS station that moved up or down for good becomes two stations, since a delay cannot be carried exactly.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.formats.base import Site
from tropocert.formats.places import (
    BAROMETER_ELL,
    BAROMETER_MSL,
    MOVE_KM,
    MOVE_M,
    SAME_KM,
    SAME_M,
    DatedSite,
    site_on,
    within,
)
from tropocert.intake.catalogue import Located
from tropocert.models.base import Place
from tropocert.screening.weather_quality import LAPSE_K_M, SEA_LEVEL_K, pressure_ratio
from tropocert.times import DAY_S

ELSEWHERE = "weather sensor far from the station's usual position"
#: Less than this is a matter of surveys, and a tenth of a hectopascal.
_LEVEL_M = 1.0
#: A barometer that is given only a height stands at the antenna, on the same building or hill.
_ON_SITE_M = 150.0
#: A height that is stated for less time may be a slip in a header.
_LASTING_S = 30 * DAY_S

Entry = tuple[Site, str]


@dataclass(frozen=True)
class Carried(Located):
    """A piece of weather, and how far its station's place lies above its sensor."""

    place: Place
    #: (from when, metres), in order; the first holds before its time too. None where it stood far away.
    rises_m: tuple[tuple[int, float | None], ...]


def span_s(pieces: Sequence[Located]) -> tuple[int, int]:
    return min(one.piece.first_s for one in pieces), max(one.piece.last_s for one in pieces)


def in_turn(*groups: Sequence[Located]) -> bool:
    """Whether each group of pieces ends before the next begins, give or take a day."""
    return all(one[1] <= later[0] + DAY_S for one, later in pairwise(sorted(map(span_s, groups))))


def are_eras(groups: Sequence[Sequence[Located]]) -> bool:
    """Whether one source states these positions one after another, so that the antenna did move."""
    sources = set.intersection(*({one.source for one in group} for group in groups)) if groups else set()
    return len(groups) > 1 and bool(sources) and in_turn(*groups)


def is_lasting(pieces: Sequence[Located]) -> bool:
    first_s, last_s = span_s(pieces)
    return last_s - first_s >= _LASTING_S or isinstance(pieces[0].piece.site, DatedSite)


def history_of(entries: Sequence[Entry]) -> list[DatedSite]:
    return sorted((site for site, _ in entries if isinstance(site, DatedSite)), key=lambda one: one.since_s)


def usual_site(history: Sequence[DatedSite], pieces: Sequence[Located]) -> Site:
    """Where the station stood for most of these rows."""
    rows: Counter[Site] = Counter()
    for piece in (one.piece for one in pieces):
        for time_s in np.linspace(piece.first_s, piece.last_s, 25).tolist():
            rows[site_on(history, round(time_s))] += piece.rows
    return rows.most_common(1)[0][0]


def as_of(entries: Sequence[Entry], pieces: Sequence[Located]) -> list[Entry]:
    """The entries, less those that belong to another time than most of these rows."""
    if not (history := history_of(entries)):
        return list(entries)
    usual = usual_site(history, pieces)
    others = [site for site in history if not within(site, usual, SAME_KM, SAME_M)]
    return [
        (site, file)
        for site, file in entries
        if site == usual
        or not (isinstance(site, DatedSite) or any(within(site, one, SAME_KM, _LEVEL_M) for one in others))
    ]


def listed_rises_m(history: Sequence[DatedSite], usual: Site) -> tuple[tuple[int, float | None], ...]:
    return tuple(
        (site.since_s, usual.height_m - site.height_m if within(site, usual, MOVE_KM, MOVE_M) else None)
        for site in dict.fromkeys(history)
    )


def carry(located: Carried, time_s: Ints, columns: dict[str, Floats]) -> Mask:
    """Bring one piece's readings to its station's height. Returns the rows voided as too far from it."""
    since_s, rises_m = zip(*located.rises_m, strict=True)
    rise_m = np.array(rises_m, float)[np.maximum(np.searchsorted(since_s, time_s, "right") - 1, 0)]
    if BAROMETER_MSL in columns:
        stated_m = located.place.height_msl_m - columns.pop(BAROMETER_MSL)
        rise_m = np.where(np.isnan(stated_m), rise_m, stated_m)
    air_rise_m = rise_m
    if BAROMETER_ELL in columns:
        stated_m = located.place.height_ell_m - columns.pop(BAROMETER_ELL)
        rise_m = np.where(
            np.abs(stated_m) > _ON_SITE_M, np.nan, np.where(np.isnan(stated_m), rise_m, stated_m)
        )
    far: Mask = np.isnan(rise_m)
    if (np.abs(rise_m) > _LEVEL_M).any() and "pressure_hpa" in columns:
        # Temperature often comes in another piece, or is not yet checked: 10 K cost 0.4 hPa each 100 m.
        standard_k = SEA_LEVEL_K - LAPSE_K_M * (located.place.height_msl_m - rise_m)
        measured_k = columns.get("temperature_k", standard_k)
        air_k = np.where(np.abs(measured_k - standard_k) < 60, measured_k, standard_k)
        columns["pressure_hpa"] = columns["pressure_hpa"] * pressure_ratio(air_k, rise_m)
    if (np.abs(air_rise_m) > _LEVEL_M).any() and "temperature_k" in columns:
        columns["temperature_k"] = columns["temperature_k"] - LAPSE_K_M * air_rise_m
    if far.any():
        columns |= {name: np.where(far, np.nan, values) for name, values in columns.items()}
    return far
