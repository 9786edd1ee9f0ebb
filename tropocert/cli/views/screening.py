"""The episodes of screening on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number
from tropocert.text import counted

_MOST_ROWS, _MOST_OTHERS = 40, 12
_MOST_NAMES = 8
_SIGNS = {"edge": "midnight step", "unphysical": "impossible delay", "disowned": "disowned by its solution"}


def tables(document: Json) -> list[Table]:
    screening = document["screening"]
    if not screening["enabled"]:
        return [Table("Screening", [], [], "Switched off: no delay is examined or excluded.")]
    return [_mattering(screening), _others(screening), _agreement(screening)]


def _where(episode: Json) -> list[str]:
    stations, dates = episode["stations"], dict.fromkeys([episode["start"][:10], episode["end"][:10]])
    return [
        " ".join(stations) if len(stations) < 3 else counted(len(stations), "station"),
        " to ".join(dates),
    ]


def _mattering(screening: Json) -> Table:
    episodes = [one for one in screening["episodes"] if one["matters"]]
    rows = [
        [*_where(one), f"{one['residual_m']:+.3f}", f"{one['reason']}\n{one['effect']}"]
        for one in episodes[:_MOST_ROWS]
    ]
    note = "Each stays in the data until it is decided." + _rest(len(episodes), _MOST_ROWS)
    header = ["Stations", "Dates", "Residual (m)", "Why it is in doubt, and its effect"]
    return Table("Episodes that need a decision", header, rows, note if rows else "None.")


def _others(screening: Json) -> Table:
    episodes = [one for one in screening["episodes"] if not one["matters"]]
    episodes.sort(key=lambda one: (one["verdict"] != "excluded", -abs(one["residual_m"])))
    rows = [
        [*_where(one), one["verdict"], f"{one['residual_m']:+.3f}", _signs(one)]
        for one in episodes[:_MOST_OTHERS]
    ]
    harmless = sum(one["verdict"] == "review" for one in episodes)
    note = (
        f"{counted(screening['rows_excluded'], 'delay')} excluded, on {screening['excluded_days']:,} of "
        f"{counted(screening['station_days'], 'station-day')}."
    )
    if harmless:
        note += (
            f" In doubt but harmless to every published number, and left in: {counted(harmless, 'episode')}."
        )
    header = ["Stations", "Dates", "Verdict", "Residual (m)", "Signs"]
    return Table("Episodes that need nobody", header, rows, note + _rest(len(episodes), _MOST_OTHERS))


def _signs(episode: Json) -> str:
    signs = [_SIGNS.get(sign, sign.replace("_", " ")) for sign in episode["signs"]]
    return ", ".join(["by decision"] * episode["by_decision"] + signs)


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
    return Table(
        "Agreement with second products", header, rows, " ".join(lacking) + _rest(len(agreement), _MOST_ROWS)
    )


def _named(stations: list[str]) -> str:
    return ", ".join(stations) if len(stations) <= _MOST_NAMES else counted(len(stations), "station")


def _rest(rows: int, shown: int) -> str:
    return f" The first {shown} of {rows:,} rows: use --json or --out for all." if rows > shown else ""
