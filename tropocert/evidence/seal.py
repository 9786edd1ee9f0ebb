"""Digests of a dossier's pages and attachments, attached to the PDF so that a later edit shows.

They prove consistency only: whoever edits a page can also write new digests. A signature prevents that.
"""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from decimal import Decimal
from typing import Any

import pikepdf

from tropocert.arrays import Json
from tropocert.evidence.outlines import glyph_shapes
from tropocert.evidence.wording import alternatives

SEAL = "seal.json"
#: How a stream is packed, which saving the file again may change without changing what it shows.
_PACKING = ("/Length", "/Filter", "/DecodeParms")
_FONT_PACKING = ("/FontDescriptor", "/CIDToGIDMap")
_SHOWN = ("/Contents", "/Resources", "/MediaBox", "/CropBox", "/Rotate", "/UserUnit", "/Group")


def make_seal(
    pdf: pikepdf.Pdf, attachments: dict[str, bytes], templates: dict[str, str], renderer: dict[str, str]
) -> bytes:
    """`templates` holds the SHA-256 of each of the user's; `renderer` the versions that drew the pages."""
    files = {name: hashlib.sha256(data).hexdigest() for name, data in attachments.items()}
    seal = {"pages": page_digests(pdf), "attachments": files, "templates": templates, "renderer": renderer}
    return json.dumps(seal | {"alternatives": alternatives_digest(pdf)}, indent=1, sort_keys=True).encode()


def alternatives_digest(pdf: pikepdf.Pdf) -> str:
    return hashlib.sha256(json.dumps(alternatives(pdf)).encode()).hexdigest()


def read_seal(data: bytes) -> Json | None:
    try:
        seal = json.loads(data)
        tables = {key: dict(seal[key]) for key in ("attachments", "templates", "renderer")}
        return {"pages": list(seal["pages"]), "alternatives": seal.get("alternatives"), **tables}
    except (KeyError, TypeError, ValueError, RecursionError):
        return None


def page_digests(pdf: pikepdf.Pdf) -> list[str]:
    """Each covers a page's content, fonts, figures and size, and any annotation that can draw on it."""
    known: dict[tuple[int, int], str] = {}
    return [_page_digest(page.obj, known) for page in pdf.pages]


def page_looks(pdf: pikepdf.Pdf, figures: bool = True) -> list[str]:
    """As `page_digests`, but a font counts by its glyphs: its bytes depend on the program that subset it."""
    known: dict[tuple[int, int], str] = {}
    for item in pdf.objects:
        with suppress(pikepdf.PdfError, AttributeError, KeyError, TypeError, ValueError):
            if isinstance(item, pikepdf.Dictionary) and item.get("/Subtype") == "/CIDFontType2":
                # All else in the descriptor is for a viewer that has to replace the font.
                shapes = glyph_shapes(item) + _canonical(_without(item, _FONT_PACKING), {})
                known[item.objgen] = hashlib.sha256(shapes).hexdigest()
            elif not figures and isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Form":
                known[item.objgen] = "figure"
    return [_page_digest(page.obj, known) for page in pdf.pages]


def _page_digest(page: pikepdf.Object, known: dict[tuple[int, int], str]) -> str:
    try:
        marks = [_without(note, ("/P", "/Parent", "/V")) for note in page.get("/Annots", ()) if _draws(note)]
        return _digest([*(page.get(key) for key in _SHOWN), marks], known)
    except (pikepdf.PdfError, AttributeError, RecursionError, TypeError, ValueError):
        return "damaged"


def _draws(note: pikepdf.Object) -> bool:
    """Links without a border draw nothing, nor does the empty box of an invisible signature."""
    box = [float(edge) for edge in note.get("/Rect", ())]
    if note.get("/Subtype") == "/Widget" and len(box) == 4 and (box[0], box[1]) == (box[2], box[3]):
        return False
    border = note.get("/BS", pikepdf.Dictionary())
    return note.get("/Subtype") != "/Link" or "/AP" in note or border.get("/W") != 0


def _without(value: pikepdf.Object, keys: tuple[str, ...]) -> Json:
    return {key: item for key, item in value.items() if key not in keys}


def _digest(value: Any, known: dict[tuple[int, int], str]) -> str:
    """Independent of object numbers and compression. `known` spares shared fonts, and ends cycles."""
    number = value.objgen if isinstance(value, pikepdf.Object) and value.is_indirect else None
    if number in known:
        return known[number]
    if number:
        known[number] = "cycle"
    digest = hashlib.sha256(_canonical(value, known)).hexdigest()
    if number:
        known[number] = digest
    return digest


def _canonical(value: Any, known: dict[tuple[int, int], str]) -> bytes:
    if isinstance(value, pikepdf.Stream):
        try:
            data = value.read_bytes()
        except pikepdf.PdfError:
            data = value.read_raw_bytes()
        return b"stream" + _canonical(_without(value, _PACKING), known) + data
    if isinstance(value, dict | pikepdf.Dictionary):
        return repr([(key, _digest(value[key], known)) for key in sorted(value.keys())]).encode()
    if isinstance(value, list | pikepdf.Array):
        return repr(
            [
                _digest(item, known) if isinstance(item, pikepdf.Object | dict | list) else _plain(item)
                for item in value
            ]
        ).encode()
    return bytes(value) if isinstance(value, pikepdf.Object) else _plain(value).encode()


def _plain(value: object) -> str:
    return repr(float(value) if isinstance(value, int | Decimal) else value)
