"""Integrity risk, protection levels and availability."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from tropocert.arrays import Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored

_BOUND_LINES: dict[str, dict[str, Any]] = {
    "mops_equation": {"color": style.GREY, "linewidth": 2.2},
    "overall": {"color": style.INK, "zorder": 3},
    "new_sites": style.SERIES[0].line,
    "worst_day": style.SERIES[7].line,
    "recommended": style.SERIES[2].line,
    "widest_bcm": style.SERIES[3].line,
    "lai2023": style.SERIES[1].line,
    "mops": style.SERIES[4].line,
    "unscreened": style.SERIES[6].line,
}
_DOTS: dict[str, Any] = {"markersize": 1.6, "markeredgewidth": 0, "rasterized": True}
_GUIDE: dict[str, Any] = {"color": style.ALERT, "linewidth": 0.7}
_LEAST_RATIO = 1e-4
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def risk_curves(stored: Stored, models: style.Models = None) -> Figure:
    plots, common = stored.plots["protection"], stored.results["protection_levels"]
    figure, panels = style.model_panels(
        stored,
        list(style.chosen(plots["models"], models)),
        xlabel="ρ (1/m)",
        ylabel="Risk over the allowed risk",
        height_in=1.5,
    )
    highest = 10.0
    for name, axes, _ in panels:
        if span := common["rho_range_per_m"]:
            axes.axvspan(*span, color=style.LIGHT, linewidth=0, label="ρ of the simulated orbits")
        axes.axhline(1, label="Allowed", **_GUIDE)
        for bound, ratio in plots["models"][name]["risk_ratio"].items():
            drawn = np.maximum(ratio, _LEAST_RATIO / 100)
            axes.plot(plots["rho_per_m"], drawn, label=common["bound_titles"][bound], **_BOUND_LINES[bound])
            highest = max(highest, 5 * max(ratio))
    axes.set(xscale="log", yscale="log", ylim=(_LEAST_RATIO, highest))
    axes.set_xlim(plots["rho_per_m"][0], 0.8 * plots["rho_per_m"][-1])
    _decades(axes.xaxis, axes.yaxis)
    style.legend(figure)
    return figure


def error_against_vpl(stored: Stored) -> Figure | None:
    clouds = stored.plots["protection"]["errors"]["panels"]
    if not any(cloud["vpl_m"] for cloud in clouds):
        return None
    budgets = list(dict.fromkeys(cloud["budget"] for cloud in clouds))
    names = stored.results["protection_levels"]["budgets"]
    titles = [f"{names[one]}: {form} equation" for one in budgets for form in ("MOPS", "correlated")]
    figure, grid = style.panels(
        len(titles), columns=2, height_in=1.45, xlabel="VPL (m)", ylabel="Vertical error (m)", titles=titles
    )
    for row, budget in enumerate(budgets):
        mops, *correlated = (cloud for cloud in clouds if cloud["budget"] == budget)
        left, right = grid[2 * row : 2 * row + 2]
        left.plot(mops["vpl_m"], mops["error_m"], "o", color=style.GREY, **_DOTS)
        for cloud, look in zip(correlated, style.SERIES, strict=False):
            right.plot(cloud["vpl_m"], cloud["error_m"], **look.points, **_DOTS)
            right.plot([], [], label=_pair(cloud["bound"]), markersize=3, **look.points)
    for axes in grid:
        axes.plot([0.01, 1e4], [0.01, 1e4], label="Error = VPL", **_GUIDE)
    vpl_m, error_m = (np.concatenate([cloud[key] for cloud in clouds]) for key in ("vpl_m", "error_m"))
    axes.set(xscale="log", yscale="log")
    axes.set_xlim(max(0.8 * vpl_m.min(), 0.1), min(1.3 * vpl_m.max(), 1e4))
    axes.set_ylim(max(0.8 * error_m.min(), 0.01), min(1.6 * error_m.max(), 1e4))
    _one_two_five(axes.xaxis, axes.yaxis)
    style.legend(figure)
    return figure


def shortfall(stored: Stored) -> Figure:
    lines, common = stored.plots["protection"]["shortfall"], stored.results["protection_levels"]
    scenes = [common["scenes"][0]["scene"], common["main_scene"]]
    figure, grid = style.panels(
        2, xlabel="Vertical alert limit (m)", ylabel="Largest shortfall (% of the limit)", titles=scenes
    )
    limit_m = style.floats(lines["alert_limit_m"])
    grid[0].set(xscale="log", yscale="log", xlim=limit_m[[0, -1]], ylim=(0.1, 300))
    for scene, axes in zip(scenes, grid, strict=True):
        for (budget, short_m), look in zip(lines["shortfall_m"][scene].items(), style.SERIES, strict=False):
            axes.plot(
                limit_m, 100 * style.floats(short_m) / limit_m, label=common["budgets"][budget], **look.line
            )
        for alert_m in common["alert_limits_m"]:
            axes.axvline(alert_m, color=style.GREY, linewidth=0.6, label="Alert limits")
        if not any((style.floats(short_m) > 0).any() for short_m in lines["shortfall_m"][scene].values()):
            style.no_data(axes, "No shortfall")
    _decades(axes.yaxis)
    _one_two_five(axes.xaxis)
    style.legend(figure)
    return figure


def worst_geometry(stored: Stored) -> Figure:
    common = stored.results["protection_levels"]
    figure, (counts, sky) = style.panels(2, sharex=False, sharey=False)
    counts.set(xlabel="Satellites", ylabel="True over MOPS deviation")
    sky.set(xlabel="Azimuth (°)", ylabel="Elevation (°)", xlim=(-10, 370), ylim=(0, 95))
    sky.set(xticks=range(0, 361, 90), yticks=range(0, 91, 30))
    counts.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for (budget, title), look in zip(common["budgets"].items(), style.SERIES, strict=False):
        if budget not in common["worst"]:
            continue
        rows = [row for row in common["satellite_counts"] if row["budget"] == budget]
        for key, word, dash in (("median", "median", "solid"), ("max", "largest", "dashed")):
            ratio = style.floats([row[f"understatement_{key}"] for row in rows])
            satellites = [row["satellites"] for row in rows]
            counts.plot(satellites, ratio, ".", color=look.colour, linestyle=dash, label=f"{title}, {word}")
        if worst := common["worst"][budget]:
            hollow = {"markerfacecolor": "none", "markersize": 5, **look.points}
            counts.plot(
                len(worst["azimuth_deg"]), worst["understatement"], label=f"{title}, search", **hollow
            )
            sky.plot(worst["azimuth_deg"], worst["elevation_deg"], **hollow)
    style.legend(figure, columns=2)
    return figure


def availability(stored: Stored, models: style.Models = None) -> Figure | None:
    common, plots = stored.results["protection_levels"], stored.plots["protection"]["models"]
    lines = {name: one["availability"] for name, one in style.chosen(plots, models).items()}
    if not lines or not all(lines.values()):
        return None
    figure, panels = style.model_panels(
        stored, list(lines), xlabel="Vertical alert limit (m)", ylabel="Availability (%)", height_in=1.4
    )
    for name, axes, _ in panels:
        for bound, shares in lines[name]["availability"].items():
            percent, title = 100 * style.floats(shares), common["bound_titles"][bound]
            axes.plot(lines[name]["alert_limit_m"], percent, label=title, **_BOUND_LINES[bound])
    axes.set_ylim(0, 100)
    style.legend(figure)
    return figure


def tradeoff(stored: Stored) -> Figure | None:
    budget = stored.results["protection_levels"]["budget"]
    models = {name: one["tradeoff"] for name, one in stored.plots["protection"]["models"].items()}
    if not any(models.values()):
        return None
    figure, (curves, levels) = style.panels(2, xlabel="σ (m)", ylabel="β (m)", sharey=False)
    levels.set_ylabel("Median VPL (m)")
    for name, lines in models.items():
        if not lines:
            continue
        look, sigma_m = style.look(stored, name), lines["sigma_m"]
        curves.plot(sigma_m, lines["beta_m"], label=stored.titles[name], **look.line)
        curves.plot(sigma_m, lines["least_safe_beta_m"], linewidth=0.45, **look.line)
        if best := stored.results["models"][name]["protection"]["best_on_curve"].get(budget):
            levels.plot(sigma_m, lines["vpl_median_m"][budget], **look.line)
            curves.plot(best["sigma_m"], best["beta_m"], markersize=4, **look.points)
            levels.plot(best["sigma_m"], best["vpl_median_m"], markersize=4, **look.points)
    curves.set_ylim(bottom=0)
    levels.ticklabel_format(useOffset=False)
    style.legend(figure)
    return figure


def position_bias(stored: Stored) -> Figure | None:
    points = stored.plots["protection"]["position_bias"]
    if not points["vdop"]:
        return None
    figure, (lowest, dilution) = style.panels(2, ylabel="Vertical bias (m)", sharex=False, height_in=1.6)
    for solution, look in zip(("unweighted", "weighted"), style.SERIES, strict=False):
        lowest.plot(points["lowest_m"], points[f"{solution}_m"], **look.points, **_DOTS)
        dilution.plot(points["vdop"], points[f"{solution}_m"], **look.points, **_DOTS)
        lowest.plot([], [], label=solution.capitalize(), markersize=3, **look.points)
    reach_m = max(points["lowest_m"])
    lowest.plot([0, reach_m], [0, reach_m], label="Bias = range error", **_GUIDE)
    lowest.set(xlabel="Range error on the lowest satellite (m)", xlim=(0, None))
    lowest.set_ylim(0, 1.05 * min(max(reach_m, *points["unweighted_m"]), 4 * reach_m))
    dilution.set(xlabel="VDOP", xlim=(0, 1.05 * min(max(points["vdop"]), 4 * np.median(points["vdop"]))))
    style.legend(figure)
    return figure


def _pair(bound: Json) -> str:
    return f"β = {bound['beta_m']:g} m, σ = {bound['sigma_m']:g} m"


def _one_two_five(*axes: Axis) -> None:
    for axis in axes:
        low, high = axis.get_view_interval()
        steps = (1, 2, 5) if high < 500 * low else (1,)
        axis.set(major_locator=LogLocator(subs=steps), minor_locator=NullLocator())
        axis.set_major_formatter("{x:g}")


def _decades(*axes: Axis) -> None:
    def label(value: float, _: object) -> str:
        power = round(np.log10(value))
        return f"{value:g}" if -2 <= power <= 3 else "10" + str(power).translate(_SUPERSCRIPT)

    for axis in axes:
        axis.set(major_locator=LogLocator(numticks=7), minor_locator=NullLocator())
        axis.set_major_formatter(FuncFormatter(label))
