"""What several parts of the dossier must agree on: the model that it follows, its status and its evidence."""

from __future__ import annotations

from dataclasses import dataclass

from tropocert.arrays import Json
from tropocert.times import DAY_S, YEAR_DAYS

_LEAP_YEAR_DAYS = 366
_LONG_DAYS = 5 * 365


@dataclass(frozen=True)
class Overview:
    """Templates know it as `overview`."""

    #: The first model that has a bound, or else the first.
    model: str
    #: "draft", "final", or None in results that are older than this distinction.
    status: str | None
    #: Whether that model has a bound, but no station that covers the seasons.
    short_record: bool
    #: Days with data at the stations where that model has residuals.
    station_days: int
    station_years: float
    #: How many of those stations have up to one year of such days, less than five, and five or more.
    spread: tuple[int, int, int]


def overview(results: Json) -> Overview:
    models = results["models"]
    bounded = (name for name, model in models.items() if model.get("overall", {}).get("beta_m") is not None)
    name = next(bounded, next(iter(models)))
    residuals = models[name].get("residuals")
    days = [
        count
        for key, count in record_days(results).items()
        if residuals is None or residuals.get(key, {}).get("n")
    ]
    short, long = sum(one <= _LEAP_YEAR_DAYS for one in days), sum(one >= _LONG_DAYS for one in days)
    return Overview(
        name,
        results.get("status"),
        _lacks_seasons(results, models[name].get("sample_size")),
        sum(days),
        sum(days) / YEAR_DAYS,
        (short, len(days) - short - long, long),
    )


def record_days(results: Json) -> dict[str, int]:
    """Each station's days with data. The span from its first day to its last would count the gaps too."""
    screened = results.get("screening", {}).get("stations", {})
    return {
        key: screened[key]["days"]
        if key in screened
        else -(-station["n"] * (station["interval_s"] or 0) // DAY_S)
        for key, station in results["stations"].items()
    }


def _lacks_seasons(results: Json, size: Json | None) -> bool:
    if not size:
        return False
    if "stations_covering_seasons" in size:
        return not size["stations_covering_seasons"]
    return bool(size["longest_record_days"] < results["paired_bounds"]["all_seasons_days"])
