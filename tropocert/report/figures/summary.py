"""Page one's pictures of where the data lies, and of where the bound is claimed."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from tropocert.arrays import Json
from tropocert.report.figures import style
from tropocert.report.figures.residuals import draw_stations
from tropocert.report.stored import Stored

_SIZE_IN = (3.0, 1.5)
_CLAIMED = "#bcd6ea"


def coverage(stored: Stored, height_in: float) -> Figure:
    return draw_stations(stored, height_in, detailed=False)


def claim(stored: Stored, model: str) -> Figure:
    """The stations on a small world map, over the area claimed for new sites if there is one."""
    figure = Figure(figsize=_SIZE_IN)
    axes = figure.add_axes((0.004, 0.008, 0.992, 0.984))
    if (stored.results["models"][model].get("new_sites") or {}).get("fit"):
        grid = stored.plots["new_sites"][model]["map"]
        claimed = np.pad([[float(cell != "0") for cell in row] for row in grid["claimed"]], 1, "edge")
        lat_deg = grid["north_deg"] - grid["step_deg"] * (np.arange(claimed.shape[0]) - 1)
        lon_deg = grid["west_deg"] + grid["step_deg"] * (np.arange(claimed.shape[1]) - 1)
        axes.contourf(lon_deg, lat_deg, claimed, [0.5, 1.5], colors=[_CLAIMED])
    style.coastlines(axes)
    axes.set(xticks=[], yticks=[])
    stations = stored.results["stations"].values()
    dots: Json = {"color": style.INK, "markeredgecolor": "white", "markeredgewidth": 0.3}
    east_deg = [(one["lon_deg"] + 180) % 360 - 180 for one in stations]
    size = 3.2 if len(stations) < 100 else 1.8
    axes.plot(east_deg, [one["lat_deg"] for one in stations], "o", markersize=size, **dots)
    return figure
