"""Draws a chapter's figures and equations: as SVG for the web page, and as PDF for the dossier's pages.

Matplotlib writes PDF many times faster than WeasyPrint converts SVG, so the layout only leaves room for them.
"""

from __future__ import annotations

import io
import math
import pkgutil
import re
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager, ft2font, ticker
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import Bbox, BboxTransformFrom

from tropocert.errors import InputError
from tropocert.report import figures as chapters
from tropocert.report import fonts
from tropocert.report.figures.style import GREY, INK, LIGHT, SERIES
from tropocert.report.forms import mended
from tropocert.report.sheet import Request, Sheet, Size
from tropocert.report.stored import Stored
from tropocert.report.ticks import hasten

POINTS_PER_INCH = 72
#: Matplotlib's settings belong to the process, which may have several threads.
_ONE_AT_A_TIME = threading.Lock()
_EQUATION_PT = 10.5
_EQUATION_PAD_PT = 2
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE: dict[Any, Any] = {
    "font.family": ["Source Sans Pro", "DejaVu Sans"],
    "font.size": 8,
    "text.parse_math": False,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "mathtext.fontset": "stix",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.labelpad": 3,
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8.5,
    "axes.titleweight": 600,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[look.colour for look in SERIES]),
    "grid.color": LIGHT,
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.6,
    "patch.linewidth": 0.5,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 2.2,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.4,
    "legend.labelspacing": 0.35,
    "legend.borderpad": 0.2,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "color": GREY,
            "labelcolor": INK,
            "labelsize": 7.5,
            "major.size": 2.5,
            "major.width": 0.5,
            "major.pad": 2,
            "minor.size": 1.3,
            "minor.width": 0.4,
        }.items()
    },
    "figure.facecolor": "none",
    "savefig.dpi": 200,
    "path.simplify_threshold": 0.05,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "tropocert",
}


def make(stored: Stored, requests: Sequence[Request]) -> dict[str, Figure]:
    """By name. A figure function that returns None gives no drawing."""
    made = {
        one.name: _figure(stored, one) if one.mathtext is None else _equation(one.mathtext)
        for one in requests
    }
    return {name: figure for name, figure in made.items() if figure is not None}


def size_of(figure: Figure) -> Size:
    return Size(*(figure.get_size_inches() * POINTS_PER_INCH).tolist())


def draw(figures: dict[str, Figure]) -> tuple[Sheet, dict[str, str]]:
    """As PDF, and as SVG by name. The figures cannot be changed afterwards."""
    pdf, svgs = io.BytesIO(), {}
    with PdfPages(pdf, metadata={"CreationDate": None}) as pages:
        for name, figure in figures.items():
            hasten(figure)
            pages.savefig(figure)
            svgs[name] = _svg(figure)
    packed = mended(pdf.getvalue()) if figures else b""
    return Sheet(list(figures), packed, {"freetype": ft2font.__freetype_version__}), svgs


def warm_up() -> None:
    """The parser of equations, the backends and the fonts all load when first used."""
    for module in pkgutil.iter_modules(chapters.__path__):
        import_module(f"{chapters.__name__}.{module.name}")
    with house_style():
        draw({"equation": _equation(r"\sqrt{\sigma}")})
    fonts.drawable("σ")


@contextmanager
def house_style() -> Iterator[None]:
    """The dossier's fonts and settings, under which its figures are both made and drawn."""
    with _ONE_AT_A_TIME, _own_fonts(), matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


@contextmanager
def _own_fonts() -> Iterator[None]:
    """Puts plain copies of the package's fonts ahead of any of the same name on the machine."""
    manager = font_manager.fontManager
    known = list(manager.ttflist)
    with tempfile.TemporaryDirectory(prefix="tropocert-", ignore_cleanup_errors=True) as folder:
        try:
            for face in fonts.FACES:
                Path(folder, face.path.name).write_bytes(face.plain)
                manager.addfont(Path(folder, face.path.name))
            added = manager.ttflist[len(known) :]
            # The fallback has no semibold, and matplotlib would warn of that in every title.
            added += [replace(font, weight=600) for font in added if font.name == "DejaVu Sans"]
            manager.ttflist[:] = added + known
            yield
        finally:
            manager.addfont(fonts.FACES[0].path)  # the public way to make it forget what it has found
            manager.ttflist[:] = known


