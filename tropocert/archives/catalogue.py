"""The public archives: where each keeps its files, and what it calls them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

#: The IGS moved to long file names in GPS week 2238. Its data centres did not all move on that day.
_LONG_NAMES_FROM = date(2022, 11, 27)
_CHANGEOVER = timedelta(days=365)
#: Stands for the monument and country of a station that was given by four characters.
UNKNOWN = "?????"
REST_OF_NAME = r"\d\d[A-Z]{3}"


@dataclass(frozen=True)
class Wanted:
    """One file of an archive."""

    station: str
    #: The day or year that it holds, if any.
    period: str
    #: Below the archive's address. Empty, or ending in a slash.
    folder: str
    #: The names that it may have, the likelier first.
    names: tuple[str, ...]
    #: A copy made before this day may since have grown.
    settled: date = date.min


@dataclass(frozen=True)
class Archive:
    name: str
    url: str
    files: Callable[[Sequence[str], Sequence[date]], Iterator[Wanted]]
    #: Matches its stations' names, of which `example` is one. None if its files are not by station.
    station: re.Pattern[str] | None = None
    example: str = ""
    dated: bool = False


def _igs(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    for day in days:
        for station in stations:
            names = [f"{station[:4].lower()}{day:%j}0.{day:%y}zpd.gz"]
            if station[4:] or day >= _LONG_NAMES_FROM - _CHANGEOVER:
                long = f"IGS0OPSFIN_{day:%Y%j}0000_01D_05M_{station[:4]}{station[4:] or UNKNOWN}_TRO.TRO.gz"
                names.insert(0 if day >= _LONG_NAMES_FROM else 1, long)
            yield Wanted(station[:4], day.isoformat(), f"{day:%Y/%j}/", tuple(names))


def _jpl(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    for day in days:
        for code in _codes(stations):
            name = f"JPS2_SES_FIN_{day:%Y%j}0000_30H_05M_{code}_TRO.TRO.gz"
            yield Wanted(code, day.isoformat(), f"{day:%Y/%j}/", (name,))


def _ngl(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    for year, settled in _years(days):
        for code in _codes(stations):
            yield Wanted(code, str(year), f"{code}/", (f"{code}.{year}.trop.zip",), settled)


def _isd_lite(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    yield Wanted("", "", "", ("isd-history.txt",), date.max)
    for year, settled in _years(days):
        for station in stations:
            yield Wanted(station, str(year), f"isd-lite/{year}/", (f"{station}-{year}.gz",), settled)


def _igra(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    return (Wanted(station, "", "", (f"{station}-data.txt.zip",), date.max) for station in stations)


def _almanac(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    yield Wanted("", "", "", ("current_yuma.alm",), date.max)


def _grids(stations: Sequence[str], days: Sequence[date]) -> Iterator[Wanted]:
    return (Wanted("", "", "", (name,)) for name in ("gpt2_1w.grd", "gpt3_1.grd", "vmf3_ht.m"))


def _codes(stations: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(station[:4] for station in stations))


def _years(days: Sequence[date]) -> list[tuple[int, date]]:
    """A yearly file fills as its year passes, and late data arrives for some months after."""
    return [(year, date(year + 1, 4, 1)) for year in range(days[0].year, days[-1].year + 1)]


_GNSS = re.compile(f"[A-Z0-9]{{4}}({REST_OF_NAME})?")
_GNSS_EXAMPLE = "POTS or POTS00DEU"

ARCHIVES = {
    archive.name: archive
    for archive in (
        Archive(
            "igs",
            "https://cddis.nasa.gov/archive/gnss/products/troposphere/zpd",
            _igs,
            _GNSS,
            _GNSS_EXAMPLE,
            dated=True,
        ),
        Archive(
            "jpl",
            "http://garner.ucsd.edu/pub/measuresESESES_products/Troposphere",
            _jpl,
            _GNSS,
            _GNSS_EXAMPLE,
            dated=True,
        ),
        Archive(
            "ngl", "https://geodesy.unr.edu/gps_timeseries/IGS20/trop", _ngl, _GNSS, _GNSS_EXAMPLE, dated=True
        ),
        Archive(
            "isd-lite",
            "https://www.ncei.noaa.gov/pub/data/noaa",
            _isd_lite,
            re.compile(r"[A-Z0-9]\d{5}-\d{5}"),
            "103790-99999",
            dated=True,
        ),
        Archive(
            "igra",
            "https://www.ncei.noaa.gov/pub/data/igra/data/data-por",
            _igra,
            re.compile(r"[A-Z]{2}[A-Z0-9]{9}"),
            "GMM00010393",
        ),
        Archive("almanac", "https://www.navcen.uscg.gov/sites/default/files/gps/almanac", _almanac),
        Archive("grids", "https://vmf.geo.tuwien.ac.at/codes", _grids),
    )
}
