"""Starts a study from the data at hand."""

from __future__ import annotations

from pathlib import Path

from tropocert.api.running import PathLike, StudyOrData
from tropocert.errors import InputError


def init(data: StudyOrData, *, out: PathLike = "study.toml") -> dict[str, list[str]]:
    """Writes a commented study file for these files and folders, and never replaces one.

    Returns the patterns that it listed under each key of the study. "unrecognised" holds those that need a
    description, such as a table without a header; the file says what they lack.
    """
    from tropocert.study.argument import as_paths
    from tropocert.study.file_kinds import sort_files
    from tropocert.study.study_text import study_text, write_new

    path = Path(out)
    if path.exists():
        raise InputError("exists already", str(path), cure="Remove it, or name a new file with --out.")
    if not path.parent.is_dir():
        raise InputError("there is no such folder", str(path.parent))
    found = sort_files(path.parent.resolve(), as_paths(data))
    write_new(path, study_text(found, with_help=True))
    listed: dict[str, list[str]] = {}
    for kind, patterns in found.items():
        for key in ["unrecognised"] if kind.problem else kind.keys:
            listed.setdefault(key, []).extend(patterns)
    return listed
