"""Accounts for all that a table's reading did not use. What could change its meaning ends the reading."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.base import Role
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.flags import A_FLAG
from tropocert.formats.tables.layouts import INDEX
from tropocert.formats.tables.looks import CLOCK, as_delays_m, as_numbers, is_code, like_codes, like_dates
from tropocert.formats.tables.names import meanings, recognise, squeezed
from tropocert.formats.tables.statements import OTHER_ZONE, ZONE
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
#: Delays that are known not to be a total.
_NO_TOTAL = re.compile(
    r"apr(?:iori|$)|prior|dry|hydro|zhd|zdd|干|year|week|height|hgt|elev|alt|dop|wind|wspd|err|sig|std|rms|unc"
)
_SPELLED = {
    squeezed(unit): unit for unit in ("hPa", "Pa", "kPa", "inHg", "mmHg", "°C", "K", "°F", "%", "m/s", "km/h")
}
_AN_OFFSET = re.compile(r"(?:utc|gmt|tz|zone)off|^offset(?:h|hours?|utc)$|^timeoffseth")
_A_PRESSURE = re.compile(r"press|presi|druck|baro|qnh|hpa|mbar|压")


def free_columns(bodies: list[Body]) -> list[int]:
    """Of one block's views."""
    taken = {body.columns[name].at for body in bodies for name in body.used if name in body.columns}
    return [at for at in range(len(bodies[0].block.columns)) if at not in taken]


def check_columns(body: Body, free: list[int], role: Role, stations: Cells, time_s: Floats) -> None:
    meant = meanings(body.header.cells) if free else []
    for at in free:
        cells, heading = body.block.columns[at], body.heading(at)
        name = recognise(meaning := "".join(meant[at : at + 1]))
        # One letter says too little for a column to pass as known.
        quantity = name.quantity if name and len(heading) > 1 else ""
        if (heading and not meaning) or not (sample := cells.sample()):
            continue
        values = as_numbers(sample)
        if role == "delay" and quantity in ("", "ztd"):
            _check_delays(body, at, values)
        if role == "weather" and not quantity:
            _check_pressure(body, at, values)
        if not quantity:
            _check_time(body, at, sample, values, time_s)
        if quantity in ("", "station"):
            _check_stations(body, at, sample, values, stations, time_s)
        if quantity in ("lat", "lon") and len(values) and "x" not in body.used:
            _check_places(body, at, stations)


def _check_delays(body: Body, at: int, values: Floats) -> None:
    if "ztd" in body.header.named:
        # A position that was set for one sheet or file may be another quantity's in the next.
        chosen, other = recognise(body.columns["ztd"].heading), recognise(body.heading(at))
        if other and chosen and chosen.quantity != "ztd":
            cause = f"`columns` takes {body.label('ztd')} for the total delay, beside {body.label_at(at)}"
            raise body.error(cause, None, "Name it by its heading, or give this table a source of its own.")
        return
    if _NO_TOTAL.search(squeezed(body.heading(at))):
        return
    main = "ztd" if "ztd" in body.columns else "zhd"
    per_metre = 100 if body.used[main] == "cm" else 1
    metres = as_delays_m(values)
    if (metres := as_delays_m(values / per_metre) if metres is None else metres) is None:
        return
    own = as_delays_m(as_numbers(body.sample(main)) / per_metre)
    if own is not None and len(own) == len(metres) and np.allclose(own, metres, atol=6e-4, rtol=0):
        return
    cause = f"{body.label_at(at)} looks like zenith delays too, beside {body.label(main)}"
    cure = (
        "If it is another station's, give it rows of its own, or head each column with its station's code."
        " Else name the one to use as ztd in `columns`."
    )
    raise body.error(cause, None, cure)


def _check_pressure(body: Body, at: int, values: Floats) -> None:
    codes = [word for word in re.findall("[A-Z0-9]+", body.heading(at)) if is_code(word)]
    if codes and recognise(body.heading(at).replace(codes[0], "")) and not body.header.named:
        cause = f"{body.label_at(at)} seems to be of another station, {codes[0]}"
        raise body.error(
            cause, None, "Give each station its own rows, or choose the ones to use in `columns`."
        )
    lacks = body.columns.keys().isdisjoint(("pressure", "sea_level_pressure")) and not body.header.named
    like = len(values) and any(500 < np.median(values) / per_hpa < 1100 for per_hpa in (1, 100))
    if lacks and like and _A_PRESSURE.search(squeezed(body.heading(at))):
        cause = f"{body.label_at(at)} looks like a pressure, but it is not known of which kind"
        cure = f"In `columns`, set pressure = {at + 1} if the station's, or sea_level_pressure = {at + 1}."
        raise body.error(cause, None, cure)


