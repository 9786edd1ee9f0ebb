"""The stages, in running order, and what each needs. docs/architecture.md gives a stage's functions."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from tropocert.errors import InputError
from tropocert.text import suggestion

#: Screening comes first in every run, and shows the bounds with and without its exclusions.
_NEEDS = {
    "screening": ("residuals", "bounds"),
    "residuals": (),
    "bounds": ("residuals",),
    "extremes": ("residuals", "bounds"),
    "dynamics": ("residuals", "bounds"),
    "intervals": ("residuals",),
    "protection": ("residuals", "bounds", "extremes"),
}
STAGES = tuple(_NEEDS)


def with_needs(names: Iterable[str]) -> tuple[str, ...]:
    wanted = {"screening"}
    for name in names:
        if name not in _NEEDS:
            raise InputError(f"there is no stage '{name}'", cure=suggestion(name, STAGES))
        wanted |= {name, *_NEEDS[name]}
    wanted |= set(_NEEDS["screening"])
    return tuple(name for name in STAGES if name in wanted)


def stage(name: str) -> Any:
    """The stage's module, imported only when it runs."""
    return import_module(f"tropocert.stages.{name}.combine")
