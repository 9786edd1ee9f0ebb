"""Splits a total delay into hydrostatic and wet by the pressure measured at or near the station."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.intake.shards import column
from tropocert.intake.station import DelayRecord
from tropocert.models.base import Place
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.weather import Weather
from tropocert.text import counted
from tropocert.times import DAY_S, iso_date

#: A pressure beyond both of these from the station's median is a cyclone or a failing barometer.
_FAR_HPA, _FAR_SIGMAS = 25.0, 6.0
_SIGMA_PER_MAD = 1.4826
_DAYS_NAMED = 8
_TYPICAL_SAMPLES = 5000
#: A few gaps in the weather are usual; more leave the parts resting on another record than the total.
_UNSPLIT_WARNING_SHARE = 0.1


def split_by_pressure(reference: DelayRecord, rows: Mask, place: Place, weather: Weather | None) -> list[str]:
    """Gives these rows `zhd_m` and `zwd_m`, NaN where there is no pressure. Returns warnings."""
    time_s, columns, count = reference.time_s, reference.columns, len(reference.time_s)
    pressure_hpa = weather.pressure_at(time_s, place.height_msl_m) if weather else np.full(count, np.nan)
    split = rows & np.isfinite(pressure_hpa)
    if not split.any():
        return [
            f"{reference.name} has no measured pressure, so its delay is not split into hydrostatic and wet."
        ]
    hydrostatic_m = hydrostatic_delay_m(pressure_hpa, place.lat_deg, place.height_msl_m)
    columns["zhd_m"] = np.where(rows, hydrostatic_m, column(columns, "zhd_m", count))
    columns["zwd_m"] = np.where(rows, reference.ztd_m - hydrostatic_m, column(columns, "zwd_m", count))
    warnings = _far_pressures(reference.name, time_s[split], pressure_hpa[split])
    if (unsplit_share := 1 - split.sum() / rows.sum()) > _UNSPLIT_WARNING_SHARE:
        warnings.append(
            f"{unsplit_share:.0%} of the delays at {reference.name} have no measured pressure. "
            "Its hydrostatic and wet results do not cover them."
        )
    return warnings


def _far_pressures(station: str, time_s: Ints, pressure_hpa: Floats) -> list[str]:
    """They are kept, since the weather checks could not tell them from a cyclone."""
    typical_hpa = pressure_hpa[:: max(1, len(pressure_hpa) // _TYPICAL_SAMPLES)]
    median_hpa = np.median(typical_hpa)
    sigma_hpa = _SIGMA_PER_MAD * float(np.median(np.abs(typical_hpa - median_hpa)))
    distance_hpa = np.abs(pressure_hpa - median_hpa)
    days = np.unique(time_s[distance_hpa > max(_FAR_HPA, _FAR_SIGMAS * sigma_hpa)] // DAY_S)
    if not len(days):
        return []
    dates = ", ".join(iso_date(day * DAY_S) for day in days[:_DAYS_NAMED]) + ", ..." * (
        len(days) > _DAYS_NAMED
    )
    return [
        f"The pressure at {station} lies up to {distance_hpa.max():.0f} hPa from usual on "
        f"{counted(len(days), 'day')} ({dates}), which widens its hydrostatic and wet results. "
        "If the barometer was at fault, take those readings out of the weather files."
    ]
