"""Lays out the pages with WeasyPrint, sets the drawings into them, and makes the file PDF/A-3b."""

from __future__ import annotations

import hashlib
import io
import os
import platform
import shutil
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Name
from weasyprint import HTML
from weasyprint.text.ffi import harfbuzz, pango
from weasyprint.urls import URLFetcher

from tropocert import __version__
from tropocert.errors import InputError
from tropocert.evidence.seal import SEAL, make_seal
from tropocert.evidence.software import machine
from tropocert.report import fonts
from tropocert.report.floats import floating_figures
from tropocert.report.sheet import FONTS, Manuscript, Sheet
from tropocert.report.tags import Tags
from tropocert.report.widths import remembered_widths

_POINTS_PER_PIXEL = 0.75
_DRAWING_PACKAGES = (
    "weasyprint", "pydyf", "matplotlib", "numpy", "pillow", "fonttools", "font-source-sans-pro", "pikepdf",
)  # fmt: skip
_MEDIA_TYPES = {
    ".json": "application/json",
    ".csv": "text/csv",
    ".toml": "application/toml",
    ".gz": "application/gzip",
}


class _OwnFilesOnly(URLFetcher):  # type: ignore[misc]
    """Serves the package's fonts and data: addresses, and notes whatever else was asked for."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols=("file", "data"), allow_redirects=False)
        self.refused: list[str] = []

    def fetch(self, url: str, headers: Any = None) -> Any:
        if url.startswith("data:") or url in {face.path.as_uri() for face in fonts.FACES}:
            return super().fetch(url, headers)
        self.refused.append(url)
        raise ValueError(url)


def creation_time() -> datetime:
    """SOURCE_DATE_EPOCH, if it is set, so that the same results give the same bytes."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        return datetime.fromtimestamp(int(fixed), UTC) if fixed else datetime.now(UTC)
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"SOURCE_DATE_EPOCH is '{fixed}'", cure="Give whole seconds since 1970.") from error


@dataclass(frozen=True)
class Layout:
    """The pages without their drawings."""

    pdf: bytes
    #: For each page, its drawings' left, top, right and bottom in CSS pixels from its top left corner.
    boxes: list[dict[str, Sequence[float]]]
    tags: Tags
    created: datetime


def lay_out(manuscript: Manuscript, manifest: bytes) -> Layout:
    html, alternatives = manuscript.html.replace(FONTS, fonts.linked_faces(), 1), manuscript.alternatives
    created, fetcher, tags = creation_time(), _OwnFilesOnly(), Tags(alternatives)
    with floating_figures(), remembered_widths():
        document = HTML(string=html, url_fetcher=fetcher, base_url="dossier:/").render(pdf_variant="pdf/a-3b")
    document.metadata.created = document.metadata.modified = created.strftime("%Y-%m-%dT%H:%M:%SZ")
    pages = document.write_pdf(
        finisher=tags.finish,
        pdf_variant="pdf/a-3b",
        pdf_identifier=hashlib.sha256(manifest).hexdigest()[:32].encode(),
        pdf_tags=True,
        uncompressed_pdf=True,
    )
    # WeasyPrint's copies of the fonts would otherwise wait for the garbage collector.
    if copies := getattr(document.font_config, "_folder", None):
        shutil.rmtree(copies, ignore_errors=True)
    if fetcher.refused:
        cause = f"a template asks for {fetcher.refused[0]}, but rendering loads nothing from outside"
        raise InputError(cause, cure="Embed it as a data: address.")
    names = {f"drawing-{name}": name for name in alternatives}
    boxes = [{names[key]: box for key, box in one.anchors.items() if key in names} for one in document.pages]
    return Layout(pages, boxes, tags, created)


def write_pdf(
    path: Path, layout: Layout, sheet: Sheet, attachments: dict[str, bytes], overrides: dict[str, str]
) -> None:
    with ExitStack() as files:
        pdf = files.enter_context(pikepdf.open(io.BytesIO(layout.pdf)))
        forms = {}
        if sheet.names:
            source = files.enter_context(pikepdf.open(io.BytesIO(sheet.pdf)))
            drawn = [page.as_form_xobject() for page in source.pages]
            forms = {name: pdf.copy_foreign(form) for name, form in zip(sheet.names, drawn, strict=True)}
        for number, (page, boxes) in enumerate(zip(pdf.pages, layout.boxes, strict=True)):
            text = layout.tags.with_artifacts(number, page.obj.Contents.read_bytes(), set(boxes))
            drawings = [
                layout.tags.marked(name, _placed(page, name, forms[name], box)) for name, box in boxes.items()
            ]
            page.obj.Contents = pdf.make_stream(b"\n".join([b"q", text, b"Q", *drawings]))
        _drop_empty_resources(pdf)
        seal = make_seal(pdf, attachments, overrides, _renderer() | sheet.versions)
        _attach(pdf, {**attachments, SEAL: seal}, layout.created.strftime("D:%Y%m%d%H%M%SZ"))
        pdf.Root.PageMode = Name.UseOutlines
        pdf.save(path, deterministic_id=True, object_stream_mode=pikepdf.ObjectStreamMode.generate)


def _renderer() -> dict[str, str]:
    """What can move a glyph or a line between two renderings of the same results."""
    versions = {name: version(name) for name in _DRAWING_PACKAGES}
    return {
        "tropocert": __version__,
        **versions,
        "pango": str(pango.pango_version()),
        "harfbuzz": _harfbuzz_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "machine": machine(),
    }


def _harfbuzz_version() -> str:
    """WeasyPrint binds only the test for a least version."""
    found = [0, 0, 0]
    for place in range(3):
        while harfbuzz.hb_version_atleast(*found[:place], found[place] + 1, *found[place + 1 :]):
            found[place] += 1
    return ".".join(map(str, found))


def _placed(page: pikepdf.Page, name: str, form: pikepdf.Object, box: Sequence[float]) -> bytes:
    """The instructions that draw it. The page gets its own resources, so that no other digest covers it."""
    resources = page.obj.Resources = pikepdf.Dictionary(dict(page.obj.Resources.items()))
    resources.XObject = pikepdf.Dictionary({**resources.get("/XObject", {}), f"/drawing-{name}": form})
    left, _, right, bottom = (edge * _POINTS_PER_PIXEL for edge in box)
    scale, y = (right - left) / float(form.BBox[2]), float(page.mediabox[3]) - bottom
    return f"q {scale:.5f} 0 0 {scale:.5f} {left:.3f} {y:.3f} cm /drawing-{name} Do Q".encode()


def _drop_empty_resources(pdf: pikepdf.Pdf) -> None:
    """PDF/A validators refuse the empty /Pattern and /Shading dictionaries that both libraries write."""
    for item in pdf.objects:
        if isinstance(item, pikepdf.Dictionary | pikepdf.Stream) and "/Resources" in item:
            for key in ("/Pattern", "/Shading"):
                if key in item.Resources and not len(item.Resources[key]):
                    del item.Resources[key]


def _attach(pdf: pikepdf.Pdf, attachments: dict[str, bytes], date: str) -> None:
    for name, data in attachments.items():
        source = name.startswith(("study.", "decisions."))
        pdf.attachments[name] = pikepdf.AttachedFileSpec(
            pdf,
            data,
            description=name,
            filename=Path(name).name,
            mime_type=_MEDIA_TYPES.get(Path(name).suffix, "application/octet-stream"),
            creation_date=date,
            mod_date=date,
            relationship=Name.Source if source else Name.Data,
        )
    pdf.Root.AF = pikepdf.Array([pdf.attachments[name].obj for name in attachments])
