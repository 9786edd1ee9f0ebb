"""Mean and deviation by latitude, and what subtracting that mean from a model would gain."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tropocert.analysis.dynamics_latitude import bias_table
from tropocert.analysis.paired import Constraints, round_up
from tropocert.analysis.paired_hull import QuantilePoints
from tropocert.arrays import Floats
from tropocert.evidence.checks import Check
from tropocert.results.dynamics import ByLatitude, Recalibration, TableEffect
from tropocert.stages.base import Network
from tropocert.stages.bounds.summary import FEWEST_SAMPLES, Fit
from tropocert.stages.dynamics.summary import DynamicsSummary
from tropocert.text import counted


def by_latitude(
    network: Network,
    records: Mapping[str, DynamicsSummary],
    fits: Mapping[str, Fit],
    gpt2w: Mapping[str, DynamicsSummary],
) -> ByLatitude:
    """From the stations that have a bound of their own. `gpt2w` gives the paper's version of the table."""
    keys = [key for key, record in records.items() if record.n >= FEWEST_SAMPLES]
    if not keys:
        return {"latitude_bins": [], "recalibration": None}
    lat_deg = np.array([network.places[key].lat_deg for key in keys])
    mean_m, std_m = np.array([(records[key].mean_m, records[key].std_m) for key in keys]).T
    table = bias_table(lat_deg, mean_m, std_m, network.study.dynamics.latitude_bin_deg)
    # Means over different epochs cannot be compared.
    gpt2w_m = [gpt2w[k].mean_m if k in gpt2w and gpt2w[k].n == records[k].n else np.nan for k in keys]
    above_gpt2w_m = np.bincount(table.row, mean_m - gpt2w_m) / table.stations
    points = [fits[key].points for key in keys]
    return {
        "latitude_bins": [
            {
                "lat_min_deg": float(table.lat_min_deg[row]),
                "lat_max_deg": float(table.lat_max_deg[row]),
                "stations": int(table.stations[row]),
                "mean_m": float(table.mean_m[row]),
                "std_m": float(table.std_m[row]),
                "model_minus_gpt2w_m": None if np.isnan(above_m) else above_m,
            }
            for row, above_m in enumerate(above_gpt2w_m.tolist())
        ],
        "recalibration": {
            "stations": len(keys),
            "stations_alone": int((table.stations == 1).sum()),
            "before": _effect(points, mean_m, std_m, np.zeros(len(keys))),
            "in_sample": _effect(points, mean_m, std_m, table.mean_m[table.row]),
            "out_of_sample": _effect(points, mean_m, std_m, table.held_out_m),
        },
    }


def _effect(points: list[QuantilePoints], mean_m: Floats, std_m: Floats, correction_m: Floats) -> TableEffect:
    """A shift moves a quantile plot's hull whole, so the bounds are exact."""
    bounds = [
        Constraints.paired(QuantilePoints(part.residual_m - shift_m, part.z)).minimum_bias().bound
        for part, shift_m in zip(points, correction_m, strict=True)
    ]
    bias_m2 = np.mean((mean_m - correction_m) ** 2)
    return {
        "bias_rms_m": float(np.sqrt(bias_m2)),
        "rms_m": float(np.sqrt(bias_m2 + np.mean(std_m**2))),
        "beta_m": round_up(max(bound.beta_m for bound in bounds)),
        "sigma_m": round_up(max(bound.sigma_m for bound in bounds)),
    }


def recalibration_finding(model: str, effect: Recalibration | None) -> Check:
    name = f"{model}.dynamics.latitude_table"
    claim = "A table of bias by latitude lowers the bias at stations that it was not made from"
    criterion = "the RMS of the stations' means falls, each corrected by a table made without it"
    if effect is None or effect["stations_alone"] == effect["stations"]:
        value = "needs two stations in one latitude bin"
        return Check(name, "dynamics", claim, criterion, value, "insufficient_data", model=model)
    before, after = effect["before"], effect["out_of_sample"]
    gain_m = before["bias_rms_m"] - after["bias_rms_m"]
    value = (
        f"from {before['bias_rms_m']:.4f} to {after['bias_rms_m']:.4f} m over "
        f"{counted(effect['stations'], 'station')}; β from {before['beta_m']:.4f} to {after['beta_m']:.4f} m"
    )
    return Check(
        name, "dynamics", claim, criterion, value, "pass" if gain_m > 0 else "fail", gain_m, model=model
    )
