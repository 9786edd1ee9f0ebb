"""The doubtful days: all of them together, and a panel for each."""

from __future__ import annotations

import math
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tropocert.arrays import Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored
from tropocert.times import DAY_S, from_iso, iso_date

_VERDICTS = {
    "kept": ("Kept", "#00795a", "o"),
    "review": ("Undecided", "#c77700", "s"),
    "excluded": ("Excluded", style.ALERT, "x"),
}
_WEATHER = {"pressure_hpa": "P (hPa)", "temperature_c": "T (°C)", "humidity_pct": "RH (%)"}
_OTHER_SERIES = {
    "second_products": ([style.SERIES[index] for index in (0, 4, 5)], "solid"),
    "neighbours": ([style.SERIES[index] for index in (1, 3, 7)], (0, (3, 1))),
}
_SMALL_COLUMNS = 5
_MANY_MARKERS = 2000
_FEW_CROSSES = 20
#: With a weather record, the delay's and the weather's shares of the width.
_DELAY_SHARE, _WEATHER_SHARE = 0.61, 0.29


def overview(stored: Stored) -> Figure:
    cases = stored.results["screening"]["cases"]
    figure, (axes,) = style.panels(height_in=1.15, xlabel="Date", ylabel="Largest residual (m)")
    for verdict, (label, colour, marker) in _VERDICTS.items():
        if chosen := [case for case in cases if case["verdict"] == verdict]:
            dates = np.array([case["date"] for case in chosen], "M8[D]")
            look: Json = {"color": colour, "marker": marker, "markersize": 4 if len(cases) < 200 else 2}
            residual_m = [case["residual_m"] for case in chosen]
            axes.plot(dates, residual_m, " ", label=label, rasterized=len(cases) > _MANY_MARKERS, **look)
    threshold_m = stored.manifest["settings"]["screening"]["threshold_m"]
    for side in (-1, 1):
        axes.axhline(side * threshold_m, color=style.GREY, linewidth=0.7, dashes=(4, 2), label="Threshold")
    inputs = stored.results["inputs"]
    first, last = (np.datetime64(inputs[key][:10]) for key in ("first_epoch", "last_epoch"))
    margin = (last - first) // 50 + np.timedelta64(2, "D")
    axes.set(xlim=(first - margin, last + margin))
    style.date_axis(axes.xaxis)
    style.legend(figure)
    return figure


def panel(stored: Stored, index: int) -> Figure:
    case = stored.plots["screening"]["panels"][index]
    figure, (axes,) = style.panels(
        height_in=0.92, xlabel="Date (UTC)", ylabel="Zenith delay (m)", bottom_in=0.34
    )
    _days(axes, case, labels=1)
    model = stored.titles.get(case["drawn_model"], case["drawn_model"].upper())
    _delays(axes, case, {"reference": case["station"], "model": model[:20]})
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if case["lines"]["weather"]:
        _weather(figure, axes, case)
    style.legend(figure)
    return figure


def small_panels(stored: Stored, first: int, count: int, model: str | None = None) -> Figure:
    every = stored.plots["screening"]["small_panels"]
    cases = [case for case in every if model in (None, case["drawn_model"])][first : first + count]
    figure, grid = style.panels(
        len(cases),
        columns=_SMALL_COLUMNS,
        height_in=0.56,
        titles=[f"{case['station']} {case['date']}" for case in cases],
        sharex=False,
        sharey=False,
        left_in=0.32,
        bottom_in=0.2,
    )
    for axes, case in zip(grid, cases, strict=True):
        _days(axes, case, labels=2, date_from=8)
        names = {"second_products": "Second product", "neighbours": "Neighbour"}
        _delays(
            axes,
            case,
            {
                "reference": "Zenith delay (m)",
                "model": stored.titles[model][:20] if model else "Model",
                **names,
            },
        )
        low_m, high_m = axes.get_ylim()
        ticks_m = sorted({math.ceil(low_m * 100) / 100, math.floor(high_m * 100) / 100})
        axes.set_yticks(ticks_m, [f"{tick_m:.2f}" for tick_m in ticks_m])
        axes.grid(False)
    style.legend(figure)
    return figure


