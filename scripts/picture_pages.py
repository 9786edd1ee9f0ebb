"""Puts three pages of the real study's dossier side by side, for the README. Needs pdftoppm."""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parents[1]
_DOSSIER = ROOT / "reports/real/dossier.pdf"
#: Each is printed first on the page to show.
_MARKS = ("The bound to use", "where the bound for new sites is claimed", "Weather (ordinary)")


def page(number: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-r", "75", "-f", str(number), "-l", str(number), str(_DOSSIER)]
    return ImageOps.expand(Image.open(io.BytesIO(subprocess.check_output(command))), 1, "#c5ced8")


if __name__ == "__main__":
    texts = subprocess.check_output(["pdftotext", _DOSSIER, "-"], text=True).replace("’", "'").split("\f")
    pages = [page(next(n for n, text in enumerate(texts, 1) if mark in text)) for mark in _MARKS]
    width, height = pages[0].size
    picture = Image.new("RGB", (len(pages) * (width + 12) - 12, height), "white")
    for index, one in enumerate(pages):
        picture.paste(one, (index * (width + 12), 0))
    picture.save(ROOT / "docs/dossier.png", optimize=True)
