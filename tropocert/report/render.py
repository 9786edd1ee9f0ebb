"""Turns an output folder's stored results into dossier.pdf, dossier.html and figures/*.svg."""

from __future__ import annotations

import contextlib
import gc
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tropocert.errors import InputError
from tropocert.evidence.attachments import attached_names
from tropocert.report.stored import Stored
from tropocert.report.typography import typeset

if TYPE_CHECKING:
    from tropocert.report.drawing import Drawing, Request, Sheet

MapTasks = Callable[[Callable[[Any], Any], list[Any]], list[Any]]
Progress = Callable[[str, int, int], None]
_STEP = "Rendering the dossier"
_FONTS = "<!--fonts-->"
_SIMULATED = '<text x="1" y="99%" style="font: bold 6px sans-serif; fill: #b3261e">SIMULATED</text>\n'
_DRAWING = re.compile(r"<!--drawing (\S+)-->")


def require_pango() -> None:
    """Fails before the analysis, rather than after it, on a machine that cannot lay out text."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError as error:
        cure = (
            "Install it with 'apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' (Debian, "
            "Ubuntu), 'dnf install pango' (Fedora) or 'brew install pango' (macOS)."
        )
        raise InputError("writing the PDF needs the Pango library, which was not found", cure=cure) from error


@contextlib.contextmanager
def _rare_collections() -> Iterator[None]:
    """A layout is a million small objects that all stay in use, which the collector would keep searching."""
    thresholds = gc.get_threshold()
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_rare_collections()
def render(
    folder: Path,
    *,
    templates: Path | None = None,
    map_tasks: MapTasks | None = None,
    progress: Progress | None = None,
) -> None:
    """Files in `templates` override the package's. `map_tasks(function, arguments)` may draw in parallel."""
    require_pango()
    from tropocert.report import fonts
    from tropocert.report.composing import Composer
    from tropocert.report.pdf import write_pdf

    tell = progress or (lambda step, done, total: None)
    tell(_STEP, 0, 3)
    stored = Stored(folder)
    composer = Composer(stored, templates)
    html, outline = composer.compose()
    attachments = _attachments(stored)
    requests = outline.requests
    sheets = _draw(folder, requests, map_tasks)
    drawings = {drawing.name: drawing for sheet in sheets for drawing in sheet.drawings}
    if blank := {request.name for request in requests} - set(drawings):
        html, outline = composer.compose(blank)
    html = outline.linked(html)
    tell(_STEP, 1, 3)

    pages = _DRAWING.sub(lambda match: _room(drawings[match[1]]), fonts.drawable(typeset(html)))
    pages = pages.replace(_FONTS, fonts.linked_faces(), 1)
    write_pdf(folder / "dossier.pdf", pages, sheets, attachments, composer.overrides)
    tell(_STEP, 2, 3)

    page = _DRAWING.sub(lambda match: _inline(drawings[match[1]]), html)
    (folder / "dossier.html").write_bytes(page.replace(_FONTS, fonts.embedded_faces(page), 1).encode())
    for request in outline.requests:
        if request.mathtext is None:
            svg = drawings[request.name].svg
            if stored.results["simulated"]:
                svg = svg.replace("</svg>", _SIMULATED + "</svg>")
            (folder / "figures" / f"{request.name}.svg").write_bytes(svg.encode())
    tell(_STEP, 3, 3)


def _attachments(stored: Stored) -> dict[str, bytes]:
    try:
        return {
            name: (stored.folder / name).read_bytes()
            for name in attached_names(stored.folder, stored.manifest)
        }
    except OSError as error:
        cause = f"is listed in the manifest but cannot be read ({error.strerror})"
        raise InputError(cause, error.filename, cure="Run the study again.") from error


def _draw(folder: Path, requests: Sequence[Request], map_tasks: MapTasks | None) -> list[Sheet]:
    """One task for each chapter's figures and one for all equations, whatever the number of workers."""
    from tropocert.report.drawing import draw

    figures = (request for request in requests if request.mathtext is None)
    batches = [list(batch) for _, batch in groupby(figures, lambda request: request.module)]
    batches.append([request for request in requests if request.mathtext is not None])
    tasks = [(folder, batch) for batch in sorted(batches, key=len, reverse=True) if batch]
    return map_tasks(draw, tasks) if map_tasks else [draw(task) for task in tasks]


def _room(drawing: Drawing) -> str:
    """An empty box of the drawing's shape. An equation too wide for its line shrinks to fit."""
    size = f"width: {drawing.width_pt:.2f}pt"
    shape = f"padding-top: {100 * drawing.height_pt / drawing.width_pt:.3f}%"
    return (
        f'<div class="drawing" id="drawing-{drawing.name}" style="{size}"><div style="{shape}"></div></div>'
    )


def _inline(drawing: Drawing) -> str:
    """Ids must be unique in a page, so each drawing's get its name in front."""

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{drawing.name}-", tag[0])

    svg = re.sub(r"<[^>]+>", renamed, drawing.svg)
    return f'<div class="drawing" style="width: {drawing.width_pt:.2f}pt">{svg}</div>'
