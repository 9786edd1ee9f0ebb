"""Times a GEV fit with a 1,000-draw interval against pyextremes, on the same annual maxima in one run.

    python -m venv build/peer && build/peer/bin/pip install pyextremes
    python -m benchmarks.gev build/peer/bin/python

pyextremes is not a dependency, so it runs in a Python of its own. It spreads its draws over processes, so
both sides are measured in processor time, children included, and without their imports.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import time

import numpy as np

from benchmarks.timing import judge
from tropocert.analysis.gev import standard_quantile
from tropocert.analysis.gev_interval import fit_with_interval
from tropocert.arrays import Floats, Json

TARGET = 30
DRAWS = 1000
PERIOD_YEARS = 25
AGREEMENT_M = 0.0005
_REPEATS = 9

_PEER = """
import json, os, sys, time
import pandas as pd
import pyextremes

def processor_s():
    used = os.times()
    return time.process_time() + used.children_user + used.children_system

maxima, draws, period = json.load(sys.stdin)
extremes = pd.Series(maxima, pd.date_range("1980-07-01", periods=len(maxima), freq="8766h"))
analysis = pyextremes.EVA.from_extremes(extremes, method="BM", block_size="365.2425D")
start = processor_s()
analysis.fit_model("MLE", "genextreme")
level, low, high = analysis.get_return_value(period, alpha=0.95, n_samples=draws)
seconds = processor_s() - start
print(json.dumps(dict(seconds=seconds, level=level, low=low, high=high, version=pyextremes.__version__)))
"""


def ours(maxima_m: Floats) -> Json:
    """The median of several runs, of which the first also imports SciPy."""
    seconds = []
    for seed in range(_REPEATS):
        start = time.process_time()
        estimate = fit_with_interval(maxima_m, DRAWS, seed)
        assert estimate is not None
        level, (low, high) = float(estimate.gev.level(PERIOD_YEARS)), estimate.interval(PERIOD_YEARS)
        seconds.append(time.process_time() - start)
    return {"seconds": statistics.median(seconds), "level": level, "low": float(low), "high": float(high)}


def peer(python: str, maxima_m: Floats) -> Json:
    task = json.dumps([maxima_m.tolist(), DRAWS, PERIOD_YEARS])
    done = subprocess.run([python, "-c", _PEER], input=task, stdout=subprocess.PIPE, text=True, check=True)
    found: Json = json.loads(done.stdout)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python", help="a Python that has pyextremes")
    parser.add_argument("--years", type=int, default=20, help="the number of annual maxima")
    arguments = parser.parse_args()
    maxima_m = 0.15 + 0.02 * standard_quantile(0.1, np.random.default_rng(0).uniform(size=arguments.years))
    own, other = ours(maxima_m), peer(arguments.python, maxima_m)
    print(f"{arguments.years} simulated annual maxima, {DRAWS:,} draws, {PERIOD_YEARS}-year level")
    for name, run in (("tropocert", own), (f"pyextremes {other['version']}", other)):
        print(
            f"{name:18}{run['seconds']:9.3f} s   {run['level']:.4f} m ({run['low']:.4f} to {run['high']:.4f})"
        )
    if abs(own["level"] - other["level"]) > AGREEMENT_M:
        raise SystemExit("the two disagree on the level, so their times cannot be compared")
    judge("GEV fit and interval", other["seconds"] / own["seconds"], "times faster", at_least=TARGET)


if __name__ == "__main__":
    main()
