"""IGRA 2's derived parameters. The files give no position, and a sounding's first level is its surface."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tropocert.analysis.soundings import Levels
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.profiles.igra_records import HEADER, Records
from tropocert.formats.profiles.sounding_rows import Sounding, gathered

FORMAT = "igra-derived"
ROLES: tuple[Role, ...] = ("delay",)

_HEADER = re.compile(HEADER + r"[- \d]{121}")
_WIDTH = 151
_MISSING = -99999


def sniff(head: str, document: Document) -> bool:
    return bool(_HEADER.fullmatch(head.lstrip().partition("\n")[0].rstrip()))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    return gathered(FORMAT, document, _soundings(Records(document, _HEADER, _WIDTH)), options)


def _soundings(records: Records) -> Iterator[Sounding]:
    pressure_hpa, geopotential_m = records.field(1, 7, _MISSING) / 100, records.field(9, 15, _MISSING)
    temperature_k, vapour_hpa = records.field(25, 31, _MISSING) / 10, records.field(73, 79, _MISSING) / 1000
    reported_hpa = records.field(89, 95, _MISSING) / 1000 * records.field(81, 87, _MISSING) / 1000
    vapour_hpa = np.where(np.isnan(vapour_hpa), reported_hpa, vapour_hpa)
    table = np.array([pressure_hpa, geopotential_m, temperature_k, vapour_hpa])
    for record in records.soundings:
        yield Sounding(record.station, record.time_s, Levels(*table[:, record.rows]))
