"""Small studies, written as users would write them, and the command run as users would run it."""

import os
import subprocess
import sys

import numpy as np

from tropocert.models import geoid
from tropocert.models.registry import get_model
from tropocert.times import from_iso


def write_study(folder, stations, extra_toml="", models=("unb3",)):
    """`stations` maps a code to (lat_deg, lon_deg, height_ell_m, time_s, ztd_m). Returns the study file."""
    (folder / "delays").mkdir(parents=True, exist_ok=True)
    places = ["station,lat_deg,lon_deg,height_ell_m"]
    for code, (lat_deg, lon_deg, height_m, time_s, ztd_m) in stations.items():
        places.append(f"{code},{lat_deg},{lon_deg},{height_m}")
        times = np.datetime_as_string(np.asarray(time_s, np.int64).astype("M8[s]")).tolist()
        rows = [
            f"{code},{time}Z,{delay:.6f}\n"
            for time, delay in zip(times, np.asarray(ztd_m).tolist(), strict=True)
        ]
        (folder / "delays" / f"{code}.csv").write_text("station,time,ztd_m\n" + "".join(rows))
    (folder / "stations.csv").write_text("\n".join(places) + "\n")
    head = f'models = {list(models)}\nstations = ["stations.csv"]\nreference = [{{paths = ["delays"]}}]\n'
    (folder / "study.toml").write_text(head + extra_toml, "utf-8")
    return folder / "study.toml"


def simulated_station(
    lat_deg=40.0, lon_deg=10.0, height_m=100.0, days=20, step_s=3600, seed=0, start="2020-01-01"
):
    """One entry for `write_study`: UNB3 plus a first-order Gauss-Markov error of 3 cm and one day."""
    from scipy.signal import lfilter

    time_s = from_iso(start) + np.arange(0, days * 86_400, step_s)
    delay = get_model("unb3").zenith(geoid.place(lat_deg, lon_deg, height_m, "ellipsoidal"), time_s, None)
    memory = np.exp(-step_s / 86_400)
    noise = np.random.default_rng(seed).normal(0, 0.03 * np.sqrt(1 - memory**2), len(time_s))
    return (
        lat_deg,
        lon_deg,
        height_m,
        time_s,
        delay.hydrostatic + delay.wet + lfilter([1], [1, -memory], noise),
    )


def seasonal_station(**options):
    """The least data that can pass a check: a year that covers the seasons, at two samples a day."""
    return simulated_station(**{"days": 366, "step_s": 43_200} | options)


def tropocert(*arguments, cwd=None, **variables):
    """Runs the command in a process of its own. Returns the completed process, with its output as text."""
    command = [sys.executable, "-m", "tropocert", *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, check=False
    )


def call(*command, **options):
    """Runs any command, which must succeed. Returns its standard output."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
