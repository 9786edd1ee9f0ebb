"""Finds the days that set a bound, and builds the panels of those and of the doubtful days."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING, Literal

import numpy as np

from tropocert.arrays import Json
from tropocert.results.bounds import Group, Overall
from tropocert.results.screening import BoundDay, CaseRecord, EpisodeRecord, Screening, Setting
from tropocert.screening.ledger import DayEntry, DayLedger
from tropocert.screening.observed import between
from tropocert.screening.panel import Window, panel_lines
from tropocert.stages.base import Network, Published
from tropocert.stages.screening.records import case_record
from tropocert.stages.screening.summary import screen_of
from tropocert.times import DAY_S, from_iso

if TYPE_CHECKING:
    from tropocert.intake.station import Station
    from tropocert.study.settings.study import Study

#: A station and a date.
Day = tuple[str, str]
_SMALL_PER_FULL = 3
#: A day that no rule questions is not in the ledger, and lacks its counts.
_LEDGER = ("rows", "rows_excluded", "open")
_SYMBOLS: dict[Literal["beta", "sigma"], str] = {"beta": "β", "sigma": "σ"}


def panels(network: Network, screening: Screening, published: Published) -> tuple[Json, int, list[BoundDay]]:
    """The plot data, how many panels found no room, and the days that set a bound."""
    settings = network.study.screening
    cases = {(case["station"], case["date"]): case for case in screening["cases"]}
    setting = _bound_days(published)
    full = _by_priority(screening["episodes"], cases, setting) if settings.enabled else []
    small = [day for day in setting if day not in cases and not _overall(setting[day]) and settings.enabled]
    chosen = {"panels": full[: settings.panels], "small_panels": small[: _SMALL_PER_FULL * settings.panels]}
    days = sorted(chain.from_iterable(chosen.values()))
    models = {day: setting[day][0]["model"] if day in setting else cases[day]["model"] for day in days}
    by_station: dict[str, dict[str, str]] = {}
    for (station, date), model in models.items():
        by_station.setdefault(station, {})[date] = model
    drawn = network.revisit(draw_days, by_station)
    filled = {}
    for day in days:
        case, drawing = drawn[day[0]][day[1]]
        shown = {**cases[day]} if day in cases else {k: v for k, v in case.items() if k not in _LEDGER}
        cases.setdefault(day, case)
        filled[day] = {**shown, "sets": setting.get(day, []), "drawn_model": models[day], **drawing}
    plots = {name: [filled[day] for day in sorted(some)] for name, some in chosen.items()}
    bound_days = [_bound_day(day, sets, cases.get(day)) for day, sets in setting.items()]
    return plots, len(full) + len(small) - len(days), bound_days


def draw_days(station: Station, study: Study, models: dict[str, str]) -> dict[str, tuple[CaseRecord, Json]]:
    """By date, the day as the rules see it and what its panel draws. `models` names the model to draw."""
    screen = screen_of(station, study)
    excluded = DayLedger(screen, station.decisions).excluded
    residuals = {
        name: (screen.observed.time_s, values_m) for name, values_m in screen.observed.residuals_m.items()
    }
    residuals |= {name: (one.time_s, one.total_m) for name, one in station.unscreened.items()}
    drawn = {}
    for date, model in models.items():
        day = from_iso(date) // DAY_S
        case, rows = screen.case(day), screen.observed.rows(day)
        entry = DayEntry(case, case.verdict, rows.stop - rows.start, 0, ())
        lines = panel_lines(screen, excluded, Window(day), *residuals[model])
        time_s, residual_m = residuals[model]
        own_m = residual_m[between(time_s, day * DAY_S, (day + 1) * DAY_S)]
        own_m = own_m[np.isfinite(own_m)]
        largest_m = float(own_m[np.abs(own_m).argmax()]) if len(own_m) else None
        drawn[date] = case_record(station.key, entry), {"lines": lines, "drawn_residual_m": largest_m}
    return drawn


def _bound_days(published: Published) -> dict[Day, list[Setting]]:
    """Those of the overall bounds first, then those of the groups, the widest bound first."""
    parts: list[tuple[str, Overall, Group | None]] = [
        (m, one["overall"], None) for m, one in published.items()
    ]
    groups = [(name, group, group) for name, entry in published.items() for group in entry["groups"]]
    parts += sorted(groups, key=lambda part: -part[1]["sigma_m"])
    days: dict[Day, list[Setting]] = {}
    for name, bound, group in parts:
        for value, origin in zip(_SYMBOLS, (bound["beta_set_by"], bound["sigma_set_by"]), strict=True):
            if origin:
                days.setdefault((origin["station"], origin["epoch"][:10]), []).append(
                    {
                        "model": name,
                        "value": value,
                        "lat_min_deg": group["lat_min_deg"] if group else None,
                        "lat_max_deg": group["lat_max_deg"] if group else None,
                        "epoch": origin["epoch"],
                    }
                )
    return days


def _overall(sets: list[Setting]) -> list[Setting]:
    return [one for one in sets if one["lat_min_deg"] is None]


def _by_priority(
    episodes: list[EpisodeRecord], cases: dict[Day, CaseRecord], setting: dict[Day, list[Setting]]
) -> list[Day]:
    """The days that deserve a full panel. One day stands for an episode. Every kind of exclusion is shown."""
    shown = [(one, (one["station"], one["suspect_epoch"][:10])) for one in episodes]
    excluded = [(one, day) for one, day in shown if one["verdict"] == "excluded"]
    kinds = {kind: day for one, day in reversed(excluded) for kind in one["signs"] or ["decision"]}
    order = [
        *(day for day, sets in setting.items() if _overall(sets)),
        *(day for one, day in shown if one["matters"]),
        *(day for _, day in excluded if day in kinds.values()),
        *(day for day in setting if day in cases),
        *(day for _, day in excluded),
        *(day for one, day in shown if one["verdict"] == "review"),
    ]
    return list(dict.fromkeys(order))


def _bound_day(day: Day, sets: list[Setting], case: CaseRecord | None) -> BoundDay:
    """A day that no rule questions has reasons only if it has a panel."""
    verdict, reasons = (case["verdict"], case["reasons"]) if case else ("kept", [])
    return {"station": day[0], "date": day[1], "verdict": verdict, "sets": sets, "reasons": reasons}
