"""Makes the pages that matplotlib writes fit to be form objects in PDF/A."""

from __future__ import annotations

import io
import re

import pikepdf

#: Matplotlib numbers its glyphs from 0, which PDF/A keeps for the missing glyph. It moves to a free code.
_FREE_CODE = 0x0FFF
_TEXT = re.compile(rb"(?<=\s)BT\s.*?\sET(?=\s)", re.DOTALL)


def mended(pdf: bytes) -> bytes:
    """Each page then has only the resources that it uses."""
    source, packed = pikepdf.open(io.BytesIO(pdf)), io.BytesIO()
    # All pages share one set of resources.
    fonts = source.pages[0].obj.Resources.get("/Font", pikepdf.Dictionary())
    moved = {name for name, font in fonts.items() if _move_first_glyph(font)}
    for page in source.pages:
        content = _TEXT.sub(lambda text: _recoded(source, text[0], moved), page.obj.Contents.read_bytes())
        page.obj.Contents.write(content)
        page.remove_unreferenced_resources()
    source.save(packed, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    return packed.getvalue()


def _move_first_glyph(font: pikepdf.Object) -> bool:
    glyphs = font.DescendantFonts[0]
    numbers = glyphs.CIDToGIDMap.read_bytes()
    if numbers[:2] == b"\0\0" or len(numbers) > 2 * _FREE_CODE:
        return False
    glyphs.CIDToGIDMap.write((b"\0\0" + numbers[2:]).ljust(2 * _FREE_CODE, b"\0") + numbers[:2])
    glyphs.W.extend(pikepdf.Array([_FREE_CODE, [glyphs.W[1][0]]]))
    letters = font.ToUnicode.read_bytes()
    if first := re.search(rb"<0000> <\w+> \[(<\w+>)", letters):
        entry = b"1 beginbfchar\n<%04x> %s\nendbfchar\nendcmap" % (_FREE_CODE, first[1])
        font.ToUnicode.write(letters.replace(b"endcmap", entry))
    return True


def _recoded(source: pikepdf.Pdf, text: bytes, moved: set[str]) -> bytes:
    """One text object, with the new code in each string of a font that was changed."""
    if not any(name.encode() + b" " in text for name in moved):
        return text
    instructions, affected = [], False
    for instruction in pikepdf.parse_content_stream(source.make_stream(text)):
        operands, operator = instruction.operands, instruction.operator
        if str(operator) == "Tf":
            affected = str(operands[0]) in moved
        instructions.append(([_with_free_code(item) if affected else item for item in operands], operator))
    return pikepdf.unparse_content_stream(instructions)


def _with_free_code(item: pikepdf.Object) -> pikepdf.Object:
    if isinstance(item, pikepdf.Array):
        return pikepdf.Array([_with_free_code(part) for part in item])
    if isinstance(item, pikepdf.String):
        codes = re.findall(rb"..", bytes(item), re.DOTALL)
        return pikepdf.String(b"".join(_FREE_CODE.to_bytes(2) if code == b"\0\0" else code for code in codes))
    return item
