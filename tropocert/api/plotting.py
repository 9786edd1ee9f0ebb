"""The dossier's figures, one call each."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tropocert.api.loading import LoadedStudy
from tropocert.api.running import PathLike
from tropocert.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tropocert.api.gallery import Gallery


def figures(source: LoadedStudy | PathLike) -> dict[str, str]:
    """The name and caption of each figure in the dossier of a loaded study or an output folder.

    >>> from tropocert import api
    >>> "bounds.quantiles" in api.figures("dossier")
    True
    """
    return source.figures() if isinstance(source, LoadedStudy) else _gallery(source).captions()


def figure(source: LoadedStudy | PathLike, name: str, **arguments: Any) -> Figure:
    """One of `figures`, as a new matplotlib Figure that a notebook shows. Pyplot does not hold it.

    A figure of one model, station or case takes `model`, `station` or `index`; the default is the dossier's.

    >>> from tropocert import api
    >>> api.figure("dossier", "bounds.quantiles").axes[0].get_ylabel()
    'Residual (m)'
    """
    if isinstance(source, LoadedStudy):
        return source.figure(name, **arguments)
    return _gallery(source).figure(name, arguments)


def _gallery(folder: object) -> Gallery:
    from tropocert.api.gallery import Gallery

    cure = "Give the folder that `run` wrote, or what `api.load` returns."
    if not isinstance(folder, str | os.PathLike):
        raise InputError("figures need more than results.json holds", cure=cure)
    if not Path(folder).is_dir():
        raise InputError("is not an output folder", str(folder), cure=cure)
    return Gallery(Path(folder))
