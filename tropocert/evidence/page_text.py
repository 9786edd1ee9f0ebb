"""The text of a dossier's pages, for comparing two renderings. It reads WeasyPrint's fonts, and no others."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import pikepdf

_GLYPH = re.compile(rb"<([0-9a-fA-F]{4})>\s*<((?:[0-9a-fA-F]{4})*)>")


def page_texts(pdf: pikepdf.Pdf) -> list[list[str]]:
    """Each page's runs of text, in the order in which they are drawn. Figures are left out."""
    return [[text.strip() for _, text in runs if text.strip()] for runs in _pages(pdf)]


def marked_texts(pdf: pikepdf.Pdf) -> list[dict[int | None, str]]:
    """Each page's text, by the number that ties it to a tag."""
    pages: list[dict[int | None, str]] = []
    for runs in _pages(pdf):
        pages.append({})
        for mark, text in runs:
            pages[-1][mark] = pages[-1].get(mark, "") + text
    return pages


def _pages(pdf: pikepdf.Pdf) -> Iterator[list[tuple[int | None, str]]]:
    known: dict[tuple[int, int], dict[int, str]] = {}
    for page in pdf.pages:
        try:
            yield list(_runs(page, known))
        except (pikepdf.PdfError, AttributeError, TypeError, ValueError):
            yield [(None, "(unreadable)")]


def _runs(
    page: pikepdf.Page, known: dict[tuple[int, int], dict[int, str]]
) -> Iterator[tuple[int | None, str]]:
    fonts = page.resources.get("/Font", pikepdf.Dictionary())
    letters: dict[int, str] = {}
    mark: Any = None
    for instruction in pikepdf.parse_content_stream(page, "Tf Tj TJ BDC EMC"):
        operator, operands = str(instruction.operator), list(instruction.operands)
        if operator in ("BDC", "EMC"):
            mark = next((one.get("/MCID") for one in operands if isinstance(one, pikepdf.Dictionary)), None)
        elif operator == "Tf" and operands:
            letters = _letters(fonts.get(str(operands[0])), known)
        elif operands:
            parts = operands[0] if isinstance(operands[0], pikepdf.Array) else operands[:1]
            codes = b"".join(bytes(part) for part in parts if isinstance(part, pikepdf.String))
            glyphs = (int.from_bytes(codes[at : at + 2]) for at in range(0, len(codes), 2))
            yield mark, "".join(letters.get(glyph, "?") for glyph in glyphs)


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
