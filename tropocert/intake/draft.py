"""Drafts a study for the data at hand, and finds what its owner has yet to confirm or fill in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tropocert.intake.catalogue import read_sources
from tropocert.intake.cures import LIST_NAME
from tropocert.intake.problem_report import by_cause
from tropocert.intake.problems import Problems, find_problems, is_ambiguous
from tropocert.intake.station_list import HEADER, UNITS, rows_to_fill, unused_path
from tropocert.runtime.workspace import Workspace
from tropocert.study.argument import study_of_kinds
from tropocert.study.file_kinds import DAILY, Kind, relative, sort_files, with_reference
from tropocert.study.study_text import study_text

_LIST = Kind(("stations",), "positions to fill in")
#: Their files always state the position, and can be too many to read for a draft.
_PLACED = ("ngl", "igra")


@dataclass
class Draft:
    found: dict[Kind, list[str]]
    notes: dict[Kind, list[str]] = field(default_factory=dict)
    #: The stations without a position, and the path and text of the list that is to place them.
    unplaced: list[str] = field(default_factory=list)
    station_list: tuple[Path, str] | None = None
    #: What else a run would stop at or warn of.
    warnings: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return study_text(self.found, True, self.notes)


def draft_study(folder: Path, paths: list[Path], workspace: Workspace) -> Draft:
    """For a study file in `folder`."""
    root = folder.resolve()
    draft = Draft(with_reference(sort_files(root, paths)))
    if not any(kind.holds_delays for kind in draft.found):
        draft.warnings.append("No file holds zenith delays. Name yours in a [[reference]] table.")
    tried = {
        kind: patterns
        for kind, patterns in draft.found.items()
        if {"reference", "stations"} & set(kind.keys) and kind.format != DAILY and kind.archive not in _PLACED
    }
    # What is not recognised at all has its comment already.
    tried = {
        kind: patterns for kind, patterns in tried.items() if "no header" in kind.problem or not kind.problem
    }
    references = [kind for kind in sorted(tried) if "reference" in kind.keys]
    if not references:
        return draft
    study_file = study_of_kinds(dict(sorted(tried.items())), root, paths)
    catalogue = read_sources(study_file, workspace, ("stations", "reference"))
    problems = find_problems(study_file, catalogue, workspace)
    owners = [files for files in catalogue.sources if files.role == "reference"]
    for kind, owner in zip(references, owners, strict=True):
        for group in [one for one in problems.headerless if one.owner is owner][:1]:
            draft.notes[kind] = [f"{group.names[0]} starts:", *(f"  {row}" for row in group.proposal.rows)]
    draft.warnings += [*_others(problems), *problems.placed_by_code]
    if problems.to_list:
        path = unused_path(folder, LIST_NAME)
        rows = rows_to_fill(problems.to_list, study_file)
        draft.unplaced, draft.station_list = problems.to_list, (path, "\n".join([HEADER, *rows, ""]))
        draft.found[_LIST] = [relative(path, root)]
        draft.notes[_LIST] = [f"TO FILL IN: {path.name} lacks {', '.join(problems.to_list)}. Give {UNITS}."]
    for kind in [kind for kind in draft.found if kind.keys == ("stations",) and kind.archive][:1]:
        draft.notes[kind] = [f"TO CONFIRM: {warning}" for warning in problems.placed_by_code]
    return draft


def _others(problems: Problems) -> Iterator[str]:
    yield from by_cause(problems.unreadable)
    yield from (str(problem) for problem in problems.unplaced if is_ambiguous(problem))
    yield from map(str, problems.implausible)
