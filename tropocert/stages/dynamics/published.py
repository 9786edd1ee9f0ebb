"""The "dynamics" part of bounds.json, to and from the processes that it stands for."""

from __future__ import annotations

from tropocert.analysis.dynamics_models import GaussMarkov, Process, SecondOrder, TwoProcesses
from tropocert.results.bounds_dynamics import (
    GaussMarkovBound,
    ProcessModels,
    SecondOrderBound,
    TwoProcessBound,
)


def processes_in(models: ProcessModels) -> dict[str, Process]:
    """By their key in the file."""
    found: dict[str, Process] = {}
    if first := models.get("gauss_markov"):
        found["gauss_markov"] = GaussMarkov(**first)
    if two := models.get("two_gauss_markov"):
        found["two_gauss_markov"] = TwoProcesses(GaussMarkov(**two["slow"]), GaussMarkov(**two["fast"]))
    if second := models.get("second_order"):
        found["second_order"] = SecondOrder(**second)
    return found


def gauss_markov_bound(process: GaussMarkov) -> GaussMarkovBound:
    return {"sigma_m": process.sigma_m, "tau_s": process.tau_s}


def two_process_bound(process: TwoProcesses) -> TwoProcessBound:
    return {"slow": gauss_markov_bound(process.slow), "fast": gauss_markov_bound(process.fast)}


def second_order_bound(process: SecondOrder) -> SecondOrderBound:
    return {"gain": process.gain, "tau_s": process.tau_s}
