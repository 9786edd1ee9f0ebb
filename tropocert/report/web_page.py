"""The half of rendering that needs matplotlib: the text, the drawings, dossier.html and figures/*.svg."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

from tropocert.report import drawing, fonts
from tropocert.report.composing import Composer, compile_templates
from tropocert.report.sheet import FONTS, PLACEHOLDER, Alternative, Manuscript, Sheet, Size
from tropocert.report.stored import Stored
from tropocert.report.typography import typeset

_SIMULATED = '<text x="1" y="99%" style="font: bold 6px sans-serif; fill: #b3261e">SIMULATED</text>\n'
_DRAWING = re.compile(r"<!--drawing (\S+)-->")
#: Within a tag only, and not in a label.
_ID = re.compile(r'(?: id="|href="#|url\(#)(?=[^<>]*>)')


def warm_up() -> None:
    drawing.warm_up()
    compile_templates()


def write_web_page(folder: Path, templates: Path | None) -> Iterator[Manuscript | Sheet]:
    """Gives the manuscript as soon as the drawings' sizes are known, and the sheet when all is written."""
    stored = Stored(folder)
    composer = Composer(stored, templates)
    html, outline = composer.compose()
    with drawing.house_style():
        figures = drawing.make(stored, outline.requests)
        if blank := {request.name for request in outline.requests} - set(figures):
            html, outline = composer.compose(blank)
        html = outline.linked(html)
        sizes = {name: drawing.size_of(figure) for name, figure in figures.items()}
        spoken = {
            one.name: Alternative("Figure" if one.mathtext is None else "Formula", outline.spoken(one.name))
            for one in outline.requests
        }
        pages = _DRAWING.sub(lambda match: _room(match[1], sizes[match[1]]), fonts.drawable(typeset(html)))
        yield Manuscript(pages, spoken, composer.overrides)
        sheet, svgs = drawing.draw(figures)
    page = _DRAWING.sub(lambda at: _inline(at[1], svgs[at[1]], sizes[at[1]], spoken[at[1]].text), html)
    (folder / "dossier.html").write_bytes(page.replace(FONTS, fonts.embedded_faces(page), 1).encode())
    for name, alternative in spoken.items():
        if alternative.role == "Figure":
            svg = svgs[name].replace("</svg>", _SIMULATED * bool(stored.results["simulated"]) + "</svg>")
            (folder / "figures" / f"{name}.svg").write_bytes(svg.encode())
    yield sheet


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
