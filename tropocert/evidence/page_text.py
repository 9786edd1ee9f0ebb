"""The text of a dossier's pages, for comparing two renderings. It reads WeasyPrint's fonts, and no others."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pikepdf

_GLYPH = re.compile(rb"<([0-9a-fA-F]{4})>\s*<((?:[0-9a-fA-F]{4})*)>")


def page_texts(pdf: pikepdf.Pdf) -> list[list[str]]:
    """Each page's runs of text, in the order in which they are drawn. Figures are left out."""
    known: dict[tuple[int, int], dict[int, str]] = {}
    pages = []
    for page in pdf.pages:
        try:
            pages.append([run for run in _runs(page, known) if run])
        except (pikepdf.PdfError, AttributeError, TypeError, ValueError):
            pages.append(["(unreadable)"])
    return pages


def _runs(page: pikepdf.Page, known: dict[tuple[int, int], dict[int, str]]) -> Iterator[str]:
    fonts = page.resources.get("/Font", pikepdf.Dictionary())
    letters: dict[int, str] = {}
    for instruction in pikepdf.parse_content_stream(page, "Tf Tj TJ"):
        for operand in list(instruction.operands)[:1]:
            if str(instruction.operator) == "Tf":
                letters = _letters(fonts.get(str(operand)), known)
            else:
                parts = operand if isinstance(operand, pikepdf.Array) else [operand]
                codes = b"".join(bytes(part) for part in parts if isinstance(part, pikepdf.String))
                glyphs = (int.from_bytes(codes[at : at + 2]) for at in range(0, len(codes), 2))
                yield "".join(letters.get(glyph, "?") for glyph in glyphs).strip()


def _letters(font: pikepdf.Object | None, known: dict[tuple[int, int], dict[int, str]]) -> dict[int, str]:
    table = None if font is None else font.get("/ToUnicode")
    if not isinstance(table, pikepdf.Stream):
        return {}
    if table.objgen not in known:
        pairs = _GLYPH.findall(table.read_bytes().partition(b"endcodespacerange")[2])
        known[table.objgen] = {
            int(glyph, 16): bytes.fromhex(text.decode()).decode("utf-16-be", "replace")
            for glyph, text in pairs
        }
    return known[table.objgen]
