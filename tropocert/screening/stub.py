"""A decisions file with rows ready for each undecided episode."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from tropocert.results.screening import EpisodeRecord, StationSpan
from tropocert.screening.decisions import COLUMNS
from tropocert.text import spreadsheet_cell

STUB_NAME = "reviews.csv"


def decisions_stub(episodes: Sequence[EpisodeRecord]) -> str:
    """In the order of results.json, which has those that matter first. A row left as it is decides nothing.

    An episode has a row for each station, and for each stretch between samples that are already excluded.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, "episode", "matters", "residual_m", "effect", "evidence"])
    for number, one in enumerate((one for one in episodes if one["verdict"] == "review"), 1):
        about = [number, "yes" if one["matters"] else "no", round(one["residual_m"], 3)]
        for span in one["spans"]:
            cells = map(spreadsheet_cell, [span["station"], *span_cells(span), "", "", "", ""])
            writer.writerow([*cells, *about, *map(spreadsheet_cell, (one["effect"], one["reason"]))])
    return text.getvalue()


def span_cells(span: StationSpan) -> tuple[str, str]:
    """A decision's start and end: dates for whole days, and otherwise times in UTC."""
    start, end = span["start"], span["end"]
    if start.endswith("T00:00:00Z") and end.endswith("T23:59:59Z"):
        return start[:10], end[:10]
    return start[:-1].replace("T", " "), end[:-1].replace("T", " ")
