"""The steps that mend a study's problems. Each must work as it is typed, from the current folder."""

from __future__ import annotations

import os
import posixpath
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats.decoding import decode
from tropocert.intake.catalogue import Catalogue, SourceFiles
from tropocert.intake.problems import Headerless, Problems
from tropocert.intake.station_list import HEADER, UNITS, rows_to_fill, unused_path
from tropocert.study.additions import how_to_add, is_in_tables
from tropocert.study.argument import STUDY_NAME
from tropocert.study.discovery import find_files
from tropocert.study.file_kinds import kind_of, relative
from tropocert.study.patterns import patterns_of
from tropocert.study.settings.sources import Reference
from tropocert.study.study_file import StudyFile, load_study
from tropocert.study.study_text import toml_value

LIST_NAME = "stations.csv"
#: How a reader's cure names a setting of the study file.
_SETTING = re.compile(rf"`(?:{'|'.join(Reference.model_fields)})`|\[inputs\]|\[grids\]|study file")
_BY_POSITION = "with the numbers of the columns, from 1, that hold the time and the delay"
_OR_NOT = "If they are no delays, remove that table."


def steps(problems: Problems, study_file: StudyFile, catalogue: Catalogue) -> Iterator[str]:
    others = [problem for _, problem in problems.unreadable] + list(map(str, problems.implausible))
    names_setting = any(_SETTING.search(problem) for problem in others)
    if study_file.path:
        yield from _in_study(problems, study_file, catalogue)
    elif (problems.headerless or names_setting or problems.to_list) and _has_study_here(
        study_file, catalogue
    ):
        yield f"{STUDY_NAME} here describes these files, and was not used. Give it in place of the data."
        return
    elif problems.headerless or names_setting:
        yield from _with_init(problems, study_file, names_setting)
        return
    elif problems.to_list:
        yield _list_beside_data(problems, study_file, catalogue)
    if others and (problems.headerless or problems.to_list):
        yield "Mend or remove the other inputs, as said above."


def _has_study_here(study_file: StudyFile, catalogue: Catalogue) -> bool:
    """As when `init` has been run, and the user goes on naming the data."""
    with suppress(InputError):
        other = load_study(Path(STUDY_NAME))
        paths = [path for source in other.study.reference for path in source.paths]
        theirs = {
            os.path.normpath(other.root / name) for name in find_files(other.root, paths, required=False)
        }
        return all(
            os.path.normpath(study_file.root / name) in theirs for name in catalogue.names(["reference"])
        )
    return False


def _with_init(problems: Problems, study_file: StudyFile, names_setting: bool) -> Iterator[str]:
    """A folder's own study.toml is what a command takes when it is given the folder."""
    data = study_file.data
    inside = len(data) == 1 and data[0].is_dir() and not (data[0] / STUDY_NAME).exists()
    inside = inside and os.access(data[0], os.W_OK)
    study = data[0] / STUDY_NAME if inside else unused_path(Path(), STUDY_NAME)
    command = shlex.join(["tropocert", "init", *map(str, data), "--out", str(study)])
    yield f"Settings belong in a study file. Write one:\n    {command}"
    suggested = (group.proposal for group in problems.headerless if group.proposal.columns)
    yield from dict.fromkeys(_confirm(proposal.setting, study) for proposal in suggested)
    if not all(group.proposal.columns for group in problems.headerless):
        yield f"In {study}, under 'Not recognised', set `columns` {_BY_POSITION}. {_OR_NOT}"
    if problems.to_list:
        where = unused_path(study.parent, LIST_NAME)
        yield f"Fill in the positions in {where}, which that command writes too: {UNITS}."
    if problems.unreadable or problems.implausible:
        yield f"Mend the other inputs as said above{f', with any setting in {study}' * names_setting}."
    yield f"Then {'run the same command again' if inside else f'give {study} in place of the data'}."


def _confirm(setting: str, study: Path | None) -> str:
    return f"If the suggested columns are right, remove the # before `{setting}` in {study}."


def _list_beside_data(problems: Problems, study_file: StudyFile, catalogue: Catalogue) -> str:
    if own := _own_list(study_file, catalogue):
        return _fill_in(own, problems, study_file)
    folder = next((path for path in study_file.data if path.is_dir() and os.access(path, os.W_OK)), None)
    path = unused_path(folder or Path(), LIST_NAME)
    return _save(path, problems, study_file, "" if folder else ", and name it after the data in the command")


