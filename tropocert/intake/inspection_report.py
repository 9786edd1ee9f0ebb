"""Gives `inspect` the report of problems that `run` would stop with."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.formats import at_hand
from tropocert.intake.catalogue import ROLES, Catalogue, read_sources
from tropocert.intake.inspection import inspect_files
from tropocert.intake.problem_report import report, unreadable
from tropocert.intake.problems import find_problems
from tropocert.runtime.workspace import open_workspace
from tropocert.study.argument import open_study, study_path
from tropocert.study.discovery import find_files
from tropocert.study.file_kinds import relative
from tropocert.study.settings.sources import Reference
from tropocert.study.study_file import StudyFile


@at_hand.keeping()
def inspect_and_report(
    paths: list[Path], role: str | None, lists: list[Path], settings: Mapping[str, object]
) -> Json:
    """With reading options there is no such run, and the report is of the unreadable files alone."""
    as_run = not (role or lists or any(settings.values()))
    study_file = None
    # First, so that sorting the files into a study finds its tables at hand.
    found = {} if as_run and study_path(paths) else inspect_files(paths, role, lists, settings)
    try:
        study_file = open_study(paths) if as_run else None
    except InputError:
        # Files that make no study, such as weather alone, can still be inspected.
        if paths == [study_path(paths)]:
            raise
    found = found if study_file or found else inspect_files(paths, role, lists, settings)
    text, told = "", set[str]()
    if study_file:
        with open_workspace(1, None, False) as workspace:
            catalogue = read_sources(study_file, workspace)
            problems = find_problems(study_file, catalogue, workspace)
        found = found or _of_study(study_file, catalogue, paths[0])
        found["problems"] += map(_entry, problems.unmatched)
        text = report(problems, study_file, catalogue) if problems else ""
        told = {file for file, _ in catalogue.broken()} | {error.file or "" for error in problems.unmatched}
    errors = [
        InputError(one["cause"], one["file"], one["line"], one["cure"])
        for one in found["problems"]
        if not (study_file and told & {one["file"], relative(Path(one["file"]), study_file.root)})
    ]
    return {**found, "report": "\n\n".join(filter(None, [unreadable(errors) if errors else "", text]))}


def _of_study(study_file: StudyFile, catalogue: Catalogue, given: Path) -> Json:
    """Each source with its own settings, and then what else a folder holds."""
    home = given if given.is_dir() else given.parent
    broken = {file for file, _ in catalogue.broken()}
    plain = (one for one in catalogue.sources if one.role == "stations" and not one.source.columns)
    lists = [
        home / name for one in plain for batch, _ in one.batches for name in batch.names if name not in broken
    ]
    parts = []
    for one in catalogue.sources:
        settings = one.source.model_dump(include=set(Reference.model_fields) - {"name", "paths"})
        if settings.get("orography"):
            settings["orography"] = home / settings["orography"]
        files = [home / name for batch, _ in one.batches for name in batch.names]
        role = ROLES.get(one.role, "delay")
        parts.append(inspect_files(files, role, lists if role == "delay" else [], settings))
    if given.is_dir():
        others = set(find_files(study_file.root, ["."], required=False)).difference(catalogue.names())
        parts.append(inspect_files([home / name for name in sorted(others)], None, [], {}))
    return {key: [entry for part in parts for entry in part[key]] for key in ("files", "problems")}


def _entry(error: InputError) -> Json:
    return {"file": error.file, "line": error.line, "cause": error.cause, "cure": error.cure}
