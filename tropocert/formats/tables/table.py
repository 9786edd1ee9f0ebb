"""Tables of delays, weather or stations, in delimited text or a workbook, with named or numbered columns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role, Series, Site
from tropocert.formats.fields import NO_DELAY, is_delay, rows_by_station, set_aside
from tropocert.formats.tables.body import Body, read_body
from tropocert.formats.tables.columns import WEATHER
from tropocert.formats.tables.epochs import epochs_s
from tropocert.formats.tables.header import find_header, find_roles
from tropocert.formats.tables.names import UNITS
from tropocert.formats.tables.positions import positions
from tropocert.formats.tables.proposal import NoHeader, Proposal
from tropocert.formats.tables.stations import station_names
from tropocert.formats.tables.units import converted, stated_unit, unit_of
from tropocert.formats.weather.rows import add_series
from tropocert.models.geodesy import wrapped_lon_deg
from tropocert.times import DAY_S

FORMAT = "table"
ROLES: tuple[Role, ...] = ("delay", "weather", "stations")

_NO_WEATHER = (-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, 9999.0, 9999.9, 99999.0)
#: Rounding apart, the parts of a delay add up to it.
_PARTS_AGREE_M = 0.005
#: Two solutions may share an epoch. So many rows of each have lost a part of their time.
_ROWS_AN_EPOCH = 3
#: Rows of one station whose positions round alike, in degrees and metres, are one series.
_SAME_PLACE = (0.001, 0.001, 2.0)


def sniff(head: str, document: Document) -> bool:
    """Never: the registry takes for a table whatever no other reader claims."""
    return False


def roles(document: Document, options: ReadOptions) -> tuple[Role, ...]:
    return find_roles(document, options)


def propose(document: Document, options: ReadOptions | None = None) -> Proposal | None:
    """For a table without a header. None for any other file, readable or not."""
    try:
        roles(document, options or ReadOptions())
    except InputError as error:
        return error.proposal if isinstance(error, NoHeader) else None
    return None


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    header = find_header(document, options, role)
    body = read_body(header, role, options)
    if not body.lines:
        raise body.error("the table has a header but no rows", None, "Export it again, or leave it out.")
    reading = Reading(FORMAT, body.skipped.total(), body.skipped, notes=body.notes)
    reading.simulated = "SIMULATED" in header.preamble
    stations = station_names(document, body, role)
    used = np.ones(len(body.lines), bool)
    _drop(reading, used, np.array([not name for name in stations]), "no station")
    sites = _sites(body, role, stations)
    if role == "stations":
        _drop(reading, used, np.array([site is None for site in sites]), "no position")
        reading.sites = list(dict.fromkeys(site for site in sites if site and site.code))
        reading.rows_read += int(used.sum())
        set_aside(reading, "station listed twice", int(used.sum()) - len(reading.sites))
        return reading
    time_s = epochs_s(body)
    _drop(reading, used, np.isnan(time_s), "no time")
    _check_time_of_day(body, stations, time_s, used)
    if role == "weather":
        table = _weather(body)
        for station, site, rows in _groups(stations, sites, used):
            add_series(reading, station, time_s[rows].astype(np.int64), table[rows], site)
        return reading
    reading.unit, columns = _delays(body)
    _drop(reading, used, np.isnan(columns["ztd_m"]), NO_DELAY)
    reading.rows_read += int(used.sum())
    for station, site, rows in _groups(stations, sites, used):
        selected = {name: values[rows] for name, values in columns.items()}
        reading.series.append(Series(station, time_s[rows].astype(np.int64), selected, site))
    return reading


def _drop(reading: Reading, used: Mask, rows: Mask, reason: str) -> None:
    count = np.count_nonzero(used & rows)
    reading.rows_read += int(count)
    set_aside(reading, reason, count)
    used &= ~rows


def _check_time_of_day(body: Body, stations: list[str], time_s: Floats, used: Mask) -> None:
    """Else the rows of a day or an hour would pass for repeats of one epoch, and all but one be set aside."""
    hourly = "hour" in body.columns and "minute" not in body.columns
    step_s, span, part = (3600, "hour", "minute") if hourly else (DAY_S, "day", "time of day")
    if not used.any() or np.ptp(time_s[used] % step_s):
        return
    epochs = {(stations[row], time_s[row]) for row in np.flatnonzero(used)}
    if len(epochs) > 1 and used.sum() >= _ROWS_AN_EPOCH * len(epochs):
        cause = f"a station has several rows each {span}, but no column is known to hold the {part}"
        cure = "Name it in `columns`, like columns = { date = 1, time = 2 }, or as hour, minute or second."
        raise body.error(cause, None, cure)


def _sites(body: Body, role: Role, stations: list[str]) -> list[Site | None]:
    """A row's site, which is one object for all the rows of a station at one place."""
    if not (found := positions(body, role)):
        return [None] * len(stations)
    table, kind = found
    places = table if role == "stations" else np.rint(table / _SAME_PLACE)
    known: dict[tuple[object, ...], Site] = {}
    sites: list[Site | None] = []
    for row, (station, place, missing) in enumerate(
        zip(stations, places.tolist(), np.isnan(table.sum(axis=1)).tolist(), strict=True)
    ):
        key = (station, *place)
        if not missing and key not in known:
            lat_deg, lon_deg, height_m = table[row].tolist()
            known[key] = Site(station, lat_deg, wrapped_lon_deg(lon_deg), height_m, kind)
        sites.append(known.get(key))
    return sites


