"""The extreme value fit of a plain array of annual maxima."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

from tropocert.api import array_inputs
from tropocert.errors import InputError
from tropocert.text import counted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from tropocert.analysis.gev import Gev
    from tropocert.analysis.gev_interval import Estimate
    from tropocert.arrays import Floats

#: The refits hold some twenty arrays of all the values drawn.
_MOST_DRAWN = 5_000_000


@dataclass(frozen=True)
class GevFit:
    location_m: float
    scale_m: float
    #: ξ, positive for a heavy tail. SciPy's `c` is −ξ.
    shape: float
    n: int
    _gev: Gev = field(repr=False, compare=False)
    _bootstrap: Callable[[], Estimate] = field(repr=False, compare=False)

    @cached_property
    def _estimate(self) -> Estimate:
        """Made when first wanted, as it costs as much as hundreds of fits."""
        return self._bootstrap()

    @property
    def p_value(self) -> float:
        """Of the Anderson-Darling test. Under 0.05, the maxima reject the fit."""
        return self._estimate.p_value

    def level_m(self, period_years: ArrayLike) -> Floats:
        """The value that the annual maximum exceeds once in so many years."""
        return self._gev.level(_periods(period_years))

    def interval_m(self, period_years: ArrayLike) -> tuple[Floats, Floats]:
        """The ends of that level's 95 % interval. On a short record the upper is far above the level."""
        return self._estimate.interval(_periods(period_years))


def gev_fit(maxima_m: ArrayLike, *, draws: int = 1000, seed: int = 0) -> GevFit:
    """Fits the generalised extreme value distribution to five or more annual maxima in metres.

        F(x) = exp(−(1 + ξ·(x − μ)/s)^(−1/ξ)),        the level of T years solves F(x) = 1 − 1/T.

    Jenkinson (1955), as Rózsa (2018) applies it in section 3.2. The fit is by maximum likelihood, with ξ kept
    within ±0.5. The interval and the p-value come from `draws` seeded refits. Negate minima to fit them.

    >>> from tropocert import api
    >>> fit = api.gev_fit([0.171, 0.158, 0.204, 0.166, 0.189, 0.152, 0.177, 0.231, 0.169, 0.183])
    >>> low_m, high_m = fit.interval_m(25)
    >>> print(f"{fit.level_m(25):.2f}", low_m < fit.level_m(25) < high_m)
    0.23 True
    """
    from tropocert.analysis.gev import FEWEST_EXTREMES, fit_gev

    values = array_inputs.metres("maxima_m", maxima_m)
    if len(values) < FEWEST_EXTREMES:
        raise InputError(f"maxima_m has {counted(len(values), 'value')}, and a fit needs {FEWEST_EXTREMES}")
    draws = int(array_inputs.within("draws", draws, 100, 100_000))
    if (gev := fit_gev(values)) is None:
        raise InputError("the values of maxima_m are too much alike to have a distribution")
    bootstrap = partial(_bootstrap, values.copy(), gev, draws, seed)
    return GevFit(gev.location, gev.scale, gev.shape, len(values), gev, bootstrap)


def _bootstrap(maxima_m: Floats, gev: Gev, draws: int, seed: int) -> Estimate:
    from tropocert.analysis.gev_interval import refit_draws, with_interval

    if len(maxima_m) * draws > _MOST_DRAWN:
        cause = f"{draws:,} refits of {len(maxima_m):,} maxima would take too much memory"
        raise InputError(cause, cure="Give one maximum a year, or fewer draws.")
    return with_interval(maxima_m, gev, draws, seed, refit_draws)


def _periods(period_years: ArrayLike) -> Floats:
    periods = array_inputs.numbers("period_years", period_years, (0, 1))
    if not ((periods > 1) & (periods <= 1e12)).all():
        raise InputError("period_years must be more than 1, and at most 1e12")
    return periods
