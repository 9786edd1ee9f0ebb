"""Dates and times as people and spreadsheets write them. What cannot be read raises ValueError."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from tropocert.formats.fields import full_year, ordinal_epoch_s
from tropocert.formats.tables.names import squeezed
from tropocert.formats.weather.rows import epoch_s

ORDERS = ("dmy", "mdy", "ymd")
#: How each month's name starts in English, French, German, Spanish, Portuguese, Italian and Dutch.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz mrt maa maer", "apr avr abr", "may mai mag mei", "jun juin giu"),
    *("jul juil lug", "aug aou ago", "sep set", "oct okt out ott", "nov", "dec dez dic"),
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_ZONE = r"\s*\(?(?P<zone>[a-z]{1,5})?\s*(?:(?P<sign>[-+−])(?P<zone_h>\d\d?)(?::?(?P<zone_min>\d\d))?)?\)?"
_CLOCK = re.compile(
    r"(?:^|(?<=[\st_,-]))(?P<h>\d\d?)[:h](?P<min>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    rf"\s*(?P<half>[ap]\.? ?m\b\.?)?{_ZONE}$"
)
_USUAL = re.compile(r"([\d./-]{6,10} )([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_DOTTED_CLOCK = re.compile(r"(?<= )(\d\d?)\.(\d\d)(?:\.(\d\d))?$")
_COMPACT = re.compile(r"((?:19|20)\d{6})[t _]?(\d\d)(\d\d)?(\d\d)?(z|[-+]\d{4})?")
_SPACED = re.compile(r"(\d{4}([- /])\d\d?\2\d\d?)[ t](\d\d?)(?: (\d\d?)(?: (\d\d?)(?:\.0*)?)?)?")
_YEAR_LAST = re.compile(r"(\w+ \w+ \d\d?) (\d\d:\d\d:\d\d(?: [a-z]+)?) (\d{4})")
_SINEX = re.compile(r"(\d\d|\d{4}):(\d{3}):(\d{5})")
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_FILLERS = {"st", "nd", "rd", "th", "t", "de", "of", "at", "年", "月", "日", "년", "월", "일"}
_UTC_NAMES = (None, "z", "utc", "gmt", "ut", "gps", "gpst")


class Stamp(NamedTuple):
    """A time whose date is still text, since the order of day and month is judged over the whole column."""

    date: str
    #: None if only a date is given.
    clock_s: int | None
    #: None if no offset is given.
    offset_s: int | None
    #: A zone's abbreviation, which does not settle an offset: CST is three of them.
    zone: str | None = None


def month_of(name: str) -> int:
    for month, starts in enumerate(_MONTHS, 1):
        if squeezed(name).startswith(tuple(starts.split())):
            return month
    raise ValueError(f"'{name[:20]}' is not a month")


def stamp(cell: str) -> Stamp:
    if match := _USUAL.fullmatch(cell):
        return Stamp(match[1], int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4] or 0), None)
    text = " ".join(cell[:80].lower().strip("'=\"").split())
    if match := _SINEX.fullmatch(text):
        if int(match[3]) > 86_400:
            raise ValueError(f"a day has no second {match[3]}")
        return Stamp(f"{full_year(int(match[1]))}-{match[2]}", int(match[3]), None)
    if match := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*match.groups("00")) + (match[5] or "")
    if match := _YEAR_LAST.fullmatch(text):
        text = "{0} {2} {1}".format(*match.groups())
    if ":" not in text:
        if match := _SPACED.fullmatch(text):
            text = "{0} {2}:{3:0>2}:{4:0>2}".format(*match.groups("0"))
        text = _DOTTED_CLOCK.sub(lambda clock: ":".join(clock.groups("00")), text)
    if not (match := _CLOCK.search(text)):
        return Stamp(text, None, None)
    hour = int(match["h"])
    if match["half"]:
        if hour > 12:
            raise ValueError(f"'{cell[:40]}' is not a time of day")
        hour = hour % 12 + 12 * match["half"].startswith("p")
    seconds = float((match["s"] or "0").replace(",", "."))
    clock_s = epoch_s(1970, 1, 1, hour, int(match["min"]), int(seconds)) + (seconds % 1 >= 0.5)
    date = text[: match.start()]
    if match["sign"]:
        if abs(offset_s := _signed_s(match)) > 14 * 3600:
            raise ValueError(f"'{cell[:40]}' has an impossible offset from UTC")
        return Stamp(date, clock_s, offset_s)
    if match["zone"] in _UTC_NAMES:
        return Stamp(date, clock_s, 0 if match["zone"] else None)
    return Stamp(date, clock_s, None, match["zone"].upper())


def zone_offset_s(zone: str) -> int | None:
    """Of 'UTC', 'UTC+2' or '-03:30'. None for words that do not settle an offset."""
    if hours := re.fullmatch(r"(?i)(?:utc|gmt)? ?([-+]\d\d?\.(?:0|5|75))", zone.strip()):
        return round(float(hours[1]) * 3600)
    match = re.fullmatch(_ZONE, re.sub(r"(?<=[-+−]) ", "", zone.strip().lower()))
    if not match or match["zone"] not in _UTC_NAMES:
        return None
    return _signed_s(match) if match["sign"] else 0


def _signed_s(zone: re.Match[str]) -> int:
    offset_s = int(zone["zone_h"]) * 3600 + int(zone["zone_min"] or 0) * 60
    return offset_s if zone["sign"] == "+" else -offset_s


@lru_cache(maxsize=1024)
def midnight_s(date: str, order: str) -> int:
    """`order` settles only what the date leaves open."""
    parts = [part for part in _PARTS.findall(_WEEKDAY.sub("", date)) if part not in _FILLERS]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if [len(part) for part in parts] == [4, 3] and "".join(parts).isdecimal():
        return ordinal_epoch_s(int(parts[0]), int(parts[1]), 0)
    if len(parts) != 3 or ":" in date:
        raise ValueError(f"'{date.strip()[:40]}' is not a date")
    if not parts[0].isdecimal():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif not parts[1].isdecimal() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    named = dict(zip(order, parts, strict=True))
    year, month, day = named["y"], named["m"], named["d"]
    if (
        not (year + day).isdecimal()
        or len(year) not in (2, 4)
        or len(day) > 2
        or (month.isdecimal() and len(month) > 2)
    ):
        raise ValueError(f"'{date.strip()[:40]}' is not a date")
    return epoch_s(full_year(int(year)), int(month) if month.isdecimal() else month_of(month), int(day))


def by_pattern(cell: str, pattern: str, offset_s: int) -> int:
    if "%" not in pattern:
        raise ValueError(f"for '{cell[:40]}', `time_format` must be a pattern like %Y-%m-%d %H:%M, or unset")
    try:
        moment = datetime.strptime(cell, pattern)
    except (ValueError, re.error):
        raise ValueError(f"'{cell[:40]}' does not fit the `time_format` '{pattern}'") from None
    if "%y" in pattern:
        moment = moment.replace(year=full_year(moment.year % 100))
    if moment.tzinfo:
        return round(moment.timestamp())
    return round(moment.replace(tzinfo=UTC).timestamp()) - offset_s
