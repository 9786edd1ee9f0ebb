"""A document as grids of cells, whichever way it was saved."""

from __future__ import annotations

from functools import lru_cache

from tropocert.formats.base import Document, ReadOptions
from tropocert.formats.containers import is_workbook
from tropocert.formats.tables import binary
from tropocert.formats.tables.grid import Grid, text_grids


def grids(document: Document, options: ReadOptions) -> list[Grid]:
    """Of text, one for each plausible delimiter, of which one is right. Else one a sheet, and all count."""
    if is_workbook(document.data):
        return _sheets(document, options.sheet)
    if binary.is_binary(document.data):
        return binary.grids(document)
    return text_grids(document, options.encoding)


@lru_cache(maxsize=1)
def _sheets(document: Document, wanted: str | None) -> list[Grid]:
    """A workbook is slow to open, and is asked for its roles and then for each of them."""
    from tropocert.formats.tables.workbook import sheets

    return sheets(document, wanted)
