"""The paired bounds: quantile plots, bounds by latitude and by year, and the trade between β and σ."""

from __future__ import annotations

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from tropocert.arrays import Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored

#: With more stations than this, their lines and markers are drawn as a picture.
_CROWD = 100
_HOLLOW: Json = {"markersize": 6, "markerfacecolor": "none", "markeredgewidth": 0.9}
_LABELS = {"beta_m": "β (m)", "sigma_m": "σ (m)"}


def quantiles(stored: Stored, models: style.Models = None) -> Figure:
    shown = style.chosen(_bounded(stored), models)
    figure, panels = style.model_panels(
        stored, list(shown), xlabel="Gaussian quantile z", ylabel="Residual (m)", height_in=_tall(len(shown))
    )
    lines = stored.plots["bounds"]
    edge = 1.06 * max(line["z"][-1] for name in shown for line in lines[name].values())
    z = np.array([-edge, 0, edge])
    for name, axes, _ in panels:
        overall = shown[name]["overall"]
        beta_m, sigma_m = overall["beta_m"], overall["sigma_m"]
        upper_m = beta_m + sigma_m * z.clip(min=0)
        axes.fill_between(z, -upper_m[::-1], upper_m, color=style.LIGHT, linewidth=0, label="Envelope")
        for sign in (-1, 1):
            axes.plot(z, sign * beta_m + sigma_m * z, color=style.INK, linewidth=0.8, label="±β + σz")
        curves = [np.column_stack([line["z"], line["residual_m"]]) for line in lines[name].values()]
        crowded = len(curves) > _CROWD
        stations = LineCollection(
            curves, colors=style.GREY, linewidths=0.35, label="Station", rasterized=crowded
        )
        axes.add_collection(stations)
        for value, symbol, look in [("sigma", "σ", style.SERIES[1]), ("beta", "β", style.SERIES[0])]:
            line = lines[name][overall[f"{value}_set_by"]["station"]]
            width = 2.0 if value == "sigma" else 1.0
            label = f"Station that sets {symbol}"
            axes.plot(line["z"], line["residual_m"], linewidth=width, label=label, **look.line)
        axes.set_xlim(-edge, edge)
    style.legend(figure)
    return figure


def by_latitude(stored: Stored, models: style.Models = None) -> Figure:
    figure, panels = style.panels(2, height_in=1.5, xlabel="Latitude", sharey=False)
    for axes, (value, label) in zip(panels, _LABELS.items(), strict=True):
        for name, model in style.chosen(_bounded(stored), models).items():
            look = style.look(stored, name)
            own = [station for station in model["stations"].values() if station[value] is not None]
            crowded = len(own) > _CROWD
            lat_deg, own_m = ([station[key] for station in own] for key in ("lat_deg", value))
            marks: Json = _HOLLOW | {
                "markersize": 2 if crowded else 4.2,
                "markeredgewidth": 0.3 if crowded else 0.6,
            }
            axes.plot(lat_deg, own_m, rasterized=crowded, **marks, **look.points)
            # A group of one latitude is widened, so that it shows.
            ends_deg = [(g["lat_min_deg"] - 0.4, g["lat_max_deg"] + 0.4, np.nan) for g in model["groups"]]
            group_m = np.repeat([group[value] for group in model["groups"]], 3)
            axes.plot(np.ravel(ends_deg), group_m, color=look.colour, linewidth=1.0)
        axes.set(ylabel=label, ylim=(0, 1.05 * axes.get_ylim()[1]))
        style.latitude_axis(axes.xaxis)
    south_deg, north_deg = panels[0].get_xlim()
    panels[0].set_xlim(max(south_deg - 2, -92), min(north_deg + 2, 92))
    keys = _model_keys(stored, models)
    for key in keys:
        key.update(_HOLLOW | {"markersize": 4.2, "linestyle": "solid"})
    style.legend(figure, keys)
    return figure


def by_year(stored: Stored) -> Figure | None:
    models = _bounded(stored)
    years = sorted({row["year"] for model in models.values() for row in model["years"]})
    if len(years) < 2:
        return None
    span = range(years[0], years[-1] + 1)
    figure, panels = style.panels(2, height_in=1.5, xlabel="Year", sharey=False)
    for axes, (value, label) in zip(panels, _LABELS.items(), strict=True):
        for name, model in models.items():
            look = style.look(stored, name)
            found_m = {row["year"]: row[value] for row in model["years"]}
            axes.plot(span, [found_m.get(year, np.nan) for year in span], marker=look.marker, **look.line)
        axes.set(ylabel=label, ylim=(0, 1.08 * axes.get_ylim()[1]))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.ticklabel_format(axis="x", useOffset=False)
    style.legend(figure, _model_keys(stored))
    return figure


def tradeoff(stored: Stored) -> Figure:
    figure, (axes,) = style.panels(height_in=1.5, xlabel="σ (m)", ylabel="β (m)")
    of_lai = stored.results["paired_bounds"]["lai2023"]["models"]
    models = _bounded(stored)
    for name, model in models.items():
        look = style.look(stored, name)
        sigma_m, beta_m = ([row[key] for row in model["tradeoff"]] for key in ("sigma_m", "beta_m"))
        axes.plot(sigma_m, beta_m, marker=look.marker, markevery=[-1], markersize=4.5, **look.line)
        if name in of_lai:
            theirs = of_lai[name]["sigma_m"], of_lai[name]["beta_m"]
            axes.plot(*theirs, **_HOLLOW, **look.points)
    axes.set(xlim=(0, None), ylim=(0, None))
    keys = _model_keys(stored)
    if of_lai.keys() & models.keys():
        keys.append(
            Line2D(
                [], [], color=style.INK, linestyle="none", marker="o", label="Lai et al. (2023)", **_HOLLOW
            )
        )
    style.legend(figure, keys)
    return figure


def _bounded(stored: Stored) -> Json:
    return {name: m for name, m in stored.results["models"].items() if m["overall"]["beta_m"] is not None}


def _tall(panels: int) -> float:
    return 2.0 if panels <= 3 else 1.3


def _model_keys(stored: Stored, models: style.Models = None) -> list[Line2D]:
    looks = {name: style.look(stored, name) for name in style.chosen(_bounded(stored), models)}
    return [
        Line2D(
            [],
            [],
            color=look.colour,
            linestyle=look.dash,
            marker=look.marker,
            label=stored.titles[name],
        )
        for name, look in looks.items()
    ]
