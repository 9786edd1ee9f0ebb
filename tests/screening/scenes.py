"""A simulated calm station with every kind of evidence, and ways to disturb one of its days."""

from dataclasses import replace

import numpy as np

from tropocert.models.base import Place
from tropocert.models.saastamoinen import hydrostatic_delay_m
from tropocert.screening.cases import Screen
from tropocert.screening.ledger import DayLedger
from tropocert.screening.observed import Delays, Observed
from tropocert.screening.rules import Rules
from tropocert.screening.weather import checked_weather
from tropocert.times import DAY_S, from_iso

PLACE = Place(40.0, 10.0, 140.0, 100.0)
START_S = from_iso("2020-04-01")
DAY = START_S // DAY_S + 20
SECOND_OFFSET_M = 0.03


def calm(step_s=1800, days=40, wet_m=0.15, seed=0):
    """The wet delay swings 4 cm over nine days, and is at a middling value on DAY."""
    rng = np.random.default_rng(seed)
    time_s = START_S + np.arange(0, days * DAY_S, step_s)
    turns = 2 * np.pi * (time_s / DAY_S - DAY - 0.5)

    def noise(size):
        return rng.normal(0, size, len(time_s))

    columns = {
        "pressure_hpa": 1000 + 3 * np.sin(turns / 7) + noise(0.1),
        "temperature_k": 290 + 4 * np.sin(turns) + np.sin(turns / 11) + noise(0.2),
        "humidity_pct": 60 - 10 * np.sin(turns) + noise(1),
    }
    true_m = hydrostatic_delay_m(columns["pressure_hpa"], 40.0, 100.0) + wet_m + 0.04 * np.sin(turns / 9)
    ztd_m = true_m + noise(0.002)
    return Observed(
        PLACE,
        time_s,
        ztd_m,
        {"model": true_m.mean() - ztd_m},
        sigma_m=np.full(len(time_s), 0.002),
        weather=checked_weather("MET", PLACE, 0.0, time_s, columns),
        second_products=[Delays("Other", time_s, true_m + SECOND_OFFSET_M + noise(0.002))],
    )


def hours(observed):
    """From the start of DAY."""
    return (observed.time_s - DAY * DAY_S) / 3600


def on_day(observed):
    return observed.time_s // DAY_S == DAY


def added(observed, change_m, in_second=False):
    seconds = [replace(one, ztd_m=one.ztd_m + change_m * in_second) for one in observed.second_products]
    residuals_m = {"model": observed.residuals_m["model"] - change_m}
    return replace(
        observed, ztd_m=observed.ztd_m + change_m, residuals_m=residuals_m, second_products=seconds
    )


def spiked(observed, size_m=0.3, **options):
    return added(observed, size_m * (hours(observed) == 12), **options)


def bump(observed, width_h=6):
    return np.exp(-0.5 * ((hours(observed) - 12) / width_h) ** 2)


def with_weather(observed, **changes):
    """Adds to the named columns; one that was missing starts from zero."""
    columns = dict(observed.weather.columns)
    for name, change in changes.items():
        columns[name] = np.nan_to_num(columns[name]) + change
    return replace(observed, weather=checked_weather("MET", PLACE, 0.0, observed.time_s, columns))


def alone(observed):
    return replace(observed, second_products=())


def case(observed, **rules):
    return Screen(observed, Rules(**rules)).case(DAY)


def excluded_hours(observed, **rules):
    """Of the excluded samples, from the start of DAY."""
    return hours(observed)[DayLedger(Screen(observed, Rules(**rules)), ()).excluded].tolist()


def excluded_days(observed, **rules):
    screen = Screen(observed, Rules(**rules))
    return [day for day in screen.candidates if screen.case(day).faults]
