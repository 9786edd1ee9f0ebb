"""Runs a study, whole or one stage at a time, and renders its dossier."""

from __future__ import annotations

import dataclasses
import json
import os
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

from tropocert.api import readable
from tropocert.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from tropocert.results.document import Results

#: The last so many stages leave the workers idle most of the time.
_SERIAL_STAGES = 4

PathLike: TypeAlias = str | os.PathLike[str]
#: A study file, or data files and folders.
StudyOrData: TypeAlias = PathLike | Sequence[PathLike]


class Options(TypedDict, total=False):
    """How a study is run. Only `set_aside_broken` can change a result."""

    #: Local worker processes. By default one a core, up to eight.
    jobs: int | None
    #: The address of a Dask scheduler to use instead.
    scheduler: str | None
    #: A folder, True for the user's own cache (the default), or False for none.
    cache: PathLike | bool
    #: Called with (step, done, total).
    progress: Callable[[str, int, int], None] | None
    #: As on_broken = "set_aside" in the study file.
    set_aside_broken: bool


def run(
    study: StudyOrData = (),
    *,
    out: PathLike = "dossier",
    stages: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Results:
    """Analyses a study, writes its output folder with the dossier, and returns the content of results.json.

    Without a study it runs the built-in simulated example, whose files it leaves in `out`/example.
    A failed check is a result (see "verdict") and raises nothing.
    """
    from tropocert.report.render import require_pango

    require_pango()
    return _execute(study, stages, Path(out), True, options)


def analyse(
    study: StudyOrData,
    *,
    stages: Iterable[str] | None = None,
    out: PathLike | None = None,
    **options: Unpack[Options],
) -> Results:
    """As `run` without the dossier. Given `out`, it stores the results there for `report` to render."""
    return _execute(study, stages, None if out is None else Path(out), False, options)


def report(
    folder: PathLike,
    *,
    templates: PathLike | None = None,
    jobs: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Path:
    """Renders an output folder's stored results again, computing nothing. Returns the PDF's path."""
    from tropocert.output.folder import publishing
    from tropocert.report.render import render
    from tropocert.runtime.executors import open_helper

    folder = Path(folder)
    names = _stored_files(folder)
    with publishing(folder, keep_old=True) as draft, open_helper(jobs) as helper:
        for name in names:
            (draft / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(folder / name, draft / name)
        render(
            draft, templates=None if templates is None else Path(templates), helper=helper, progress=progress
        )
    return folder / "dossier.pdf"


def recompute(files: Mapping[str, bytes], root: Path, folder: Path, jobs: int | None = None) -> None:
    """Stores in `folder` what a dossier's attached study gives on the data in `root`, with no cache."""
    from tropocert.formats.base import Document
    from tropocert.output import manifest
    from tropocert.pipeline import pipeline
    from tropocert.runtime.workspace import open_workspace
    from tropocert.stages.registry import with_needs
    from tropocert.study.study_file import StudyFile, parse_study

    try:
        recorded = json.loads(files["manifest.json"])
        stages = with_needs(json.loads(files["results.json"])["stages"])
        document = Document(str(recorded["study"]["file"]), files[manifest.STUDY_COPY])
        study_file = StudyFile(parse_study(document), root, document)
        if study_file.study.screening.decisions:
            name = str(recorded["decisions"]["file"])
            decisions = Document(name, files[manifest.decisions_copy(name)])
            study_file = dataclasses.replace(study_file, decisions=decisions)
        if recorded["settings"]["inputs"]["on_broken"] == "set_aside":
            study_file = study_file.setting_broken_aside()
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"the dossier's attachments are incomplete or damaged ({error})") from None
    with open_workspace(jobs, None, False) as workspace:
        manifest.store(folder, *pipeline.analyse(study_file, stages, workspace))


def _execute(
    study: StudyOrData,
    stages: Iterable[str] | None,
    out: Path | None,
    with_dossier: bool,
    options: Options,
) -> Results:
    from tropocert.output.folder import publishing
    from tropocert.runtime.executors import open_helper
    from tropocert.runtime.workspace import open_workspace
    from tropocert.stages.registry import STAGES, with_needs
    from tropocert.study.argument import open_study

    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    wanted = with_needs(STAGES if stages is None else stages)
    study_file = open_study(study, out) if study or not out else None
    with ExitStack() as stack:
        draft = out and stack.enter_context(publishing(out, study_file.own_files() if study_file else ()))
        helper = stack.enter_context(open_helper(options.get("jobs"))) if with_dossier else None
        where = options.get("jobs"), options.get("scheduler"), options.get("cache", True)
        # The workers load their modules while this process loads its own.
        preload = [] if study_file else [f"tropocert.stages.{name}.combine" for name in wanted]
        workers = stack.enter_context(ExitStack())
        workspace = workers.enter_context(
            open_workspace(*where, _warming(helper, options.get("progress")), preload)
        )
        from tropocert.output import manifest
        from tropocert.pipeline import pipeline

        if study_file is None:
            from tropocert.example.writer import write_example

            assert draft
            study_file = open_study(write_example(draft / "example", workspace.map))
        if options.get("set_aside_broken"):
            study_file = study_file.setting_broken_aside()
        found, results = pipeline.analyse(study_file, wanted, workspace)
        if draft:
            manifest.store(draft, found, results)
            _write_stub(draft, results.document)
            if with_dossier:
                from tropocert.report.render import render

                own = study_file.study.report.templates
                templates = study_file.root / own if own else None
                told = options.get("progress")
                render(draft, templates=templates, helper=helper, progress=told, meanwhile=workers.close)
    return readable.results(results.document)


def _write_stub(folder: Path, document: Results) -> None:
    if document["screening"]["open_reviews"]:
        from tropocert.screening.stub import STUB_NAME, decisions_stub

        (folder / STUB_NAME).write_text(decisions_stub(document["screening"]["episodes"]), "utf-8")


def _warming(
    helper: Executor | None, progress: Callable[[str, int, int], None] | None
) -> Callable[[str, int, int], None]:
    """Also readies the process that draws, once the workers are done and leave a core free."""

    def told(step: str, done: int, total: int) -> None:
        if helper and step == "Combining stations" and done == max(total - _SERIAL_STAGES, 0):
            from tropocert.report.render import prepare

            helper.submit(prepare)
        if progress:
            progress(step, done, total)

    return told


def _stored_files(folder: Path) -> list[str]:
    """Those that the manifest lists, if they are as the run left them."""
    from tropocert.evidence.attachments import INPUT_LIST, MANIFEST
    from tropocert.evidence.dossier import read_dossier
    from tropocert.output.folder import sha256_of

    if not folder.is_dir():
        raise InputError("is not a folder", str(folder), cure="Give a folder that 'tropocert run' wrote.")
    outputs = read_dossier(folder).manifest["outputs"]
    for name, digest in outputs.items():
        path = folder / name
        if not (path.is_file() and path.resolve() == folder.resolve() / name and sha256_of(path) == digest):
            cause = "is missing, or has changed since the manifest was written"
            raise InputError(cause, str(path), cure="Run the study again.")
    return [*outputs, MANIFEST, *([INPUT_LIST] if (folder / INPUT_LIST).is_file() else [])]
