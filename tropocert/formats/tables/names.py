"""What a column's heading says: its quantity, its unit and its kind of height."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from tropocert.formats.base import HeightKind
from tropocert.formats.tables.vocabulary import (
    DELAY_KINDS,
    DIALECTS,
    HEIGHT_KINDS,
    HEIGHT_WORDS,
    NAMES,
    UNITS,
)

_OF_STATION = re.compile(r"^(?:station|site|sta)(?=lat|lon|height|hgt|elev|alt)")
_BRACKETS = re.compile(r"[(\[（]([^()\[\]]*)[)\]）]\s*$")
#: What pandas, R and spreadsheets add to a heading that is there twice.
_AGAIN = re.compile(r"(?:[._ ]|\.{3})?\(?\d{1,3}\)?$|[._][xy]$")
_WITH_OFFSET = re.compile(r"(.{1,30}?)[ _]((?:UTC|GMT) ?[-+] ?[\d:]{1,5})")
_A_CODE = re.compile(r"[A-Za-z]\d{3}|[A-Za-z]{2}\d\d")
REDUCED = re.compile(r"(?i)sea|msl|slp|q(?:nh|ff)|reduc|reduz|altim|meer|海")


class Name(NamedTuple):
    quantity: str
    #: Lower is surer.
    rank: int
    unit: str | None


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """Lower-case letters and digits alone, without accents: 'Wind (m/s)' gives 'windms'."""
    plain = unicodedata.normalize("NFKD", text[:200].replace("%", "pct").replace("º", "")).casefold()
    return "".join(filter(str.isalnum, plain))


def station_code(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).split()).strip("'\"\u200b .").upper()


@cache
def _vocabulary() -> dict[str, Name]:
    kinds: dict[str, str] = {
        kind: " ".join(f"{word}{mark} {mark}{word}" for word in HEIGHT_WORDS for mark in marks)
        for kind, marks in HEIGHT_KINDS.items()
    }
    for kind, marks in DELAY_KINDS.items():
        kinds[kind] = " ".join(f"ztd{mark} {mark}ztd" for mark in marks)
    # As in 'Elevation (m MSL)'.
    before_kind = {
        f"{word}{unit}{mark}": Name("height", rank, unit)
        for word in HEIGHT_WORDS
        for unit in ("m", "ft")
        for rank, marks in enumerate(HEIGHT_KINDS.values())
        for mark in marks
    }
    return before_kind | {
        name: Name(quantity, rank, None)
        for quantity, tiers in NAMES.items()
        for rank, tier in enumerate(tiers.format(**kinds).split("|"))
        for name in tier.split()
    }


def _known(heading: str) -> Name | None:
    """A name, with or without one of its units after it."""
    text, names = _OF_STATION.sub("", squeezed(heading))[:80], _vocabulary()
    if text in names:
        return names[text]
    for end in range(len(text) - 1, 0, -1):
        if (found := names.get(text[:end])) and not found.unit:
            long_enough = len(text) > 2 or found.quantity in ("height", "temperature", "x", "y", "z")
            for unit in (text[end:], text[end:].removeprefix("in")):
                if long_enough and unit in UNITS.get(found.quantity, ()):
                    return found._replace(unit=unit)
    return None


@lru_cache(maxsize=4096)
def recognise(heading: str) -> Name | None:
    """What a column holds. Unknown words in brackets are kept as its unit, to be refused later."""
    if (zoned := _WITH_OFFSET.fullmatch(heading)) and (found := _known(zoned[1])):
        return found._replace(unit=zoned[2])
    brackets, found = _BRACKETS.search(heading[:200]), _known(heading)
    # RMSC(m) is not an rms in centimetres.
    if found and not (
        brackets and found.unit and found.unit not in squeezed(brackets[1]) and _is_unit(brackets[1])
    ):
        return found
    if brackets and (found := _known(heading[: brackets.start()])):
        if found.quantity == "pressure" and REDUCED.search(brackets[1]):
            return Name("sea_level_pressure", 0, None)
        return found._replace(unit=found.unit or brackets[1].strip())
    return None


def _is_unit(text: str) -> bool:
    return any(squeezed(text) in scales for scales in UNITS.values())


def meanings(headings: list[str]) -> list[str]:
    """The headings in their producer's sense, and without a mark of repetition."""
    have = set(headings)
    for marks, enough, renamed in DIALECTS:
        if sum(weight for heading, weight in marks.items() if heading in have) >= enough:
            headings = [renamed.get(heading, heading) for heading in headings]
    bare = [
        heading if recognise(heading) or _A_CODE.fullmatch(heading) else _AGAIN.sub("", heading)
        for heading in headings
    ]
    return [
        one if one and bare.count(one) > 1 else heading for one, heading in zip(bare, headings, strict=True)
    ]


def is_predicted(heading: str) -> bool:
    return any(mark in squeezed(heading) for mark in DELAY_KINDS["predicted"])


def unit_in(heading: str, quantity: str) -> str | None:
    """The unit at the end of a heading that the user has named as `quantity`."""
    if (found := recognise(heading)) and found.quantity == quantity:
        return found.unit
    brackets = _BRACKETS.search(heading[:200])
    last = squeezed(brackets[1] if brackets else re.split(r"[\s_/]", heading.strip())[-1])
    return last if last in UNITS.get(quantity, ()) and last != squeezed(heading) else None


def height_kind_in(heading: str) -> HeightKind | None:
    plain = squeezed(heading)
    kinds = [kind for kind, marks in HEIGHT_KINDS.items() if any(mark in plain for mark in marks)]
    return kinds[0] if len(kinds) == 1 else None
