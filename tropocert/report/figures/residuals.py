"""Where the stations are, and how the residuals vary with latitude."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tropocert.arrays import Floats
from tropocert.report.figures import style
from tropocert.report.overview import record_days
from tropocert.report.stored import Stored
from tropocert.times import YEAR_DAYS

_BARS_WIDTH_IN = 0.9
_NAMED_STATIONS = 20
_BAND_DEG = 10
_LEAST_SPAN_DEG = 20
Extent = tuple[float, float, float, float]


def station_map(stored: Stored) -> Figure:
    return draw_stations(stored, height_in=2.0, detailed=True)


def draw_stations(stored: Stored, height_in: float, detailed: bool) -> Figure:
    """A map with the record's length by latitude beside it. A `detailed` one names stations and zooms in."""
    stations = stored.results["stations"]
    lat_deg = style.floats([station["lat_deg"] for station in stations.values()])
    lon_deg = (style.floats([station["lon_deg"] for station in stations.values()]) + 180) % 360 - 180
    years = style.floats(list(record_days(stored.results).values())) / YEAR_DAYS

    figure, (world, bars) = style.panels(2, height_in=height_in, sharex=False, bottom_in=0.34)
    _, bottom, _, height = world.get_position().bounds
    width, bars_width = 2 * height_in / style.WIDTH_IN, _BARS_WIDTH_IN / style.WIDTH_IN
    left = (1.02 - width - bars_width) / 2
    world.set_position((left, bottom, width, height))
    bars.set_position((left + width + 0.03, bottom, bars_width, height))
    extent = _region(lon_deg, lat_deg) if detailed else None
    style.coastlines(world, extent)
    world.set(xlabel="Longitude", ylabel="Latitude")
    if extent is None:
        world.set(xticks=range(-120, 121, 60), yticks=range(-90, 91, 30))
    largest = (15 if len(stations) < 100 else 5) * height_in
    sizes = largest * (0.4 + 0.6 * years / max(years.max(), 1e-9))
    world.scatter(lon_deg, lat_deg, sizes, style.ACCENT, edgecolors="white", linewidths=0.4, zorder=3)
    if detailed and len(stations) <= _NAMED_STATIONS:
        _name(world, list(stations), lon_deg, lat_deg)

    totals, edges_deg = np.histogram(lat_deg, np.arange(-90, 91, _BAND_DEG), weights=years)
    unit, totals = ("years", totals) if totals.max() >= 1 else ("days", totals * YEAR_DAYS)
    bars.barh(edges_deg[:-1] + _BAND_DEG / 2, totals, 0.85 * _BAND_DEG, color=style.ACCENT)
    bars.set(xlabel=f"Station-{unit}", xlim=(0, None))
    bars.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    return figure


def _region(lon_deg: Floats, lat_deg: Floats) -> Extent | None:
    """Twice as wide as high, around a regional network. None if the whole world is as good."""
    half_deg = max(_LEAST_SPAN_DEG / 2, 0.65 * float(np.ptp(lat_deg)), 0.33 * float(np.ptp(lon_deg)))
    if half_deg > 35 or len(lat_deg) == 1:
        return None
    lon = float(np.clip((lon_deg.min() + lon_deg.max()) / 2, 2 * half_deg - 180, 180 - 2 * half_deg))
    lat = float(np.clip((lat_deg.min() + lat_deg.max()) / 2, half_deg - 90, 90 - half_deg))
    return lon - 2 * half_deg, lon + 2 * half_deg, lat - half_deg, lat + half_deg


def _name(world: Axes, keys: list[str], lon_deg: Floats, lat_deg: Floats) -> None:
    """Stations whose labels would collide share one."""
    places: dict[tuple[float, float], list[str]] = {}
    for key, (x, y) in zip(keys, world.transLimits.transform(np.c_[lon_deg, lat_deg]), strict=True):
        near = (at for at in places if abs(at[0] - x) < 0.07 and abs(at[1] - y) < 0.045)
        places.setdefault(next(near, (x, y)), []).append(key)
    for (x, y), names in places.items():
        label = ", ".join(names) if len(names) < 3 else f"{names[0]} +{len(names) - 1}"
        side = -1 if x > 0.86 else 1
        world.annotate(
            label,
            (x, y),
            (5 * side, -6 if y > 0.92 else 0),
            xycoords="axes fraction",
            textcoords="offset points",
            fontsize=7,
            ha="left" if side > 0 else "right",
            va="center",
            zorder=2.5,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
        )


def by_latitude(stored: Stored, models: style.Models = None) -> Figure:
    figure, panels = style.model_panels(
        stored, models, xlabel="Latitude", ylabel="Residual (m)", height_in=1.35
    )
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
