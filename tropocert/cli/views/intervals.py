"""The interval bounds on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number

_MOST_STATIONS = 20


def tables(document: Json) -> list[Table]:
    intervals = document["intervals"]
    if intervals["reason"]:
        return [Table("Interval bounds", [], [], intervals["reason"]), _map(intervals)]
    return [_budget(intervals["budget"]), _scenarios(intervals), _stations(intervals), _map(intervals)]


def _pair(low: float, high: float, digits: int = 3) -> str:
    return f"{low:+.{digits}f} to {high:+.{digits}f}"


def _rate(share: float | None) -> str:
    """Rounded down, so that 100 % means all."""
    return "-" if share is None else f"{int(share * 100_000) / 1000:.3f}%"


def _budget(budget: Json) -> Table:
    rows = [
        [
            row["factor"],
            f"{row['low']:+.3g} to {row['high']:+.3g}",
            _pair(row["low_m"], row["high_m"], 4),
            number(row["first_order_radius_m"]),
            f"{row['share']:.1%}",
        ]
        for row in budget["factors"]
    ]
    total = [
        "sum",
        "",
        _pair(budget["low_m"], budget["high_m"], 4),
        number(budget["first_order_radius_m"]),
        "",
    ]
    return Table(
        "Mean uncertainty budget of Saastamoinen with the ISO atmosphere",
        ["Factor", "About nominal", "Residual (m)", "First-order radius (m)", "Share"],
        [*rows, total],
        "Zenith, centred window, min/max.",
    )


def _scenarios(intervals: Json) -> Table:
    rows = [
        [
            f"{row['direction']} {row['inputs']} {row['window']}",
            row["quantiles"],
            _rate(row["enclosure_rate"]),
            _pair(row["lower_90_m"], row["upper_90_m"]),
            _pair(row["lower_min_m"], row["upper_max_m"]),
        ]
        for row in intervals["scenarios"]
    ]
    header = ["Scenario", "Quantiles", "Enclosed", "90 % (m)", "Min/max (m)"]
    return Table("Enclosure and bound minus residual", header, rows)


def _stations(intervals: Json) -> Table:
    stations = sorted(intervals["stations"].items(), key=lambda pair: pair[1]["margin_m"])
    rows = [
        [
            key,
            number(row["n"], 0),
            number(row["below"] + row["above"], 0),
            _rate(row["enclosure_rate"]),
            _rate(row["trailing_enclosure_rate"]),
            number(row["margin_m"], 3),
            row["epoch"][:10],
        ]
        for key, row in stations[:_MOST_STATIONS]
    ]
    note = "Zenith, ISO atmosphere, min/max. A negative margin is a miss."
    if len(stations) > _MOST_STATIONS:
        note += f" The tightest {_MOST_STATIONS} of {len(stations):,}; --json gives all."
    header = ["Station", "Tested", "Misses", "Centred", "Trailing", "Margin (m)", "On"]
    return Table("Enclosure by station", header, rows, note)


def _map(intervals: Json) -> Table:
    found = intervals["map"]
    if not found:
        return Table("Interval map", [], [], f"None: {intervals['map_reason']}.")
    row = [
        found["date"],
        number(len(found["stations"]), 0),
        f"{found['step_deg']:g}°",
        number(found["nodes"], 0),
        f"{found['narrowest_m']:.3f} to {found['widest_m']:.3f}",
    ]
    header = ["Date", "Weather stations", "Step", "Nodes", "Interval's width (m)"]
    return Table("Interval map", header, [row], "With --out, the map is tables/intervals_map.csv.")
