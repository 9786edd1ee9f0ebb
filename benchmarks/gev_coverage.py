"""Measures how often the 95 % interval of a 25-year level holds the true one, on records of known law.

python -m benchmarks.gev_coverage
"""

from __future__ import annotations

import argparse
from functools import cache

import numpy as np
from scipy.stats import genextreme

from tropocert.analysis.gev import fit_gev
from tropocert.analysis.gev_interval import refit_draws, with_interval

PERIOD_YEARS = 25
DRAWS = 1000
_refit = cache(refit_draws)


def shares(years: int, shape: float, records: int) -> list[float]:
    """Of records whose interval holds the level, whose interval lies under it, whose own level lies under it,
    and whose fit is rejected at 5 %."""
    law = genextreme(-shape)
    truth = law.isf(1 / PERIOD_YEARS)
    outcomes = []
    for extremes in law.rvs((records, years), random_state=years):
        gev = fit_gev(extremes)
        assert gev is not None
        estimate = with_interval(extremes, gev, DRAWS, 0, _refit)
        low, high = estimate.interval(PERIOD_YEARS)
        level = max(float(gev.level(PERIOD_YEARS)), extremes.max())
        outcomes.append([low <= truth <= high, high < truth, level < truth, estimate.p_value < 0.05])
    return [float(share) for share in np.array(outcomes).mean(axis=0)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--records", type=int, default=1000, help="simulated records for each row")
    records = parser.parse_args().records
    print("| years | true ξ | interval holds it | interval too low | level too low | fit rejected |")
    print("| --- " * 6 + "|")
    for years in (5, 10, 20, 40):
        for shape in (-0.3, 0.0, 0.3):
            cells = " | ".join(f"{100 * share:.1f} %" for share in shares(years, shape, records))
            print(f"| {years} | {shape:g} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
