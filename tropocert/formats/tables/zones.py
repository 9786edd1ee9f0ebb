"""Which clock a table's times are on: by the settings, a heading, a column or the text around the rows."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.counts import KINDS
from tropocert.formats.tables.names import squeezed
from tropocert.formats.tables.statements import OTHER_ZONE, ZONE
from tropocert.formats.tables.times import stamp, zone_offset_s
from tropocert.formats.tables.vocabulary import UNITS

_CLOCKS = ("time", "date", "hour", "mjd", "jd")
#: In a heading, such as yyyy-mm-dd hh:mm, or a plain unit.
_SPELLING = re.compile(r"(?i)[dhs]?|days?|(?=.*(?:yy|hh))[ymdhstz\W]*")
_LOCAL = re.compile(r"(?i)local|ortszeit|北京|当地")
_UTC = re.compile(r"(?i)(?<![a-z])(?:utc|gmt|gpst?)(?![a-z]| ?[-+−] ?\d)")
_STEP_S = 900


def clock_of(body: Body) -> tuple[int, ZoneInfo | None]:
    """How far the clock is ahead of UTC, or else the zone that says so for each time."""
    offset_s = round(body.options.utc_offset_h * 3600)
    zones = _stated(body)
    if not zones:
        return offset_s, None
    if any(_has_offsets(body, name) for name in _CLOCKS[:3] if name in body.columns):
        return offset_s, None
    if len({zone_offset_s(zone) for zone in zones}) > 1 and list(zones.values()).count("time_zone") > 1:
        raise body.error("the time zone changes within the table", None, "Write times with their offsets.")
    known = {zone: stated_s for zone in zones if (stated_s := zone_offset_s(zone)) is not None}
    for zone, stated_s in known.items():
        if offset_s not in (0, stated_s):
            label = body.label(zones[zone])
            cause = f"the offset from UTC is {offset_s / 3600:g} h, but {label} has '{zone[:30]}'"
            raise body.error(cause, None, "Mend whichever is wrong: the table or `utc_offset_h`.")
        offset_s = stated_s
    unknown = [zone for zone in zones if zone not in known]
    if len([zone for zone in unknown if zones[zone] == "time_zone"]) > 1:
        raise body.error("the time zone changes within the table", None, "Write times with their offsets.")
    if offset_s or not unknown or (known and unknown == ["local"]):
        return offset_s, None
    for zone in unknown:
        with suppress(KeyError, ValueError, OSError):
            if re.fullmatch(r"[A-Z][a-z]+(?:/[A-Za-z_-]+){1,2}", zone):
                return 0, ZoneInfo(zone)
    cause = f"the times are not said to be UTC: {body.label(zones[unknown[0]])} has '{unknown[0][:30]}'"
    cure = (
        "Set `utc_offset_h` if the clock never changes. Else write its zone there: UTC, or as Europe/Berlin."
    )
    raise body.error(cause, None, cure)


def _stated(body: Body) -> dict[str, str]:
    """Each zone that is named, and the quantity whose column names it."""
    zones = {}
    clocks = [name for name in _CLOCKS if name in body.columns]
    for name in clocks:
        column = body.columns[name]
        zone = column.unit or ""
        if squeezed(zone) in (*UNITS[name], *map(squeezed, KINDS)) or _SPELLING.fullmatch(zone):
            zone = ""
        spaced = column.heading.replace("_", " ")
        found = ZONE.search(spaced) or OTHER_ZONE.search(spaced.upper())
        if zone := zone or ("local" if _LOCAL.search(spaced) else found[0] if found else ""):
            zones[zone] = name
    # Beside times that are headed UTC, a zone is that of the station.
    if not zones and any(_UTC.search(body.columns[name].heading) for name in clocks):
        return {}
    if "time_zone" not in body.columns and body.adopt("time_zone"):
        cells = body.texts("time_zone").texts
        return {cell or "UTC": "time_zone" for cell in [*cells, *body.said.values("time_zone")]} | zones
    cells = body.texts("time_zone").texts if "time_zone" in body.columns else []
    return {"UTC" if cell == "0" else cell: "time_zone" for cell in cells if cell} | zones


def _has_offsets(body: Body, name: str) -> bool:
    cells = body.cells(name)
    with suppress(ValueError):
        given = all(stamp(cell).offset_s is not None for cell in cells.texts if cell)
        return given and cells.kind in ("text", "utc")
    return False


def from_zone(body: Body, local_s: Floats, zone: ZoneInfo) -> Floats:
    """The hour that comes twice when summer time ends is left without a time."""
    steps, index = np.unique(np.nan_to_num(local_s) // _STEP_S, return_inverse=True)
    moments = [datetime(1970, 1, 1) + timedelta(seconds=step * _STEP_S) for step in steps.tolist()]
    early_s, late_s = (
        np.array([zone.utcoffset(one.replace(fold=fold)) for one in moments], "m8[s]").astype(float)[index]
        for fold in (0, 1)
    )
    if (skipped := early_s < late_s).any():
        cause = f"clocks in {zone.key} skip this time, so the table does not follow them"
        raise body.error(cause, int(skipped.argmax()), "Set `utc_offset_h` to the offset that it keeps.")
    body.notes.append(f"Times are converted from {zone.key}, with its summer time.")
    return np.where(early_s == late_s, local_s - early_s, np.nan)
