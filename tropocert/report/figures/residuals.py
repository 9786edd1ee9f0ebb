"""Where the stations are, and how the residuals vary with latitude."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tropocert.report.figures import style
from tropocert.report.stored import Stored
from tropocert.times import DAY_S, YEAR_DAYS, from_iso

_MAP_WIDTH_IN = 5.0
_BARS_WIDTH_IN = 0.9
_NAMED_STATIONS = 16
_BAND_DEG = 10


def station_map(stored: Stored) -> Figure:
    stations = stored.results["stations"]
    lat_deg = style.floats([station["lat_deg"] for station in stations.values()])
    lon_deg = (style.floats([station["lon_deg"] for station in stations.values()]) + 180) % 360 - 180
    spans_s = [
        from_iso(station["last_epoch"]) - from_iso(station["first_epoch"]) if station["n"] else 0
        for station in stations.values()
    ]
    years = style.floats(spans_s) / DAY_S / YEAR_DAYS

    figure, (world, bars) = style.panels(2, height_in=_MAP_WIDTH_IN / 2, sharex=False, left_in=0.45)
    left, bottom, _, height = world.get_position().bounds
    width = _MAP_WIDTH_IN / style.WIDTH_IN
    world.set_position((left, bottom, width, height))
    bars.set_position((left + width + 0.03, bottom, _BARS_WIDTH_IN / style.WIDTH_IN, height))
    style.coastlines(world)
    world.set(xlabel="Longitude", ylabel="Latitude", xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
    largest = 34 if len(stations) < 100 else 14
    sizes = largest * (0.25 + 0.75 * years / max(years.max(), 1e-9))
    world.scatter(lon_deg, lat_deg, sizes, style.ACCENT, edgecolors="white", linewidths=0.4, zorder=3)
    if len(stations) <= _NAMED_STATIONS:
        for key, lon, lat in zip(stations, lon_deg, lat_deg, strict=True):
            side = -1 if lon > 140 else 1
            align = "left" if side > 0 else "right"
            offset = (4 * side, -8 if lat > 80 else 2)
            world.annotate(key, (lon, lat), offset, textcoords="offset points", fontsize=7, ha=align)

    totals, edges_deg = np.histogram(lat_deg, np.arange(-90, 91, _BAND_DEG), weights=years)
    bars.barh(edges_deg[:-1] + _BAND_DEG / 2, totals, 0.85 * _BAND_DEG, color=style.ACCENT)
    bars.set(xlabel="Station-years", xlim=(0, None))
    bars.xaxis.set_major_locator(MaxNLocator(2))
    return figure


def by_latitude(stored: Stored) -> Figure:
    figure, panels = style.model_panels(stored, xlabel="Latitude", ylabel="Residual (m)")
    stations = stored.results["stations"]
    crowded = len(stations) > 100
    for name, axes, look in panels:
        rows = {key: row for key, row in stored.results["models"][name]["residuals"].items() if row["n"]}
        if not rows:
            style.no_data(axes)
        lat_deg = [stations[key]["lat_deg"] for key in rows]
        low_m, median_m, high_m = (
            [row[key] for row in rows.values()] for key in ("min_m", "median_m", "max_m")
        )
        axes.axhline(0, color=style.INK, linewidth=0.5)
        axes.vlines(lat_deg, low_m, high_m, color=style.GREY, linewidth=0.3 if crowded else 0.6)
        axes.plot(lat_deg, median_m, markersize=1.5 if crowded else 3, **look.points)
        style.latitude_axis(axes.xaxis)
    latitudes_deg = [station["lat_deg"] for station in stations.values()]
    panels[0][1].set_xlim(max(min(latitudes_deg) - 6, -93), min(max(latitudes_deg) + 6, 93))
    return figure
