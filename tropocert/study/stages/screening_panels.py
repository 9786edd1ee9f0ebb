"""Finds the days that set a bound, and builds the panels of those and of the doubtful days."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tropocert.arrays import Json
from tropocert.screening.panel import panel_lines
from tropocert.study.network import Network, Results
from tropocert.study.stages.screening_records import case_record
from tropocert.study.stages.screening_summary import screen_of
from tropocert.times import DAY_S, from_iso

if TYPE_CHECKING:
    from tropocert.study.settings.study import Study
    from tropocert.study.station import Station

#: A station and a date.
Day = tuple[str, str]
_SYMBOLS = {"beta": "β", "sigma": "σ"}


def finish(network: Network, results: Results) -> None:
    screening, settings = results.document["screening"], network.study.screening
    cases = {(case["station"], case["date"]): case for case in screening["cases"]}
    setting = _bound_days(results.document["models"])
    wanted = _by_priority(cases, setting) if settings.enabled else []
    chosen = wanted[: settings.panels]
    dates: dict[str, list[str]] = {}
    for station, date in sorted(chosen):
        dates.setdefault(station, []).append(date)
    drawn = network.revisit(draw_days, dates)
    panels = []
    for station, date in chosen:
        case, lines = drawn[station][date]
        case = cases.setdefault((station, date), case)
        panels.append({**case, "sets": setting.get((station, date), []), "lines": lines})
    results.plots["screening"] = {"panels": panels}
    screening["panels_left_out"] = len(wanted) - len(chosen)
    screening["bound_days"] = [_bound_day(day, sets, cases.get(day)) for day, sets in setting.items()]
    rows = [
        {"station": day["station"], "date": day["date"], "verdict": day["verdict"], **one}
        for day in screening["bound_days"]
        for one in day["sets"]
    ]
    if rows:
        results.tables["screening_bound_days"] = rows
    results.warnings += _under_review(screening["bound_days"])


def draw_days(station: Station, study: Study, dates: list[str]) -> dict[str, tuple[Json, Json]]:
    """By date, the day as the rules see it and its panel's lines."""
    screen = screen_of(station, study)
    cases = {date: screen.case(from_iso(date) // DAY_S) for date in dates}
    return {
        date: (case_record(station.key, case), panel_lines(screen, case.day, case.model))
        for date, case in cases.items()
    }


def _bound_days(models: Json) -> dict[Day, list[Json]]:
    """Those of the overall bounds first, then those of the groups, the widest bound first."""
    parts = [(name, model["overall"]) for name, model in models.items()]
    groups = [(name, group) for name, model in models.items() for group in model["groups"]]
    parts += sorted(groups, key=lambda pair: -pair[1]["sigma_m"])
    days: dict[Day, list[Json]] = {}
    for name, bound in parts:
        for value in _SYMBOLS:
            if origin := bound[f"{value}_set_by"]:
                limits = {key: bound.get(key) for key in ("lat_min_deg", "lat_max_deg")}
                sets = {"model": name, "value": value, **limits, "epoch": origin["epoch"]}
                days.setdefault((origin["station"], origin["epoch"][:10]), []).append(sets)
    return days


def _overall(sets: list[Json]) -> list[Json]:
    return [one for one in sets if one["lat_min_deg"] is None]


def _by_priority(cases: dict[Day, Json], setting: dict[Day, list[Json]]) -> list[Day]:
    """An exclusion matters by the size of the residual that it removes."""
    largest_first = sorted(cases, key=lambda day: -abs(cases[day]["residual_m"]))
    order = [
        *(day for day, sets in setting.items() if _overall(sets)),
        *(day for day in largest_first if cases[day]["rows_excluded"]),
        *setting,
        *(day for day in largest_first if cases[day]["verdict"] == "review"),
    ]
    return list(dict.fromkeys(order))


def _bound_day(day: Day, sets: list[Json], case: Json | None) -> Json:
    """A day that no rule questions has reasons only if it has a panel."""
    verdict, reasons = (case["verdict"], case["reasons"]) if case else ("kept", [])
    return {"station": day[0], "date": day[1], "verdict": verdict, "sets": sets, "reasons": reasons}


def _under_review(days: list[Json]) -> Iterator[str]:
    for day in days:
        values = [f"{_SYMBOLS[one['value']]} of {one['model']}" for one in _overall(day["sets"])]
        if values and day["verdict"] == "review":
            yield f"{day['station']} {day['date']} is under review, and sets the overall {', '.join(values)}."
