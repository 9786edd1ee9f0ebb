"""All the work on geometries that no delay data affects, so that it can be done once and kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats
from tropocert.protection.budgets import Budget, BudgetName
from tropocert.protection.geometry import Orbits, Skies, orbit_skies, random_skies, user_grid
from tropocert.protection.levels import Projection, project
from tropocert.protection.position_bias import PositionBias, position_bias
from tropocert.protection.worst_geometry import search
from tropocert.results.protection import MopsBySatellites, MopsStatistics, WorstGeometry

RANDOM = "Random"
#: The other satellite counts each get this fraction of the geometries.
_SWEEP_DIVISOR = 5


@dataclass(frozen=True)
class Plan:
    budgets: dict[BudgetName, Budget]
    #: The budgets for which to try other satellite counts and seek the worst geometry.
    focus: tuple[BudgetName, ...]
    geometries: int
    satellites: int
    other_satellite_counts: tuple[int, ...]
    #: By title, the constellations that are in view together. The first serves the position-bias study.
    constellations: dict[str, tuple[Orbits, ...]]
    mask_deg: float
    grid_deg: float
    step_s: float
    zenith_error_m: float
    #: Falling. The search for the worst geometry stays within the first.
    alert_limits_m: tuple[float, ...]
    seed: int


@dataclass(frozen=True)
class Scene:
    """One set of geometries, solved under each budget."""

    fewest_satellites: int
    most_satellites: int
    projections: dict[BudgetName, Projection]


@dataclass(frozen=True)
class Simulation:
    #: By title, RANDOM first.
    scenes: dict[str, Scene]
    users: int
    #: Of random geometries.
    sweep: list[MopsBySatellites]
    worst: dict[BudgetName, WorstGeometry | None]
    bias: PositionBias


def simulate(plan: Plan) -> Simulation:
    skies = random_skies(plan.geometries, plan.satellites, plan.mask_deg, plan.seed)
    scenes = {RANDOM: _scene(skies, plan)}
    random = scenes[RANDOM].projections
    worst = {
        name: search(
            skies, random[name], plan.budgets[name], plan.mask_deg, plan.alert_limits_m[0], plan.seed
        )
        for name in plan.focus
    }
    lat_deg, lon_deg = user_grid(plan.grid_deg)
    biases: list[PositionBias] = []
    for title, constellations in plan.constellations.items():
        skies = orbit_skies(constellations, lat_deg, lon_deg, plan.step_s, plan.mask_deg)
        scenes[title] = _scene(skies, plan)
        biases = biases or [position_bias(skies)]
    return Simulation(scenes, len(lat_deg), _sweep(plan, random), worst, biases[0])


def mops_statistics(projection: Projection, zenith_error_m: float) -> MopsStatistics:
    """How the MOPS equation fares when the troposphere's error is common to all satellites."""
    understatement = projection.understatement()
    error_ratio = zenith_error_m * projection.vertical_gain / projection.mops_vpl_m
    return {
        "geometries": len(projection.solved),
        "singular": int((~projection.solved).sum()),
        "understatement_median": median(understatement),
        "understatement_max": largest(understatement),
        "error_over_vpl_max": largest(error_ratio),
        "error_above_vpl": int((error_ratio > 1).sum()),
        "horizontal_understated": int((projection.horizontal_understatement() > 1 + 1e-9).sum()),
    }


def median(values: Floats) -> float | None:
    return float(np.median(values)) if len(values) else None


def largest(values: Floats) -> float | None:
    return float(values.max()) if len(values) else None


def _scene(skies: Skies, plan: Plan) -> Scene:
    in_view = skies.used.sum(axis=1)
    projections = {
        name: project(skies, budget.variance_m2(skies.elevation_deg)) for name, budget in plan.budgets.items()
    }
    return Scene(int(in_view.min()), int(in_view.max()), projections)


def _sweep(plan: Plan, random: dict[BudgetName, Projection]) -> list[MopsBySatellites]:
    rows: list[MopsBySatellites] = []
    for count in sorted({plan.satellites, *plan.other_satellite_counts}):
        projections = random
        if count != plan.satellites:
            skies = random_skies(plan.geometries // _SWEEP_DIVISOR, count, plan.mask_deg, plan.seed)
            variances = {name: plan.budgets[name].variance_m2(skies.elevation_deg) for name in plan.focus}
            projections = {name: project(skies, variance_m2) for name, variance_m2 in variances.items()}
        rows += [
            {"satellites": count, "budget": name, **mops_statistics(projections[name], plan.zenith_error_m)}
            for name in plan.focus
        ]
    return rows
