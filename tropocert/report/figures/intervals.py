"""Daily intervals against what was measured, the bound-minus-residual ECDF, and the maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from tropocert.arrays import Floats, Ints, Json
from tropocert.report.figures import style
from tropocert.report.stored import Stored
from tropocert.times import DAY_S, from_iso

#: By name and unit, as the tables' columns have them.
_QUANTITIES = {
    ("pressure", "hpa"): "Pressure (hPa)",
    ("temperature", "k"): "Temperature (K)",
    ("vapour_pressure", "hpa"): "Vapour pressure (hPa)",
    ("residual", "m"): "Zenith residual (m)",
}
_DAILY_LINES = {
    ("centred", "min/max"): ("Min/max", style.SERIES[0]),
    ("centred", "0.15-99.85"): ("0.15–99.85 %", style.SERIES[1]),
    ("centred", "5-95"): ("5–95 %", style.SERIES[2]),
    ("trailing", "min/max"): ("Min/max, trailing", style.SERIES[3]),
}
_INPUTS = {"iso": "ISO", "on_site": "On-site"}
_MARKED_STATIONS = 100


@dataclass(frozen=True)
class _Map:
    about: Json
    rows: Sequence[Json]
    lat_deg: Floats
    #: Unbroken, so beyond 180° on a map that straddles that meridian.
    lon_deg: Floats

    @classmethod
    def of(cls, stored: Stored) -> _Map:
        about, rows = stored.results["intervals"]["map"], stored.tables["intervals_map"]
        return cls(
            about, rows, _column(rows, "lat_deg"), _east_of(about["west_deg"], _column(rows, "lon_deg"))
        )


def daily(stored: Stored, station: str) -> Figure:
    figure, panels = style.panels(4, titles=list(_QUANTITIES.values()), sharey=False, height_in=1.15)
    observed = stored.plots["intervals"]["observed"][station]
    day = np.arange(observed["day"][0], observed["day"][-1] + 1)
    dates = day.astype("M8[D]")
    for axes, (name, unit) in zip(panels, _QUANTITIES, strict=True):
        low, high = (_with_gaps(day, observed["day"], end) for end in observed[f"{name}_{unit}"])
        axes.vlines(
            dates, low, high, color=style.GREY, linewidth=0.6, label="Each day's range", rasterized=True
        )
    for key, (label, look) in _DAILY_LINES.items():
        rows = [
            row
            for row in stored.tables["intervals_daily"]
            if row["station"] == station and (row["window"], row["quantiles"]) == key
        ]
        known = [from_iso(row["date"]) // DAY_S for row in rows]
        for axes, (name, unit) in zip(panels, _QUANTITIES, strict=True):
            for end in ("low", "high"):
                values = _with_gaps(day, known, _column(rows, f"{name}_{end}_{unit}"))
                axes.plot(dates, values, label=label, linewidth=0.8, drawstyle="steps-mid", **look.line)
    style.date_axis(panels[0].xaxis)
    style.legend(figure)
    return figure


def ecdf(stored: Stored) -> Figure:
    curves = stored.plots["intervals"]["ecdf"]
    directions = list(dict.fromkeys(curve["direction"] for curve in curves))
    figure, panels = style.panels(
        len(directions),
        xlabel="Bound minus residual (m)",
        ylabel="Cumulative share",
        titles=[direction.capitalize() for direction in directions],
        sharex=False,
    )
    looks: dict[str, style.Look] = {}
    for curve in curves:
        axes, label = (
            panels[directions.index(curve["direction"])],
            f"{_INPUTS[curve['inputs']]}, {curve['window']}",
        )
        look = looks.setdefault(label, style.SERIES[len(looks)])
        for end, sign in (("lower", -1), ("upper", 1)):
            axes.plot(
                sign * style.floats(curve[end]["room_m"]), curve[end]["share"], label=label, **look.line
            )
    for axes in panels:
        axes.axvline(0, color=style.INK, linewidth=0.6)
        axes.axhline(0.9, color=style.GREY, linestyle="dashed", linewidth=0.6)
    style.legend(figure)
    return figure


def maps(stored: Stored) -> Figure:
    found = _Map.of(stored)
    step_deg, stations = found.about["step_deg"], found.about["stations"]
    station_lat = _column(stations, "lat_deg")
    station_lon = _east_of(found.about["west_deg"], _column(stations, "lon_deg"))
    row, column = (
        np.rint((deg - deg.min()) / step_deg).astype(np.int64) for deg in (found.lat_deg, found.lon_deg)
    )
    lat_edges = found.lat_deg.min() + step_deg * (np.arange(row.max() + 2) - 0.5)
    lon_edges = found.lon_deg.min() + step_deg * (np.arange(column.max() + 2) - 0.5)
    figure, panels = style.panels(
        4, titles=list(_QUANTITIES.values()), sharey=False, height_in=1.55, left_in=0.5, right_in=0.05
    )
    for axes, (name, unit) in zip(panels, _QUANTITIES, strict=True):
        x, y, width, height = axes.get_position().bounds
        axes.set_position((x, y, 0.78 * width, height))
        cells = np.full((len(lat_edges) - 1, len(lon_edges) - 1), np.nan)
        cells[row, column] = _column(found.rows, f"{name}_high_{unit}") - _column(
            found.rows, f"{name}_low_{unit}"
        )
        mesh = axes.pcolormesh(lon_edges, lat_edges, cells, cmap=style.SEQUENTIAL, rasterized=True)
        size = 3 if len(stations) <= _MARKED_STATIONS else 1
        axes.plot(
            station_lon,
            station_lat,
            "o",
            markersize=size,
            color="white",
            markeredgecolor=style.INK,
            markeredgewidth=0.4,
        )
        for lon_deg in _east_of(found.about["west_deg"], style.floats(found.about["meridians_deg"])):
            axes.axvline(lon_deg, color=style.ALERT, linestyle="dashed", linewidth=0.6)
        _frame(axes, found, 0.78 * width * figure.get_figwidth() / (height * figure.get_figheight()))
        bar = figure.add_axes((x + 0.81 * width, y, 0.012, height))
        bar.grid(False)
        figure.colorbar(mesh, cax=bar).outline.set_linewidth(0.4)
    return figure


def sections(stored: Stored) -> Figure | None:
    found = _Map.of(stored)
    if not found.about["meridians_deg"]:
        return None
    figure, panels = style.panels(
        4, titles=list(_QUANTITIES.values()), xlabel="Latitude", sharey=False, height_in=1.0
    )
    step_deg = found.about["step_deg"]
    for look, lon_deg in zip(style.SERIES, found.about["meridians_deg"], strict=False):
        rows = [row for row in found.rows if float(row["lon_deg"]) == lon_deg]
        node = np.rint(_column(rows, "lat_deg") / step_deg).astype(np.int64)
        every = np.arange(node.min(), node.max() + 1)
        label = f"{abs(lon_deg):g}°{'W' if lon_deg < 0 else 'E'}"
        for axes, (name, unit) in zip(panels, _QUANTITIES, strict=True):
            for end in ("low", "high"):
                values = _with_gaps(every, node.tolist(), _column(rows, f"{name}_{end}_{unit}"))
                axes.plot(
                    every * step_deg, values, label=label, marker=look.marker, markersize=1.5, **look.line
                )
    style.latitude_axis(panels[0].xaxis)
    style.legend(figure)
    return figure


def _frame(axes: Axes, found: _Map, width_over_height: float) -> None:
    """The least view that holds the nodes with a margin and keeps distances true at its middle."""
    lat_deg, lon_deg = ((deg.min() + deg.max()) / 2 for deg in (found.lat_deg, found.lon_deg))
    stretch = width_over_height / max(np.cos(np.radians(lat_deg)), 0.2)
    half_deg = (
        0.55 * max(np.ptp(found.lat_deg), np.ptp(found.lon_deg) / stretch) + 2 * found.about["step_deg"]
    )
    west, east = lon_deg - half_deg * stretch, lon_deg + half_deg * stretch
    style.coastlines(axes, (west, east, max(lat_deg - half_deg, -90), min(lat_deg + half_deg, 90)))
    plain = axes.xaxis.get_major_formatter()
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda deg, _: plain((deg + 180) % 360 - 180)))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 3, 5, 6, 10]))


def _column(rows: Sequence[Json], name: str) -> Floats:
    return np.array([float(row[name]) for row in rows])


def _east_of(west_deg: float, lon_deg: Floats) -> Floats:
    return np.where(lon_deg < west_deg, lon_deg + 360, lon_deg)


def _with_gaps(every: Ints, known: Sequence[int], values: ArrayLike) -> Floats:
    """`values` at the `known` ones of consecutive whole numbers, and NaN at the others."""
    line = np.full(len(every), np.nan)
    line[np.array(known, np.int64) - every[0]] = np.array(values, np.float64)
    return line
