"""What an embedded font draws, whichever program cut it down and whenever it did so."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import pikepdf

#: Tables from which a viewer could take other shapes than the outlines.
_OTHER_SHAPES = ("CFF ", "CFF2", "CBDT", "COLR", "EBDT", "SVG ", "gvar", "sbix")


def glyph_shapes(font: pikepdf.Object) -> bytes:
    """The outline and hints of each glyph that a CID font with TrueType outlines gives a width to."""
    from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

    program = font.FontDescriptor.FontFile2.read_bytes()
    mapping = font.get("/CIDToGIDMap")
    numbers = mapping.read_bytes() if isinstance(mapping, pikepdf.Stream) else None
    try:
        face = TTFont(io.BytesIO(program))
        face.setGlyphOrder([f"g{number}" for number in range(face["maxp"].numGlyphs)])
        shapes: list[Any] = [face["head"].unitsPerEm, [name for name in _OTHER_SHAPES if name in face]]
        for code in _codes(list(font.get("/W", ()))):
            name = f"g{code if numbers is None else int.from_bytes(numbers[2 * code : 2 * code + 2])}"
            glyph = face["glyf"][name]
            points, ends, flags = glyph.getCoordinates(face["glyf"])
            hints = glyph.program.getBytecode() if hasattr(glyph, "program") else b""
            bearing = face["hmtx"][name][1] if ends else 0
            shapes.append((code, list(points), list(ends), [flag & 1 for flag in flags], hints, bearing))
    except Exception:  # fontTools fails in many ways on a damaged font, which then equals no sound one.
        return program
    return repr(shapes).encode()


def _codes(widths: list[Any]) -> Iterator[int]:
    """The array holds `first [width ...]` or `first last width`."""
    items = iter(widths)
    for first in items:
        second = next(items)
        if isinstance(second, pikepdf.Array):
            yield from range(int(first), int(first) + len(second))
        else:
            yield from range(int(first), min(int(second), 0xFFFF) + 1)
            next(items)
