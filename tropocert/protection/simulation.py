"""All the work on geometries that no delay data affects, so that it can be done once and kept."""

from __future__ import annotations

from dataclasses import dataclass, field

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
    #: Of random geometries.
    sweep: list[MopsBySatellites]
    worst: dict[BudgetName, WorstGeometry | None] = field(default_factory=dict)
    #: One for the first constellation.
    biases: list[PositionBias] = field(default_factory=list)

    def joined(self, other: Simulation) -> Simulation:
        sweep = sorted(self.sweep + other.sweep, key=lambda row: row["satellites"])
        return Simulation(
            self.scenes | other.scenes, sweep, self.worst | other.worst, self.biases + other.biases
        )


def simulate_half(plan: Plan, first: bool) -> Simulation:
    """The two take about as long, so that two workers can share them."""
    return _random(plan) if first else _others(plan)


def _random(plan: Plan) -> Simulation:
    skies = random_skies(plan.geometries, plan.satellites, plan.mask_deg, plan.seed)
    scene = _scene(skies, plan)
    random = scene.projections
    worst = {
        name: search(
            skies, random[name], plan.budgets[name], plan.mask_deg, plan.alert_limits_m[0], plan.seed
        )
        for name in plan.focus
    }
    return Simulation({RANDOM: scene}, _sweep_rows(plan, plan.satellites, random), worst)


def _others(plan: Plan) -> Simulation:
    """The constellations, and the other satellite counts."""
    found = Simulation({}, [])
    for title, constellations in plan.constellations.items():
        skies = orbit_skies(constellations, *user_grid(plan.grid_deg), plan.step_s, plan.mask_deg)
        found.scenes[title] = _scene(skies, plan)
        if not found.biases:
            found.biases.append(position_bias(skies))
    for count in sorted(set(plan.other_satellite_counts) - {plan.satellites}):
        skies = random_skies(plan.geometries // _SWEEP_DIVISOR, count, plan.mask_deg, plan.seed)
        variances = {name: plan.budgets[name].variance_m2(skies.elevation_deg) for name in plan.focus}
        projections = {name: project(skies, variance_m2) for name, variance_m2 in variances.items()}
        found.sweep.extend(_sweep_rows(plan, count, projections))
    return found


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


def _sweep_rows(plan: Plan, count: int, projections: dict[BudgetName, Projection]) -> list[MopsBySatellites]:
    return [
        {"satellites": count, "budget": name, **mops_statistics(projections[name], plan.zenith_error_m)}
        for name in plan.focus
    ]