def _check_time(body: Body, at: int, sample: list[str], values: Floats, time_s: Floats) -> None:
    """A column that would move the epochs, even if no two of them came to be the same without it."""
    quantity = ""
    hour = body.columns.get("hour")
    if hour and hour.at == at - 1 and "minute" not in body.used and len(values):
        quantity = "minute" * bool(np.isin(values, range(0, 60, 5)).all() and values.any())
    elif all(map(CLOCK.match, sample[:20])) and not (time_s % DAY_S > 0).any():
        quantity = "time" * any(cell.strip("0:") != "" for cell in sample)
    elif all(map(_is_zone, sample[:20])) or (_AN_OFFSET.search(squeezed(body.heading(at))) and values.any()):
        clocks = " ".join(
            body.columns[name].heading for name in ("time", "date", "hour") if name in body.used
        )
        offsets = "time" in body.used and re.search(r"(?:Z|[-+]\d\d:\d\d)$", body.sample("time")[0])
        settled = "utc" in clocks.lower() or offsets or body.options.utc_offset_h or "time_zone" in body.used
        quantity = "" if settled else "time_zone"
    if quantity:
        part = {"time": "time of day", "time_zone": "time zone"}.get(quantity, quantity)
        cause = f"no column is known to hold the {part}, and {body.label_at(at)} seems to"
        cure = f"If it does, set `columns`: {quantity} = {at + 1}. Else delete it."
        raise body.error(cause, None, cure)


def _is_zone(cell: str) -> bool:
    return bool(ZONE.fullmatch(cell) or OTHER_ZONE.fullmatch(cell) or re.fullmatch(r"[-+]\d\d:[03]0", cell))


def _is_harmless(heading: str, sample: list[str]) -> bool:
    if _A_PLACE.search(heading):
        return False
    # The type of a receiver or an antenna has a number in it.
    types = _EQUIPMENT.search(heading) and all(re.search(r"\d", cell) for cell in sample)
    plain = (types or _NO_STATION.search(heading)) and not like_codes(sample)
    return bool(plain or _OTHER_CODES.search(heading) or A_FLAG.search(heading))


def _check_stations(
    body: Body, at: int, sample: list[str], values: Floats, stations: Cells, time_s: Floats
) -> None:
    """A column that takes few values, in long runs or by turns, within what is read as one station."""
    heading, named = squeezed(body.heading(at)), "station" in body.columns
    if "station" in body.header.named or (
        _is_harmless(heading, sample) and set(stations.texts).isdisjoint(sample)
    ):
        return
    numbers = len(values) > 0
    counts = numbers and len(set(sample)) > max(2, len(sample) / 2)
    if (values % 1).any() or counts or like_dates(sample) or CLOCK.match(sample[0]):
        return
    cells = body.block.columns[at].distinct()
    names = [text for text in cells.texts if text]
    codes = like_codes(names) or (numbers and bool(_AN_IDENTIFIER.search(heading)))
    if len(names) < 2 or (named and not like_codes(names)):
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


def _check_places(body: Body, at: int, stations: Cells) -> None:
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


def used(bodies: list[Body]) -> Iterator[tuple[str, str]]:
    for body in bodies:
        station = body.columns.get("station")
        for name in sorted(body.used.keys() & body.columns.keys(), key=lambda name: body.columns[name].at):
            column, unit = body.columns[name], body.used[name]
            of = f" of {station.constant}" if station and station.constant and column.at >= 0 else ""
            own = of if name in ("ztd", "sigma", "zhd", "zwd") else ""
            if column.constant is None:
                yield body.label(name), name + own + f" in {_SPELLED.get(unit, unit)}" * bool(unit)


def unused(bodies: list[Body], free: list[int]) -> Iterator[str]:
    """Empty columns, row numbers and rules say nothing, and are left out."""
    body = bodies[0]
    for at in free:
        sample, heading = body.block.columns[at].sample(), body.heading(at)
        numbered = INDEX.fullmatch(heading) and sample[:3] in (
            ["0", "1", "2"],
            ["1", "2", "3"],
        )
        if not sample or numbered:
            continue
        remark = f" ({sample[0]})" if len(set(sample)) == 1 and is_code(sample[0]) else ""
        if A_FLAG.search(squeezed(heading)):
            remark = ", a flag of unknown meaning"
        yield body.label_at(at) + remark
    for text, quantities in body.said.lines.values():
        read = quantities & ({"missing"} | {name for one in bodies for name in one.used})
        if not read and "SIMULATED" not in text:
            yield f"the text '{text[:60]}{'…' * (len(text) > 60)}'"
