"""A seeded search for the geometry in which the MOPS equation most understates the vertical deviation.

It finds a geometry that is at least this bad, not a proven worst. The ratio cannot exceed the square root of
the number of satellites, by the Cauchy–Schwarz inequality.
"""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.budgets import Budget
from tropocert.protection.geometry import Skies
from tropocert.protection.levels import Projection, project
from tropocert.results.protection import WorstGeometry

_CLIMBERS = 12
_TRIALS = 16
#: The spread of a move, shrinking from round to round.
_STEPS_DEG = np.geomspace(40.0, 0.5, 150)
#: On average, how many satellites a trial moves.
_MOVED = 2.0


def search(
    start: Skies, projection: Projection, budget: Budget, mask_deg: float, largest_vpl_m: float, seed: int
) -> WorstGeometry | None:
    """Climb from the worst of `start`, among geometries with an acceptable MOPS VPL; None if none has."""
    score = _score(projection, largest_vpl_m)
    best = np.argsort(-score, kind="stable")[:_CLIMBERS]
    if score[best[0]] == 0:
        return None
    rng = np.random.default_rng(seed)
    angles = np.stack([start.azimuth_deg[best], start.elevation_deg[best]])
    _, climbers, satellites = angles.shape
    for step_deg in _STEPS_DEG:
        moved = rng.random((climbers, _TRIALS, satellites)) < _MOVED / satellites
        moved[:, 0] = False  # The first trial stays put, so that no climber loses ground.
        trials = angles[:, :, None] + moved * rng.normal(0, step_deg, (2, *moved.shape))
        trials[0] %= 360
        trials[1] = np.clip(trials[1], mask_deg, 90)
        scores = _score(_solve(trials, budget), largest_vpl_m).reshape(climbers, _TRIALS)
        angles = trials[:, np.arange(climbers), scores.argmax(axis=1)]
    worst = angles[:, scores.max(axis=1).argmax()]
    found = _solve(worst, budget)
    return WorstGeometry(
        azimuth_deg=worst[0].tolist(),
        elevation_deg=worst[1].tolist(),
        understatement=float(found.understatement()[0]),
        mops_vpl_m=float(found.mops_vpl_m[0]),
        correlated_vpl_m=float(found.vpl_m(0.0, ZENITH_SIGMA_M)[0]),
        vertical_gain=float(found.vertical_gain[0]),
    )


def _solve(angles_deg: Floats, budget: Budget) -> Projection:
    azimuth_deg, elevation_deg = angles_deg.reshape(2, -1, angles_deg.shape[-1])
    return project(Skies.of_one_constellation(azimuth_deg, elevation_deg), budget.variance_m2(elevation_deg))


def _score(projection: Projection, largest_vpl_m: float) -> Floats:
    score = np.zeros(len(projection.solved))
    score[projection.solved] = projection.understatement() * (projection.mops_vpl_m <= largest_vpl_m)
    # Moves that change nothing must tie, or rounding error would steer each machine's search differently.
    return score.round(7)
