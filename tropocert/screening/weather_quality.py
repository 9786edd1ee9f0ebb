"""Finds the readings that a weather sensor got wrong, so that they are not taken for evidence.

A cyclone's pressure fall is as large as a barometer's fault, so depth alone rejects nothing above the world
record. They differ in shape: a cyclone announces itself for hours, while a fault jumps out of a calm trace.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from tropocert.arrays import Floats, Ints, Mask
from tropocert.times import DAY_S, day_starts

HOUR_S = 3600
SEA_LEVEL_HPA = 1013.25
SEA_LEVEL_K = 288.15
LAPSE_K_M = 0.0065
_BAROMETRIC_EXPONENT = 5.25588

#: Just outside the world records. Pressure is at sea level and is scaled to the sensor's height.
PRESSURE_RANGE_HPA = (865.0, 1090.0)
RANGES = {
    "temperature_k": (180.0, 333.0),
    # Hygrometers read a little over 100 % in fog. That is saturation, not a fault.
    "humidity_pct": (0.0, 105.0),
    "rain_mm": (0.0, 1900.0),
    "wind_m_s": (0.0, 115.0),
}
STUCK_S = {"pressure": 48 * HOUR_S, "temperature": 48 * HOUR_S, "humidity": 18 * HOUR_S}
STUCK_READINGS = 12
#: Fog can hold the air this near to saturation for days.
FOG_PCT = 95.0
SPIKE_K = 12.0
SPIKE_WITHIN_S = 3 * HOUR_S
JUMP_HPA = 8.0
JUMP_WITHIN_S = 65 * 60
#: A jump is a fault if it is this many times the change in the hour beside it. A cyclone with an eye of 8 km
#: radius, passing at 35 km/h and read hourly, reaches 14.
JUMP_RATIO = 20.0
LONGEST_FAULT_S = 2 * DAY_S
GALE_M_S = 17.0
#: A pressure is far from usual beyond both of these from the median of the month around it.
FAR_HPA = 20.0
FAR_SIGMAS = 6.0
MONTH_DAYS = 31
#: A barometer that failed on this many days of the month around is believed only this share as far.
FAULTY_DAYS = 2
DISTRUSTED_SHARE = 0.75
_SIGMA_PER_MAD = 1.4826

Rule = Callable[[Ints, Floats], Mask]


def pressure_ratio(temperature_k: Floats | float, rise_m: Floats | float) -> Floats:
    """Pressure `rise_m` higher over the pressure here, at the troposphere's standard lapse rate."""
    return np.asarray((1 - LAPSE_K_M * rise_m / np.asarray(temperature_k)) ** _BAROMETRIC_EXPONENT)


