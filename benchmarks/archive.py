"""Generates a SIMULATED archive of IGS daily files, YYYY/DDD/ssssDDD0.YYzpd.gz, for the other benchmarks."""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from isal import isal_zlib

from tropocert.example.atmosphere import HOUR_S, Systems, noise, simulate
from tropocert.example.sinex_writer import IGS_EPOCHS_S, igs_days
from tropocert.formats.base import Site
from tropocert.models import geoid
from tropocert.times import DAY_S, year_start_s

LAST_YEAR = 2019
#: The day after the archive ends is written apart, for a benchmark to add.
NEW_DAY = "new-day"
_GZIP = 31
_GOLDEN = (5**0.5 - 1) / 2


def station_code(index: int) -> str:
    return f"Z{index:03}"


def write_station(folder: Path, years: int, index: int) -> int:
    """Any first few stations are spread over the globe. Every fourth has one faulty day, for screening."""
    rng = np.random.default_rng(index)
    lat_deg = float(np.degrees(np.arcsin(1.96 * ((index + 1) * _GOLDEN % 1) - 0.98)))
    site = Site(station_code(index), lat_deg, rng.uniform(-180, 180), rng.uniform(100, 600))
    place = geoid.place(site.lat_deg, site.lon_deg, site.height_m, site.height_kind)
    first_s, end_s = year_start_s([LAST_YEAR + 1 - years, LAST_YEAR + 1]).tolist()
    days = np.arange(first_s // DAY_S, end_s // DAY_S + 1)
    air = simulate(place, Systems.drawn(np.arange(first_s, end_s + 2 * DAY_S, HOUR_S), rng), rng)
    ztd_m = np.interp(days[:, None] * DAY_S + IGS_EPOCHS_S, air.time_s, air.ztd_m(place))
    ztd_m += 0.002 * noise(ztd_m.size, ((12.0, 1.0),), rng).reshape(ztd_m.shape)
    if index % 4 == 0:
        ztd_m[rng.integers(1, len(days) - 2)] += 0.6
    for day, (name, text) in zip(days.tolist(), igs_days(site, days, ztd_m, rng), strict=True):
        place_in_tree = NEW_DAY if day == days[-1] else time.strftime("igs/%Y/%j", time.gmtime(day * DAY_S))
        if index == 0:
            (folder / place_in_tree).mkdir(parents=True, exist_ok=True)
        (folder / place_in_tree / f"{name}.gz").write_bytes(isal_zlib.compress(text, 2, _GZIP))
    return len(days) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stations", type=int, default=400)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    write = partial(write_station, arguments.folder, arguments.years)
    files = write(0)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        files += sum(pool.map(write, range(1, arguments.stations)))
    print(f"{files:,} simulated files in {arguments.folder / 'igs'}")


if __name__ == "__main__":
    main()
