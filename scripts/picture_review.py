"""Takes the walk-through's picture of the review page, on the simulated example. Needs Chromium."""

from __future__ import annotations

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Page, sync_playwright

from tropocert.example.writer import write_example
from tropocert.review.server import listening, serving
from tropocert.review.session import Session
from tropocert.review.study_files import StudyFiles
from tropocert.runtime.workspace import open_workspace

ROOT = Path(__file__).resolve().parents[1]
#: Without these Chromium calls its maker at every start.
_OFFLINE = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_COLOURS = 96


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def laptop_page(chromium: str | None) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", *_OFFLINE])
        page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        page.set_default_timeout(120_000)
        yield page


def _screenshot(folder: Path) -> bytes:
    write_example(folder)
    with (
        open_workspace(cache=False) as workspace,
        listening(0) as listener,
        laptop_page(find_chromium()) as page,
    ):
        session = Session(StudyFiles.open([folder / "delays"], False), workspace)
        with serving(session, listener) as address:
            page.goto(address)
            page.wait_for_selector("#compared b")
            return page.screenshot()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        picture = Image.open(io.BytesIO(_screenshot(Path(scratch, "example")))).convert("RGB")
    picture = ImageOps.expand(picture, 1, "#c5ced8").quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    picture.save(ROOT / "docs/review.png", optimize=True)
