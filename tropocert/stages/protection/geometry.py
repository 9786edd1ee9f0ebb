"""The results that no delay affects: how the MOPS equation fares, and position biases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats, Ints, Json
from tropocert.errors import InputError
from tropocert.formats.base import Almanac
from tropocert.protection.budgets import TITLES, Budget, BudgetName
from tropocert.protection.constellations import nominal_galileo, nominal_gps
from tropocert.protection.geometry import Orbits, user_grid
from tropocert.protection.position_bias import PositionBias
from tropocert.protection.simulation import Plan, Scene, largest, median, mops_statistics, simulate_half
from tropocert.results.protection import BiasStatistics, GeometryResults
from tropocert.stages.base import Network
from tropocert.study.settings.protection import ProtectionSettings
from tropocert.times import DAY_S

#: More almanacs than this would only repeat the answer, at a cost in time and pages.
MOST_ALMANACS = 4
_WEEK_S = 7 * DAY_S
_WEEKS_TO_ROLL_OVER = 1024
_DRAWN_POINTS = 300
_SHORTFALL_STEPS = 60


@dataclass(frozen=True)
class Geometries:
    scenes: dict[str, Scene]
    document: GeometryResults
    plots: Json


def focus_budgets(settings: ProtectionSettings) -> tuple[BudgetName, ...]:
    return tuple(dict.fromkeys(("troposphere_only", settings.budget)))


def plan_of(network: Network) -> Plan:
    settings = network.study.protection
    names = [name for name in TITLES if name != "custom" or settings.custom_table]
    terms = (settings.udre_index, settings.give_index, settings.receiver, settings.ura_m)
    constellations = _from_almanacs(network.almanacs, settings.combine_almanacs)
    constellations["Nominal GPS"] = (nominal_gps(),)
    constellations["Nominal GPS and Galileo"] = (nominal_gps(), nominal_galileo())
    return Plan(
        budgets={name: Budget(name, *terms, settings.custom_table) for name in names},
        focus=focus_budgets(settings),
        geometries=settings.geometries,
        satellites=settings.satellites,
        other_satellite_counts=settings.other_satellite_counts,
        constellations=constellations,
        mask_deg=settings.mask_deg,
        grid_deg=settings.grid_deg,
        step_s=60 * settings.step_min,
        zenith_error_m=settings.zenith_error_m,
        alert_limits_m=tuple(sorted(set(settings.alert_limits_m), reverse=True)),
        seed=network.study.seed,
    )


def analyse_geometries(network: Network) -> Geometries:
    plan = plan_of(network)
    first, second = network.cached(simulate_half, [(plan, True), (plan, False)])
    simulation = first.joined(second)
    main, (bias,) = next(iter(plan.constellations)), simulation.biases
    document: GeometryResults = {
        "main_scene": main,
        "users": len(user_grid(plan.grid_deg)[0]),
        "budgets": {name: TITLES[name] for name in plan.budgets},
        "alert_limits_m": list(plan.alert_limits_m),
        "scenes": [
            {
                "scene": title,
                "fewest_satellites": one.fewest_satellites,
                "most_satellites": one.most_satellites,
            }
            for title, one in simulation.scenes.items()
        ],
        "mops": [
            {
                "scene": title,
                "budget": name,
                **mops_statistics(projection, plan.zenith_error_m),
                "shortfall_m": projection.shortfall_m(np.array(plan.alert_limits_m)).tolist(),
            }
            for title, scene in simulation.scenes.items()
            for name, projection in scene.projections.items()
        ],
        "satellite_counts": simulation.sweep,
        "worst": {str(name): worst for name, worst in simulation.worst.items()},
        "position_bias": _bias_statistics(bias, plan.zenith_error_m),
    }
    limits_m = np.geomspace(1.0, 1.2 * max(2.0, *plan.alert_limits_m), _SHORTFALL_STEPS)
    shortfall_m = {
        title: {name: one.shortfall_m(limits_m).round(4) for name, one in scene.projections.items()}
        for title, scene in simulation.scenes.items()
    }
    plots = {
        "shortfall": {"alert_limit_m": limits_m.round(3), "shortfall_m": shortfall_m},
        "position_bias": _bias_points(bias, plan.zenith_error_m),
    }
    return Geometries(simulation.scenes, document, plots)


def drawn_rows(*extremes: Floats) -> Ints:
    """An even spread of the geometries, with those that have the largest of each of these values."""
    count = len(extremes[0])
    spread = np.linspace(0, count - 1, min(count, _DRAWN_POINTS)).astype(np.int64)
    # Rounded, so that equal values are chosen alike on every machine.
    tops = [np.argsort(values.round(6), kind="stable")[-_DRAWN_POINTS // 10 :] for values in extremes]
    return np.unique(np.concatenate([spread, *tops]))


def _from_almanacs(almanacs: Mapping[str, Almanac], combined: bool) -> dict[str, tuple[Orbits, ...]]:
    if not combined:
        return {name: (_orbits(name, one, one),) for name, one in list(almanacs.items())[:MOST_ALMANACS]}
    if len(almanacs) > MOST_ALMANACS:
        cause = f"combine_almanacs takes each of the study's {len(almanacs):,} almanacs as a constellation"
        raise InputError(cause, cure=f"List one almanac a constellation, and at most {MOST_ALMANACS}.")
    together = tuple(_orbits(name, one, next(iter(almanacs.values()))) for name, one in almanacs.items())
    return {" + ".join(almanacs): together} if together else {}


def _orbits(name: str, almanac: Almanac, first: Almanac) -> Orbits:
    """The healthy satellites, on the day that starts at the first almanac's reference time."""
    healthy = almanac.health == 0
    if not healthy.any():
        raise InputError("the almanac marks no satellite as healthy", name, cure="Use another almanac.")
    start, half = int(np.argmax(first.health == 0)), _WEEKS_TO_ROLL_OVER // 2
    weeks = (first.week[start] - almanac.week + half) % _WEEKS_TO_ROLL_OVER - half
    age_s = weeks * _WEEK_S + first.toa_s[start] - almanac.toa_s
    elements = {key: getattr(almanac, key)[healthy] for key in Orbits.__annotations__ if key != "age_s"}
    return Orbits(age_s=age_s[healthy], **elements)


