"""The stages, in running order, and what each needs."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from tropocert.errors import InputError
from tropocert.stages.base import Stage
from tropocert.text import suggestion

#: Screening comes first in every run, and shows the bounds with and without its exclusions.
_NEEDS = {
    "screening": ("residuals", "bounds"),
    "residuals": (),
    "bounds": ("residuals",),
    "extremes": ("residuals", "bounds"),
    "dynamics": ("residuals", "bounds"),
    "intervals": ("residuals",),
    "new_sites": ("residuals", "bounds"),
    "protection": ("residuals", "bounds", "extremes", "new_sites"),
}
STAGES = tuple(_NEEDS)
#: The optional parts of a model's entry in bounds.json, each with the stage that tests it.
TESTED_BY = {"extremes": "extremes", "dynamics": "dynamics", "new_sites": "new_sites"}


def with_needs(names: Iterable[str]) -> tuple[str, ...]:
    wanted = {"screening"}
    for name in names:
        if name not in _NEEDS:
            raise InputError(f"there is no stage '{name}'", cure=suggestion(name, STAGES))
        wanted |= {name, *_NEEDS[name]}
    wanted |= set(_NEEDS["screening"])
    return tuple(name for name in STAGES if name in wanted)


def stage(name: str) -> Stage:
    """Imported only when it runs."""
    found: Stage = import_module(f"tropocert.stages.{name}.combine").STAGE
    return found
