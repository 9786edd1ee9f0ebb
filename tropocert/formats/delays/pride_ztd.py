"""PRIDE PPP-AR's ztd files: a dry and a wet delay from a model, and the estimated correction to them."""

from __future__ import annotations

import re

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.delays.solutions import Estimate, add_estimates, refuse_cut_row
from tropocert.formats.fields import GPS_TIME, station_of
from tropocert.formats.weather.rows import epoch_s, number, numbered_lines, parsed, whole

FORMAT = "pride-ztd"
ROLES: tuple[Role, ...] = ("delay",)

_LABEL = re.compile(r"(?im)^[* ]*Year +Mon +Day +Hour +Min +Sec +ZDD +ZWDini +ZWDcor *$")
_HEADER_LINE = re.compile(r"(.{0,60}?) *(STATION|END OF HEADER) *")
_STATION = re.compile(r"(?i)^ztd_\d{7}_([a-z0-9]{4})")
_NOTE = (
    "The total delay is the sum of ZDD, ZWDini and ZWDcor. The file gives no position: its pos_ file does."
)


def sniff(head: str, document: Document) -> bool:
    return bool(_LABEL.search(head))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    """Several files joined end to end are each read under their own station."""
    text = decode(document, options.encoding)
    if not _LABEL.search(text):
        raise InputError(
            "no line names ZDD, ZWDini and ZWDcor", document.name, cure="Check the source's `format`."
        )
    refuse_cut_row(document, text)
    station, in_header, rows = "", True, []
    for at, line in numbered_lines(text):
        if header := _HEADER_LINE.fullmatch(line):
            station, in_header = header[1].strip().upper() or station, header[2] == "STATION" or in_header
        elif _LABEL.match(line):
            station, in_header = station or station_of(document, options, _STATION), False
        elif not in_header and not line.startswith("*"):
            rows.append((at, (station, line)))
    reading = Reading(FORMAT, unit="m", notes=[GPS_TIME, _NOTE])
    add_estimates(reading, document, options, list(parsed(document, rows, lambda row: _estimate(*row))), {})
    return reading


def _estimate(station: str, line: str) -> Estimate | str:
    words = line.split()
    if len(words) != 9:
        raise ValueError(f"the row has {len(words)} fields where 9 are expected")
    second, dry_m, wet_m, correction_m = map(number, words[5:])
    if not 0 <= second <= 60:
        raise ValueError(f"'{words[5][:20]}' is not a second")
    if correction_m == 0:
        return "a priori model, not estimated"
    time_s = epoch_s(*map(whole, words[:5])) + round(second)
    return Estimate(station, time_s, dry_m + wet_m + correction_m if dry_m > 0 else 0.0)
