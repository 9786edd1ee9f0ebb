"""The protection levels and availability that bounds give, and the best bound on the trade-off curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tropocert.arrays import Floats, Json
from tropocert.models.mops_mapping import ZENITH_SIGMA_M
from tropocert.protection.budgets import BudgetName
from tropocert.protection.levels import K_H, Projection
from tropocert.protection.simulation import RANDOM, largest, median
from tropocert.results.base import Pair
from tropocert.results.protection import LevelStatistics, SceneLevels
from tropocert.stages.protection.geometry import Geometries, drawn_rows, focus_budgets
from tropocert.study.settings.protection import ProtectionSettings

_CURVE_POINTS = 60
_CURVE_SHARES = (0.005, 0.97)
_MOPS_EQUATION = "mops_equation"


@dataclass(frozen=True)
class LevelTables:
    """A bound is for the correlated equations; None stands for the MOPS equations."""

    geometries: Geometries
    settings: ProtectionSettings
    #: Models share several bounds.
    _known: dict[object, LevelStatistics] = field(default_factory=dict)

    def rows(self, bounds: Mapping[str, Pair]) -> list[SceneLevels]:
        """Every scene, budget and bound."""
        return [
            {"scene": title, "budget": budget, "bound": name, **self._statistics(title, budget, bound)}
            for title, scene in self.geometries.scenes.items()
            for budget in scene.projections
            for name, bound in {_MOPS_EQUATION: None, **bounds}.items()
        ]

    def chosen(self, bound: Pair) -> LevelStatistics:
        """In the main scene, under the chosen budget."""
        return self._statistics(self.geometries.document["main_scene"], self.settings.budget, bound)

    def median_vpls_m(self, curve: Sequence[Pair]) -> dict[BudgetName, Floats]:
        """In the main scene, by budget, at each point of a curve. Empty if every geometry is singular."""
        return {
            budget: np.array([np.median(one.vpl_m(point["beta_m"], point["sigma_m"])) for point in curve])
            for budget, one in self._main.items()
            if one.solved.any()
        }

    def availability_lines(self, bounds: Mapping[str, Pair]) -> Json | None:
        """In the main scene, over the alert limits at which availability climbs."""
        projection = self._main[self.settings.budget]
        if not projection.solved.any():
            return None
        levels_m = {
            name: self._levels_m(projection, bound)
            for name, bound in {_MOPS_EQUATION: None, **bounds}.items()
        }
        ends_m = np.quantile([vpl_m for vpl_m, _ in levels_m.values()], _CURVE_SHARES, axis=1)
        limits_m = np.linspace(ends_m.min(), ends_m.max(), _CURVE_POINTS)
        shares = {
            name: self._availability(projection, *both, limits_m).round(4) for name, both in levels_m.items()
        }
        return {"alert_limit_m": limits_m.round(3), "availability": shares}

    def error_points(self, bound: Pair | None) -> list[Json]:
        """Lai's figures 13 to 16: the vertical error from one zenith error against each VPL."""
        error_m = self.settings.zenith_error_m
        forms = [None, *([bound] if bound else []), pair(0.0, ZENITH_SIGMA_M), pair(error_m, 0.0)]
        panels = []
        for budget in focus_budgets(self.settings):
            projection = self.geometries.scenes[RANDOM].projections[budget]
            vertical_m = error_m * projection.vertical_gain
            for form in forms:
                vpl_m = self._levels_m(projection, form)[0]
                rows = drawn_rows(vertical_m / vpl_m)
                points = {"vpl_m": vpl_m[rows].round(3), "error_m": vertical_m[rows].round(3)}
                above = int((vertical_m > vpl_m * (1 + 1e-9)).sum())
                panels.append({"budget": budget, "bound": form, "above": above, **points})
        return panels

    def rho_range(self) -> list[float] | None:
        """The ρ = f/d_nt of the main scene under the chosen budget, if that has other errors at all."""
        projection = self._main[self.settings.budget]
        other_m = np.sqrt(projection.other_m2[3])
        rho = projection.vertical_gain[other_m > 0] / other_m[other_m > 0]
        return [float(rho.min()), float(rho.max())] if len(rho) else None

    @property
    def _main(self) -> dict[BudgetName, Projection]:
        return self.geometries.scenes[self.geometries.document["main_scene"]].projections

    def _levels_m(self, projection: Projection, bound: Pair | None) -> tuple[Floats, Floats]:
        k_h = K_H[self.settings.approach]
        if bound is None:
            return projection.mops_vpl_m, projection.mops_hpl_m(k_h)
        beta_m, sigma_m = bound["beta_m"], bound["sigma_m"]
        return projection.vpl_m(beta_m, sigma_m), projection.hpl_m(beta_m, sigma_m, k_h)

    def _availability(self, projection: Projection, vpl_m: Floats, hpl_m: Floats, limits_m: Floats) -> Floats:
        return projection.availability(vpl_m, hpl_m, limits_m, self.settings.horizontal_alert_limit_m)

    def _statistics(self, title: str, budget: BudgetName, bound: Pair | None) -> LevelStatistics:
        key = (title, budget, bound and (bound["beta_m"], bound["sigma_m"]))
        if key not in self._known:
            projection = self.geometries.scenes[title].projections[budget]
            vpl_m, hpl_m = self._levels_m(projection, bound)
            limits_m = np.array(self.geometries.document["alert_limits_m"])
            self._known[key] = {
                "vpl_median_m": median(vpl_m),
                "vpl_max_m": largest(vpl_m),
                "hpl_median_m": median(hpl_m),
                "hpl_max_m": largest(hpl_m),
                "availability": self._availability(projection, vpl_m, hpl_m, limits_m).tolist(),
            }
        return self._known[key]


def pair(beta_m: float, sigma_m: float) -> Pair:
    return {"beta_m": beta_m, "sigma_m": sigma_m}
