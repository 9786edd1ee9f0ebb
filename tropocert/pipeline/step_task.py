"""The task before a station is screened: find its large steps, which the network's are made from."""

from __future__ import annotations

from dataclasses import dataclass

from tropocert.intake.identity import Holding
from tropocert.intake.merged import Ledger
from tropocert.intake.plans import Plans, fingerprint
from tropocert.pipeline.station_task import merge_reference
from tropocert.runtime.cache import Cache, key_of
from tropocert.runtime.workspace import Workspace
from tropocert.screening.network_steps import FEWEST_STATIONS, StationSteps, network_steps, station_steps
from tropocert.screening.proofs import disowned_rows
from tropocert.study.settings.study import Study


@dataclass(frozen=True)
class _StepTask:
    study: Study
    cache: Cache
    holding: Holding
    key: str


def plan_network_steps(study: Study, plans: Plans, workspace: Workspace) -> None:
    """Tells each plan of the steps within its record, and of no others, so that new data elsewhere leaves
    its summaries in the cache."""
    if not study.screening.enabled or len(plans.stations) < FEWEST_STATIONS:
        return
    rules = study.screening
    common = (
        str(study.inputs.start),
        str(study.inputs.end),
        rules.network_step_m,
        rules.disowned_m,
        rules.formal_error_ratio,
    )
    tasks = [
        _StepTask(
            study, workspace.cache, plan.reference, key_of("steps", common, fingerprint(plan.reference))
        )
        for plan in plans.stations.values()
    ]
    found = zip(plans.stations, workspace.map_missing(_steps, tasks, "Comparing stations"), strict=True)
    stations = {key: steps for key, steps in found if steps}
    shared = network_steps(
        stations, {key: plans.stations[key].reference.place for key in stations}, rules.network_step_m
    )
    for key, steps in stations.items():
        first_s, last_s = steps.span_s
        plans.stations[key].network_steps = tuple(one for one in shared if first_s < one.time_s <= last_s)


def _steps(task: _StepTask) -> StationSteps | None:
    merged = merge_reference(task.study, task.holding, Ledger(), only=("ztd_m", "sigma_m"))
    rules = task.study.screening
    time_s, ztd_m = merged.time_s, merged.columns["ztd_m"]
    if "sigma_m" in merged.columns and (disowned := disowned_rows(merged.columns["sigma_m"], rules)).any():
        time_s, ztd_m = time_s[~disowned], ztd_m[~disowned]
    steps = station_steps(time_s, ztd_m, rules.network_step_m) if len(time_s) else None
    task.cache.put(task.key, steps)
    return steps
