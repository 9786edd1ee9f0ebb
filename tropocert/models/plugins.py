"""A user's own model, installed as a package that offers a `Model` in the entry point group below."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import EntryPoint, entry_points

import numpy as np

from tropocert.arrays import Floats, Ints
from tropocert.errors import InputError
from tropocert.models.base import Model, Place, Split

GROUP = "tropocert.models"
#: Wide enough for any model from the Dead Sea to orbit, and narrow enough to catch a wrong unit or sign.
_ZENITH_RANGE_M = (-0.1, 4.0)
_MAPPING_RANGE = (0.9, 100.0)
_CURE = "docs/methods/models.md says what a plug-in must give."


def installed() -> set[str]:
    return {entry.name.lower() for entry in entry_points(group=GROUP)}


def load(name: str) -> Model:
    """The plug-in under its entry point's name, labelled with its package, and with every answer checked."""
    entries = [entry for entry in entry_points(group=GROUP) if entry.name.lower() == name]
    if len(entries) > 1:
        packages = " and ".join(sorted(_package(entry) for entry in entries))
        raise InputError(f"{packages} each offer a model called '{name}'", cure="Uninstall all but one.")
    label = f"the plug-in model '{name}' from {_package(entries[0])}"
    try:
        model = entries[0].load()
    except Exception as error:
        raise InputError(f"{label} cannot be loaded: {error!r}", cure=_CURE) from error
    if not isinstance(model, Model):
        raise InputError(
            f"{label} is a {type(model).__name__}, not a tropocert.models.base.Model", cure=_CURE
        )
    return replace(
        model,
        name=name,
        zenith=partial(_checked, label, "zenith delays in metres", _ZENITH_RANGE_M, model.zenith),
        mapping=partial(_checked, label, "mapping factors", _MAPPING_RANGE, model.mapping),
        note=f"A plug-in from {_package(entries[0])}. {model.note}".strip(),
        mapping_name=model.mapping_name or "the plug-in's own",
    )


def _package(entry: EntryPoint) -> str:
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value


def _checked(
    label: str,
    quantity: str,
    limits: tuple[float, float],
    function: Callable[..., Split],
    place: Place,
    time_s: Ints,
    argument: object,
) -> Split:
    try:
        # A copy, so that a plug-in cannot shift the epochs under the other models.
        answer = function(place, time_s.copy(), argument)
        parts: list[Floats] = [np.asarray(part, np.float64) for part in (answer.hydrostatic, answer.wet)]
    except Exception as error:
        raise InputError(f"{label} failed to give a Split of {quantity}: {error!r}", cure=_CURE) from error
    shape = np.broadcast_shapes(time_s.shape, argument.shape if isinstance(argument, np.ndarray) else ())
    for part in parts:
        if part.shape != shape:
            raise InputError(f"{label} gave {quantity} of shape {part.shape}, not {shape}", cure=_CURE)
        wild = part[(part < limits[0]) | (part > limits[1])]
        if len(wild):
            allowed = f"{limits[0]:g} to {limits[1]:g}"
            raise InputError(f"{label} gave {wild[0]:g} among its {quantity}, outside {allowed}", cure=_CURE)
    return Split(*parts)
