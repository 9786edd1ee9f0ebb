"""What a SINEX_TRO file says before its solution: columns, units, time system and positions."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple, TypeVar

from tropocert.formats.base import Site
from tropocert.formats.delays.sinex import (
    approximate_site,
    block,
    block_text,
    data_lines,
    exact_site,
    label_of,
)
from tropocert.formats.fields import GPS_TIME, full_year, ordinal_epoch_s
from tropocert.formats.places import SAME_KM, SAME_M, compared, dated, spelled, within

UNITS = {1.0: "m", 100.0: "cm", 1000.0: "mm"}
_SIGMAS = {"STDDEV", "STDEV", "_SIG", "SIG", "SIGMA", "STD"}
_TIME_SYSTEMS = {"G", "GPS", "GPST", "E", "GAL", "GST", "C", "BDT", "J", "QZS", "I", "IRN", "TAI"}
_UTC = {"", "U", "UTC", "R", "GLO"}
_NAMES = re.compile(r" ?(?:SOLUTION_FIELDS_\d|TROPO? PARAMETERS? NAMES?):?(.*)")
_SCALES = re.compile(r" ?TROPO? PARAMETERS? UNITS?:?(.*)")
_TIME_SYSTEM = re.compile(r" ?TIME SYSTEM:?(.*)")
_EPOCH = re.compile(r"(?<!\d)(\d\d|[12]\d{3}):(\d{3}):(\d{5})(?:\.\d*)?")
_COORDINATES = re.compile(r"\n\+((?:TROP/STA_|SITE/|TROP/)COORDINATES)")

Entry = TypeVar("Entry")


class Places(NamedTuple):
    #: By station: its position, or its dated positions if it moved. Empty if the file gives none.
    sites: dict[str, list[Site]]
    notes: list[str]


class Layout(NamedTuple):
    """Where the delay is among the fields after the station and the epoch."""

    #: The total's field, or else the dry and the wet one.
    delay: tuple[int, ...]
    sigma: int | None
    #: How many of the file's units make a metre, of the delay and of its sigma.
    per_metre: tuple[float, float]
    notes: tuple[str, ...]
    #: The fields of the north and the east gradient, if there are any, and their unit.
    gradient: tuple[int, ...] = ()
    gradient_per_metre: float = 1000.0


def layouts(header: str, label: str) -> tuple[Layout, ...]:
    """One, or two where the declared columns and the `label` above the rows differ. Raises ValueError."""
    start = header.find("\n+TROP/DESCRIPTION")
    description = header[start : header.find("\n-", start) + 2] if start >= 0 else ""
    return _layouts(description, label, header.startswith(" NGL", 10))


@lru_cache(maxsize=256)
def _layouts(description: str, label: str, from_ngl: bool) -> tuple[Layout, ...]:
    lines = block(description.upper(), "TROP/DESCRIPTION")
    declared, scales, system = (
        [word for line in lines if (match := keyword.match(line)) for word in match[1].split()]
        for keyword in (_NAMES, _SCALES, _TIME_SYSTEM)
    )
    time_system = "".join(system[:1])
    if time_system not in _TIME_SYSTEMS | _UTC:
        raise ValueError(f"the time system '{time_system[:20]}' is unknown")
    notes = (GPS_TIME,) if time_system in _TIME_SYSTEMS else ()
    labelled = [word.strip("_") for word in label.upper().lstrip(" *").split()[2:]]
    found: dict[tuple[int, ...], Layout] = {}
    # NGL declares its total as TRODRY, so that the sum of its parts would count the wet delay twice.
    for wanted in (("TROTOT",), *(() if from_ngl else (("TRODRY", "TROWET"),))):
        for names in (declared, labelled):
            if set(wanted) <= set(names):
                layout = _layout(names, wanted, declared, scales, notes)
                found.setdefault(layout.delay, layout)
        if found:
            return tuple(found.values())
    if declared or labelled:
        raise ValueError(
            f"no column is the total delay TROTOT: they are {' '.join(declared or labelled)[:120]}"
        )
    raise ValueError("the columns are named neither in TROP/DESCRIPTION nor above the rows")


def _layout(
    names: list[str], wanted: tuple[str, ...], declared: list[str], scales: list[str], notes: tuple[str, ...]
) -> Layout:
    delay = tuple(names.index(name) for name in wanted)
    after = delay[-1] + 1
    has_sigma = after < len(names) and names[after] in _SIGMAS
    places = [declared.index(name) for name in wanted] if set(wanted) <= set(declared) else list(delay)
    if len(wanted) > 1:
        notes += ("The total delay is the sum of TRODRY and TROWET.",)
    if declared and not set(wanted) <= set(declared):
        notes += ("The declared columns lack the total delay, so the line above the rows is followed.",)
    per_metre = {_per_metre(scales, at) for at in places}
    scale = per_metre.pop()
    if per_metre or scale not in UNITS:
        raise ValueError("TROPO PARAMETER UNITS does not give the delay in m, cm or mm")
    sigma_scale = _per_metre(scales, places[-1] + 1) if has_sigma else scale
    if sigma_scale not in UNITS:
        sigma_scale = scale
        notes += ("The declared unit of the delay's sigma is impossible, so the delay's own is used.",)
    return Layout(
        delay, after if has_sigma else None, (scale, sigma_scale), notes, *_gradient(names, declared, scales)
    )


def _gradient(names: list[str], declared: list[str], scales: list[str]) -> tuple[tuple[int, ...], float]:
    """The total gradient, or else the wet one, which is the whole estimate of programs that know no other."""
    for pair in (("TGNTOT", "TGETOT"), ("TGNWET", "TGEWET")):
        if set(pair) <= set(names):
            listed = declared if set(pair) <= set(declared) else names
            north, east = (_per_metre(scales, listed.index(name)) for name in pair)
            if north and north == east and north in UNITS:
                return tuple(names.index(name) for name in pair), north
    return (), 1000.0


def _per_metre(scales: list[str], at: int) -> float | None:
    """Millimetres, unless the file declares units."""
    if not scales:
        return 1000.0
    try:
        return {unit.upper(): scale for scale, unit in UNITS.items()}.get(scales[at]) or float(scales[at])
    except (IndexError, ValueError):
        return None


@lru_cache(maxsize=4096)
def epoch_s(text: str) -> int:
    if not (match := _EPOCH.fullmatch(text)):
        raise ValueError(f"'{text[:30]}' is not an epoch like 2024:014:43200")
    return ordinal_epoch_s(full_year(int(match[1])), int(match[2]), int(match[3]))


def places_of(header: str, stations: set[str]) -> Places:
    """Geocentric coordinates come before SITE/ID's approximate ones. Raises ValueError if they disagree."""
    exact = _by_name(
        [line for name in dict.fromkeys(_COORDINATES.findall(header)) for line in block(header, name)]
    )
    rough = _approximate_sites(block_text(header, "SITE/ID"))
    places = Places({}, [])
    for station in sorted(stations):
        stated = _of(station, rough)[:1]
        history = _history([(site, line) for line in _of(station, exact) if (site := exact_site(line))])
        if len(history) == 1 and stated:
            places.notes.extend(compared(history[0], stated[0]))
        # BNC writes the latitude under _LONGITUDE, which only its own X, Y and Z can show.
        places.sites[station] = history or (
            [] if "BNC generated" in header and "_LONGITUDE" in header else stated
        )
    return places


