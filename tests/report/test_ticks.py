"""Matplotlib's own drawing of an axis is the oracle."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable

from tropocert.report.drawing import house_style
from tropocert.report.figures import style
from tropocert.report.ticks import hasten

CHANGES = {
    "plain": lambda axes: axes.set(xlim=(3.3, -1.7)),
    "logarithmic": lambda axes: axes.set(yscale="log", ylim=(1e-3, 20), ylabel=""),
    "named": lambda axes: axes.set_xticks([0, 0.5, 7], ["a", "long name", "unseen"], rotation=30, ha="right"),
    "twin": lambda axes: axes.twinx().set(ylabel="Right", ylim=(0, 1000)),
    "colour bar": lambda axes: style.colour_bar(axes.figure, ScalarMappable(), "Bar"),
    "one red label": lambda axes: axes.get_xticklabels()[2].set_color("red"),
    "offset": lambda axes: (axes.set(xlim=np.array([0, 3], "M8[D]")), style.date_axis(axes.xaxis)),
}


def picture(change, hastened):
    with house_style():
        figure, (_, axes) = style.panels(2, xlabel="Across", ylabel="Up", sharey=False, right_in=0.8)
        axes.set_ylabel("Second")
        change(axes)
        if hastened:
            hasten(figure)
            assert "draw" in vars(axes.yaxis)
        canvas = FigureCanvasAgg(figure)
        figure.set_facecolor("white")
        canvas.draw()
        return np.asarray(canvas.buffer_rgba()).astype(int)


@pytest.mark.parametrize("name", CHANGES)
def test_it_looks_as_matplotlib_draws_it(name):
    assert np.abs(picture(CHANGES[name], True) - picture(CHANGES[name], False)).max() <= 8
