"""Checks what the user asks for, before any connection is made."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from urllib.parse import urlsplit

from tropocert.archives.catalogue import ARCHIVES, Archive, Wanted
from tropocert.errors import InputError
from tropocert.text import suggestion

_FIRST_DAY = date(1900, 1, 1)


@dataclass(frozen=True)
class Request:
    archive: Archive
    url: str
    stations: list[str]
    days: list[date]

    def files(self) -> Iterator[Wanted]:
        return self.archive.files(self.stations, self.days)


def requests(
    archives: Iterable[str] | str,
    stations: Iterable[str] | str,
    start: date | str | None,
    end: date | str | None,
    base_urls: Mapping[str, str],
) -> list[Request]:
    """Each archive takes the stations whose names are of its kind."""
    chosen = [_archive(name) for name in _words(archives, str.lower)]
    if not chosen:
        raise InputError("no archive is named", cure=f"Choose from: {', '.join(ARCHIVES)}.")
    urls = {_archive(name.lower()).name: _checked_url(url) for name, url in base_urls.items()}
    if spare := sorted(urls.keys() - {archive.name for archive in chosen}):
        raise InputError(f"--base-url is given for {spare[0]}, which is not among the archives to fetch")
    names = _words(stations, str.upper)
    # A station given by both its names is fetched once.
    names = [name for name in names if not any(len(other) == 9 and other[:4] == name for other in names)]
    days = _days(start, end) if any(archive.dated for archive in chosen) else []
    found = []
    for archive in chosen:
        own = [name for name in names if archive.station and archive.station.fullmatch(name)]
        if archive.station and not own:
            cure = f"Give --stations, with names such as {archive.example}."
            raise InputError(f"no station is named in the way that {archive.name} names them", cure=cure)
        found.append(Request(archive, urls.get(archive.name, archive.url), own, days))
    for name in names:
        if not any(name in request.stations for request in found):
            examples = "; ".join(dict.fromkeys(archive.example for archive in chosen if archive.example))
            cure = f"Their names are like: {examples}." if examples else "Leave out --stations."
            raise InputError(f"'{name}' is not a station's name in any of these archives", cure=cure)
    return found


def _words(given: Iterable[str] | str, cased: Callable[[str], str]) -> list[str]:
    text = given if isinstance(given, str) else " ".join(given)
    return list(dict.fromkeys(cased(text).replace(",", " ").split()))


def _archive(name: str) -> Archive:
    if name not in ARCHIVES:
        raise InputError(f"there is no archive called '{name}'", cure=suggestion(name, ARCHIVES))
    return ARCHIVES[name]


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


def _days(start: date | str | None, end: date | str | None) -> list[date]:
    if start is None or end is None:
        raise InputError(
            "the dates are not given", cure="Give --start and --end, such as 2021-01-31 or 2021."
        )
    first, last = _day(start, "01-01"), _day(end, "12-31")
    if last < first:
        raise InputError(f"the end, {last}, is before the start, {first}")
    if not _FIRST_DAY <= first <= date.today():
        raise InputError(f"no archive holds {first}", cure="Give a start between 1900 and today.")
    return [first + timedelta(days) for days in range((min(last, date.today()) - first).days + 1)]


def _day(given: date | str, in_year: str) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    try:
        return date.fromisoformat(f"{given}-{in_year}" if len(given) == len("YYYY") else given)
    except ValueError:
        raise InputError(f"'{given}' is not a date", cure="Write it as 2021-01-31, or give a year.") from None
