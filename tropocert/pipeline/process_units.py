"""Catches a process model that is too large to be meant, from a lost minus sign or the wrong unit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tropocert.analysis.dynamics_models import SecondOrder
from tropocert.errors import InputError
from tropocert.evidence.checks import Check
from tropocert.stages.base import Published
from tropocert.stages.dynamics.published import processes_in

#: The second-order model has no σ, so it is judged by how far it lets the delay drift in this time.
_DRIFT_S = 300
#: A size above the first is more than the whole delay. One above the second, too, is surely wrong.
_WHOLE_DELAY_M, _ABSURD_M = 3.0, 10.0
#: A size a hundred times what the data needs, and a thousand times.
_DOUBTFUL_DB, _ABSURD_DB = 40.0, 60.0


def process_warnings(published: Published, checks: Sequence[Check], file: str) -> Iterator[str]:
    """Raises InputError for a gain that could never fail. A σ only warns: a short τ needs one of metres."""
    margins_db = {check.id: check.margin or 0.0 for check in checks}
    for model, entry in published.items():
        for key, process in processes_in(entry.get("dynamics") or {}).items():
            margin_db = margins_db[f"{model}.dynamics.{key}"]
            if isinstance(process, SecondOrder):
                size_m = process.drift_m(_DRIFT_S)
                size = f"the gain {process.gain:g} lets the delay drift by {size_m:.3g} m in five minutes"
                question = "Is the exponent's sign right? A gain is about 1e-6, and τ is in seconds."
            else:
                size_m = process.sigma_m
                size, question = f"the Gauss–Markov σ is {size_m:g} m", "Is it in metres?"
            spare = f", and dynamics.{key} lies {margin_db:.0f} dB above the data"
            if isinstance(process, SecondOrder) and size_m > _ABSURD_M and margin_db > _ABSURD_DB:
                raise InputError(
                    f"models.{model}: {size}{spare}, so it could never fail", file, cure=question
                )
            if size_m > _WHOLE_DELAY_M or margin_db > _DOUBTFUL_DB:
                yield f"{model}: {size}{spare if margin_db > _DOUBTFUL_DB else ''}. {question}"
