"""The network's mean uncertainty budget, as intervals of the residual."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from tropocert.models import niell
from tropocert.models.base import Place
from tropocert.results.intervals import BudgetFactor, NetworkBudget, ResidualRange, SlantRange
from tropocert.stages.intervals.summary import StationBudget
from tropocert.times import DAY_S

ELEVATIONS_DEG = (5.0, 10.0, 15.0, 30.0, 90.0)
_WET_FACTORS = ("temperature_k", "vapour_pressure_hpa", "beta_4", "beta_5")


def budget_rows(budgets: Sequence[StationBudget]) -> NetworkBudget:
    """Means over all station-days. The images are negated, to hold model − reference."""
    days = [budget.days for budget in budgets]
    factors: list[BudgetFactor] = []
    for name in budgets[0].factors:
        rows = [(*own, *image_m, radius_m) for own, image_m, radius_m in (b.factors[name] for b in budgets)]
        low, high, low_m, high_m, radius_m = np.average(rows, axis=0, weights=days).tolist()
        factors.append(
            {
                "factor": name,
                "low": low,
                "high": high,
                "low_m": -high_m,
                "high_m": -low_m,
                "first_order_radius_m": radius_m,
                "share": 0.0,
            }
        )
    total: ResidualRange = {
        "low_m": sum(row["low_m"] for row in factors),
        "high_m": sum(row["high_m"] for row in factors),
    }
    for row in factors:
        row["share"] = (row["high_m"] - row["low_m"]) / (total["high_m"] - total["low_m"])
    low_m, high_m = np.average([budget.joint_m for budget in budgets], axis=0, weights=days).tolist()
    return {
        "station_days": sum(days),
        "factors": sorted(factors, key=lambda row: -row["share"]),
        **total,
        "first_order_radius_m": sum(row["first_order_radius_m"] for row in factors),
        "joint_low_m": -high_m,
        "joint_high_m": -low_m,
    }


def slant_rows(budgets: Mapping[str, StationBudget], places: Mapping[str, Place]) -> list[SlantRange]:
    """The mean interval with each factor's image scaled by Niell's function for its part of the delay."""
    elevation_deg = np.array(ELEVATIONS_DEG)
    # At the end of April the seasonal term of the mapping is zero, in both hemispheres.
    time_s = np.full(len(elevation_deg), 118 * DAY_S)
    images_m = []
    for key, budget in budgets.items():
        mapping = niell.mapping(places[key], time_s, elevation_deg)
        factors = [mapping.wet if name in _WET_FACTORS else mapping.hydrostatic for name in budget.factors]
        images_m.append(
            np.array([image_m for _, image_m, _ in budget.factors.values()]).T @ np.array(factors)
        )
    low_m, high_m = np.average(
        images_m, axis=0, weights=[budget.days for budget in budgets.values()]
    ).tolist()
    return [
        {"elevation_deg": elevation, "low_m": -high, "high_m": -low}
        for elevation, low, high in zip(ELEVATIONS_DEG, low_m, high_m, strict=True)
    ]