def _figure(stored: Stored, request: Request) -> Figure | None:
    name = f"tropocert.report.figures.{request.module}"
    try:
        module = import_module(name)
    except ModuleNotFoundError:
        module = None
    function = getattr(module, request.function, None)
    if function is None or request.function.startswith("_") or getattr(function, "__module__", "") != name:
        raise InputError(f"the chapter '{request.module}' has no figure named '{request.function}'")
    figure: Figure | None = function(stored, **request.arguments)
    if figure is not None:
        _plain_labels(figure)
    return figure


def _plain_labels(figure: Figure) -> None:
    """Labels are never mathtext, so logarithmic axes need ticks of their own."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
                low, high = sorted(axis.get_view_interval())
                if axis.get_scale() == "log" and high < 60 * low:
                    steps = (1, 2, 5) if high > 4 * low else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
                    axis.set_major_locator(ticker.LogLocator(subs=steps))
                plain = high < 1e6 and (low > 9e-5 or low <= 0)
                axis.set_major_formatter(ticker.FuncFormatter(_decimal if plain else _power))
            if isinstance(axis.get_minor_formatter(), ticker.LogFormatter):
                axis.set_minor_locator(ticker.NullLocator())
                axis.set_minor_formatter(ticker.NullFormatter())
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)  # or every tick label is measured, to place nothing beside them
            formatter = axis.get_major_formatter()
            if isinstance(formatter, ticker.FuncFormatter):
                axis.set_major_formatter(ticker.FuncFormatter(partial(_drawable_tick, formatter)))
    for text in _texts(figure):
        text.set_text(fonts.drawable(text.get_text()))


def _texts(artist: Artist) -> Iterator[Text]:
    """All but the labels of ticks, which would be made just to be looked at."""
    if isinstance(artist, Text):
        yield artist
    for child in [artist.label] if isinstance(artist, Axis) else artist.get_children():
        yield from _texts(child)


def _drawable_tick(label: ticker.Formatter, value: float, position: int | None) -> str:
    return fonts.drawable(str(label(value, position)))


def _decimal(value: float, _: object) -> str:
    return f"{value:,g}".replace("-", "−")


def _power(value: float, position: object) -> str:
    if value <= 0:
        return _decimal(value, position)
    exponent = math.floor(math.log10(value) + 1e-9)
    mantissa = f"{value / 10.0**exponent:g}×".removeprefix("1×")
    return f"{mantissa}10{str(exponent).translate(_SUPERSCRIPTS)}"


def _equation(mathtext: str) -> Figure:
    """As outlines, which need no font and are parsed only once."""
    try:
        with matplotlib.rc_context({"text.parse_math": True}):
            outline = TextPath((0, 0), f"${' '.join(mathtext.split())}$", _EQUATION_PT)
    except ValueError as error:
        raise InputError(f"an equation in a template cannot be typeset: {error}") from error
    box = Bbox.null()
    box.update_from_path(outline)
    box = box.padded(_EQUATION_PAD_PT)
    figure = Figure(figsize=(box.width / POINTS_PER_INCH, box.height / POINTS_PER_INCH))
    placed = BboxTransformFrom(box) + figure.transFigure
    figure.add_artist(PathPatch(outline, transform=placed, facecolor=INK, linewidth=0))
    return figure


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :].replace("'Source Sans Pro'", "'Dossier Sans', 'Source Sans Pro'")
    svg = svg.replace("'DejaVu Sans'", "'DejaVu Sans', sans-serif")
    return re.sub(r'(?<=<path d=")[^"]*', _short_path, svg)


def _short_path(match: re.Match[str]) -> str:
    """A hundredth of a point is finer than any screen, and halves the file."""
    return re.sub(r"(?<=\.\d\d)\d+", "", match[0]).replace(" \n", "")