def _bias_statistics(bias: PositionBias, zenith_error_m: float) -> BiasStatistics:
    solutions = {
        "unweighted": (bias.unweighted, bias.unweighted_horizontal),
        "weighted": (bias.weighted, bias.weighted_horizontal),
    }
    return {
        "geometries": len(bias.vdop) + bias.singular,
        "singular": bias.singular,
        "weighted_over_unweighted_median": median(bias.weighted / bias.unweighted),
        "solutions": {
            name: {
                "vertical_median_m": median(zenith_error_m * vertical),
                "vertical_max_m": largest(zenith_error_m * vertical),
                "horizontal_median_m": median(zenith_error_m * horizontal),
                "horizontal_max_m": largest(zenith_error_m * horizontal),
                "over_lowest_median": median(vertical / bias.lowest),
                "correlation_with_lowest": _correlation(vertical, bias.lowest),
                "correlation_with_vdop": _correlation(vertical, bias.vdop),
            }
            for name, (vertical, horizontal) in solutions.items()
        },
    }


def _correlation(first: Floats, second: Floats) -> float | None:
    """Of ranks, since a few nearly singular geometries would otherwise decide it."""
    ranks = [values.argsort().argsort() for values in (first, second)]
    return float(np.corrcoef(np.array(ranks, float))[0, 1]) if len(first) > 2 else None


def _bias_points(bias: PositionBias, zenith_error_m: float) -> Json:
    rows = drawn_rows(bias.unweighted, bias.weighted)
    sizes = {"unweighted_m": bias.unweighted, "weighted_m": bias.weighted, "lowest_m": bias.lowest}
    return {"vdop": bias.vdop[rows].round(3)} | {
        name: (zenith_error_m * values[rows]).round(3) for name, values in sizes.items()
    }
