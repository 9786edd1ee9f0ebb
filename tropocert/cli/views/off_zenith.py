"""Gradients and mapping errors on the terminal, beside the protection levels."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tropocert.cli.views.table import Table, number

if TYPE_CHECKING:
    from tropocert.arrays import Json


def tables(document: Json) -> list[Table]:
    found = document["off_zenith"]
    rows = [
        [
            row["model"],
            row["mapping"],
            f"{row['elevation_deg']:g}",
            number(row["least_m"], 3),
            number(row["greatest_m"], 3),
        ]
        for row in found["mapping"]
        if row["least_m"] or row["greatest_m"]
    ]
    header = ["Model", "Mapping", "Elevation (°)", "Least (m)", "Greatest (m)"]
    mapping = Table("Range error of each mapping function against VMF1", header, rows)
    return [_gradients(found["gradients"], document["protection_levels"]), *([mapping] if rows else [])]


def _gradients(gradients: Json | None, common: Json) -> Table:
    title = f"Position error from a horizontal gradient: {common['main_scene']}"
    if not gradients:
        return Table(title, [], [], "The reference files give no gradients.")
    lengths = ("vertical_median_m", "vpl_median_m", "horizontal_median_m", "hpl_median_m")
    rows = [
        [
            common["budgets"][row["budget"]],
            common["bound_titles"].get(row["bound"], row["bound"]),
            *(number(row[key], 2) for key in lengths),
            f"{100 * row['largest_over_hpl']:.2f} %",
        ]
        for row in gradients["effects"]
        if row["scene"] == common["main_scene"]
    ]
    header = ["Budget", "Bound", "Vertical (m)", "VPL (m)", "Horizontal (m)", "HPL (m)", "Over the HPL"]
    largest = gradients["stations"][0]
    note = (
        f"Medians, for the largest gradient ({1000 * largest['largest_m']:.1f} mm at {largest['station']}) "
        "in its worst direction. No bound holds it."
    )
    return Table(title, header, rows, note)
