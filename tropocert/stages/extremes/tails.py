"""Collins and Langley's (1998) account of a whole network's largest residuals."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from tropocert.analysis.extremes_band import BandRules, annual_maxima, calendar_years
from tropocert.analysis.extremes_collins import FamilyFit, family_fits, moments, probability_plot
from tropocert.analysis.extremes_daily import Daily, joined
from tropocert.analysis.tally import added
from tropocert.arrays import Floats, Ints, Json
from tropocert.results.extremes import Family, StationTails, TailMoments, Tails, YearTails
from tropocert.stages.extremes.band import DRAWN_PERIODS_YEARS, return_points
from tropocert.stages.extremes.summary import ExtremesSummary
from tropocert.times import DAY_S, day_of_year, iso_date, year_of

LARGEST_A_YEAR = 10
_SIDES = ("negative", "positive")


def tails(
    stations: Mapping[str, ExtremesSummary], rules: BandRules, cutoff_m: float
) -> tuple[Tails, Json, Json]:
    """The document's part, the tables' rows by name, and the lines to draw. `stations` must not be empty."""
    records = [summary.components["total"] for summary in stations.values()]
    days = joined([record.days for record in records])
    keys = np.repeat(np.arange(len(records)), [len(record.days.day) for record in records])
    sizes_m = {"negative": -days.min_m, "positive": days.max_m}
    by_station: list[StationTails] = [
        {
            "station": key,
            "negative": int(summary.beyond["negative"].count.sum()),
            "positive": int(summary.beyond["positive"].count.sum()),
        }
        for key, summary in stations.items()
    ]
    by_year, by_day = _counts(stations)
    year = days.year
    years: list[YearTails] = []
    largest = []
    for value in np.unique(year).tolist():
        rows = year == value
        counts = [by_year[side].get(value, 0) for side in _SIDES]
        years.append({"year": value, **_moments(days.select(rows), *counts)})
        largest += _largest(days, np.flatnonzero(rows), sizes_m, keys, list(stations))
    complete = calendar_years(days, rules.season_coverage).complete
    families: list[Family] = []
    family_lines = {}
    if len(complete) >= rules.min_years:
        for side, size_m in sizes_m.items():
            extremes_m = annual_maxima(year, size_m, complete)
            fits = family_fits(extremes_m)
            families += _families(side, fits, float(size_m.max()), rules, cutoff_m)
            levels_m = {fit.family: fit.gev.level(DRAWN_PERIODS_YEARS).round(4) for fit in fits}
            family_lines[side] = return_points(extremes_m) | {"levels": levels_m}
    document: Tails = {
        **_moments(days, *(sum(by_year[side].values()) for side in _SIDES)),
        "min_m": float(days.min_m.min()),
        "max_m": float(days.max_m.max()),
        "years": years,
        "stations": sorted(
            (row for row in by_station if row["negative"] or row["positive"]),
            key=lambda row: -row["negative"] - row["positive"],
        ),
        "complete_years": complete,
        "families": families,
    }
    days_beyond = [
        {"day_of_year": day, **{side: by_day[side].get(day, 0) for side in _SIDES}}
        for day in sorted(by_day["negative"] | by_day["positive"])
    ]
    tables = {
        "extremes_years": years,
        "extremes_beyond_by_station": document["stations"],
        "extremes_beyond_by_day": days_beyond,
        "extremes_largest": largest,
        "extremes_families": families,
    }
    z, residual_m = probability_plot(added([record.counts.all_year for record in records]))
    plot = {
        "z": z.round(3),
        "residual_m": residual_m.round(4),
        "beyond_by_day": days_beyond,
        "families": family_lines,
        "largest": [[row["year"], round(row["residual_m"], 4)] for row in largest],
    }
    return document, tables, plot


def _moments(days: Daily, negative: int, positive: int) -> TailMoments:
    of = moments(days)
    return {"n": of.n, "mean_m": of.mean_m, "sigma_m": of.sigma_m, "negative": negative, "positive": positive}


def _counts(stations: Mapping[str, ExtremesSummary]) -> tuple[dict[str, dict[int, int]], ...]:
    """Samples beyond the cut-off on each side: by year, and by day of the year."""
    by_year, by_day = {}, {}
    for side in _SIDES:
        time_s = np.concatenate([summary.beyond[side].day for summary in stations.values()]) * DAY_S
        count = np.concatenate([summary.beyond[side].count for summary in stations.values()])
        by_year[side] = _sums(year_of(time_s), count)
        by_day[side] = _sums(day_of_year(time_s).astype(np.int64), count)
    return by_year, by_day


def _sums(key: Ints, count: Ints) -> dict[int, int]:
    return {index: int(total) for index, total in enumerate(np.bincount(key, count).tolist()) if total}


def _largest(days: Daily, rows: Ints, sizes_m: dict[str, Floats], keys: Ints, names: list[str]) -> list[Json]:
    """A year's largest of each sign, one a station-day: the ten largest samples would all be of one storm."""
    found = []
    for side, size_m in sizes_m.items():
        sizes = size_m[rows]
        least_m = np.partition(sizes, -LARGEST_A_YEAR)[-LARGEST_A_YEAR] if len(rows) > LARGEST_A_YEAR else 0
        leading = rows[(sizes >= least_m) & (sizes > 0)]
        for rank, row in enumerate(leading[np.argsort(-size_m[leading], kind="stable")][:LARGEST_A_YEAR], 1):
            date = iso_date(int(days.day[row]) * DAY_S)
            where = {
                "year": int(date[:4]),
                "side": side,
                "rank": rank,
                "station": names[keys[row]],
                "date": date,
            }
            found.append(where | {"residual_m": float(size_m[row] if side == "positive" else -size_m[row])})
    return found


def _families(
    side: str, fits: list[FamilyFit], observed_m: float, rules: BandRules, cutoff_m: float
) -> list[Family]:
    best = min(fits, key=lambda fit: fit.aic, default=None)
    return [
        {
            "side": side,
            "family": fit.family,
            "location_m": fit.gev.location,
            "scale_m": fit.gev.scale,
            "shape": fit.gev.shape,
            "threshold_m": fit.threshold,
            "aic": fit.aic,
            "best": fit is best,
            "level_m": float(fit.gev.level(rules.period_years)),
            "observed_m": observed_m,
            "observed_period_years": _finite(fit.gev.period_years(observed_m)),
            "cutoff_period_years": _finite(fit.gev.period_years(cutoff_m)),
        }
        for fit in fits
    ]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