@lru_cache(maxsize=256)
def _approximate_sites(site_id: str) -> dict[str, list[Site]]:
    """A station's daily files all have the same block."""
    label, lines = label_of(site_id), _by_name(data_lines(site_id))
    return {
        name: [site for line in own if (site := approximate_site(line, label))] for name, own in lines.items()
    }


def _history(rows: list[tuple[Site, str]]) -> list[Site]:
    """A station's one position; or, if its rows of coordinates differ, each from its DATA_START."""
    moved = next((site for site, _ in rows[1:] if not within(rows[0][0], site, SAME_KM, SAME_M)), None)
    if not moved:
        return [site for site, _ in rows[:1]]
    starts = [match[0] if (match := _EPOCH.search(line)) else "" for _, line in rows]
    if not all(starts) or len(set(starts)) < len(starts):
        raise ValueError(
            f"the file puts {moved.code} in two places: {spelled(rows[0][0])} and {spelled(moved)}"
        )
    # Day zero stands for the start of the record.
    return [
        dated(site, 0 if ":000:" in start else epoch_s(start))
        for (site, _), start in zip(rows, starts, strict=True)
    ]


def _by_name(lines: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for line in lines:
        found.setdefault(line.split(maxsplit=1)[0].upper(), []).append(line)
    return found


def _of(station: str, by_name: dict[str, list[Entry]]) -> list[Entry]:
    """Its own; or else those of the short form of a long name, or of the one long form of a short name."""
    if station in by_name or len(station) > 4:
        return by_name.get(station) or by_name.get(station[:4], [])
    longer = [own for name, own in by_name.items() if name[:4] == station]
    return longer[0] if len(longer) == 1 else []


def is_simulated(header: str) -> bool:
    return "SIMULATED" in header
