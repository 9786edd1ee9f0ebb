"""Gradients and mapping errors, in results.json."""

from tropocert.results.base import Closed


class GradientRecord(Closed):
    station: str
    n: int
    median_m: float
    largest_m: float
    epoch: str


class GradientEffect(Closed):
    """Position errors in one set of geometries. Shares are of the geometries that have a solution."""

    scene: str
    budget: str
    geometries: int
    bound: str
    """The model whose overall bound gives the protection levels, or "mops_equation"."""
    vpl_median_m: float
    hpl_median_m: float
    vertical_median_m: float
    horizontal_median_m: float
    """From the largest gradient in the worst direction."""
    largest_over_vpl: float
    largest_over_hpl: float
    drawn_over_vpl: float
    drawn_over_hpl: float
    """With a gradient drawn from the record, in a random direction."""


class Gradients(Closed):
    stations: list[GradientRecord]
    """The largest first."""
    slant_at_5_deg_m: float
    effects: list[GradientEffect]


class MappingError(Closed):
    """The model's slant delay minus VMF1's, over the stations and a year."""

    model: str
    mapping: str
    elevation_deg: float
    least_m: float | None
    greatest_m: float | None


class OffZenith(Closed):
    gradients: Gradients | None
    """Null if no reference gives them."""
    mapping: list[MappingError]
