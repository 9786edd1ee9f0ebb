"""Turns an output folder's stored results into dossier.pdf, dossier.html and figures/*.svg."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import io
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from html import escape
from pathlib import Path

from tropocert.errors import InputError
from tropocert.evidence.attachments import MANIFEST, attached_names
from tropocert.report.sheet import PLACEHOLDER, Alternative, Size, order
from tropocert.report.stored import Stored
from tropocert.report.typography import typeset

Progress = Callable[[str, int, int], None]
_STEP = "Rendering the dossier"
_FONTS = "<!--fonts-->"
_SIMULATED = '<text x="1" y="99%" style="font: bold 6px sans-serif; fill: #b3261e">SIMULATED</text>\n'
_DRAWING = re.compile(r"<!--drawing (\S+)-->")
#: Within a tag only, and not in a label.
_ID = re.compile(r'(?: id="|href="#|url\(#)(?=[^<>]*>)')


def require_pango() -> None:
    """Fails before the analysis, rather than after it, on a machine that cannot lay out text."""
    try:
        ctypes.CDLL("libpangoft2-1.0.so.0")  # its name on Linux; this takes a hundredth of WeasyPrint's time
    except OSError:
        _load_weasyprint()


def _load_weasyprint() -> None:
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
    helper: Executor | None = None,
    progress: Progress | None = None,
) -> None:
    """Files in `templates` override the package's. A `helper` process draws while this one lays out pages."""
    from tropocert.report.composing import Composer

    tell = progress or (lambda step, done, total: None)
    tell(_STEP, 0, 3)
    stored = Stored(folder)
    composer = Composer(stored, templates)
    html, outline = composer.compose()
    attachments = _attachments(stored)
    wait_for_sizes, wait_for_sheet = order(folder, outline.requests, helper)
    _load_weasyprint()
    from tropocert.report import fonts
    from tropocert.report.pdf import lay_out, write_pdf

    sizes = wait_for_sizes()
    if blank := {request.name for request in outline.requests} - set(sizes):
        html, outline = composer.compose(blank)
    html = outline.linked(html)
    alternatives = {
        request.name: Alternative("Formula" if request.mathtext else "Figure", outline.spoken(request.name))
        for request in outline.requests
    }
    tell(_STEP, 1, 3)

    pages = _DRAWING.sub(lambda match: _room(match[1], sizes[match[1]]), fonts.drawable(typeset(html)))
    layout = lay_out(pages.replace(_FONTS, fonts.linked_faces(), 1), alternatives, attachments[MANIFEST])
    sheet = wait_for_sheet()
    tell(_STEP, 2, 3)

    def inline(match: re.Match[str]) -> str:
        return _inline(match[1], sheet.svgs[match[1]], sizes[match[1]], alternatives[match[1]].text)

    page = _DRAWING.sub(inline, html)
    faces = helper and helper.submit(fonts.embedded_faces, "".join(set(page)))
    write_pdf(folder / "dossier.pdf", layout, sheet, attachments, composer.overrides)
    page = page.replace(_FONTS, faces.result() if faces else fonts.embedded_faces(page), 1)
    (folder / "dossier.html").write_bytes(page.encode())
    for request in outline.requests:
        if request.mathtext is None:
            svg = sheet.svgs[request.name]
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


def _room(name: str, size: Size) -> str:
    """An empty picture of the drawing's shape. An equation too wide for its line shrinks to fit."""
    box = f"0 0 {size.width_pt:.2f} {size.height_pt:.2f}"
    empty = f"data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='{box}'/%3E"
    style = "display: block; width: 100%; visibility: hidden"
    picture = f'<img alt="{PLACEHOLDER}{name}" src="{empty}" style="{style}">'
    return f'<div class="drawing" id="drawing-{name}" style="width: {size.width_pt:.2f}pt">{picture}</div>'


def _inline(name: str, svg: str, size: Size, alternative: str) -> str:
    """Ids must be unique in a page, so each drawing's get its name in front."""
    svg = _ID.sub(rf"\g<0>{name}-", svg)
    described = f'role="img" aria-label="{escape(alternative)}"'
    return f'<div class="drawing" {described} style="width: {size.width_pt:.2f}pt">{svg}</div>'
