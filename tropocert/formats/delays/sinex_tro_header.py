"""What a SINEX_TRO file says before its solution: columns, units, time system and positions."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from tropocert.formats.base import Site
from tropocert.formats.delays.sinex import approximate_site, block, exact_site
from tropocert.formats.fields import GPS_TIME

UNITS = {1.0: "m", 100.0: "cm", 1000.0: "mm"}
_SIGMAS = {"STDDEV", "STDEV", "_SIG", "SIG", "SIGMA", "STD"}
_TIME_SYSTEMS = {"G", "GPS", "GPST", "E", "GAL", "GST", "C", "BDT", "J", "QZS", "I", "IRN", "TAI"}
_UTC = {"", "U", "UTC", "R", "GLO"}
_NAMES = re.compile(r" ?(?:SOLUTION_FIELDS_\d|TROPO? PARAMETERS? NAMES?):?(.*)")
_SCALES = re.compile(r" ?TROPO? PARAMETERS? UNITS?:?(.*)")
_TIME_SYSTEM = re.compile(r" ?TIME SYSTEM:?(.*)")


class Layout(NamedTuple):
    """Where the delay is among the fields after the station and the epoch."""

    #: The total's field, or else the dry and the wet one.
    delay: tuple[int, ...]
    sigma: int | None
    #: How many of the file's units make a metre, of the delay and of its sigma.
    per_metre: tuple[float, float]
    notes: tuple[str, ...]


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
    labelled = [word.strip("_") for word in label.upper().split()[2:]]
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
    return Layout(delay, after if has_sigma else None, (scale, sigma_scale), notes)


def _per_metre(scales: list[str], at: int) -> float | None:
    """Millimetres, unless the file declares units."""
    if not scales:
        return 1000.0
    try:
        return {unit.upper(): scale for scale, unit in UNITS.items()}.get(scales[at]) or float(scales[at])
    except (IndexError, ValueError):
        return None


def sites_of(header: str, stations: set[str]) -> dict[str, Site | None]:
    """Geocentric coordinates come before SITE/ID, whose position is approximate and sometimes missing."""
    found: dict[str, Site | None] = {}
    for name, parse in (
        ("TROP/STA_COORDINATES", exact_site),
        ("SITE/COORDINATES", exact_site),
        ("SITE/ID", approximate_site),
    ):
        sites = [site for line in block(header, name) if (site := parse(line))]
        by_name = {site.code: site for site in reversed(sites)}
        for station in stations - found.keys():
            if site := by_name.get(station) or _namesake(station, by_name):
                found[station] = site
        if len(found) == len(stations):
            break
    return found


def _namesake(station: str, sites: dict[str, Site]) -> Site | None:
    """The one site with the short form of a long name, or the long form of a short one."""
    if len(station) > 4:
        return sites.get(station[:4])
    longer = [site for name, site in sites.items() if name[:4] == station]
    return longer[0] if len(longer) == 1 else None


def is_simulated(header: str) -> bool:
    return "SIMULATED" in header
