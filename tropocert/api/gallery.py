"""Draws a dossier's figures for use outside it.

The chapters say which functions of `report/figures/` they call, and with what, so no list is kept here.
"""

from __future__ import annotations

import inspect
import io
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from tropocert.errors import InputError
from tropocert.report import drawing, fonts
from tropocert.report.composing import Composer
from tropocert.report.figures.style import ALERT
from tropocert.report.sheet import Request
from tropocert.report.stored import Stored
from tropocert.text import suggestion

_FAMILIES = ["Dossier Sans", "Dossier Fallback"]
_SCREEN_DPI = 130


class NotebookFigure(Figure):
    """A plain Figure shows in a notebook only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_SCREEN_DPI)
        return picture.getvalue()


class Gallery:
    """It reads all that it needs at once, so the folder may go afterwards."""

    def __init__(self, folder: Path):
        self._stored = Stored(folder)
        _, self._outline = Composer(self._stored, None).compose()
        self._requests: dict[str, list[Request]] = {}
        for request in self._outline.requests:
            if request.mathtext is None:
                self._requests.setdefault(f"{request.module}.{request.function}", []).append(request)

    def captions(self) -> dict[str, str]:
        return {
            name: self._outline.spoken(first.name)
            for name, (first, *_) in self._requests.items()
            if "None" not in str(_signature(first).return_annotation) or self._made(first)
        }

    def figure(self, name: str, arguments: Mapping[str, Any]) -> Figure:
        if name not in self._requests:
            cure = f"{suggestion(str(name), self._requests)} A figure needs its stage, and data to show."
            raise InputError(f"these results have no figure '{name}'", cure=cure)
        request = self._requests[name][0]
        takes = list(_signature(request).parameters)[1:]
        if unknown := arguments.keys() - takes:
            cure = f"It takes {', '.join(takes) or 'none'}."
            raise InputError(f"the figure '{name}' has no argument '{min(unknown)}'", cure=cure)
        try:
            figure = self._made(replace(request, arguments={**request.arguments, **arguments}))
        except (LookupError, TypeError, ValueError, StopIteration) as error:
            if not arguments:
                raise
            cure = (
                f"The dossier draws it with {', '.join(str(one.arguments) for one in self._requests[name])}."
            )
            raise InputError(f"the figure '{name}' cannot be drawn with {arguments}", cure=cure) from error
        if figure is None:
            raise InputError(f"these results have nothing to show in the figure '{name}'")
        return figure

    def _made(self, request: Request) -> Figure | None:
        _register_fonts()
        with drawing.house_style(), matplotlib.rc_context({"font.family": _FAMILIES}):
            figure = drawing.make(self._stored, [request]).get(request.name)
            if figure is None:
                return None
            figure.__class__ = NotebookFigure
            figure.set_facecolor("white")  # a notebook may be dark
            if self._stored.results["simulated"]:
                figure.text(0.003, 0.005, "SIMULATED", color=ALERT, size=6, weight=600, va="bottom")
            # Ticks are made when first drawn, with the settings of that moment, and later ones copy them.
            figure.draw_without_rendering()
        return figure


def _signature(request: Request) -> inspect.Signature:
    module = import_module(f"tropocert.report.figures.{request.module}")
    return inspect.signature(getattr(module, request.function))


def _register_fonts() -> None:
    """For good, as the caller draws later; and under names of their own, so that no other figure changes."""
    known = font_manager.fontManager.ttflist
    if not any(font.name in _FAMILIES for font in known):
        faces = [face for face in fonts.FACES if face.family in _FAMILIES]
        # The fallback has no semibold, and matplotlib would warn of that in every title.
        faces += [replace(face, weight=600) for face in faces if face.family == _FAMILIES[1]]
        known += [
            font_manager.FontEntry(
                str(face.path), name=face.family, style=face.style, weight=face.weight, size="scalable"
            )
            for face in faces
        ]
