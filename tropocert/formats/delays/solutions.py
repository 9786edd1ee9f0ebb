"""What the readers of processing programs' own files share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Site
from tropocert.formats.fields import CUT_SHORT, add_delays
from tropocert.formats.places import fixed_site
from tropocert.formats.weather.rows import NAN


class Estimate(NamedTuple):
    station: str
    time_s: int
    ztd_m: float
    sigma_m: float = NAN
    #: Its producer marks it as poor.
    poor: bool = False


def add_estimates(
    reading: Reading,
    document: Document,
    options: ReadOptions,
    rows: Sequence[Estimate | str],
    positions: Mapping[str, Sequence[Site | None]],
) -> None:
    """A string is the reason that a row is set aside. `positions` are each station's, one an epoch."""
    reasons = [row for row in rows if isinstance(row, str)]
    reading.rows_read += len(reasons)
    reading.set_aside.update(reasons)
    if not (estimates := [row for row in rows if not isinstance(row, str)]):
        return
    stations, time_s, ztd_m, sigma_m, poor = zip(*estimates, strict=True)
    try:
        sites = {station: fixed_site(own) for station, own in positions.items()}
    except ValueError as error:
        cure = "A bound needs a fixed station: leave the file out, or cut it to a time when it stood still."
        raise InputError(str(error), document.name, cure=cure) from None
    names: Sequence[str] | str = stations
    if options.station:
        if len(set(stations)) > 1:
            cause = "`station` is set, but the file holds several stations"
            raise InputError(cause, document.name, cure="Take `station` out of this source.")
        names = options.station.strip().upper()
        sites = {names: sites.get(stations[0])}
    known_sigma = any(sigma > 0 for sigma in sigma_m)
    add_delays(reading, names, time_s, ztd_m, sigma_m if known_sigma else None, (1, 1), sites, poor)


def refuse_cut_row(document: Document, text: str) -> None:
    """For rows of fixed width, of which the last may have lost its last digits."""
    *_, before, last = ["", "", *text[-2000:].split("\n")]
    if last.strip() and before[:1] == last[:1] and len(last) < len(before.rstrip()):
        raise InputError("the last row is incomplete", document.name, text.count("\n") + 1, CUT_SHORT)