def _groups(
    stations: list[str], sites: list[Site | None], used: Mask
) -> Iterator[tuple[str, Site | None, Ints]]:
    keys = [id(site) if site else station for station, site in zip(stations, sites, strict=True)]
    return ((stations[first], sites[first], rows) for first, rows in rows_by_station(keys, used))


def _delays(body: Body) -> tuple[str, dict[str, Floats]]:
    """The total's unit, and the columns in metres. A part or a sigma without a unit has the total's."""
    main = "ztd" if "ztd" in body.columns else "zhd"
    raw: dict[str, Floats] = {
        name: body.numbers(name) for name in ("ztd", "sigma", "zhd", "zwd") if name in body.columns
    }
    for name in raw.keys() & {"ztd", "zhd"}:
        raw[name][~is_delay(raw[name])] = np.nan
    unit = unit_of(body, main, raw[main])
    metres: dict[str, Floats] = {
        name: converted(values, name, stated_unit(body, name) or unit) for name, values in raw.items()
    }
    _check_one_unit(body, main, metres[main])
    if "zwd" in metres:
        metres["zwd"][(metres["zwd"] < -0.09) | (metres["zwd"] > 0.99)] = np.nan
    total_m = metres["ztd"] if main == "ztd" else metres["zhd"] + metres["zwd"]
    columns = {"ztd_m": total_m}
    if "sigma" in metres:
        columns["sigma_m"] = _sigma_m(body, metres["sigma"], total_m)
    if metres.keys() & {"zhd", "zwd"}:
        zhd_m = metres["zhd"] if "zhd" in metres else total_m - metres["zwd"]
        zwd_m = metres["zwd"] if "zwd" in metres else total_m - zhd_m
        agree = np.abs(zhd_m + zwd_m - total_m) <= _PARTS_AGREE_M
        if (~agree & np.isfinite(total_m)).any():
            body.notes.append(
                "Where the hydrostatic and wet delays do not add up to the total, only the total is used."
            )
        if agree.any():
            columns |= {"zhd_m": np.where(agree, zhd_m, np.nan), "zwd_m": np.where(agree, zwd_m, np.nan)}
    return next(name for name, scale in UNITS[main].items() if scale == UNITS[main][unit]), columns


def _check_one_unit(body: Body, quantity: str, values_m: Floats) -> None:
    """A few rows a hundred times the others are in another unit, or are marks of a missing value."""
    odd = (values_m > 90) | (values_m < 0.035)
    if odd.any() and ((values_m > 1) & (values_m < 3.2)).any():
        row = int(odd.argmax())
        cell = body.cells[quantity][row][:30]
        cause = f"{cell} in {body.label(quantity)} would be {values_m[row]:.4g} m of delay"
        raise body.error(cause, row, "Give all rows in one unit, or list a mark of no value under `missing`.")


def _sigma_m(body: Body, sigma_m: Floats, total_m: Floats) -> Floats:
    sigma_m = np.where((sigma_m >= 0) & (sigma_m != total_m), sigma_m, np.nan)
    known_m = sigma_m[np.isfinite(sigma_m)]
    if len(known_m) and not body.columns["sigma"].unit and np.median(known_m) > 0.2:
        cause = (
            f"in the delay's unit, {body.label('sigma')} would have a median of {np.median(known_m):.3g} m"
        )
        raise body.error(cause, None, 'Set its own unit, like units = { sigma = "mm" }.')
    return sigma_m


def _weather(body: Body) -> Floats:
    """In the columns that `add_series` takes, the last of which is the period of the rain."""
    table = np.full((len(body.lines), len(WEATHER) + 1), np.nan)
    table[:, -1] = 0
    for at, name in enumerate(WEATHER):
        if name in body.columns:
            values = body.numbers(name)
            values[np.isin(values, _NO_WEATHER)] = np.nan
            table[:, at] = converted(values, name, unit_of(body, name, values))
    return table
