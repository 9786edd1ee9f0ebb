"""Writes the built-in example: a simulated network, in real file formats, with its study file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tropocert.arrays import Floats, Mask
from tropocert.example import events, sinex_writer, weather_writers
from tropocert.example.atmosphere import HOUR_S, Air, Systems, noise, simulate
from tropocert.example.columns import gzipped
from tropocert.formats.base import Site
from tropocert.models import geoid
from tropocert.models.base import Place
from tropocert.times import DAY_S, year_slices, year_start_s

SEED = 2023
FIRST_YEAR, LAST_YEAR = 2015, 2021

#: Latitude, longitude and height above sea level. GPT2w lends each the climate of its place.
STATIONS = {
    "ZZ01": (-78.2, 165.1, 120),
    "ZZ02": (-53.4, -69.6, 60),
    "ZZ03": (-36.3, 144.9, 110),
    "ZZ04": (-33.8, -61.2, 100),
    "ZZ05": (-18.6, 27.4, 950),
    "ZZ06": (-3.2, -62.5, 40),
    "ZZ07": (-1.4, 113.2, 80),
    "ZZ08": (14.7, 78.6, 180),
    "ZZ09": (33.6, 135.7, 20),
    "ZZ10": (35.2, -103.4, 1250),
    "ZZ11": (51.3, 10.4, 280),
    "ZZ12": (54.6, -105.8, 520),
    "ZZ13": (67.4, 24.6, 220),
    "ZZ14": (79.6, -84.3, 70),
}
STORMY, FAULTY, IN_REGION = "ZZ09", "ZZ10", "ZZ11"
WITH_WEATHER = ("ZZ06", STORMY, FAULTY, IN_REGION)
#: A few weeks of daily five-minute files, from 60 km beside the fault.
NEIGHBOUR, _NEIGHBOUR_AT = "ZZ15", (35.6, -103.0, 1180)
_NEIGHBOUR_DAYS = np.arange(-35, 35)
_SECOND_PRODUCT_DAYS = np.arange(-20, 21)
_WEATHER_EVERY = slice(None, None, 3)
_REGION_FIRST_YEAR = LAST_YEAR - 1

_STUDY = """\
# SIMULATED. No station here exists, and no number here is evidence about any model.
title = "Built-in example: a simulated network"
simulated = true
models = ["unb3", "gpt2w", "gpt3"]
stations = ["weather/isd-history.txt"]

[[reference]]
name = "Simulated, with barometers"
paths = ["delays/with-weather"]
split_by_pressure = true

[[reference]]
name = "Simulated, hourly"
paths = ["delays/hourly"]

[[reference]]
name = "Simulated, five-minute"
paths = ["delays/daily-files"]

[[cross_check]]
name = "Simulated second product"
paths = ["second-product"]

[[weather]]
name = "Simulated on-site sensors"
paths = ["weather/on-site"]

[[weather]]
name = "Simulated regional network"
paths = ["weather/region"]

[[storms]]
name = "Simulated best track"
paths = ["storms.txt"]
"""

Files = Iterator[tuple[str, bytes]]
Mapper = Callable[[Callable[[str], Any], Sequence[str]], Iterable[Any]]


def write_example(folder: Path, share_out: Mapper = map) -> Path:
    """Write the same bytes every time, and return the study file's path. `share_out` may use workers."""
    for files in share_out(_packed_files, list(STATIONS)):
        for name, data in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
    (folder / "study.toml").write_bytes(_STUDY.encode())
    return folder / "study.toml"


def _packed_files(code: str) -> list[tuple[str, bytes]]:
    time_s = np.arange(int(year_start_s(FIRST_YEAR)), int(year_start_s(LAST_YEAR + 1)), HOUR_S)
    rng = np.random.default_rng([SEED, list(STATIONS).index(code)])
    files = _station_files(code, Systems.drawn(time_s, rng), rng)
    return [(name, gzipped(data) if name.endswith(".gz") else data) for name, data in files]


def _located(code: str, position: tuple[float, float, float]) -> tuple[Site, Place]:
    place = geoid.place(*position, "msl")
    return Site(code, place.lat_deg, place.lon_deg, round(place.height_ell_m, 1)), place


