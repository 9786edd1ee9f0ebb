"""Draws an axis in a fraction of matplotlib's time, with the same result.

Matplotlib makes five artists for each tick and measures each label three times, which was half the work of a
dossier's figures. Here one tick's lines draw the whole grid and all the marks, and its label each label.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox


def hasten(figure: Figure) -> None:
    """For a finished figure. An axis with anything unusual is left to matplotlib."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis) if axes.name == "rectilinear" else ():
            if axis.get_visible() and (rows := _rows(axis)) is not None:
                axis.draw = partial(_draw, axis, rows)  # type: ignore[method-assign]


def _rows(axis: Any) -> list[tuple[Any, list[float], list[str]]] | None:
    """For the major and the minor ticks in view: the first as a pattern, their places and their labels."""
    scale = axis.get_transform().transform
    low, high = sorted(scale(axis.get_view_interval()))
    slack, rows = 1e-10 * (high - low), []
    for ticker, places, kind in (
        (axis.major, axis.get_majorticklocs(), "majorTicks"),
        (axis.minor, axis.get_minorticklocs(), "minorTicks"),
    ):
        if len(places):
            labels = np.array(ticker.formatter.format_ticks(places), object)
            scaled, ticks = scale(np.asarray(places, float)), getattr(axis, kind)
            if ticker.formatter.get_offset() or len({_look(tick) for tick in ticks}) > 1:
                return None
            inside = (scaled >= low - slack) & (scaled <= high + slack)
            rows.append((ticks[0], np.asarray(places)[inside].tolist(), labels[inside].tolist()))
    return rows


def _look(tick: Any) -> str:
    """What a figure might have set for one tick alone."""
    label, lines = tick.label1, (tick.gridline, tick.tick1line)
    text = (
        label.get_color(),
        label.get_fontproperties().get_size(),
        label.get_fontweight(),
        label.get_rotation(),
    )
    shown = tick.get_visible(), label.get_visible(), label.get_horizontalalignment()
    return repr([text, shown, [(line.get_visible(), line.get_color()) for line in lines]])


def _draw(axis: Any, rows: list[tuple[Any, list[float], list[str]]], renderer: Any) -> None:
    along = "xy".index(axis.axis_name)
    far = axis.get_label_position() in ("top", "right")
    placing = bool(axis.label.get_text()) and axis._autolabelpos
    boxes = [axis.axes.bbox]
    for tick, places, labels in rows:
        if places:
            for line, ends in (
                (tick.gridline, (0, 1, np.nan)),
                (tick.tick1line, (0,)),
                (tick.tick2line, (1,)),
            ):
                if line.get_visible():
                    data = np.repeat(places, len(ends)), np.tile(ends, len(places))
                    line.set_data(data[along], data[1 - along])
                    line.draw(renderer)
            for label in _labels(tick, along, places, labels):
                label.draw(renderer)
                if placing and (label is tick.label2) == far:
                    boxes.append(label.get_window_extent(renderer))
    if placing:
        pad = axis.labelpad * axis.axes.figure.dpi / 72
        edge = Bbox.union(boxes).get_points()[int(far), 1 - along] + (pad if far else -pad)
        (axis.label.set_x if along else axis.label.set_y)(edge)
    axis.label.draw(renderer)


def _labels(tick: Any, along: int, places: list[float], texts: list[str]) -> Iterator[Any]:
    for label in (tick.label1, tick.label2):
        for place, text in zip(places, texts, strict=True):
            if text and label.get_visible():
                (label.set_y if along else label.set_x)(place)
                label.set_text(text)
                yield label
