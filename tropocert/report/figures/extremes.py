"""The band models, their fits and their trial, and the tails of the whole network."""

from __future__ import annotations

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tropocert.arrays import Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored

_MOST_PANELS = 3
_SIDES = {"maxima": style.SERIES[0], "minima": style.SERIES[6]}
_COMPONENTS = ("total", "hydrostatic", "wet")
_WEEK_DAYS = 7


def by_latitude(stored: Stored) -> Figure | None:
    """Nothing for a single band, where the table says it all."""
    bands = {
        name: [band for band in model["extremes"]["bands"] if band["bsm"]]
        for name, model in stored.results["models"].items()
    }
    every = [band for found in bands.values() for band in found]
    if len({band["lat_min_deg"] for band in every}) < 2:
        return None
    components = [name for name in _COMPONENTS if any(band["component"] == name for band in every)]
    titles = [f"{name.capitalize()} delay" for name in components]
    figure, panels = style.panels(len(components), xlabel="Latitude", ylabel="BCM σ (mm)", titles=titles)
    mops_mm = 1000 * stored.results["extreme_values"]["mops_sigma_m"]
    for axes, component in zip(panels, components, strict=True):
        for name, found in bands.items():
            rows = [band for band in found if band["component"] == component]
            lat_deg = [(band["lat_min_deg"] + band["lat_max_deg"]) / 2 for band in rows]
            sigma_mm = [1000 * band["bcm_sigma_m"] for band in rows]
            axes.plot(lat_deg, sigma_mm, label=stored.titles[name], **style.look(stored, name).points)
        axes.axhline(mops_mm, color=style.INK, linestyle="dashed", label="MOPS")
        style.latitude_axis(axes.xaxis)
    panels[0].set_ylim(0, 1.08 * max(mops_mm, *(1000 * band["bcm_sigma_m"] for band in every)))
    style.legend(figure)
    return figure


def seasonal(stored: Stored) -> Figure:
    figure, panels = _band_panels(stored, "Day of the year", "σ (mm)")
    for axes, band in panels:
        day = np.arange(1, 367) + 0.5
        dots: Json = {"marker": ".", "linestyle": "none", "markersize": 2.5, "rasterized": True}
        axes.plot(
            band["spread_day"],
            1000 * style.floats(band["spread_m"]),
            color=style.GREY,
            label="Daily spread",
            **dots,
        )
        axes.plot(
            band["day"],
            1000 * style.floats(band["sigma_m"]),
            color=style.INK,
            linestyle="dotted",
            label="σ(D)",
        )
        axes.plot(
            day,
            1000 * style.floats(band["peak_over_k_m"]),
            color=style.SERIES[1].colour,
            label="Largest |r|/K",
            **dots,
        )
        axes.plot(band["day"], 1000 * style.floats(band["bsm_m"]), color=style.ACCENT, label="BSM")
        axes.axhline(1000 * band["bcm_sigma_m"], color=style.ACCENT, linestyle="dashed", label="BCM")
    panels[0][0].set(xlim=(1, 367), ylim=(0, 1080 * max(band["bcm_sigma_m"] for _, band in panels)))
    style.legend(figure)
    for handle in figure.legends[0].get_lines():
        handle.set_markersize(7)
    return figure


def return_levels(stored: Stored) -> Figure:
    figure, panels = _band_panels(stored, "Return period (years)", "|r|/σ(D)")
    for axes, band in panels:
        for side, look in _SIDES.items():
            line = band[side]
            axes.fill_between(
                line["period_years"], line["low"], line["high"], color=look.colour, alpha=0.14, linewidth=0
            )
            axes.plot(line["period_years"], line["level"], label=f"Fit to the {side}", **look.line)
            axes.plot(line["observed_period_years"], line["observed"], label=f"Annual {side}", **look.points)
        _period_axis(axes, stored)
    highest = max(max(band[side]["level"] + band[side]["observed"]) for _, band in panels for side in _SIDES)
    panels[0][0].set_ylim(0, 1.4 * highest)
    style.legend(figure)
    return figure


def stanford(stored: Stored) -> Figure | None:
    plots, about = stored.plots["extremes"], stored.results["extreme_values"]
    # The total for the first few models, and the parts for the first alone.
    trials = [
        (name, component, style.floats(cells))
        for index, (name, found) in enumerate(list(plots["stanford"].items())[:_MOST_PANELS])
        for component, cells in found.items()
        if component == "total" or not index
    ]
    if not trials:
        return None
    titles = [f"{component.capitalize()}: {stored.titles[name]}" for name, component, _ in trials]
    figure, panels = style.panels(
        len(trials),
        xlabel="Day's largest |r| (m)",
        ylabel="K·σ of the BSM (m)",
        titles=titles,
        right_in=0.8,
        height_in=1.7 if len(trials) <= _MOST_PANELS else 1.1,
    )
    cell_m, mops_m = plots["stanford_cell_m"], about["k"] * about["mops_sigma_m"]
    norm = LogNorm(1, max(10, *(cells[:, 2].max() for *_, cells in trials)))
    top_m = 1.06 * max(mops_m, *(cell_m * (cells[:, :2].max() + 1) for *_, cells in trials))
    for axes, (*_, cells) in zip(panels, trials, strict=True):
        axes.fill_between(
            [0, top_m], [0, top_m], color=style.ALERT, alpha=0.1, linewidth=0, label="Bound exceeded"
        )
        axes.axhline(mops_m, color=style.INK, linestyle="dashed", label="MOPS")
        error_m, level_m = (cells[:, :2].T + 0.5) * cell_m
        points = axes.scatter(
            error_m,
            level_m,
            4,
            cells[:, 2],
            marker="s",
            cmap=style.SEQUENTIAL,
            norm=norm,
            linewidths=0,
            rasterized=True,
        )
    panels[0].set(xlim=(0, top_m), ylim=(0, top_m))
    style.legend(figure)
    style.colour_bar(figure, points, "Station-days")
    figure.axes[-1].yaxis.set(
        major_formatter=ticker.StrMethodFormatter("{x:,.0f}"), minor_formatter=ticker.NullFormatter()
    )
    return figure