def _delays(axes: Axes, case: Json, labels: dict[str, str]) -> None:
    """A kind of line without an entry in `labels` goes by its own name."""
    lines = case["lines"]
    _line(axes, lines["reference"], color=style.INK, label=labels["reference"], linewidth=0.9, zorder=4)
    if excluded := lines.get("excluded"):
        hours, values = style.floats(excluded["hours"]), style.floats(excluded["values"])
        size = 4.5 if len(hours) < _FEW_CROSSES else 2.5
        axes.plot(
            hours, values, "x", color=style.ALERT, markersize=size, mew=size / 5, label="Excluded", zorder=5
        )
    for kind, (looks, dash) in _OTHER_SERIES.items():
        for (name, line), look in zip(lines[kind].items(), cycle(looks[:1] if kind in labels else looks)):
            _line(axes, line, color=look.colour, label=labels.get(kind, name[:30]), linestyle=dash)
    _line(axes, lines["model"], color=style.GREY, label=labels["model"], dashes=(6, 2))
    _line(axes, lines["hydrostatic"], label="Hydrostatic", linewidth=1.0, **style.SERIES[2].line)
    for hour in sorted({(from_iso(one["epoch"]) - from_iso(case["date"])) / 3600 for one in case["sets"]}):
        axes.axvline(hour, color=style.ALERT, linewidth=0.6, label="Sets a bound", zorder=1.8)


def _weather(figure: Figure, delay: Axes, case: Json) -> None:
    left, bottom, width, height = delay.get_position().bounds
    delay.set_position((left, bottom, width * _DELAY_SHARE, height))
    lines = case["lines"]["weather"]
    lane = height / len(_WEATHER)
    for row, (name, label) in enumerate(reversed(_WEATHER.items())):
        box = (left + width * (1 - _WEATHER_SHARE), bottom + row * lane, width * _WEATHER_SHARE, 0.86 * lane)
        axes = figure.add_axes(box)
        _days(axes, case, labels=0 if row else 2)
        axes.set_ylabel(label, fontsize=7)
        axes.yaxis.set_label_coords(-0.19, 0.5)
        axes.yaxis.set_major_locator(MaxNLocator(2, integer=True, min_n_ticks=2))
        if name in lines:
            _line(axes, lines[name], color=style.ACCENT)
        else:
            axes.set_yticks([])
            style.no_data(axes, "Not recorded")


def _days(axes: Axes, case: Json, labels: int, date_from: int = 5) -> None:
    """Shades the day, and labels every `labels`-th midnight with its ISO date from that character on."""
    around, start_s = case["lines"]["days_around"], from_iso(case["date"])
    days = range(-around, around + 1, labels) if labels else range(0)
    axes.set_xticks([24 * day for day in days], [iso_date(start_s + day * DAY_S)[date_from:] for day in days])
    axes.set_xlim(-24 * around, 24 * (around + 1))
    # Red would say that the whole day went.
    partly = 0 < case.get("rows_excluded", 0) < case.get("rows", 0)
    axes.axvspan(0, 24, color=style.GREY if partly else _VERDICTS[case["verdict"]][1], alpha=0.1, linewidth=0)


def _line(axes: Axes, line: Json | None, **look: Any) -> None:
    """A sample with a gap on both sides gets a dot, or it would not be seen."""
    if line is None:
        return
    hours, values = style.floats(line["hours"]), style.floats(line["values"])
    known = np.pad(np.isfinite(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    axes.plot(hours, values, **{"linewidth": 0.7, **look})
    if alone.any():
        axes.plot(hours[alone], values[alone], ".", color=look["color"], markersize=2.5)