def clean_columns(time_s: Ints, columns: dict[str, Floats], height_msl_m: float) -> dict[str, int]:
    """Void the bad values in place, and count them by reason."""
    rejected: Counter[str] = Counter()

    def apply(name: str, reason: str, rule: Rule) -> None:
        rows = np.flatnonzero(np.isfinite(columns[name]))
        if len(rows):
            bad = rows[rule(time_s[rows], columns[name][rows])]
            columns[name][bad] = np.nan
            rejected[reason] += len(bad)

    for values in columns.values():
        values[np.isinf(values)] = np.nan
    for name, limits in RANGES.items():
        apply(name, f"{name.split('_')[0]} out of range", partial(_outside, *limits))
    np.minimum(columns["humidity_pct"], 100.0, out=columns["humidity_pct"])
    apply("humidity_pct", "humidity sensor stuck", lambda t, v: _stuck("humidity", t, v) & (v < FOG_PCT))
    apply("temperature_k", "temperature sensor stuck", partial(_stuck, "temperature"))
    apply("temperature_k", "temperature spike", lambda t, v: _peaks(SPIKE_K, t, v) | _peaks(SPIKE_K, t, -v))

    gales_s = time_s[columns["wind_m_s"] >= GALE_M_S]
    apply("pressure_hpa", "station pressure is a sea-level pressure", partial(_reduced, height_msl_m))
    for name, label, height_m in (
        ("pressure_hpa", "pressure", height_msl_m),
        ("sea_level_pressure_hpa", "sea-level pressure", 0.0),
    ):
        low, high = np.multiply(PRESSURE_RANGE_HPA, pressure_ratio(SEA_LEVEL_K, height_m))
        given = np.isfinite(columns[name])
        # Jumps come first: a reading out of range is often the edge that gives its neighbours away.
        apply(name, f"{label} jump", partial(_jumps, gales_s, low, high))
        apply(name, f"{label} impossible at this height", partial(_outside, low, high))
        apply(name, f"{label} spike", partial(_peaks, JUMP_HPA))
        apply(name, f"{label} sensor stuck", partial(_stuck, "pressure"))
        apply(name, f"{label} far from usual, with no approach", partial(_stranded, gales_s))
        faulty_days = np.unique(time_s[given & np.isnan(columns[name])] // DAY_S)
        apply(name, f"{label} far from usual, among faults", partial(_among_faults, gales_s, faulty_days))
    return dict(sorted((+rejected).items()))


def _outside(low: float, high: float, _: Ints, values: Floats) -> Mask:
    return (values < low) | (values > high)


def _reduced(height_msl_m: float, time_s: Ints, pressure_hpa: Floats) -> Mask:
    """A record that centres on sea-level values, at a height where no season's mean could."""
    excess = np.median(pressure_hpa) / (SEA_LEVEL_HPA * pressure_ratio(SEA_LEVEL_K, height_msl_m)) - 1
    # A single day may lie in a strong anticyclone; a month cannot.
    allowed = 0.03 if time_s[-1] - time_s[0] >= MONTH_DAYS * DAY_S else 0.06
    return np.full(len(time_s), excess > allowed and 990 < np.median(pressure_hpa) < 1040)


def _stuck(quantity: str, time_s: Ints, values: Floats) -> Mask:
    starts = np.flatnonzero(np.r_[True, (np.diff(values) != 0) | (np.diff(time_s) > DAY_S)])
    lengths = np.diff(np.r_[starts, len(values)])
    lasting = time_s[starts + lengths - 1] - time_s[starts] >= STUCK_S[quantity]
    return np.repeat(lasting & (lengths >= STUCK_READINGS), lengths)


def _peaks(height: float, time_s: Ints, values: Floats) -> Mask:
    """Single readings that stand above both neighbours, which agree with each other."""
    steps, near = np.diff(values), np.diff(time_s) <= SPIKE_WITHIN_S
    rise = np.minimum(steps[:-1], -steps[1:])
    peaks = np.zeros(len(values), bool)
    peaks[1:-1] = (rise > height) & (abs(steps[:-1] + steps[1:]) < rise / 2) & near[:-1] & near[1:]
    return peaks


def _gale_near(gales_s: Ints, first_s: int, last_s: int) -> bool:
    before, after = np.searchsorted(gales_s, [first_s - SPIKE_WITHIN_S, last_s + SPIKE_WITHIN_S + 1])
    return bool(after > before)


def _jumps(gales_s: Ints, low: float, high: float, time_s: Ints, pressure_hpa: Floats) -> Mask:
    """Excursions that begin or end with a jump. Impossible values are left to be counted as such."""
    onward = _after_jumps(gales_s, time_s, pressure_hpa)
    backward = _after_jumps(-gales_s[::-1], -time_s[::-1], pressure_hpa[::-1])[::-1]
    return (onward | backward) & ~_outside(low, high, time_s, pressure_hpa)


def _after_jumps(gales_s: Ints, time_s: Ints, pressure_hpa: Floats) -> Mask:
    bad = np.zeros(len(time_s), bool)
    steps, waits_s = np.diff(pressure_hpa), np.diff(time_s)
    for row in np.flatnonzero((abs(steps) > JUMP_HPA) & (waits_s <= JUMP_WITHIN_S)):
        month = slice(*np.searchsorted(time_s, time_s[row] + np.array([-1, 1]) * MONTH_DAYS * DAY_S // 2))
        usual_hpa = np.median(pressure_hpa[month])
        if abs(pressure_hpa[row + 1] - usual_hpa) <= abs(pressure_hpa[row] - usual_hpa):
            continue
        lead_in = pressure_hpa[np.searchsorted(time_s, time_s[row] - JUMP_WITHIN_S) : row + 1]
        rising = pressure_hpa[row + 1] > usual_hpa + FAR_HPA
        if not rising and (len(lead_in) < 2 or abs(steps[row]) < JUMP_RATIO * np.ptp(lead_in)):
            continue
        end = _fault_end(time_s, pressure_hpa, int(row), float(usual_hpa))
        if end and (rising or not _gale_near(gales_s, time_s[row], time_s[end - 1])):
            bad[row + 1 : end] = True
    return bad


def _fault_end(time_s: Ints, pressure_hpa: Floats, row: int, usual_hpa: float) -> int | None:
    """The first sound row after a jump from `row`; None if the new level lasts, as when a sensor is moved."""
    stop = int(np.searchsorted(time_s, time_s[row] + LONGEST_FAULT_S)) + 1
    jump = pressure_hpa[row + 1] - pressure_hpa[row]
    after = pressure_hpa[row + 1 : stop]
    back = (abs(after[1:] - pressure_hpa[row]) < JUMP_HPA / 2) | (abs(np.diff(after) + jump) < JUMP_HPA / 2)
    # The reading before the jump may itself have been wrong.
    back |= abs(after[1:] - usual_hpa) < min(JUMP_HPA, abs(after[0] - usual_hpa) / 4)
    ends = np.flatnonzero(back | (np.diff(time_s[row + 1 : stop]) > SPIKE_WITHIN_S))
    if len(ends):
        return row + 2 + int(ends[0])
    return len(time_s) if stop > len(time_s) else None


def _anomalies(time_s: Ints, pressure_hpa: Floats) -> tuple[Floats, float]:
    """Departures from the median of the month around, and how large a far one is."""
    _, starts = day_starts(time_s)
    if len(starts) < MONTH_DAYS:
        return np.zeros(len(time_s)), np.inf
    counts = np.diff(np.r_[starts, len(time_s)])
    daily_hpa = np.pad(pressure_hpa[starts + counts // 2], MONTH_DAYS // 2, mode="reflect")
    usual_hpa = np.median(np.lib.stride_tricks.sliding_window_view(daily_hpa, MONTH_DAYS), axis=1)
    sigma_hpa = _SIGMA_PER_MAD * np.median(abs(pressure_hpa[starts] - usual_hpa))
    return pressure_hpa - np.repeat(usual_hpa, counts), max(FAR_HPA, FAR_SIGMAS * float(sigma_hpa))


def _among_faults(gales_s: Ints, faulty_days: Ints, time_s: Ints, pressure_hpa: Floats) -> Mask:
    """A failing barometer also wanders, in shapes that a sound one would be believed for."""
    bad = np.zeros(len(time_s), bool)
    if len(faulty_days) >= FAULTY_DAYS:
        anomaly_hpa, far_hpa = _anomalies(time_s, pressure_hpa)
        for row in np.flatnonzero(abs(anomaly_hpa) > DISTRUSTED_SHARE * far_hpa):
            near = np.count_nonzero(abs(faulty_days - time_s[row] // DAY_S) <= MONTH_DAYS // 2)
            bad[row] = near >= FAULTY_DAYS and not _gale_near(gales_s, time_s[row], time_s[row])
    return bad


def _stranded(gales_s: Ints, time_s: Ints, pressure_hpa: Floats) -> Mask:
    """Highs far above usual, and level stretches far below it that gaps cut off from the rest."""
    anomaly_hpa, far_hpa = _anomalies(time_s, pressure_hpa)
    if np.isinf(far_hpa):
        return np.zeros(len(time_s), bool)
    bad: Mask = anomaly_hpa > far_hpa
    waits_s = np.diff(time_s)
    edges = np.r_[0, np.flatnonzero(waits_s > max(HOUR_S, 2 * np.median(waits_s))) + 1, len(time_s)]
    highest, lowest = (reduce.reduceat(anomaly_hpa, edges[:-1]) for reduce in (np.maximum, np.minimum))
    for piece in np.flatnonzero((highest < -far_hpa) & (highest - lowest < -highest / 4)):
        first, end = edges[piece], edges[piece + 1]
        # A lone reading or two may be all that a station sent from inside a cyclone.
        lasting = time_s[end - 1] - time_s[first] >= HOUR_S * 2
        bad[first:end] = lasting and not _gale_near(gales_s, time_s[first], time_s[end - 1])
    return bad
