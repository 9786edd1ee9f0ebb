"""From a band's station-days to its seasonal model (Rózsa 2018, section 3.2), even on short records."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.analysis.extremes_daily import Daily, group_mean
from tropocert.analysis.extremes_seasonal import (
    BandModel,
    K,
    SeasonalSigma,
    Spread,
    band_spread,
    fit_seasonal,
)
from tropocert.analysis.gev import Gev, fit_gev
from tropocert.arrays import Floats, Ints
from tropocert.times import DAY_S, year_of

SEASONS = (
    "January–February",
    "March–April",
    "May–June",
    "July–August",
    "September–October",
    "November–December",
)
#: A spread under this is rounding: the model was computed from the same numbers as the reference.
_LEAST_SPREAD_M = 1e-5


class NoModelError(Exception):
    """The data cannot carry a model. The message says why."""


@dataclass(frozen=True)
class BandRules:
    period_years: float = 25.0
    min_years: int = 5
    #: The share of the days of every two-month season that must have data for a year to count.
    season_coverage: float = 0.25


@dataclass(frozen=True)
class Years:
    complete: list[int]
    #: Each other year that has data, with its emptiest season.
    incomplete: dict[int, str]


@dataclass(frozen=True)
class Tail:
    """The annual maxima of one quantity, or its negated annual minima."""

    #: Of the complete years.
    extremes: Floats
    #: The largest of all years, complete or not.
    observed: float
    gev: Gev
    fitted_level: float

    @property
    def level(self) -> float:
        """Never below what has been seen."""
        return max(self.fitted_level, self.observed)


@dataclass(frozen=True)
class BandFit:
    spread: Spread
    flattened: bool
    #: "maxima" and "minima" of r/σ(D).
    normalised: dict[str, Tail]
    #: "maxima" and "minima" of the band's daily mean, in metres.
    daily_mean: dict[str, Tail]
    model: BandModel


def calendar_years(days: Daily, season_coverage: float) -> Years:
    """A year that misses a season misses its storms, however many samples it has, and drags a fit down."""
    dates = (np.flatnonzero(np.bincount(days.day - days.day.min())) + days.day.min()).astype("M8[D]")
    season = dates.astype("M8[M]").astype(np.int64) // 2
    first = int(season[0]) // len(SEASONS) * len(SEASONS)
    size = (int(season[-1]) - first) // len(SEASONS) * len(SEASONS) + len(SEASONS)
    starts = (2 * np.arange(first, first + size + 1)).astype("M8[M]").astype("M8[D]").astype(np.int64)
    shares = (np.bincount(season - first, minlength=size) / np.diff(starts)).reshape(-1, len(SEASONS))
    years = Years([], {})
    for year, share in enumerate(shares, 1970 + first // len(SEASONS)):
        if share.min() >= season_coverage:
            years.complete.append(year)
        elif share.any():
            years.incomplete[year] = SEASONS[int(share.argmin())]
    return years


def _require_years(years: Years, rules: BandRules) -> None:
    if len(years.complete) < rules.min_years:
        having = len(years.complete) or "none"
        raise NoModelError(
            f"a fit needs {rules.min_years} years that cover every season, and it has {having}"
        )


def annual_maxima(year: Ints, values: Floats, years: list[int]) -> Floats:
    first = int(year.min())
    maxima = np.full(int(year.max()) - first + 1, -np.inf)
    np.maximum.at(maxima, year - first, values)
    return np.asarray(maxima[np.array(years) - first])


def fit_band(days: Daily, rules: BandRules) -> BandFit:
    """Raises NoModelError. Incomplete years shape σ(D) and can raise a level, but enter no GEV fit."""
    if not len(days.day):
        raise NoModelError("there are no residuals")
    years = calendar_years(days, rules.season_coverage)
    _require_years(years, rules)
    spread = band_spread(days)
    if not len(spread.day) or spread.sigma_m.mean() < _LEAST_SPREAD_M:
        raise NoModelError("the residuals have no spread")
    seasonal, flattened = fit_seasonal(spread.day, spread.sigma_m)
    sigma_m = _least_of_each_day(seasonal)[days.day_of_year - 1]
    normalised = _tails(days.year, days.max_m / sigma_m, days.min_m / sigma_m, years, rules)
    dates, mean_m = group_mean(days.day, days.mean_m)
    daily_mean = _tails(year_of(dates * DAY_S), mean_m, mean_m, years, rules)
    model = BandModel(
        offset_m=max(tail.level for tail in daily_mean.values()),
        sigma_n=max(tail.level for tail in normalised.values()) / K,
        seasonal=seasonal,
    )
    return BandFit(spread, flattened, normalised, daily_mean, model)


def _least_of_each_day(seasonal: SeasonalSigma) -> Floats:
    day = np.arange(1, 367)
    return seasonal.extent(day, day + 1)[0]


def _tails(year: Ints, highs: Floats, lows: Floats, years: Years, rules: BandRules) -> dict[str, Tail]:
    tails = {}
    for side, values in (("maxima", highs), ("minima", -lows)):
        extremes = annual_maxima(year, values, years.complete)
        gev = fit_gev(extremes)
        if gev is None:
            raise NoModelError(f"the annual {side} repeat one value too often for a fit")
        tails[side] = Tail(extremes, float(values.max()), gev, float(gev.level(rules.period_years)))
    return tails
