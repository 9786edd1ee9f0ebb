"""Page one's picture of where the data lies."""

from __future__ import annotations

from matplotlib.figure import Figure

from tropocert.report.figures.residuals import draw_stations
from tropocert.report.stored import Stored


def coverage(stored: Stored, height_in: float) -> Figure:
    return draw_stations(stored, height_in, detailed=False)
