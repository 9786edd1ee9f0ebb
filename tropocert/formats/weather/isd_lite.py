"""NOAA's ISD-Lite: twelve whole numbers an hour, in tenths. Only the file's name says which station it is."""

from __future__ import annotations

import re

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Reading, ReadOptions, Role
from tropocert.formats.decoding import decode
from tropocert.formats.weather.rows import HOUR_S, NAN, add_series, epoch_s, numbered_lines, parsed

FORMAT = "isd-lite"
ROLES: tuple[Role, ...] = ("weather",)

_ROW = re.compile(r"[0-9]{4} [01][0-9] [0-3][0-9] [0-2][0-9](?=.{48}$)(?: +-?[0-9]{1,5}){8}")
_STATION = re.compile(r"(?<![0-9A-Z])[0-9A-Z]\d{5}-\d{5}(?!\d)")
_MISSING = -9999
_TRACE = -1
_NOTE = "ISD-Lite has sea-level pressure only, and no position: list isd-history.txt under `stations`."


def sniff(head: str, document: Document) -> bool:
    return bool(_ROW.fullmatch(head.partition("\n")[0].rstrip()))


def read(document: Document, role: Role, options: ReadOptions) -> Reading:
    reading = Reading(FORMAT, notes=[_NOTE])
    lines = numbered_lines(decode(document, options.encoding))
    if not lines:
        return reading
    time_s = np.fromiter(parsed(document, lines, _epoch_s), np.int64)
    raw = np.loadtxt([line for _, line in lines], np.int64, ndmin=2)[:, 4:]
    raw[:, 6:][raw[:, 6:] == _TRACE] = 0
    temperature, dew_point, sea_level, _, wind, _, hour_mm, six_mm = np.where(
        raw == _MISSING, NAN, raw / 10
    ).T
    rain_mm = np.where(np.isnan(six_mm), hour_mm, six_mm)
    period_s = np.where(np.isnan(six_mm), HOUR_S, 6 * HOUR_S)
    absent = np.full(len(raw), NAN)
    table = np.column_stack([absent, sea_level, temperature, dew_point, absent, wind, rain_mm, period_s])
    add_series(reading, _station(document, options), time_s, table, None)
    return reading


def _epoch_s(line: str) -> int:
    if not _ROW.fullmatch(line.rstrip()):
        raise ValueError("the line is not the twelve fixed-width numbers of ISD-Lite")
    return epoch_s(int(line[:4]), int(line[5:7]), int(line[8:10]), int(line[11:13]))


def _station(document: Document, options: ReadOptions) -> str:
    names = [options.station] if options.station else _STATION.findall(document.name.upper())
    if not names:
        cure = "Keep NOAA's name for it, such as 722874-93134-2007.gz, or set `station` for this source."
        raise InputError("neither the file nor its name says which station it is", document.name, cure=cure)
    return names[-1].upper()
