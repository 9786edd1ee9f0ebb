"""Where each archive keeps its files, and what it calls them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

#: The IGS moved to long file names in GPS week 2238. Its data centres did not all move on that day.
_LONG_NAMES_FROM = date(2022, 11, 27)
_CHANGEOVER = timedelta(days=365)
#: TU Wien's site-wise VMF3 comes from ERA-Interim before this year, and from operational analyses after.
_VMF3_OPERATIONAL_FROM = 2008
_RECENT_STORMS_FROM = 1980
#: Stands for the monument and country of a station that was given by four characters.
UNKNOWN = "?????"
REST_OF_NAME = r"\d\d[A-Z]{3}"
#: Stands for whichever stations a day's folder holds.
ALL = "ALL"

Stations = Sequence[str]
Days = Sequence[date]


@dataclass(frozen=True)
class Wanted:
    """One file of an archive."""

    station: str
    #: The day or year that it holds, if any.
    period: str
    #: Below the archive's address. Empty, or ending in a slash.
    folder: str
    #: The paths below that folder that it may have, the likelier first. It is stored under the last part.
    names: tuple[str, ...]
    #: A copy made before this day may since have grown.
    settled: date = date.min
    #: A station list that comes along with the data, and is of no use without it.
    companion: bool = False
    #: Set if this stands for all the folder's files that match. The last group that matches is the station.
    every: re.Pattern[str] | None = None


def igs(stations: Stations, days: Days) -> Iterator[Wanted]:
    for day in days:
        before, after = f"IGS0OPSFIN_{day:%Y%j}0000_01D_05M_", "_TRO.TRO.gz"
        short = f"{day:%j}0.{day:%y}zpd.gz"
        if ALL in stations:
            yield _every(
                day, rf"{before}(\w{{4}}){REST_OF_NAME}{re.escape(after)}|(\w{{4}}){re.escape(short)}"
            )
            continue
        for station in stations:
            names = [station[:4].lower() + short]
            if station[4:] or day >= _LONG_NAMES_FROM - _CHANGEOVER:
                long = f"{before}{station[:4]}{station[4:] or UNKNOWN}{after}"
                names.insert(0 if day >= _LONG_NAMES_FROM else 1, long)
            yield Wanted(station[:4], day.isoformat(), f"{day:%Y/%j}/", tuple(names))


def jpl(stations: Stations, days: Days) -> Iterator[Wanted]:
    for day in days:
        before, after = f"JPS2_SES_FIN_{day:%Y%j}0000_30H_05M_", "_TRO.TRO.gz"
        if ALL in stations:
            yield _every(day, rf"{before}(\w{{4}}){re.escape(after)}")
            continue
        for code in _codes(stations):
            yield Wanted(code, day.isoformat(), f"{day:%Y/%j}/", (before + code + after,))


def ngl(stations: Stations, days: Days) -> Iterator[Wanted]:
    for year in _years(days):
        for code in _codes(stations):
            yield Wanted(code, str(year), f"{code}/", (f"{code}.{year}.trop.zip",), _settled(year))


def vmf3(stations: Stations, days: Days) -> Iterator[Wanted]:
    yield _companion("station_coord_files/gnss.ell")
    for day in days:
        runs = ("OP", "EI") if day.year >= _VMF3_OPERATIONAL_FROM else ("EI", "OP")
        names = tuple(f"VMF3_{run}/daily/{day:%Y}/{day:%Y%j}.vmf3_g" for run in runs)
        yield Wanted("", day.isoformat(), "trop_products/GNSS/VMF3/", names)


def isd_lite(stations: Stations, days: Days) -> Iterator[Wanted]:
    """The second names are those of NCEI's former layout, which mirrors may keep."""
    yield _companion("isd-history.csv", "isd-history.txt")
    for year in _years(days):
        for station in stations:
            name = f"{year}/{station}-{year}.gz"
            yield Wanted(station, str(year), "isd-lite/", (f"data/{name}", name), _settled(year))


def ghcnh(stations: Stations, days: Days) -> Iterator[Wanted]:
    yield _companion("doc/ghcnh-station-list.txt")
    for year in _years(days):
        for station in stations:
            name = f"GHCNh_{station}_{year}.psv"
            yield Wanted(station, str(year), f"access/by-year/{year}/psv/", (name,), _settled(year))


def storms(stations: Stations, days: Days) -> Iterator[Wanted]:
    """The whole record is over twice the size, so it is the first choice only where the dates need it."""
    spans = ["ALL"] if days and days[0].year < _RECENT_STORMS_FROM else ["since1980", "ALL"]
    names = tuple(f"ibtracs.{span}.list.v04r01.csv" for span in spans)
    yield Wanted("", "", "", names, _settled(days[-1].year) if days else date.max)


def igra(stations: Stations, days: Days) -> Iterator[Wanted]:
    return (Wanted(station, "", "", (f"{station}-data.txt.zip",), date.max) for station in stations)


def igs_stations(stations: Stations, days: Days) -> Iterator[Wanted]:
    yield Wanted("", "", "", ("IGSNetwork.csv",), date.max)


def ngl_stations(stations: Stations, days: Days) -> Iterator[Wanted]:
    yield Wanted("", "", "", ("llh.out",), date.max)


def almanac(stations: Stations, days: Days) -> Iterator[Wanted]:
    yield Wanted("", "", "", ("current_yuma.alm",), date.max)


#: By the key of [grids] that takes each.
GRID_FILES = {"gpt2w": "gpt2_1w.grd", "gpt3": "gpt3_1.grd", "vmf3": "vmf3_ht.m"}


def grids(stations: Stations, days: Days) -> Iterator[Wanted]:
    return (Wanted("", "", "", (name,)) for name in GRID_FILES.values())


def _every(day: date, names: str) -> Wanted:
    return Wanted(ALL, day.isoformat(), f"{day:%Y/%j}/", (), every=re.compile(names, re.ASCII))


def _companion(*names: str) -> Wanted:
    return Wanted("", "", "", names, date.max, companion=True)


def _codes(stations: Stations) -> list[str]:
    return list(dict.fromkeys(station[:4] for station in stations))


def _years(days: Days) -> list[int]:
    return sorted({day.year for day in days})


def _settled(year: int) -> date:
    """A yearly file fills as its year passes, and late data arrives for some months after."""
    return date(year + 1, 4, 1)
