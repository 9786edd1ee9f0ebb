"""Starts a study from the data at hand."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from tropocert.api.running import PathLike, StudyOrData
from tropocert.errors import InputError


def init(
    data: StudyOrData,
    *,
    out: PathLike = "study.toml",
    jobs: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> dict[str, list[str]]:
    """Writes a commented study file for these files and folders, and never replaces one.

    Returns the patterns that it listed under each key of the study. "unrecognised" holds those that need a
    description, such as a table without a header; the file says what they lack. If stations have no position,
    "without_position" names them, and "station_list" the file beside the study that is to be filled in.
    "warnings", if present, holds what else a run would stop at or warn of.
    """
    from tropocert.intake.draft import draft_study
    from tropocert.runtime.workspace import open_workspace
    from tropocert.study.argument import as_paths
    from tropocert.study.study_text import write_new

    path = Path(out)
    if path.exists():
        raise InputError("exists already", str(path), cure="Remove it, or name a new file with --out.")
    if not path.parent.is_dir():
        raise InputError("there is no such folder", str(path.parent))
    with open_workspace(jobs, None, True, progress) as workspace:
        draft = draft_study(path.parent, as_paths(data), workspace)
    write_new(path, draft.text)
    listed: dict[str, list[str]] = {}
    for kind, patterns in draft.found.items():
        for key in ["unrecognised"] if kind.problem else kind.keys:
            listed.setdefault(key.removeprefix("screening."), []).extend(patterns)
    if draft.station_list:
        write_new(*draft.station_list)
        listed |= {"without_position": draft.unplaced, "station_list": [str(draft.station_list[0])]}
    return listed | ({"warnings": draft.warnings} if draft.warnings else {})
