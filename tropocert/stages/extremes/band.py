"""One band and component: its fit, the widening that makes it safe, and a trial on years left out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tropocert.analysis.extremes_band import BandFit, NoModelError, Rules, Tail, calendar_years, fit_band
from tropocert.analysis.extremes_daily import Daily, joined
from tropocert.analysis.extremes_seasonal import BandModel, K
from tropocert.analysis.gev_interval import Estimate, refit_draws, with_interval
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.stages.extremes.checks import constant_limits, seasonal_limits
from tropocert.stages.extremes.published import from_published, to_published
from tropocert.stages.extremes.summary import Component

STANFORD_CELL_M = 0.01
#: The trial leaves out the last of each so many complete years.
_YEARS_PER_TRIAL_YEAR = 5
#: Keeps a widened model clear of the tolerance to which the risk is solved.
_HEADROOM = 1.001
_DRAWN_DAYS = np.linspace(1, 366, 74)
DRAWN_PERIODS_YEARS = np.geomspace(1.1, 100, 20)
_NO_MODEL = (
    "bcm_sigma_m",
    "bsm",
    "fitted_bcm_sigma_m",
    "upper_bcm_sigma_m",
    "widening",
    "widened_for",
    "gain",
    "seasonal_gain",
)
_shared_refits = lru_cache(maxsize=256)(refit_draws)


@dataclass(frozen=True)
class BandResult:
    document: Json
    #: The lines of its figures; empty without a model.
    plot: Json
    #: The trial's station-days, as rows of (cell of the error, cell of Kσ, count).
    stanford: Floats


def analyse_band(records: dict[str, Component], rules: Rules, draws: int, seed: int) -> BandResult:
    days = joined([record.days for record in records.values()])
    years = calendar_years(days, rules.season_coverage)
    document: Json = {
        "stations": list(records),
        "n": int(days.count.sum(dtype=np.int64)),
        "largest_m": float(days.peak_m.max()),
        "complete_years": years.complete,
        "incomplete_years": [{"year": y, "emptiest_season": name} for y, name in years.incomplete.items()],
        **dict.fromkeys(_NO_MODEL),
        "reason": None,
        "seasonal_fit": None,
        "fits": [],
        "trial": None,
    }
    try:
        fit = fit_band(days, rules)
    except NoModelError as error:
        return BandResult(document | {"reason": str(error)}, {}, np.empty((0, 3)))
    document |= _safe_models(records, fit.model)
    misfit_m = fit.spread.sigma_m - fit.model.seasonal.at(fit.spread.day)
    document["seasonal_fit"] = {
        "years_pooled": fit.spread.pooled,
        "flattened": fit.flattened,
        "rms_misfit_m": float(np.sqrt(np.mean(misfit_m**2))),
    }
    plot = _seasonal_lines(days, fit, from_published(document["bsm"]))
    for quantity, tails in (("normalised", fit.normalised), ("daily_mean", fit.daily_mean)):
        for side, tail in tails.items():
            estimate = with_interval(tail.extremes, tail.gev, draws, seed, _shared_refits)
            document["fits"].append({"quantity": quantity, "side": side, **_described(tail, estimate, rules)})
            if quantity == "normalised":
                plot[side] = _return_lines(tail, estimate)
    document["upper_bcm_sigma_m"] = max(
        _upper_bcm_sigma_m(fit.model, document["fits"]), document["bcm_sigma_m"]
    )
    document["trial"], stanford = _trial(days, years.complete, rules)
    return BandResult(document, plot, stanford)


def _safe_models(records: dict[str, Component], fitted: BandModel) -> Json:
    """One factor, the least that passes every test, scales both, so the BCM stays the BSM's peak."""
    model = from_published(to_published(fitted))
    limits = [
        *seasonal_limits(records, model).items(),
        *constant_limits(records, model.constant_sigma_m).items(),
    ]
    kind, least = min(limits, key=lambda pair: pair[1].factor)
    widening = round_up(_HEADROOM / least.factor, 3) if least.factor < _HEADROOM else 1.0
    bsm = to_published(fitted) | {
        "offset_m": round_up(model.offset_m * widening),
        "sigma_n": round_up(model.sigma_n * widening, 3),
    }
    safe = from_published(bsm)
    bcm_sigma_m = round_up(safe.constant_sigma_m)
    return {
        "bcm_sigma_m": bcm_sigma_m,
        "bsm": bsm,
        "fitted_bcm_sigma_m": round_up(model.constant_sigma_m),
        "widening": widening,
        "widened_for": {"test": kind, "station": least.station} if widening > 1 else None,
        "gain": 1 - bcm_sigma_m / ZENITH_SIGMA_M,
        "seasonal_gain": 1 - (safe.offset_m / K + safe.sigma_n * safe.seasonal.mean_m) / ZENITH_SIGMA_M,
    }


