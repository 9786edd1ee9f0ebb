"""One look for every figure. Margins are fixed in inches, because a layout engine draws each figure twice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from tropocert.arrays import Floats, Json
from tropocert.report.stored import Stored

#: The width of the text on an A4 page.
WIDTH_IN = 6.69
INK = "#1b2430"
GREY = "#7b8794"
LIGHT = "#dde3e9"
ACCENT = "#17466e"
ALERT = "#b3261e"
SEQUENTIAL = "cividis"
_LEGEND_ROW_IN = 0.17
_LEGEND_CHARACTERS = 128
_COAST_POINTS = 4000
#: The names of the models that a figure is to show. None stands for all.
Models = Sequence[str] | None


@dataclass(frozen=True)
class Look:
    """Colour, dash and marker all differ, so that any one of them tells two series apart."""

    colour: str
    dash: Any
    marker: str

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dash}

    @property
    def points(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "linestyle": "none"}


#: Colours from the palettes of Okabe and Ito and of Tol, which colour-blind readers can tell apart.
SERIES = (
    Look("#0072b2", "solid", "o"),
    Look("#e69f00", (0, (5, 1.6)), "s"),
    Look("#00795a", (0, (1.2, 1.2)), "^"),
    Look("#cc79a7", (0, (5, 1.4, 1.2, 1.4)), "D"),
    Look("#332288", (0, (2.6, 1.4)), "v"),
    Look("#56b4e9", (0, (8, 2)), "P"),
    Look("#d55e00", (0, (4, 1.2, 1, 1.2, 1, 1.2)), "X"),
    Look("#999933", (0, (1, 2.4)), "<"),
    Look("#882255", (0, (8, 1.5, 2.5, 1.5)), ">"),
)
_USUAL_MODELS = ("unb3", "gpt2w", "gpt3")


def look(stored: Stored, name: str) -> Look:
    """The three usual models look the same in every dossier; others take the free looks in turn."""
    models = list(stored.results["models"])
    others = iter(model for model in models if model not in _USUAL_MODELS)
    order = [usual if usual in models else next(others, None) for usual in _USUAL_MODELS] + list(others)
    return SERIES[order.index(name) % len(SERIES)]


def chosen(by_model: Json, models: Models) -> Json:
    return {name: one for name, one in by_model.items() if models is None or name in models}


def floats(values: Sequence[Any]) -> Floats:
    return np.array(values, dtype=np.float64)


def panels(
    count: int = 1,
    *,
    columns: int | None = None,
    height_in: float | None = None,
    xlabel: str = "",
    ylabel: str = "",
    titles: Sequence[str] = (),
    sharex: bool = True,
    sharey: bool = True,
    left_in: float = 0.62,
    right_in: float = 0.14,
    bottom_in: float = 0.42,
) -> tuple[Figure, list[Axes]]:
    """A grid of `count` axes. Those that share no scale get room for labels of their own."""
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = -(-count // columns)
    height_in = height_in or (1.85 if rows == 1 else 1.4)
    top_in = 0.24 if titles else 0.1
    across_in = 0.2 if sharey else left_in
    down_in = top_in + (0.08 if sharex and count % columns == 0 else bottom_in)
    width_in = (WIDTH_IN - left_in - right_in - across_in * (columns - 1)) / columns
    total_in = top_in + rows * height_in + (rows - 1) * down_in + bottom_in
    figure = Figure(figsize=(WIDTH_IN, total_in))
    grid: list[Axes] = []
    for index in range(count):
        row, column = divmod(index, columns)
        x_in = left_in + column * (width_in + across_in)
        y_in = bottom_in + (rows - 1 - row) * (height_in + down_in)
        axes = figure.add_axes(
            (x_in / WIDTH_IN, y_in / total_in, width_in / WIDTH_IN, height_in / total_in),
            sharex=grid[0] if grid and sharex else None,
            sharey=grid[0] if grid and sharey else None,
        )
        lowest = index + columns >= count
        axes.set(xlabel=xlabel if lowest or not sharex else "", ylabel="" if column else ylabel)
        axes.tick_params(which="both", labelbottom=lowest or not sharex, labelleft=not (column and sharey))
        if index < len(titles):
            axes.set_title(_shortened(titles[index], int(width_in * 18)))
        grid.append(axes)
    return figure, grid


def model_panels(
    stored: Stored, models: Models = None, **options: Any
) -> tuple[Figure, list[tuple[str, Axes, Look]]]:
    """One titled panel for each of `models`, or for every model. The options are those of `panels`."""
    names = list(stored.results["models"] if models is None else models)
    figure, grid = panels(len(names), titles=[stored.titles[name] for name in names], **options)
    return figure, [(name, axes, look(stored, name)) for name, axes in zip(names, grid, strict=True)]


def legend(figure: Figure, handles: Sequence[Artist] | None = None, columns: int | None = None) -> None:
    """One legend above the panels, where it hides no data. A repeated label appears once."""
    if handles is None:
        handles = [handle for axes in figure.axes for handle in axes.get_legend_handles_labels()[0]]
    entries: dict[str, Artist] = {}
    for handle in handles:
        entries.setdefault(_shortened(str(handle.get_label()), 70), handle)
    if not entries:
        return
    if columns is None:
        fitting = max(1, _LEGEND_CHARACTERS // (max(map(len, entries)) + 9))
        one_row = sum(len(label) + 9 for label in entries) <= _LEGEND_CHARACTERS
        columns = len(entries) if one_row else fitting
    before_in = figure.get_figheight()
    after_in = before_in + -(-len(entries) // columns) * _LEGEND_ROW_IN + 0.04
    figure.set_figheight(after_in)
    for axes in figure.axes:
        x, y, width, height = axes.get_position(original=True).bounds
        axes.set_position((x, y * before_in / after_in, width, height * before_in / after_in))
    figure.legend(list(entries.values()), list(entries), loc="upper center", ncols=columns, borderaxespad=0.1)


def colour_bar(figure: Figure, mappable: ScalarMappable, label: str) -> None:
    boxes = [axes.get_position(original=True) for axes in figure.axes]
    bottom, top = min(box.y0 for box in boxes), max(box.y1 for box in boxes)
    axes = figure.add_axes((max(box.x1 for box in boxes) + 0.015, bottom, 0.016, top - bottom))
    axes.grid(False)
    figure.colorbar(mappable, cax=axes, label=label).outline.set_linewidth(0.4)


def no_data(axes: Axes, text: str = "No data") -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)


def latitude_axis(axis: Axis) -> None:
    _degree_axis(axis, "S", "N")


def date_axis(axis: Axis) -> None:
    locator = dates.AutoDateLocator(minticks=2, maxticks=6)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def coastlines(axes: Axes, extent: tuple[float, float, float, float] | None = None) -> None:
    """An equirectangular map of `extent` (west, east, south, north in degrees), or of the world."""
    west, east, south, north = extent or (-180.0, 180.0, -90.0, 90.0)
    lon_deg, lat_deg = _coast()
    near = (lon_deg > west - 5) & (lon_deg < east + 5) & (lat_deg > south - 5) & (lat_deg < north + 5)
    ends = near & ~(np.roll(near, 1) & np.roll(near, -1))
    every = np.arange(len(near)) % (1 + int(near.sum()) // _COAST_POINTS) == 0
    kept = (near & every) | ends | (~near & np.roll(near, 1))
    axes.plot(np.where(near, lon_deg, np.nan)[kept], lat_deg[kept], color=GREY, linewidth=0.4, zorder=1.6)
    axes.set(xlim=(west, east), ylim=(south, north))
    axes.spines[:].set_visible(True)
    _degree_axis(axes.xaxis, "W", "E")
    _degree_axis(axes.yaxis, "S", "N")


@cache
def _coast() -> tuple[Floats, Floats]:
    source = resources.files("tropocert.reference_data") / "coastlines.npz"
    with source.open("rb") as file, np.load(file) as arrays:
        return arrays["lon_deg"].astype(np.float64), arrays["lat_deg"].astype(np.float64)


def _degree_axis(axis: Axis, negative: str, positive: str) -> None:
    def label(degrees: float, _: object) -> str:
        side = "" if abs(degrees) in (0, 180) else negative if degrees < 0 else positive
        return f"{abs(degrees):g}°{side}"

    axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 3, 6, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(label))


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
