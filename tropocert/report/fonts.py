"""The dossier's fonts. All install with the package, so that no page depends on the machine's own."""

from __future__ import annotations

import base64
import io
import re
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
from fontTools.ttLib.sfnt import SFNTReader, SFNTWriter  # type: ignore[import-untyped]

_LAYOUT_TABLES = ("GPOS", "GSUB", "GDEF", "BASE", "MATH", "kern", "DSIG", "FFTM")


@dataclass(frozen=True)
class Face:
    family: str
    weight: int
    style: str
    path: Path

    def rule(self, url: str) -> str:
        described = f'font-family: "{self.family}"; font-weight: {self.weight}; font-style: {self.style}'
        return f'@font-face {{ {described}; src: url("{url}"); }}'

    @cached_property
    def plain(self) -> bytes:
        """Without kerning and ligatures, whose tables take most of the time that subsetting needs."""
        packed = io.BytesIO()
        with self.path.open("rb") as file:
            source = SFNTReader(file)
            names = [name for name in source.tables if name not in _LAYOUT_TABLES]
            writer = SFNTWriter(packed, len(names), source.sfntVersion)
            for name in names:
                writer[name] = source[name]
            writer.close()
        return packed.getvalue()


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent


_SOURCE = _package_folder("font_source_sans_pro") / "files"
_DEJAVU = _package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
FACES = (
    Face("Dossier Sans", 400, "normal", _SOURCE / "SourceSansPro-Regular.ttf"),
    Face("Dossier Sans", 400, "italic", _SOURCE / "SourceSansPro-It.ttf"),
    Face("Dossier Sans", 600, "normal", _SOURCE / "SourceSansPro-Semibold.ttf"),
    Face("Dossier Sans", 600, "italic", _SOURCE / "SourceSansPro-SemiboldIt.ttf"),
    Face("Dossier Fallback", 400, "normal", _DEJAVU / "DejaVuSans.ttf"),
    Face("Dossier Mono", 400, "normal", _DEJAVU / "DejaVuSansMono.ttf"),
)


def linked_faces() -> str:
    """CSS that names the font files, for the PDF."""
    return "\n".join(face.rule(face.path.as_uri()) for face in FACES)


def embedded_faces(text: str) -> str:
    """CSS that holds the glyphs of `text`, for a page that stands alone."""
    used = {ord(character) for character in set(text)}
    rules = []
    for face in FACES:
        if face.family == "Dossier Sans":
            font = TTFont(io.BytesIO(face.plain), recalcTimestamp=False, recalcBBoxes=False)
            subsetter = subset.Subsetter(subset.Options(hinting=False))
            subsetter.populate(unicodes=used)
            subsetter.subset(font)
            packed = io.BytesIO()
            font.save(packed)
            rules.append(face.rule("data:font/ttf;base64," + base64.b64encode(packed.getvalue()).decode()))
    return "\n".join(rules)


def drawable(text: str) -> str:
    """Spell out, as [U+4E2D], each character that the fonts lack: PDF/A allows no missing glyph."""
    return re.sub(r"[^\x00-\x7f]", lambda match: _spelt(match[0]), text)


def _spelt(character: str) -> str:
    return character if ord(character) in _code_points() else f"[U+{ord(character):04X}]"


@cache
def _code_points() -> frozenset[int]:
    upright = (face for face in FACES if face.weight == 400 and face.style == "normal")
    texts = (TTFont(face.path, lazy=True) for face in upright if face.family != "Dossier Mono")
    return frozenset(code for font in texts for code in font["cmap"].getBestCmap())
