"""One band and component: its fit, the widening that makes it safe, and a trial on years left out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tropocert.analysis.extremes_band import (
    BandFit,
    BandRules,
    NoModelError,
    Tail,
    Years,
    calendar_years,
    fit_band,
)
from tropocert.analysis.extremes_daily import Daily, joined
from tropocert.analysis.extremes_seasonal import BandModel, K
from tropocert.analysis.gev_interval import SIGNIFICANCE, Estimate, refit_draws, with_interval
from tropocert.analysis.paired import round_up
from tropocert.arrays import Floats, Json
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.band_limits import BandRecord, SafeModel, safe_model
from tropocert.protection.slices import slice_name
from tropocert.results.extremes import BandEvidence, BandSizes, BandTrial, GevFit, WidenedFor
from tropocert.stages.extremes.published import to_published

STANFORD_CELL_M = 0.01
#: The trial leaves out the last of each so many complete years.
_YEARS_PER_TRIAL_YEAR = 5
_DRAWN_DAYS = np.linspace(1, 366, 74)
DRAWN_PERIODS_YEARS = np.geomspace(1.1, 100, 20)
_shared_refits = lru_cache(maxsize=256)(refit_draws)


@dataclass(frozen=True)
class FittedBand:
    """All that publishing needs. Either `fit` and `safe` are given, or the reason why there is no model."""

    years: Years
    fit: BandFit | None = None
    safe: SafeModel | None = None
    reason: str | None = None


@dataclass(frozen=True)
class BandDetail:
    evidence: BandEvidence
    #: The lines of its figures; empty without a model.
    plot: Json
    #: The trial's station-days, as rows of (cell of the error, cell of Kσ, count).
    stanford: Floats


def fitted_band(records: dict[str, BandRecord], rules: BandRules) -> FittedBand:
    days = joined([record.days for record in records.values()])
    years = calendar_years(days, rules.season_coverage)
    try:
        fit = fit_band(days, rules)
    except NoModelError as error:
        return FittedBand(years, reason=str(error))
    return FittedBand(years, fit, safe_model(records, fit.model.rounded()))


def sizes(band: FittedBand) -> BandSizes:
    fit, safe = band.fit, band.safe
    bcm_sigma_m = round_up(safe.model.constant_sigma_m) if safe else None
    return {
        "bcm_sigma_m": bcm_sigma_m,
        "bsm": to_published(safe.model) if safe else None,
        "fitted_bcm_sigma_m": round_up(fit.model.rounded().constant_sigma_m) if fit else None,
        "widening": safe.widening if safe else None,
        "widened_for": _widened_for(safe) if safe and safe.widening > 1 else None,
        "gain": 1 - bcm_sigma_m / ZENITH_SIGMA_M if bcm_sigma_m else None,
        "seasonal_gain": 1 - safe.model.mean_sigma_m / ZENITH_SIGMA_M if safe else None,
    }


def _widened_for(safe: SafeModel) -> WidenedFor:
    cause: WidenedFor = {"test": safe.test, "station": safe.limit.station}
    if name := slice_name(safe.limit.kind, safe.limit.label).strip():
        cause["slice"] = name
    return cause


def band_detail(
    records: list[Daily], band: FittedBand, rules: BandRules, draws: int, seed: int
) -> BandDetail:
    """The intervals, the trial and the figures."""
    evidence: BandEvidence = {"upper_bcm_sigma_m": None, "seasonal_fit": None, "fits": [], "trial": None}
    if band.fit is None or band.safe is None:
        return BandDetail(evidence, {}, np.empty((0, 3)))
    days, fit = joined(records), band.fit
    misfit_m = fit.spread.sigma_m - fit.model.seasonal.at(fit.spread.day)
    evidence["seasonal_fit"] = {
        "years_pooled": fit.spread.pooled,
        "flattened": fit.flattened,
        "rms_misfit_m": float(np.sqrt(np.mean(misfit_m**2))),
    }
    plot = _seasonal_lines(days, fit, band.safe.model)
    for quantity, tails in (("normalised", fit.normalised), ("daily_mean", fit.daily_mean)):
        for side, tail in tails.items():
            estimate = with_interval(tail.extremes, tail.gev, draws, seed, _shared_refits)
            evidence["fits"].append(_described(quantity, side, tail, estimate, rules))
            if quantity == "normalised":
                plot[side] = _return_lines(tail, estimate)
    evidence["upper_bcm_sigma_m"] = max(
        _upper_bcm_sigma_m(fit.model, evidence["fits"]), round_up(band.safe.model.constant_sigma_m)
    )
    evidence["rejected_fits"] = sum(one["p_value"] < SIGNIFICANCE for one in evidence["fits"])
    evidence["trial"], stanford = _trial(days, band.years.complete, rules)
    return BandDetail(evidence, plot, stanford)


def _upper_bcm_sigma_m(fitted: BandModel, fits: list[GevFit]) -> float:
    """What the BCM would be with each level at the upper end of its interval."""
    normalised, daily_mean_m = (
        max(max(fit["interval_high"], fit["level"]) for fit in fits if fit["quantity"] == quantity)
        for quantity in ("normalised", "daily_mean")
    )
    return round_up(BandModel(daily_mean_m, normalised / K, fitted.seasonal).constant_sigma_m)


def _described(quantity: str, side: str, tail: Tail, estimate: Estimate, rules: BandRules) -> GevFit:
    low, high = estimate.interval(rules.period_years)
    return {
        "quantity": quantity,
        "side": side,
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


def _trial(days: Daily, complete: list[int], rules: BandRules) -> tuple[BandTrial | None, Floats]:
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
    trial: BandTrial = {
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
