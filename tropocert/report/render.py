"""Turns an output folder's stored results into dossier.pdf, dossier.html and figures/*.svg."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import io
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tropocert.errors import InputError
from tropocert.evidence.attachments import MANIFEST, attached_names
from tropocert.report.stored import Stored

Progress = Callable[[str, int, int], None]
_STEP = "Rendering the dossier"
#: In a helper process, the web page that is half done.
_under_way: list[Iterator[Any]] = []
_left_garbage = threading.Event()


def require_pango() -> None:
    """Fails before the analysis, rather than after it, on a machine that cannot lay out text."""
    # WeasyPrint is slow to load, which `render` can hide. So it is asked only if there is a doubt.
    if (package := find_spec("weasyprint")) and package.submodule_search_locations:
        with contextlib.suppress(OSError):
            ctypes.CDLL("libpangoft2-1.0.so.0")
            return
    _load_weasyprint()


def _load_weasyprint() -> None:
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError as error:
        cure = (
            "Install it with 'apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' (Debian, "
            "Ubuntu), 'dnf install pango' (Fedora) or 'brew install pango' (macOS)."
        )
        raise InputError("writing the PDF needs the Pango library, which was not found", cure=cure) from error


def render(
    folder: Path,
    *,
    templates: Path | None = None,
    helper: Executor | None = None,
    progress: Progress | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> None:
    """Files in `templates` override the package's. A `helper` process draws while this one lays out pages.

    `meanwhile` is called while this process would only wait for the text.
    """
    tell = progress or (lambda step, done, total: None)
    tell(_STEP, 0, 3)
    results: Iterator[Any]
    with _uncollected():
        if helper:
            calls = [helper.submit(half, folder, templates) for half in (_begin, _finish)]
            results = (call.result() for call in calls)
        else:
            results = _in_this_process(folder, templates)
        _load_weasyprint()
        meanwhile()
        from tropocert.report.pdf import lay_out, write_pdf

        manuscript = next(results)
        attachments = _attachments(Stored(folder))
        tell(_STEP, 1, 3)
        layout = lay_out(manuscript, attachments[MANIFEST])
        sheet = next(results)
        tell(_STEP, 2, 3)
        write_pdf(folder / "dossier.pdf", layout, sheet, attachments, manuscript.overrides)
    tell(_STEP, 3, 3)


def prepare() -> None:
    """Loads matplotlib, the fonts and the templates, in a helper process that has nothing to draw yet."""
    from tropocert.report.web_page import warm_up

    warm_up()


def _web_page(folder: Path, templates: Path | None) -> Iterator[Any]:
    from tropocert.report.web_page import write_web_page

    return write_web_page(folder, templates)


def _in_this_process(folder: Path, templates: Path | None) -> Iterator[Any]:
    """Both halves at once, so that matplotlib's settings are not held during the layout."""
    yield from list(_web_page(folder, templates))


def _begin(folder: Path, templates: Path | None) -> Any:
    gc.disable()  # this process ends with the run
    _under_way[:] = [_web_page(folder, templates)]
    return next(_under_way[0])


def _finish(folder: Path, templates: Path | None) -> Any:
    if not _under_way:  # loky replaces a process whose memory has grown much
        _begin(folder, templates)
    [sheet] = _under_way.pop()
    return sheet


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """A dossier is millions of small objects that stay in use, which the collector would keep searching.

    Afterwards they are filed as old, to go at the next full collection: a command ends before that.
    """
    enabled = gc.isenabled()
    if _left_garbage.is_set():
        gc.collect()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()
        _left_garbage.set()
        if enabled:
            gc.enable()


def _attachments(stored: Stored) -> dict[str, bytes]:
    try:
        return {
            name: (stored.folder / name).read_bytes()
            for name in attached_names(stored.folder, stored.manifest)
        }
    except OSError as error:
        cause = f"is listed in the manifest but cannot be read ({error.strerror})"
        raise InputError(cause, error.filename, cure="Run the study again.") from error
