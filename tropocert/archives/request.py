"""Checks what the user asks for, before any connection is made."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from urllib.parse import urlsplit

from tropocert.archives.catalogue import ARCHIVES, GROUPS, NAMES, WEATHER, Archive
from tropocert.archives.layouts import ALL, Wanted
from tropocert.errors import InputError
from tropocert.models.base import Place
from tropocert.text import suggestion

_FIRST_DAY = date(1900, 1, 1)


@dataclass(frozen=True)
class Need:
    """A GNSS station of the study that something is fetched for."""

    key: str
    code: str
    place: Place
    #: The first and last day of each part of its record.
    spans: tuple[tuple[date, date], ...]
    #: How far from it, and how far above or below, the study pairs a weather station.
    reach_km: float
    reach_height_m: float

    def days(self) -> list[date]:
        return sorted({day for first, last in self.spans for day in _span(first, last)})


@dataclass(frozen=True)
class Request:
    archive: Archive
    url: str
    stations: list[str]
    days: list[date]
    #: Stands in for the stations and days, where each station has its own days.
    needs: Sequence[Need] = ()
    #: The address to fall back to. A mirror has none: it is used as it is given.
    plain_url: str | None = None

    def files(self) -> Iterator[Wanted]:
        if not self.needs:
            return self.archive.files(self.stations, self.days)
        days: dict[str, set[date]] = defaultdict(set)
        for need in self.needs:
            days[need.code].update(need.days())
        return (file for code in days for file in self.archive.files([code], sorted(days[code])))


class Order:
    """A whole command. Each archive takes the stations whose names are of its kind.

    `for_study` says that a study will give the stations and dates that are not named.
    """

    def __init__(
        self,
        archives: Iterable[str] | str,
        stations: Iterable[str] | str,
        dates: tuple[date | str | None, date | str | None],
        base_urls: Mapping[str, str],
        for_study: bool,
    ):
        words = _words(archives, str.lower)
        if not words:
            raise InputError("no archive is named", cure=f"Choose from: {', '.join(NAMES)}.")
        self._urls = _mirrors(base_urls, words)
        names = _words(stations, str.upper)
        # A station given by both its names is fetched once.
        self._names = [one for one in names if not any(len(long) == 9 and long[:4] == one for long in names)]
        self._for_study = for_study
        chosen = list(dict.fromkeys(name for word in words if word != WEATHER for name in _members(word)))
        #: The archives in which weather stations are to be chosen, and those that are fetched as they are.
        self.choosing = [
            self._request(ARCHIVES[name], [], [])
            for name in GROUPS[WEATHER]
            if (WEATHER in words and (name in self._urls or self._urls.keys().isdisjoint(GROUPS[WEATHER])))
            or (for_study and name in chosen and not self._own(ARCHIVES[name]))
        ]
        self._archives = [
            ARCHIVES[name] for name in chosen if all(name != one.archive.name for one in self.choosing)
        ]
        #: What the dates allow. Without a study, the archives that go by date need both.
        self.span = _dates(*dates, required=not for_study and any(one.dated for one in self._archives))
        self._check_stations()

    def _own(self, archive: Archive) -> list[str]:
        if ALL in self._names and archive.listed:
            return [ALL]
        return [name for name in self._names if archive.station and archive.station.fullmatch(name)]

    def _check_stations(self) -> None:
        for archive in self._archives:
            if archive.station and not self._own(archive) and not (self._for_study and archive.dated):
                also = ", or all" if archive.listed else ""
                also += ", or --for with your study or data" if archive.dated else ""
                cure = f"Give --stations, with names such as {archive.example}{also}."
                raise InputError(f"no station is named in the way that {archive.name} names them", cure=cure)
        for name in self._names:
            if not any(archive.knows(name) for archive in self._archives):
                examples = "; ".join(dict.fromkeys(one.example for one in self._archives if one.example))
                cure = f"Their names are like: {examples}." if examples else "Leave out --stations."
                raise InputError(f"'{name}' is not a station's name in any of these archives", cure=cure)

    def requests(self, needs: Sequence[Need]) -> list[Request]:
        if self._for_study:
            days = sorted({day for need in needs for day in need.days()})
        else:
            days = _span(*self.span) if self.span[0] > date.min else []
        found = []
        for archive in self._archives:
            own, named = self._own(archive), archive.station
            usable = [need for need in needs if named and not own and named.fullmatch(need.code)]
            if named and not own and not usable:
                cause = f"no station of the study is named in the way that {archive.name} names them"
                raise InputError(cause, cure=f"Give --stations, with names such as {archive.example}.")
            found.append(replace(self._request(archive, own, days), needs=usable))
        return found

    def _request(self, archive: Archive, stations: list[str], days: list[date]) -> Request:
        mirror = self._urls.get(archive.name)
        return Request(
            archive, mirror or archive.url, stations, days, (), None if mirror else archive.plain_url
        )


def _mirrors(base_urls: Mapping[str, str], words: list[str]) -> dict[str, str]:
    """By archive. One that is given for a group serves those of its members that have none of their own."""
    given = sorted(base_urls.items(), key=lambda item: item[0].lower() not in GROUPS)
    urls = {name: _checked_url(url) for word, url in given for name in _members(word.lower())}
    if spare := sorted(urls.keys() - {name for word in words for name in _members(word)}):
        raise InputError(f"--base-url is given for {spare[0]}, which is not among the archives to fetch")
    return urls


def _words(given: Iterable[str] | str, cased: Callable[[str], str]) -> list[str]:
    text = given if isinstance(given, str) else " ".join(given)
    return list(dict.fromkeys(cased(text).replace(",", " ").split()))


def _members(word: str) -> tuple[str, ...]:
    if word not in NAMES:
        raise InputError(f"there is no archive called '{word}'", cure=suggestion(word, NAMES))
    return GROUPS.get(word, (word,))


def _checked_url(url: str) -> str:
    """It goes into the log and the manifest, so it may hold no secret."""
    if "@" in url or "?" in url:
        cure = "Give the folder's plain address, and put any login in ~/.netrc."
        raise InputError(
            "--base-url holds a login or a query, which would be recorded in the dossier", cure=cure
        )
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https", "ftp") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not (sound and re.fullmatch(r"[!$-~]+", url)):
        raise InputError(f"'{url}' is not an address", cure="Begin it with https://, http:// or ftp://.")
    return parts.geturl()


def _dates(start: date | str | None, end: date | str | None, required: bool) -> tuple[date, date]:
    if required and (start is None or end is None):
        cure = "Give --start and --end, such as 2021-01-31 or 2021, or --for with your study or data."
        raise InputError("the dates are not given", cure=cure)
    first = date.min if start is None else _day(start, "01-01")
    last = date.max if end is None else _day(end, "12-31")
    if last < first:
        raise InputError(f"the end, {last}, is before the start, {first}")
    if start is not None and not _FIRST_DAY <= first <= date.today():
        raise InputError(f"no archive holds {first}", cure="Give a start between 1900 and today.")
    return first, min(last, date.today())


def _span(first: date, last: date) -> list[date]:
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def _day(given: date | str, in_year: str) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    try:
        return date.fromisoformat(f"{given}-{in_year}" if len(given) == len("YYYY") else given)
    except ValueError:
        raise InputError(f"'{given}' is not a date", cure="Write it as 2021-01-31, or give a year.") from None
