"""What the residuals stage keeps of one station."""

from __future__ import annotations

from tropocert.intake.station import Residuals, Station
from tropocert.results.inputs import StationResiduals
from tropocert.study.settings.study import Study
from tropocert.times import iso


def summarise(station: Station, study: Study) -> dict[str, StationResiduals]:
    kept = int(station.kept.sum())
    return {name: _statistics(residuals, kept) for name, residuals in station.residuals.items()}


def _statistics(residuals: Residuals, kept: int) -> StationResiduals:
    total_m, sorted_m, count = residuals.total_m, residuals.sorted_m, len(residuals.total_m)
    return {
        "n": count,
        "median_m": (sorted_m[(count - 1) // 2] + sorted_m[count // 2]) / 2 if count else None,
        "mean_m": total_m.mean() if count else None,
        "std_m": total_m.std(ddof=1) if count > 1 else None,
        "min_m": sorted_m[0] if count else None,
        "max_m": sorted_m[-1] if count else None,
        "min_epoch": iso(residuals.time_s[total_m.argmin()]) if count else None,
        "max_epoch": iso(residuals.time_s[total_m.argmax()]) if count else None,
        "without_model_value": kept - count,
        "first_epoch": iso(residuals.time_s[0]) if count else None,
        "last_epoch": iso(residuals.time_s[-1]) if count else None,
    }
