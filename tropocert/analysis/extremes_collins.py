"""The tails of a network's residuals, as Collins and Langley (1998) examine them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tropocert.analysis.extremes_daily import Daily
from tropocert.analysis.gev import SHAPE_LIMITS, Gev, fit_gev
from tropocert.analysis.tally import Tally
from tropocert.arrays import Floats, Ints
from tropocert.times import DAY_S

#: A Fréchet or Weibull fit that the data push towards the other family stops this near to Gumbel's shape.
_NEAREST_GUMBEL = 0.01
FAMILIES = {
    "Gumbel": (0.0, 0.0),
    "Fréchet": (_NEAREST_GUMBEL, SHAPE_LIMITS[1]),
    "Weibull": (SHAPE_LIMITS[0], -_NEAREST_GUMBEL),
}
_PLOT_POINTS = 81


@dataclass(frozen=True)
class Beyond:
    """The days with samples beyond the cut-off on one side, and how many each has."""

    day: Ints
    count: Ints


@dataclass(frozen=True)
class Moments:
    n: int
    mean_m: float
    sigma_m: float


@dataclass(frozen=True)
class FamilyFit:
    family: str
    gev: Gev
    #: Akaike's criterion: the least is the best, after a charge for the shape that Gumbel's lacks.
    aic: float

    @property
    def threshold(self) -> float | None:
        """What a Fréchet extreme always exceeds, or a Weibull one never does."""
        return self.gev.location - self.gev.scale / self.gev.shape if self.gev.shape else None


def beyond(time_s: Ints, residual_m: Floats, cutoff_m: float) -> dict[str, Beyond]:
    sides = {"negative": residual_m < -cutoff_m, "positive": residual_m > cutoff_m}
    return {
        side: Beyond(*np.unique(time_s[rows] // DAY_S, return_counts=True)) for side, rows in sides.items()
    }


def moments(days: Daily) -> Moments:
    """Of all the samples of these days."""
    weight = days.count.astype(np.float64)
    mean_m = float(np.average(days.mean_m, weights=weight))
    variance = np.average(days.variance_m2 + (days.mean_m.astype(np.float64) - mean_m) ** 2, weights=weight)
    return Moments(int(weight.sum()), mean_m, float(np.sqrt(variance)))


def probability_plot(residuals: Tally) -> tuple[Floats, Floats]:
    """Normal quantiles, evenly spaced from the least sample's to the greatest's, and each one's residual."""
    size = int(residuals.count.sum())
    reach = float(ndtri(size / (size + 1)))
    z = np.linspace(-reach, reach, min(_PLOT_POINTS, size))
    rank = np.rint(ndtr(z) * (size + 1))
    return z, residuals.quantile((rank - 0.5) / size)


def family_fits(extremes: Floats) -> list[FamilyFit]:
    """Each family's most likely distribution of these annual extremes, where it has one."""
    fits = []
    for family, limits in FAMILIES.items():
        if (gev := fit_gev(extremes, limits)) is not None:
            parameters = 2 if limits[0] == limits[1] else 3
            fits.append(FamilyFit(family, gev, 2 * parameters - 2 * gev.log_likelihood(extremes)))
    return fits