def _upper_bcm_sigma_m(fitted: BandModel, fits: list[Json]) -> float:
    """What the BCM would be with each level at the upper end of its interval."""
    normalised, daily_mean_m = (
        max(max(fit["interval_high"], fit["level"]) for fit in fits if fit["quantity"] == quantity)
        for quantity in ("normalised", "daily_mean")
    )
    return round_up(BandModel(daily_mean_m, normalised / K, fitted.seasonal).constant_sigma_m)


def _described(tail: Tail, estimate: Estimate, rules: Rules) -> Json:
    low, high = estimate.interval(rules.period_years)
    return {
        "location": tail.gev.location,
        "scale": tail.gev.scale,
        "shape": tail.gev.shape,
        "fitted_level": tail.fitted_level,
        "interval_low": float(low),
        "interval_high": float(high),
        "observed": tail.observed,
        "level": tail.level,
        "anderson_darling": estimate.anderson_darling,
        "p_value": estimate.p_value,
        "failed_refits": estimate.failed_refits,
    }


def _trial(days: Daily, complete: list[int], rules: Rules) -> tuple[Json | None, Floats]:
    """Fit the earlier years alone, with no widening, and meet the later ones as a receiver would."""
    first_year = complete[-max(1, len(complete) // _YEARS_PER_TRIAL_YEAR)]
    later = days.year >= first_year
    try:
        model = fit_band(days.select(~later), rules).model
    except NoModelError:
        return None, np.empty((0, 3))
    unseen = days.select(later)
    level_m = K * model.least_sigma_m(np.arange(1, 367))[unseen.day_of_year - 1]
    pairs = np.floor(unseen.peak_m / STANFORD_CELL_M) + 1j * np.floor(level_m / STANFORD_CELL_M)
    cells, count = np.unique(pairs, return_counts=True)
    trial = {
        "first_year": first_year,
        "last_year": int(unseen.year.max()),
        "station_days": len(level_m),
        "bsm_exceeded": int((unseen.peak_m > level_m).sum()),
        "bcm_exceeded": int((unseen.peak_m > K * model.constant_sigma_m).sum()),
        "margin_m": float((level_m - unseen.peak_m).min()),
    }
    return trial, np.column_stack([cells.real, cells.imag, count])


def _seasonal_lines(days: Daily, fit: BandFit, published: BandModel) -> Json:
    peak_m = np.zeros(366)
    np.maximum.at(peak_m, days.day_of_year - 1, days.peak_m)
    every = -(-len(fit.spread.day) // 366)
    return {
        "spread_day": fit.spread.day[::every],
        "spread_m": fit.spread.sigma_m[::every].round(5),
        "peak_over_k_m": np.where(peak_m > 0, peak_m / K, np.nan).round(5),
        "day": _DRAWN_DAYS,
        "sigma_m": fit.model.seasonal.at(_DRAWN_DAYS).round(5),
        "bsm_m": published.sigma_m(_DRAWN_DAYS).round(5),
    }


def _return_lines(tail: Tail, estimate: Estimate) -> Json:
    low, high = estimate.interval(DRAWN_PERIODS_YEARS)
    lines = {"level": tail.gev.level(DRAWN_PERIODS_YEARS), "low": low, "high": high}
    return return_points(tail.extremes) | {name: line.round(3) for name, line in lines.items()}


def return_points(extremes: Floats) -> Json:
    """The annual extremes at Weibull's plotting positions, and the periods at which lines are drawn."""
    count = len(extremes)
    return {
        "period_years": DRAWN_PERIODS_YEARS.round(3),
        "observed": np.sort(extremes).round(4),
        "observed_period_years": ((count + 1) / np.arange(count, 0, -1)).round(3),
    }