def tails(stored: Stored) -> Figure:
    """The Gaussian probability plot, and when in the year the cut-off is passed."""
    figure, (gaussian, season) = style.panels(2, sharex=False, sharey=False)
    passed = False
    for name, plot in stored.plots["extremes"]["tails"].items():
        look, whole = style.look(stored, name), stored.results["models"][name]["extremes"]["tails"]
        z = style.floats(plot["z"])
        gaussian.plot(z, plot["residual_m"], label=stored.titles[name], **look.line)
        gaussian.plot(z, whole["mean_m"] + whole["sigma_m"] * z, color=look.colour, linewidth=0.4)
        rows = plot["beyond_by_day"]
        passed |= bool(rows)
        weeks = np.array([(row["day_of_year"] - 1) // _WEEK_DAYS for row in rows], np.int64)
        for side, sign in (("negative", -1), ("positive", 1)):
            counts = np.bincount(weeks, [row[side] for row in rows], 53)
            season.stairs(sign * counts, 1 + _WEEK_DAYS * np.arange(54), baseline=None, **look.line)
    cutoff_m = stored.results["extreme_values"]["cutoff_m"]
    gaussian.set(xlabel="Gaussian quantile z", ylabel="Residual (m)")
    season.set(xlabel="Day of the year", ylabel=f"Samples a week beyond ±{cutoff_m:g} m", xlim=(1, 367))
    season.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    if not passed:
        season.set_ylim(-1, 3)
        style.no_data(season, "None")
    style.legend(figure)
    return figure


def largest(stored: Stored) -> Figure:
    plots = stored.plots["extremes"]["tails"]
    figure, panels = style.model_panels(
        stored, list(plots)[:_MOST_PANELS], xlabel="Year", ylabel="Residual (m)", height_in=1.5
    )
    cutoff_m = stored.results["extreme_values"]["cutoff_m"]
    for name, axes, look in panels:
        year, residual_m = style.floats(plots[name]["largest"]).reshape(-1, 2).T
        axes.plot(year, residual_m, color=look.colour, marker="_", linestyle="none", markeredgewidth=0.6)
        for level_m in (-cutoff_m, cutoff_m):
            axes.axhline(level_m, color=style.INK, linestyle="dashed", linewidth=0.5)
    years = [
        row["year"] for name in plots for row in stored.results["models"][name]["extremes"]["tails"]["years"]
    ]
    axes.set_xlim(min(years) - 0.9, max(years) + 0.9)
    axes.xaxis.set(
        major_locator=ticker.MaxNLocator(4, integer=True, min_n_ticks=1),
        major_formatter=ticker.StrMethodFormatter("{x:.0f}"),
    )
    return figure


def families(stored: Stored, model: str) -> Figure:
    sides = stored.plots["extremes"]["tails"][model]["families"]
    titles = [f"{side.capitalize()} extremes" for side in sides]
    figure, panels = style.panels(
        len(sides), xlabel="Return period (years)", ylabel="Size (m)", titles=titles, height_in=1.5
    )
    for axes, line in zip(panels, sides.values(), strict=True):
        for look, (family, level_m) in zip(style.SERIES, line["levels"].items(), strict=False):
            axes.plot(line["period_years"], level_m, label=family, **look.line)
        axes.plot(
            line["observed_period_years"], line["observed"], "o", color=style.INK, label="Annual extremes"
        )
        _period_axis(axes, stored)
    style.legend(figure)
    return figure


def _band_panels(stored: Stored, xlabel: str, ylabel: str) -> tuple[Figure, list[tuple[Axes, Json]]]:
    bands = stored.plots["extremes"]["bands"]
    titles = [f"{band['name'].removesuffix(' total')}: {stored.titles[band['model']]}" for band in bands]
    figure, panels = style.panels(len(bands), xlabel=xlabel, ylabel=ylabel, titles=titles, height_in=1.7)
    return figure, list(zip(panels, bands, strict=True))


def _period_axis(axes: Axes, stored: Stored) -> None:
    axes.axvline(stored.results["extreme_values"]["return_period_years"], color=style.GREY, linewidth=0.6)
    axes.set_xscale("log")
    axes.set_xticks([1, 2, 5, 10, 25, 100], ["1", "2", "5", "10", "25", "100"])
    axes.minorticks_off()
