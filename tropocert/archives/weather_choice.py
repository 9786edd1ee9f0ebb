"""Chooses each GNSS station's weather station, and downloads the years that it needs.

NOAA's lists do not say what a station measures, and GHCNh's does not say when. So the nearest are
downloaded on trial, into a hidden folder, and judged by their content.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tropocert.archives.catalogue import Archive
from tropocert.archives.download import Outcome
from tropocert.archives.layouts import Wanted
from tropocert.archives.request import Need
from tropocert.archives.store import Store, stored_name
from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.formats import registry
from tropocert.formats.base import Limits, ReadOptions, Series, Site
from tropocert.formats.containers import unpack
from tropocert.models.geodesy import distance_km
from tropocert.times import DAY_S

TRIALS = ".weather-trials"
#: A station that covers this much is taken, and no farther one is tried.
GOOD_COVERAGE = 0.8
#: Of one archive for one GNSS station. Those that have no file cost little, and those that have, much.
_MOST_ASKED, _MOST_READ = 12, 4
_QUANTITIES = (("temperature_k",), ("humidity_pct",), ("pressure_hpa", "sea_level_pressure_hpa"))
#: A station and the years of its record, in ISD's list as text or CSV.
_PERIOD = re.compile(r'(?m)^"?(\w{6})[", ]+(\d{5})\b.*\b(\d{4})\d{4}[", ]+(\d{4})\d{4}"?\s*$')
#: The third character of a GHCN name. These networks are of volunteers, who mostly measure only rain.
_RAIN_NETWORKS = ("C", "1")
_FIRST_DAY = date(1970, 1, 1)

Fetch = Callable[[Iterable[Wanted]], list[Outcome]]


@dataclass(frozen=True)
class Choice:
    archive: str
    site: Site
    distance_km: float
    #: The share of the GNSS station's days with temperature, with humidity and with pressure, averaged.
    coverage: float
    files: tuple[str, ...]
    outcomes: tuple[Outcome, ...]


class Chooser:
    """`fetch` downloads files of `archive` into `trials`."""

    def __init__(self, archive: Archive, trials: Store, fetch: Fetch):
        self._archive, self._trials, self._fetch = archive, trials, fetch
        self.listing = fetch(archive.files([], []))
        self.list_files = self._here(self.listing)
        #: Failed and not tried. A choice made despite them might not be the best, so none is.
        self.failures: list[Outcome] = []
        self._sites: list[Site] = []
        self._periods: dict[str, range] = {}
        for name in self.list_files:
            self._read_list(name)
        self._lat_deg = np.array([site.lat_deg for site in self._sites])
        self._lon_deg = np.array([site.lon_deg for site in self._sites])

    def _read_list(self, name: str) -> None:
        named = self._archive.station
        for document in unpack(name, (self._trials.folder / name).read_bytes(), Limits()):
            sites = registry.read(document, "stations", ReadOptions()).sites
            self._sites += [site for site in sites if named and named.fullmatch(site.code)]
            for usaf, wban, first, last in _PERIOD.findall(document.data.decode("latin-1")):
                self._periods[f"{usaf}-{wban}"] = range(int(first), int(last) + 1)

    def best(self, need: Need) -> Choice | None:
        """The nearest that is good, or else the fullest."""
        read: list[Choice] = []
        for site, away_km in self._candidates(need)[:_MOST_ASKED]:
            wanted = (one for one in self._archive.files([site.code], need.days()) if not one.companion)
            outcomes = self._fetch(wanted)
            if lost := [one for one in outcomes if one.status in ("failed", "not_tried")]:
                self.failures += lost
                return None
            if files := self._here(outcomes):
                coverage = _coverage(list(self._series(files)), need)
                read.append(Choice(self._archive.name, site, away_km, coverage, files, tuple(outcomes)))
                if coverage >= GOOD_COVERAGE or len(read) == _MOST_READ:
                    break
        return fullest(read)

    def _candidates(self, need: Need) -> list[tuple[Site, float]]:
        away_km = np.asarray(
            distance_km(need.place.lat_deg, need.place.lon_deg, self._lat_deg, self._lon_deg)
        )
        near = [(self._sites[i], float(away_km[i])) for i in np.flatnonzero(away_km <= need.reach_km)]
        level = [one for one in near if abs(one[0].height_m - need.place.height_msl_m) <= need.reach_height_m]
        years = {day.year for day in need.days()}

        def unlikely(code: str) -> bool:
            """These go last and are not left out, as a list may be out of date."""
            if code in self._periods:
                return sum(year in self._periods[code] for year in years) < GOOD_COVERAGE * len(years)
            return code[:2].isalpha() and code[2] in _RAIN_NETWORKS

        return sorted(level, key=lambda one: (unlikely(one[0].code), one[1], one[0].code))

    def _here(self, outcomes: Iterable[Outcome]) -> tuple[str, ...]:
        got = (one.wanted for one in outcomes if one.status in ("downloaded", "present"))
        names = (stored_name(self._archive.name, wanted, name) for wanted in got for name in wanted.names)
        return tuple(name for name in dict.fromkeys(names) if self._trials.holds(name, date.min))

    def _series(self, files: Iterable[str]) -> Iterator[Series]:
        """Nothing if a file cannot be read, since that file would stop a run."""
        found: list[Series] = []
        try:
            for name in files:
                for document in unpack(name, (self._trials.folder / name).read_bytes(), Limits()):
                    found += registry.read(document, "weather", ReadOptions()).series
        except InputError:
            return
        yield from found


def fullest(choices: Iterable[Choice | None]) -> Choice | None:
    useful = [one for one in choices if one and one.coverage]
    return max(useful, key=lambda one: one.coverage, default=None)


def _coverage(parts: Sequence[Series], need: Need) -> float:
    days = np.array([(day - _FIRST_DAY) // timedelta(1) for day in need.days()])
    shares = []
    for names in _QUANTITIES:
        known = [
            part.time_s[np.isfinite(part.columns[name])] // DAY_S
            for part in parts
            for name in names
            if name in part.columns
        ]
        shares.append(np.isin(days, np.concatenate([days[:0], *known])).mean())
    return float(np.mean(shares))


def described(need: Need, choice: Choice | None) -> Json:
    if choice is None:
        return {"station": need.key, "weather_station": None}
    return {
        "station": need.key,
        "weather_station": choice.site.code,
        "archive": choice.archive,
        "distance_km": round(choice.distance_km, 1),
        "height_difference_m": round(choice.site.height_m - need.place.height_msl_m),
        "coverage": round(choice.coverage, 3),
    }