def _station_files(code: str, systems: Systems, rng: np.random.Generator) -> Files:
    site, place = _located(code, STATIONS[code])
    event_s = {STORMY: events.STORM_S, FAULTY: events.FAULT_S}.get(code)
    if event_s:
        systems = events.calmed(systems, event_s)
    air = simulate(place, systems, rng)
    if code == STORMY:
        track = events.storm_track(place)
        air = events.with_storm(air, place, track)
        yield "storms.txt", weather_writers.hurdat2(track)
    yield from _reference(site, air, air.ztd_m(place), rng)
    if event_s:
        yield from _second_product(site, air, air.ztd_m(place), event_s // DAY_S, rng)
    if code in WITH_WEATHER:
        name = f"{code}00XXX_U_{FIRST_YEAR}0010000_{LAST_YEAR - FIRST_YEAR + 1:02}Y_03H_MM.rnx.gz"
        yield f"weather/on-site/{name}", weather_writers.rinex_met(site, air.rows(_WEATHER_EVERY))
    if code == FAULTY:
        yield from _neighbour(systems, rng)
    if code == IN_REGION:
        yield from _region(place, systems, rng)


def _reference(site: Site, air: Air, true_m: Floats, rng: np.random.Generator) -> Files:
    """Each day is a solution of its own, with its own small offset."""
    time_s, count = air.time_s, len(air.time_s)
    sigma_m = (0.0012 + 0.004 * air.wet_m) * np.exp(rng.normal(0, 0.15, count))
    ztd_m = true_m + sigma_m * rng.standard_normal(count) + rng.normal(0, 0.0015, count // 24).repeat(24)
    if site.code == FAULTY:
        ztd_m, sigma_m = events.with_fault(time_s, ztd_m, sigma_m, rng)
    working = _working(air, rng)
    time_s, ztd_m, sigma_m = time_s[working], ztd_m[working], sigma_m[working]
    for rows in year_slices(time_s).values():
        name, data = sinex_writer.hourly_year(site, time_s[rows], ztd_m[rows], sigma_m[rows])
        yield f"delays/{'with-weather' if site.code in WITH_WEATHER else 'hourly'}/{name}.gz", data


def _working(air: Air, rng: np.random.Generator) -> Mask:
    """About two outages a year, most of them short, and none near an event."""
    working = np.ones(len(air.time_s), bool)
    for start, hours in zip(rng.integers(len(working), size=14), rng.exponential(60, 14), strict=True):
        working[start : start + int(hours) + 1] = False
    for event_s in (events.FAULT_S, events.STORM_S):
        working[abs(air.time_s - event_s) < 7 * DAY_S] = True
    return working


def _second_product(site: Site, air: Air, true_m: Floats, event_day: int, rng: np.random.Generator) -> Files:
    """It sees the true delay, 3 mm too high, and is least sure at the ends of each file."""
    epochs_s = sinex_writer.JPL_EPOCHS_S
    sigma_m = 0.0018 + 0.002 * np.linspace(-1, 1, len(epochs_s)) ** 8
    for day in (event_day + _SECOND_PRODUCT_DAYS).tolist():
        error_m = 0.003 + sigma_m * noise(len(epochs_s), ((24.0, 1.0),), rng)
        ztd_m = np.interp(day * DAY_S + epochs_s, air.time_s, true_m) + error_m
        name, data = sinex_writer.jpl_day(site, day, ztd_m, sigma_m)
        yield f"second-product/{name}.gz", data


def _neighbour(systems: Systems, rng: np.random.Generator) -> Files:
    site, place = _located(NEIGHBOUR, _NEIGHBOUR_AT)
    days = events.FAULT_S // DAY_S + _NEIGHBOUR_DAYS
    time_s = days[:, None] * DAY_S + sinex_writer.IGS_EPOCHS_S
    ztd_m = np.interp(time_s, systems.time_s, simulate(place, systems, rng).ztd_m(place))
    ztd_m += 0.002 * noise(ztd_m.size, ((12.0, 1.0),), rng).reshape(ztd_m.shape)
    for name, data in sinex_writer.igs_days(site, days, ztd_m, rng):
        yield f"delays/daily-files/{name}.gz", data


def _region(centre: Place, systems: Systems, rng: np.random.Generator) -> Files:
    """Twelve weather stations on a loose grid, which the systems cross from west to east."""
    rows = np.flatnonzero(systems.time_s >= year_start_s(_REGION_FIRST_YEAR))
    sites = []
    for index, (north, east) in enumerate(np.ndindex(4, 3), 1):
        lat_deg = round(centre.lat_deg + 1.5 * (north - 1.5) + rng.uniform(-0.4, 0.4), 3)
        lon_deg = round(centre.lon_deg + 2.6 * (east - 1) + rng.uniform(-0.6, 0.6), 3)
        site = Site(
            f"Z{index:05}-99999", lat_deg, lon_deg, round(430 - 120 * north + rng.uniform(-50, 50)), "msl"
        )
        earlier = rows - 4 * east
        here = Systems(
            systems.time_s[rows],
            systems.pressure[earlier],
            systems.moisture[earlier],
            systems.warmth[earlier],
        )
        air = simulate(geoid.place(lat_deg, lon_deg, site.height_m, "msl"), here, rng).rows(_WEATHER_EVERY)
        for year, span in year_slices(air.time_s).items():
            yield f"weather/region/{site.code}-{year}.gz", weather_writers.isd_lite(site, air.rows(span))
        sites.append(site)
    yield "weather/isd-history.txt", weather_writers.isd_history(sites, _REGION_FIRST_YEAR, LAST_YEAR)
