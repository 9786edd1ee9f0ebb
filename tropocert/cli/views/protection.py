"""The protection stage on the terminal."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from tropocert.cli.views import off_zenith
from tropocert.cli.views.table import Table, number

if TYPE_CHECKING:
    from tropocert.arrays import Json

_WORDS = {"pass": "holds", "fail": "EXCEEDED", "insufficient_data": "insufficient data"}


def tables(document: Json) -> list[Table]:
    common = document["protection_levels"]
    models = {name: model["protection"] for name, model in document["models"].items() if model["protection"]}
    titles = common["bound_titles"]
    risk = Table(
        "Integrity risk over every geometry and error budget",
        ["Model", "Bound", "β (m)", "σ (m)", "Risk", "Margin", "Station", "Largest (m)", "Risk/allowed"],
        [
            [name, titles[bound], *_risk_cells(row)]
            for name, model in models.items()
            for bound, row in model["risk"].items()
        ],
        "β and σ could both shrink by the margin. Only the published bounds set the verdict.",
    )
    levels = Table(
        f"Protection levels: {common['main_scene']}, {common['budgets'][common['budget']]} budget",
        ["Model", "Bound", "Median VPL (m)", "Median HPL (m)"]
        + [f"Available at {limit_m:g} m" for limit_m in common["alert_limits_m"]],
        [
            [name, titles[row["bound"]], number(row["vpl_median_m"], 2), number(row["hpl_median_m"], 2)]
            + [f"{floored(100 * share, 2)} %" for share in row["availability"]]
            for name, model in models.items()
            for row in model["levels"]
            if (row["scene"], row["budget"]) == (common["main_scene"], common["budget"])
        ],
    )
    mops = Table(
        f"True over MOPS vertical deviation, with {common['mops_sigma_m']:g} m common to all satellites",
        ["Geometries", "Budget", "Count", "Singular", "Median", "Largest"],
        [
            [row["scene"], common["budgets"][row["budget"]]]
            + [number(row[key], 0) for key in ("geometries", "singular")]
            + [number(row[key], 3) for key in ("understatement_median", "understatement_max")]
            for row in common["mops"]
        ],
        " ".join(
            f"{common['budgets'][budget]}: the search found {worst['understatement']:.3f}."
            for budget, worst in common["worst"].items()
            if worst
        ),
    )
    return [risk, levels, *off_zenith.tables(document), mops]


def floored(value: float | None, digits: int) -> str:
    """For a margin, which must never be printed larger than it is."""
    if value is None or abs(value) > 1e9:
        return "-" if value is None else f"{value:.3g}"
    return number(math.floor(value * 10**digits + 1e-9) / 10**digits, digits)


def _risk_cells(row: Json) -> list[str]:
    ratio = row["worst_ratio"]
    return [
        number(row["beta_m"]),
        number(row["sigma_m"]),
        _WORDS[row["verdict"]],
        floored(row["factor"], 3),
        row["station"],
        number(row["largest_m"]),
        number(ratio, 3 if ratio < 100 else 0),
    ]
