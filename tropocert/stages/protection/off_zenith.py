"""What gradients do to the position, beside the protection levels, and how wrong each mapping function is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from tropocert.arrays import Floats
from tropocert.protection.geometry import orbit_skies, random_skies, user_grid
from tropocert.protection.levels import K_H, project
from tropocert.protection.off_zenith import ELEVATIONS_DEG, GradientSizes, gradient_gain, gradient_mapping
from tropocert.protection.simulation import RANDOM, Plan
from tropocert.results.off_zenith import GradientEffect, Gradients, MappingError, OffZenith
from tropocert.stages.base import Network, Published
from tropocert.stages.new_sites.summary import Details, summarise
from tropocert.times import iso

_MOST_RANDOM_GEOMETRIES = 20_000
#: Real orbits are taken no more often than this.
_STEP_S = 3600.0


def off_zenith(network: Network, published: Published, plan: Plan) -> OffZenith:
    details = {key: summary.details for key, summary in network.summaries(summarise).items()}
    sizes = {key: one.gradients for key, one in details.items() if one.gradients}
    return {
        "gradients": _gradients(network, published, plan, sizes) if sizes else None,
        "mapping": list(_mapping_errors(network, details)),
    }


def gradient_effects(
    plan: Plan, size_m: Floats, count: Floats, bounds: dict[str, tuple[float, float]], k_h: float
) -> list[GradientEffect]:
    """In random geometries and under the first constellation. The gradient is taken by itself."""
    title, orbits = next(iter(plan.constellations.items()))
    random = min(plan.geometries, _MOST_RANDOM_GEOMETRIES)
    scenes = {
        title: orbit_skies(orbits, *user_grid(plan.grid_deg), max(plan.step_s, _STEP_S), plan.mask_deg),
        RANDOM: random_skies(random, plan.satellites, plan.mask_deg, plan.seed),
    }
    rng, effects = np.random.default_rng(plan.seed), list[GradientEffect]()
    for scene, skies in scenes.items():
        for budget in plan.focus:
            variance_m2 = plan.budgets[budget].variance_m2(skies.elevation_deg)
            projection, gain = project(skies, variance_m2), gradient_gain(skies, variance_m2)
            if not (solved := len(gain.matrix)):
                continue
            largest_m = size_m.max() * gain.vertical, size_m.max() * gain.horizontal
            drawn = rng.choice(size_m, solved, p=count / count.sum()), rng.uniform(0, 2 * np.pi, solved)
            drawn_m = gain.errors_m(*drawn)
            levels_m = {"mops_equation": (projection.mops_vpl_m, projection.mops_hpl_m(k_h))}
            levels_m |= {
                name: (projection.vpl_m(*b), projection.hpl_m(*b, k_h)) for name, b in bounds.items()
            }
            effects += [
                {
                    "scene": scene,
                    "budget": budget,
                    "geometries": solved,
                    "bound": name,
                    "vpl_median_m": float(np.median(vpl_m)),
                    "hpl_median_m": float(np.median(hpl_m)),
                    "vertical_median_m": float(np.median(largest_m[0])),
                    "horizontal_median_m": float(np.median(largest_m[1])),
                    "largest_over_vpl": float(np.mean(largest_m[0] > vpl_m)),
                    "largest_over_hpl": float(np.mean(largest_m[1] > hpl_m)),
                    "drawn_over_vpl": float(np.mean(drawn_m[0] > vpl_m)),
                    "drawn_over_hpl": float(np.mean(drawn_m[1] > hpl_m)),
                }
                for name, (vpl_m, hpl_m) in levels_m.items()
            ]
    return effects


def _gradients(
    network: Network, published: Published, plan: Plan, sizes: Mapping[str, GradientSizes]
) -> Gradients:
    ranked = sorted(sizes.items(), key=lambda item: -item[1].largest_m)
    size_m, rows = np.unique(np.concatenate([one.size_m for one in sizes.values()]), return_inverse=True)
    count = np.bincount(rows, np.concatenate([one.count for one in sizes.values()]))
    bounds = {name: (one["overall"]["beta_m"], one["overall"]["sigma_m"]) for name, one in published.items()}
    call = plan, size_m, count, bounds, K_H[network.study.protection.approach]
    return {
        "stations": [
            {
                "station": key,
                "n": int(one.count.sum()),
                "median_m": one.median_m,
                "largest_m": one.largest_m,
                "epoch": iso(one.time_s),
            }
            for key, one in ranked
        ],
        "slant_at_5_deg_m": ranked[0][1].largest_m * float(gradient_mapping(5.0)),
        "effects": network.cached(gradient_effects, [call])[0],
    }


def _mapping_errors(network: Network, details: Mapping[str, Details]) -> Iterator[MappingError]:
    for name, model in network.models.items():
        errors_m = np.array([one.mapping_errors_m[name] for one in details.values()])
        least_m, greatest_m = np.fmin.reduce(errors_m[..., 0]), np.fmax.reduce(errors_m[..., 1])
        for elevation_deg, low_m, high_m in zip(ELEVATIONS_DEG, least_m, greatest_m, strict=True):
            yield {
                "model": name,
                "mapping": model.mapping_name,
                "elevation_deg": elevation_deg,
                "least_m": low_m,
                "greatest_m": high_m,
            }
