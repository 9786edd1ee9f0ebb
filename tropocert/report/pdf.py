"""Lays out the pages with WeasyPrint, sets the drawings into them, and makes the file PDF/A-3b."""

from __future__ import annotations

import hashlib
import io
import os
import platform
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import Name
from weasyprint import HTML
from weasyprint.text.ffi import pango
from weasyprint.urls import URLFetcher

from tropocert.errors import InputError
from tropocert.evidence.seal import SEAL, make_seal
from tropocert.report import fonts
from tropocert.report.drawing import Sheet
from tropocert.report.forms import open_forms

_POINTS_PER_PIXEL = 0.75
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


def write_pdf(
    path: Path, html: str, sheets: Sequence[Sheet], attachments: dict[str, bytes], overrides: dict[str, str]
) -> None:
    created, fetcher = creation_time(), _OwnFilesOnly()
    document = HTML(string=html, url_fetcher=fetcher, base_url="dossier:/").render(pdf_variant="pdf/a-3b")
    document.metadata.created = document.metadata.modified = created.strftime("%Y-%m-%dT%H:%M:%SZ")
    identifier = hashlib.sha256(attachments["manifest.json"]).hexdigest()[:32].encode()
    pages = document.write_pdf(pdf_variant="pdf/a-3b", pdf_identifier=identifier)
    if fetcher.refused:
        cause = f"a template asks for {fetcher.refused[0]}, but rendering loads nothing from outside"
        raise InputError(cause, cure="Embed it as a data: address.")
    with ExitStack() as files:
        pdf = files.enter_context(pikepdf.open(io.BytesIO(pages)))
        forms = {}
        for sheet in sheets:
            if sheet.drawings:
                source, drawn = open_forms(sheet.pdf)
                files.enter_context(source)
                for drawing, form in zip(sheet.drawings, drawn, strict=True):
                    forms[f"drawing-{drawing.name}"] = pdf.copy_foreign(form)
        for page, layout in zip(pdf.pages, document.pages, strict=True):
            _set_drawings(
                pdf, page, {name: box for name, box in layout.anchors.items() if name in forms}, forms
            )
        _drop_empty_resources(pdf)
        seal = make_seal(pdf, attachments, overrides, _renderer())
        _attach(pdf, {**attachments, SEAL: seal}, created.strftime("D:%Y%m%d%H%M%SZ"))
        pdf.Root.PageMode = Name.UseOutlines
        pdf.save(path, deterministic_id=True, object_stream_mode=pikepdf.ObjectStreamMode.generate)


def _renderer() -> dict[str, str]:
    """What can move a glyph or a line between two renderings of the same results."""
    versions = {
        name: version(name) for name in ("tropocert", "weasyprint", "matplotlib", "fonttools", "pikepdf")
    }
    return {
        **versions,
        "pango": str(pango.pango_version()),
        "platform": f"{sys.platform} {platform.machine()}",
    }


def _set_drawings(
    pdf: pikepdf.Pdf, page: pikepdf.Page, boxes: dict[str, Sequence[float]], forms: dict[str, pikepdf.Object]
) -> None:
    """`boxes` are left, top, right and bottom in CSS pixels from the page's top left corner."""
    if not boxes:
        return
    resources = page.obj.Resources = pikepdf.Dictionary(dict(page.obj.Resources.items()))
    resources.XObject = pikepdf.Dictionary(dict(resources.get("/XObject", {}).items()))
    content = [b"q", page.obj.Contents.read_bytes(), b"Q"]
    for name, box in boxes.items():
        left, _, right, bottom = (edge * _POINTS_PER_PIXEL for edge in box)
        resources.XObject[f"/{name}"] = forms[name]
        scale = (right - left) / float(forms[name].BBox[2])
        y = float(page.mediabox[3]) - bottom
        content.append(f"q {scale:.5f} 0 0 {scale:.5f} {left:.3f} {y:.3f} cm /{name} Do Q".encode())
    page.obj.Contents = pdf.make_stream(b"\n".join(content))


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
