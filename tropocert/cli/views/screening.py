"""The screening verdicts on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number
from tropocert.text import counted

_MOST_ROWS = 40
_MOST_NAMES = 8
_ORDER = ("review", "excluded", "kept")


def tables(document: Json) -> list[Table]:
    screening = document["screening"]
    if not screening["enabled"]:
        return [Table("Screening", [], [], "Switched off: no delay is examined or excluded.")]
    return [_cases(screening), _agreement(screening)]


def _cases(screening: Json) -> Table:
    cases = sorted(
        screening["cases"], key=lambda case: (_ORDER.index(case["verdict"]), -abs(case["residual_m"]))
    )
    rows = [
        [case["station"], case["date"], _verdict(case), f"{case['residual_m']:+.3f}", case["reasons"][0]]
        for case in cases[:_MOST_ROWS]
    ]
    note = (
        f"Of {counted(screening['station_days'], 'station-day')}, {screening['excluded_days']:,} excluded "
        f"and {screening['open_reviews']:,} under review. A day under review stays in the data."
    )
    header = ["Station", "Date", "Verdict", "Residual (m)", "Why"]
    return Table("Screening", header, rows, note + _rest(len(cases)))


def _verdict(case: Json) -> str:
    return f"{case['verdict']} (rules: {case['automatic_verdict']})" if case["decisions"] else case["verdict"]


def _agreement(screening: Json) -> Table:
    agreement = sorted(screening["agreement"], key=lambda one: -one["rms_difference_m"])
    sizes = ("offset_m", "median_difference_m", "rms_difference_m")
    rows = [
        [
            one["station"],
            one["product"],
            f"{one['days_compared']:,}",
            *(number(one[k] * 1000, 1) for k in sizes),
        ]
        for one in agreement[:_MOST_ROWS]
    ]
    lacking = [
        f"No {evidence} for {_named(screening[key])}."
        for evidence, key in (("second product", "without_second_product"), ("weather", "without_weather"))
        if screening[key]
    ]
    header = ["Station", "Second product", "Days", "Offset (mm)", "Median (mm)", "RMS (mm)"]
    return Table("Agreement with second products", header, rows, " ".join(lacking) + _rest(len(agreement)))


def _named(stations: list[str]) -> str:
    return ", ".join(stations) if len(stations) <= _MOST_NAMES else counted(len(stations), "station")


def _rest(rows: int) -> str:
    return (
        f" The first {_MOST_ROWS} of {rows:,} rows: use --json or --out for all." if rows > _MOST_ROWS else ""
    )
