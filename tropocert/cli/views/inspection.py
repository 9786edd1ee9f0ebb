"""What `inspect` found, for the terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number
from tropocert.text import counted

#: Beyond this many files of one kind, they are described together.
_FILES_APART = 20
_STATIONS_SHOWN, _ITEMS_SHOWN = 12, 20
#: The measure to show of a station, by the first of these that it has.
_MEASURES = {
    "ztd_m": "delay (m)",
    "pressure_hpa": "pressure (hPa)",
    "sea_level_pressure_hpa": "sea-level pressure (hPa)",
    "temperature_k": "temperature (K)",
    "rain_mm": "rain (mm)",
}


def tables(found: Json) -> list[Table]:
    kinds: dict[tuple[str, str], list[Json]] = defaultdict(list)
    for entry in found["files"]:
        kinds[entry["format"], entry["role"]].append(entry)
    shown = []
    for entry in found["files"]:
        alike = kinds[entry["format"], entry["role"]]
        if len(alike) <= _FILES_APART:
            shown.append(_table(entry["file"], [entry]))
        elif entry is alike[0]:
            shown.append(_table(f"{entry['file']} and {len(alike) - 1:,} more files", alike))
    return shown


def _table(name: str, entries: list[Json]) -> Table:
    first = entries[0]
    stations: dict[object, list[Json]] = defaultdict(list)
    for station in (station for entry in entries for station in entry["stations"]):
        place = (round(station.get(key, 0), 1) for key in ("lat_deg", "lon_deg") if "rows" not in station)
        stations[station["station"], *place].append(station)
    facts = [f"{first['format']} format", f"role {first['role']}"]
    if units := sorted({entry["unit"] for entry in entries if entry["unit"]}):
        facts.append(f"unit {' and '.join(units)}")
    for count, noun in ((len(stations), "station"), (sum(entry["storms"] for entry in entries), "storm")):
        facts += [counted(count, noun)] if count else []
    if timed := [entry for entry in entries if entry["first_epoch"]]:
        facts.append(" to ".join(_span(timed)))
    if any(entry["simulated"] for entry in entries):
        facts.append("SIMULATED")
    header = ["station", "lat (°)", "lon (°)", "height (m)", "above"]
    measured = {name for parts in stations.values() for part in parts for name in part.get("values", ())}
    measure = next((name for name in _MEASURES if name in measured), "")
    if measured:
        header += ["rows", "first", "last", *([_MEASURES[measure]] if measure else [])]
    rows = [_row(parts, measure) for parts in list(stations.values())[:_STATIONS_SHOWN]]
    if all(row[1] == "-" for row in rows):
        header, *rows = (row[:1] + row[5:] for row in (header, *rows))
    notes = "\n".join(_notes(entries, list(stations.values())))
    return Table(f"{name}: {', '.join(facts)}", header, rows, notes)


def _span(parts: list[Json]) -> list[str]:
    epochs = min(part["first_epoch"] for part in parts), max(part["last_epoch"] for part in parts)
    return [epoch[:16].replace("T", " ") for epoch in epochs]


def _row(parts: list[Json], measure: str) -> list[str]:
    place = next((part for part in parts if "lat_deg" in part), {})
    row = [
        parts[0]["station"],
        number(place.get("lat_deg")),
        number(place.get("lon_deg")),
        number(place.get("height_m"), 1),
        {"ellipsoidal": "ellipsoid", "msl": "sea level"}.get(place.get("height_kind", ""), "-"),
    ]
    if "rows" in parts[0]:
        row += [f"{sum(part['rows'] for part in parts):,}", *(epoch[:10] for epoch in _span(parts))]
    if ranges := [part["values"][measure] for part in parts if measure in part.get("values", ())]:
        low, high = min(one["min"] for one in ranges), max(one["max"] for one in ranges)
        return [*row, " to ".join(number(value, 4 if measure == "ztd_m" else 1) for value in (low, high))]
    return row + ["-"] * bool(measure)


def _listed(items: list[str]) -> str:
    more = f"; and {len(items) - _ITEMS_SHOWN:,} more, which --json lists" * (len(items) > _ITEMS_SHOWN)
    return "; ".join(items[:_ITEMS_SHOWN]) + more


def _notes(entries: list[Json], stations: list[list[Json]]) -> Iterator[str]:
    if len(stations) > _STATIONS_SHOWN:
        yield f"... and {counted(len(stations) - _STATIONS_SHOWN, 'more station')}; --json lists them all."
    reasons = dict.fromkeys(reason for entry in entries for reason in entry["rows_set_aside"])
    read, used = (sum(entry[key] for entry in entries) for key in ("rows_read", "rows_used"))
    aside = "".join(
        f", {sum(entry['rows_set_aside'].get(reason, 0) for entry in entries):,} set aside ({reason})"
        for reason in reasons
    )
    yield f"{counted(read, 'row')} read: {used:,} used{aside}."
    if read and not used:
        yield "NO ROW IS USED: a study gains nothing from this file."
    columns = dict.fromkeys(f"{one['column']} is {one['read_as']}" for e in entries for one in e["columns"])
    if columns:
        yield f"Read: {_listed(list(columns))}."
    if unused := list(dict.fromkeys(item for entry in entries for item in entry["unused"])):
        yield f"Not used: {_listed(unused)}."
    if repeats := sum(part.get("repeated_epochs", 0) for parts in stations for part in parts):
        yield f"Repeated epochs: {repeats:,}. A study keeps one row of each."
    if unplaced := sum(not any("lat_deg" in part for part in parts) for parts in stations):
        yield f"No position for {counted(unplaced, 'station')}: a study needs a list under `stations`."
    yield from dict.fromkeys(note for entry in entries for note in entry["notes"])
