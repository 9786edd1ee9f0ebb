"""The residuals on the terminal."""

from __future__ import annotations

from tropocert.arrays import Json
from tropocert.cli.views.table import Table, number

_COLUMNS = {
    "median_m": "Median",
    "mean_m": "Mean",
    "std_m": "Deviation",
    "min_m": "Least",
    "max_m": "Greatest",
}


def tables(document: Json) -> list[Table]:
    return [
        Table(
            f"{model['title']} minus the reference, after screening (m)",
            ["Station", "Latitude (°)", "Samples", *_COLUMNS.values()],
            [
                [key, number(document["stations"][key]["lat_deg"], 2), f"{values['n']:,}"]
                + [number(values[name]) for name in _COLUMNS]
                for key, values in model["residuals"].items()
            ],
        )
        for model in document["models"].values()
    ]