def _in_study(problems: Problems, study_file: StudyFile, catalogue: Catalogue) -> Iterator[str]:
    for owner in catalogue.sources:
        if groups := [group for group in problems.headerless if group.owner is owner]:
            yield from _set_columns(owner, groups, study_file)
    if not problems.to_list:
        return
    if own := _own_list(study_file, catalogue):
        yield _fill_in(own, problems, study_file)
        return
    assert study_file.path
    path = _unread_list(study_file, catalogue)
    if path:
        yield f"The study does not read the station list {path}. Make sure that it has these stations."
    else:
        yield _save(path := unused_path(study_file.path.parent, LIST_NAME), problems, study_file, "")
    yield "\n".join(how_to_add(study_file, "stations", {"paths": [relative(path, study_file.root)]}))


def _set_columns(owner: SourceFiles, groups: list[Headerless], study_file: StudyFile) -> Iterator[str]:
    """`columns` holds for all the files of a source, so tables that share one with others need their own."""
    where = f"the `{owner.role}` with paths = {toml_value(owner.source.paths)} in {study_file.path}"
    kinds = {name: -1 for batch, _ in owner.batches for name in batch.names}
    kinds |= {file: index for index, group in enumerate(groups) for file in group.files}
    if set(kinds.values()) == {0} and is_in_tables(study_file, owner.role):
        proposal = groups[0].proposal
        if not proposal.columns:
            yield f"In {where}, set columns = {{ time = N, ztd = N }} {_BY_POSITION}. {_OR_NOT}"
        elif f"# {proposal.setting}" in decode(study_file.document):
            yield _confirm(proposal.setting, study_file.path)
        else:
            yield f"If the suggested columns are right, add to {where}:\n    {proposal.setting}"
        return
    top = posixpath.commonpath([posixpath.dirname(name) for name in kinds]) or "."
    strangers = dict.fromkeys(find_files(study_file.root, [top], required=False), -2)
    patterns = patterns_of(top, strangers | kinds, lambda name, kind: 0 if kind > -2 else None)
    if -1 in patterns:
        yield f"In {where}, change those paths to:\n    {toml_value(patterns[-1])}"
    else:
        yield f"Remove the entry for {where}."
    kept = owner.source.model_dump(exclude_defaults=True, exclude={"paths", "columns"})
    for index, group in enumerate(groups):
        columns = group.proposal.columns or {"time": 1, "ztd": 2}
        sentence, *text = how_to_add(
            study_file, owner.role, {**kept, "paths": patterns[index], "columns": columns}
        )
        doubt = "if the suggested columns are right" if group.proposal.columns else _BY_POSITION
        yield "\n".join([f"{sentence.removesuffix(':')}, {doubt}:", *text])


def _own_list(study_file: StudyFile, catalogue: Catalogue) -> Path | None:
    """A list of the study's that takes rows like ours."""
    for batch, _ in catalogue.receipts("stations"):
        for name in batch.names:
            with suppress(OSError), (study_file.root / name).open("rb") as file:
                if file.readline(100).strip() == HEADER.encode() and not batch.options.height_kind:
                    return as_typed(study_file.root / name)
    return None


def _unread_list(study_file: StudyFile, catalogue: Catalogue) -> Path | None:
    """One that was put beside the study or its delays in the hope that it would be found."""
    root = study_file.root
    listed = {name for batch, _ in catalogue.receipts("stations") for name in batch.names}
    folders = {posixpath.dirname(batch.names[0]) for batch, _ in catalogue.receipts("reference")}
    for folder in sorted({"", *folders}):
        with suppress(InputError):
            for name in find_files(root, [posixpath.join(folder, "[Ss]tation*.*")], required=False):
                if name not in listed and kind_of(root, name).keys == ("stations",):
                    return as_typed(root / name)
    return None


def _fill_in(path: Path, problems: Problems, study_file: StudyFile) -> str:
    rows = rows_to_fill(problems.to_list, study_file)
    return "\n    ".join([f"Give {path} these rows, filled in with {UNITS}:", *rows])


def _save(path: Path, problems: Problems, study_file: StudyFile, also: str) -> str:
    rows = rows_to_fill(problems.to_list, study_file)
    return "\n    ".join([f"Fill this in with {UNITS}. Save it as {path}{also}:", HEADER, *rows])


def as_typed(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
