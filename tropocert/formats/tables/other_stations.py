"""Unused columns that show a table to hold more stations than it was read as."""

from __future__ import annotations

import re

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.flags import A_FLAG
from tropocert.formats.tables.looks import CLOCK, as_numbers, like_codes, like_dates
from tropocert.formats.tables.names import squeezed
from tropocert.times import DAY_S

#: Headings of columns that may vary as a station's name would, and are known to be something else.
_NO_STATION = re.compile(
    r"comment|remark|note|bemerk|firmware|sol(?:n|ution)|source|product|version|mode|season|week|month|day"
    r"|condition|weather|coco|dir|sat|nsv|count$|^n$|^n(?:um|obs)|cutoff|interval|snow|cloud"
)
#: Likewise, even if their values are of four letters.
_OTHER_CODES = re.compile(r"radome|frame|organi[sz]ation|agency|cent(?:re|er)|system|^ac$|wxcodes|report")
_EQUIPMENT, _A_PLACE = re.compile(r"receiver|antenna"), re.compile(r"site|station|locat|place")
_AN_IDENTIFIER = re.compile(r"id$|^(?:no|nr)$|number|code|wmo|stat|site|loc")


def _is_harmless(heading: str, sample: list[str]) -> bool:
    if _A_PLACE.search(heading):
        return False
    # The type of a receiver or an antenna has a number in it.
    types = _EQUIPMENT.search(heading) and all(re.search(r"\d", cell) for cell in sample)
    plain = (types or _NO_STATION.search(heading)) and not like_codes(sample)
    return bool(plain or _OTHER_CODES.search(heading) or A_FLAG.search(heading))


def check_stations(
    body: Body, at: int, sample: list[str], values: Floats, stations: Cells, time_s: Floats
) -> None:
    """A column that takes few values, in long runs or by turns, within what is read as one station."""
    heading, named = squeezed(body.heading(at)), "station" in body.columns
    if "station" in body.header.named or (
        _is_harmless(heading, sample) and set(stations.texts).isdisjoint(sample)
    ):
        return
    numbers = len(values) > 0
    if len(set(body.block.columns[at].texts)) == 1 and body.block.columns[at].parsed is None:
        return
    counts = numbers and len(set(sample)) > max(2, len(sample) / 2)
    if (values % 1).any() or counts or like_dates(sample) or CLOCK.match(sample[0]):
        return
    cells = body.block.columns[at].distinct()
    names = [text for text in cells.texts if text]
    codes = like_codes(names) or (numbers and bool(_AN_IDENTIFIER.search(heading)))
    if len(names) < 2 or (
        named and not like_codes(names) and (len(stations.texts) > 1 or like_codes(stations.texts))
    ):
        return
    settled = not like_codes(names) and (body.options.station or "").upper() not in map(str.upper, names)
    if body.options.station and settled:
        return
    filled = cells.filled()
    ids = cells.ids()[filled].astype(np.int64)
    pairs = np.unique(ids * len(stations.texts) + stations.ids()[filled])
    if len(pairs) <= len(np.unique(pairs % len(stations.texts))):
        return
    runs = 1 + np.count_nonzero(np.diff(ids))
    if numbers and not codes:
        days = len(np.unique(time_s // DAY_S))
        like = runs == len(names) <= len(body) / 10 and runs != days
    else:
        like = codes or (
            filled[0] and len(names) <= len(body) / 2 and not 3 * len(names) < runs < len(ids) / 2
        )
    if like:
        cause = f"{body.label_at(at)} has both '{names[0][:20]}' and '{names[1][:20]}', and may name stations"
        other = f"set station = {body.columns['station'].at + 1}" if named else ""
        other = other or ("set `station`" if settled else "delete it")
        cure = f"If so, set `columns`: columns = {{ station = {at + 1} }}. Else {other}."
        raise body.error(cause, None, cure)


def check_places(body: Body, at: int, stations: Cells) -> None:
    """A latitude and longitude without a height place no station, but they still tell two apart."""
    cells = body.block.columns[at].distinct()
    degrees = cells.spread([[*as_numbers([text]), np.nan][0] for text in cells.texts])
    ids = stations.ids()
    low, high = np.full((2, len(stations.texts)), np.nan)
    np.fmin.at(low, ids, degrees)
    np.fmax.at(high, ids, degrees)
    if (apart := high - low > 0.05).any():
        cause = (
            f"the rows of {stations.texts[int(apart.argmax())]} lie at several places, by {body.label_at(at)}"
        )
        raise body.error(cause, None, "Add a column that names each row's station.")
