"""Models by name."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping

from tropocert.errors import InputError
from tropocert.models import gpt, packing, plugins, saastamoinen, unb3, unb3m
from tropocert.models.base import Model
from tropocert.text import suggestion

GRID_NAMES = ("gpt2w", "gpt3", "vmf3")

_GRIDDED = {"gpt2w": gpt.gpt2w, "gpt3": gpt.gpt3}
_TABULATED = {
    model.name: model
    for model in (
        unb3.UNB3,
        unb3.UNB3_NIELL,
        unb3m.UNB3M,
        unb3.UNB1,
        unb3.UNB3_SURFACE,
        saastamoinen.SAASTAMOINEN,
        saastamoinen.SAASTAMOINEN_SURFACE,
    )
}


def model_names() -> list[str]:
    """The built-in models and the installed plug-ins."""
    return sorted({*_TABULATED, *_GRIDDED, *plugins.installed()})


def get_model(name: str, grids: Mapping[str, bytes] | None = None) -> Model:
    """`grids` holds the unpacked bytes of the user's files. A plug-in can never replace a built-in model."""
    for key in grids or {}:
        if key not in GRID_NAMES:
            raise InputError(f"there is no grid called '{key}'", cure=suggestion(key, GRID_NAMES))
    name = name.lower()
    if name in _TABULATED:
        return _TABULATED[name]
    if name in _GRIDDED:
        return _GRIDDED[name](grids or {})
    if name in plugins.installed():
        return plugins.load(name)
    if name.startswith("altshuler"):
        raise InputError(
            "Altshuler's model is left out, because no trustworthy statement of its coefficients was found",
            cure="If you have one, give the model as a table of predicted delays or as a plug-in.",
        )
    raise InputError(f"there is no model called '{name}'", cure=suggestion(name, model_names()))


def packaged_grids() -> dict[str, str]:
    """The SHA-256 of each built-in grid that enters a result, by file name."""
    names = (packing.GEOID_FILE, packing.GPT_FILE)
    return {name: hashlib.sha256(packing.resource(name).read_bytes()).hexdigest() for name in names}


def is_built_in(name: str) -> bool:
    return name in _TABULATED or name in _GRIDDED
