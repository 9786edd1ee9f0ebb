"""Refuses a table if one of its unused columns could change the meaning of the others."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.base import Role
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.cells import Cells
from tropocert.formats.tables.looks import CLOCK, as_delays_m, as_numbers, is_code
from tropocert.formats.tables.names import meanings, recognise, squeezed
from tropocert.formats.tables.other_stations import check_places, check_stations
from tropocert.formats.tables.statements import OTHER_ZONE, ZONE
from tropocert.formats.tables.times import stamp
from tropocert.times import DAY_S

#: Delays that are known not to be a total.
_NO_TOTAL = re.compile(
    r"apr(?:iori|$)|prior|dry|hydro|zhd|zdd|干|year|week|height|hgt|elev|alt|dop|wind|wspd|err|sig|std|rms|unc"
)
_AN_OFFSET = re.compile(r"(?:utc|gmt|tz|zone)off|^offset(?:h|hours?|utc)$|^timeoffseth")
_A_CORRECTION = re.compile(
    r"^(?:d|delta)(?:ztd|zwd)|(?:ztd|zwd|wet|trop|delay)\w*cor|^corr(?:ection)?(?:m|mm)?$"
)
_OF_A_SATELLITE = re.compile(r"az(?:imuth)?(?:deg)?|prn|sat|satellite|sv|svid")
_A_PRESSURE = re.compile(r"press|presi|druck|baro|qnh|hpa|mbar|压")


def check_columns(body: Body, free: list[int], role: Role, stations: Cells, time_s: Floats) -> None:
    meant = meanings(body.header.cells) if free else []
    for at in free:
        cells, heading = body.block.columns[at], body.heading(at)
        name = recognise(meaning := "".join(meant[at : at + 1]))
        # One letter says too little for a column to pass as known.
        quantity = name.quantity if name and len(heading) > 1 else ""
        if (heading and not meaning) or not (sample := cells.sample):
            continue
        values = as_numbers(sample)
        # Where stations head the columns, a code may happen to spell a known heading.
        if role == "delay" and (quantity in ("", "ztd") or is_code(heading)):
            _check_delays(body, at, values)
        if role == "delay" and not quantity:
            _check_total(body, at, values)
        if quantity == "time":
            _check_utc(body, at, sample[0], time_s)
        if role == "weather" and not quantity:
            _check_pressure(body, at, values)
        if not quantity:
            _check_time(body, at, sample, values, time_s)
        if quantity in ("", "station"):
            check_stations(body, at, sample, values, stations, time_s)
        if quantity in ("lat", "lon") and len(values) and "x" not in body.used:
            check_places(body, at, stations)


def _check_delays(body: Body, at: int, values: Floats) -> None:
    if "ztd" in body.header.named:
        # A position that was set for one sheet or file may be another quantity's in the next.
        chosen, other = recognise(body.columns["ztd"].heading), recognise(body.heading(at))
        if other and chosen and chosen.quantity != "ztd":
            cause = f"`columns` takes {body.label('ztd')} for the total delay, beside {body.label_at(at)}"
            raise body.error(cause, None, "Name it by its heading, or give this table a source of its own.")
        return
    heading = body.heading(at)
    if _NO_TOTAL.search(squeezed(heading)) and (not is_code(heading) or heading.endswith("DOP")):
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


def _check_total(body: Body, at: int, values: Floats) -> None:
    """Columns that show the delay to be less than the whole, or not at the zenith."""
    if "ztd" in body.header.named:
        return
    heading, main = squeezed(body.heading(at)), "ztd" if "ztd" in body.columns else "zwd"
    steady = len(set(body.sample(main))) <= max(1, len(body.sample(main)) / 10)
    if _A_CORRECTION.search(heading) and values.any() and (steady or main == "zwd"):
        cause = f"{body.label_at(at)} seems to be a correction, without which the delay is only a priori"
        raise body.error(
            cause, None, "Add a column ztd that holds the whole delay, and name it in `columns`."
        )
    if _OF_A_SATELLITE.fullmatch(heading) and not re.search(
        "z|tro|天顶|cenit", squeezed(body.columns[main].heading)
    ):
        cause = f"beside {body.label_at(at)}, {body.label(main)} may hold slant delays"
        raise body.error(cause, None, "Head it ztd if it is at the zenith. Slant delays cannot be used.")


def _check_utc(body: Body, at: int, first: str, time_s: Floats) -> None:
    """A second time that is headed UTC shows whether the one in use is."""
    if re.search("utc|gmt", squeezed(body.heading(at))) and body.block.columns[at][0] == first:
        with suppress(ValueError):
            clock_s = stamp(first).clock_s
            if clock_s is not None and 900 <= (time_s[0] - clock_s) % DAY_S <= DAY_S - 900:
                cause = f"the times differ from those in {body.label_at(at)}, and so are not UTC"
                raise body.error(cause, 0, "Delete the local times, or set `utc_offset_h`.")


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
    elif _is_month(body, at, values):
        quantity = "month"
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


def _is_month(body: Body, at: int, values: Floats) -> bool:
    """Beside a `day` that was taken for the day of the year because no month was known."""
    if "doy" not in body.used or squeezed(body.columns["doy"].heading) not in (
        "day",
        "dd",
        "dy",
        "dia",
        "tag",
    ):
        return False
    months = len(values) and np.isin(values, range(1, 13)).all()
    return bool(months and body.heading(at)[:1] in "mM" and np.nanmax(body.numbers("doy")) < 32)


def _is_zone(cell: str) -> bool:
    return bool(ZONE.fullmatch(cell) or OTHER_ZONE.fullmatch(cell) or re.fullmatch(r"[-+]\d\d:[03]0", cell))
