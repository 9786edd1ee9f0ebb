"""The factor that sites need against height, the map of where the bound holds, and the fitted tails."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tropocert.arrays import Floats, Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored

#: Times β + Kσ.
_FURTHEST = 4
_SUPPORT = {
    "too_short": ("Too short", style.Look(style.GREY, "solid", "o")),
    "supports": ("Supports", style.SERIES[2]),
    "undecided": ("Neither", style.SERIES[1]),
    "contradicts": ("Contradicts", style.SERIES[6]),
}


def by_height(stored: Stored, model: str) -> Figure:
    titles = ["What each site needs", "How far its tail may reach"]
    xlabel = "Height above sea level (m)"
    figure, (left, right) = style.panels(
        2, height_in=1.7, xlabel=xlabel, titles=titles, sharex=False, sharey=False
    )
    _factors(left, stored, model)
    _tails(right, stored, stored.results["models"][model]["new_sites"]["tail"])
    style.legend(figure)
    return figure


def _factors(axes: Axes, stored: Stored, model: str) -> None:
    fit, lines = (
        stored.results["models"][model]["new_sites"]["fit"],
        stored.plots["new_sites"][model]["lines"],
    )
    height_m, factor = ([site[key] for site in fit["sites"]] for key in ("height_m", "factor"))
    axes.plot(height_m, factor, markersize=_marker_size(len(factor)), **style.look(stored, model).points)
    worst = max(fit["sites"], key=lambda site: site["factor"])
    at = worst["height_m"], worst["factor"]
    axes.annotate(worst["station"][:10], at, (4, -3), textcoords="offset points", fontsize=7)
    knots_m, curve = ([point[key] for point in fit["by_height"]] for key in ("height_m", "factor"))
    end_m = knots_m[-1] + 0.08 * (knots_m[-1] - knots_m[0])
    axes.plot([*knots_m, end_m], [*curve, curve[-1]], color=style.INK, label="Published")
    for key, label, dash in (("limit", "Tolerance limit", (4, 2)), ("median", "Typical site", (1, 1.5))):
        axes.plot(
            lines["height_m"], lines[key], color=style.GREY, linestyle=(0, dash), label=label, zorder=1.9
        )
    axes.set(ylabel="Factor on the overall bound", ylim=(0, 1.1 * curve[0]))


def _tails(axes: Axes, stored: Stored, tail: Json) -> None:
    """A limit can be absurdly far, and is then drawn at the frame."""
    records = [one for one in tail["records"] if one["greatest_upper_m"]]
    top_m, size = _FURTHEST * max(tail["reach_m"], 1e-3), _marker_size(len(records))
    for support, (label, look) in _SUPPORT.items():
        if chosen := [one for one in records if one["support"] == support]:
            height_m = [stored.results["stations"][one["station"]]["height_msl_m"] for one in chosen]
            low_m, high_m = (
                [min(one[key], top_m) for one in chosen] for key in ("least_upper_m", "greatest_upper_m")
            )
            axes.vlines(height_m, low_m, high_m, color=look.colour, linewidth=size / 5)
            axes.plot(height_m, high_m, markersize=size, label=label, clip_on=False, **look.points)
    axes.axhline(tail["reach_m"], color=style.ALERT, linewidth=0.9, label="β + Kσ")
    axes.set(ylabel="Upper limit at 10⁻⁷ (m)", ylim=(0, min(axes.get_ylim()[1], top_m)))
    if not records:
        style.no_data(axes, "Too few exceedances")


def _marker_size(count: int) -> float:
    return 3.2 if count < 100 else 1.6


def world(stored: Stored, model: str) -> Figure:
    document, grid = stored.results["models"][model]["new_sites"], stored.plots["new_sites"][model]["map"]
    figure, (axes,) = style.panels(height_in=2.7, left_in=0.45, right_in=0.84, bottom_in=0.22)
    unclaimed = np.array([[cell == "0" for cell in row] for row in grid["claimed"]])
    lat_deg = grid["north_deg"] - grid["step_deg"] * np.arange(unclaimed.shape[0])
    lon_deg = grid["west_deg"] + grid["step_deg"] * np.arange(unclaimed.shape[1])
    half = grid["step_deg"] / 2
    if grid["bias_mm"]:
        bias_m = style.floats(grid["bias_mm"]) / 1000
        extent = (lon_deg[0] - half, lon_deg[-1] + half, lat_deg[-1] - half, lat_deg[0] + half)
        scale = colors.CenteredNorm(0, max(0.01, float(np.abs(bias_m).max())))
        image = axes.imshow(bias_m, "RdBu_r", scale, aspect="auto", interpolation="none", extent=extent)
    # One more cell all round takes the hatching to the frame.
    edged = (
        np.r_[lon_deg[0] - 2 * half, lon_deg, lon_deg[-1] + 2 * half],
        np.r_[lat_deg[0] + 2 * half, lat_deg, lat_deg[-1] - 2 * half],
        np.pad(unclaimed, 1, "edge").astype(float),
    )
    if unclaimed.any():
        axes.plot(*_hatching(*edged), color=style.INK, linewidth=0.35)
        axes.contour(*edged, [0.5], colors=style.INK, linewidths=0.6)
    style.coastlines(axes)
    axes.set(xticks=range(-120, 121, 60), yticks=range(-90, 91, 30))
    axes.grid(False)
    stations = stored.bounds["models"][model]["new_sites"]["stations"]
    dots: dict[str, Any] = {
        "color": style.INK,
        "marker": "o",
        "linestyle": "none",
        "markeredgecolor": "white",
    }
    east_deg = [(one["lon_deg"] + 180) % 360 - 180 for one in stations]
    axes.plot(
        east_deg, [one["lat_deg"] for one in stations], markersize=4 if len(stations) < 100 else 2.5, **dots
    )
    handles = [Line2D([], [], label="Station that covers the seasons", markersize=4, **dots)]
    for number, place in enumerate(document["map"]["helpful_places"], 1):
        box = {"boxstyle": "circle,pad=0.2", "facecolor": "#ffe14d", "edgecolor": style.INK, "linewidth": 0.5}
        axes.text(
            place["lon_deg"],
            place["lat_deg"],
            str(number),
            ha="center",
            va="center",
            fontsize=7,
            bbox=box,
            zorder=4,
        )
    if document["map"]["helpful_places"]:
        ring: dict[str, Any] = {
            "marker": "o",
            "linestyle": "none",
            "markersize": 7,
            "markeredgecolor": style.INK,
        }
        handles.append(Line2D([], [], color="#ffe14d", label="A station would help most", **ring))
    stroke: dict[str, Any] = {"marker": (2, 0, -45), "linestyle": "none", "markersize": 9}
    style.legend(figure, [*handles, Line2D([], [], color=style.INK, label="No claim (hatched)", **stroke)])
    if grid["bias_mm"]:
        style.colour_bar(figure, image, "Predicted bias (m)")
    return figure


def _hatching(lon_deg: Floats, lat_deg: Floats, inside: Floats) -> Floats:
    """Along every second diagonal. Matplotlib would draw a pattern, which the PDF/A check cannot read."""
    points, half_deg = [], (lon_deg[2] - lon_deg[1]) / 2
    for total in range(0, sum(inside.shape), 2):
        column = np.arange(max(0, total - len(lat_deg) + 1), min(total + 1, len(lon_deg)))
        ends = np.flatnonzero(np.diff(inside[total - column, column], prepend=0, append=0))
        for first, last in zip(column[ends[::2]], column[ends[1::2] - 1], strict=True):
            start = lon_deg[first] - half_deg, lat_deg[total - first] - half_deg
            points += [start, (lon_deg[last] + half_deg, lat_deg[total - last] + half_deg), (np.nan, np.nan)]
    return np.reshape(points, (-1, 2)).T
