"""The command that opens the review page."""

from __future__ import annotations

import sys
import threading
import time
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from tropocert.cli import console, options
from tropocert.cli.options import Cache, Jobs, NoCache, SetAsideBroken, StudyOrData
from tropocert.text import counted

if TYPE_CHECKING:
    from tropocert.arrays import Json


def review(
    study: StudyOrData,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="By default a free one.", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    set_aside_broken: SetAsideBroken = False,
    jobs: Jobs = None,
    cache: Cache = None,
    no_cache: NoCache = False,
) -> None:
    """Judge the doubtful episodes by looking at them, on a local page."""
    import webbrowser

    from tropocert.review.server import listening, serving
    from tropocert.review.session import Session
    from tropocert.review.study_files import StudyFiles
    from tropocert.runtime.workspace import open_workspace

    with ExitStack() as stack:
        listener = stack.enter_context(listening(port))
        files = StudyFiles.open(study, set_aside_broken)
        with options.running(jobs, None, cache, no_cache, set_aside_broken) as how:
            workspace = stack.enter_context(open_workspace(jobs, None, how["cache"], how["progress"]))
            session = Session(files, workspace)
        address = stack.enter_context(serving(session, listener))
        with suppress(KeyboardInterrupt):
            console.say(f"Review at {address}")
            console.say(f"Each decision is saved at once to {files.path}. Ctrl-C ends the review.")
            sys.stdout.flush()
            if not no_browser:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(60)
        console.say(f"\n{_closing(session.state())}")


def _closing(state: Json) -> str:
    if state["status"] == "final":
        return f"The study is final. Next: {state['command']}"
    if state["status"] == "draft":
        left = counted(sum(bool(one.get("matters")) for one in state["items"]), "episode")
        return f"Every decision is saved. The study is still a draft, with {left} to decide."
    return state["error"] or f"Every decision is saved. To see whether the study is final: {state['command']}"
