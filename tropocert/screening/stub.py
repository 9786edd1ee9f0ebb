"""A decisions file with a row ready for each day under review."""

from __future__ import annotations

import csv
import io

from tropocert.results.screening import CaseRecord
from tropocert.screening.decisions import COLUMNS
from tropocert.text import spreadsheet_cell

STUB_NAME = "reviews.csv"


def decisions_stub(cases: list[CaseRecord]) -> str:
    """`cases` are those of results.json. A row that is left as it is decides nothing."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, "evidence"])
    for case in cases:
        if case["verdict"] == "review":
            cells = [case["station"], case["date"], case["date"], "", "", "", "", " ".join(case["reasons"])]
            writer.writerow(map(spreadsheet_cell, cells))
    return text.getvalue()
