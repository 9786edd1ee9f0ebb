"""Opens what the user names: a study file, a folder that holds one, or bare data."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.study.study_file import StudyFile, load_study, parse_study

if TYPE_CHECKING:
    from tropocert.study.file_kinds import Kind

STUDY_NAME = "study.toml"


def as_paths(given: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]) -> list[Path]:
    names = [given] if isinstance(given, str | os.PathLike) else given
    if not names or "" in names:
        raise InputError(
            "no study file or data is named", cure="Name a study file, or data files and folders."
        )
    return [Path(name) for name in names]


def study_path(paths: list[Path]) -> Path | None:
    """None if they are bare data."""
    studies = [path for path in paths if path.suffix.lower() == ".toml"]
    if studies and len(paths) > 1:
        cure = "Name the study file alone, and list the data in it."
        raise InputError("a study file cannot be combined with other paths", str(studies[0]), cure=cure)
    if studies:
        return studies[0]
    return paths[0] / STUDY_NAME if len(paths) == 1 and (paths[0] / STUDY_NAME).is_file() else None


def open_study(
    given: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], out: Path | None = None
) -> StudyFile:
    paths = as_paths(given)
    if path := study_path(paths):
        return load_study(path)
    if out and any(path.resolve() == out.resolve() for path in paths):
        raise InputError(
            "holds the data, so it cannot hold the output", str(out), cure="Name another with --out."
        )
    return _study_of_data(paths)


def _study_of_data(paths: list[Path]) -> StudyFile:
    """Its paths start from the folder that holds all the data, which is then the one to give `verify`."""
    from tropocert.study.file_kinds import DECISIONS, common_folder, sort_files, with_reference

    root = common_folder(paths)
    found = with_reference(sort_files(root, paths))
    if not found:
        raise InputError("holds no data file", str(paths[0]))
    if not any(kind.holds_delays for kind in found):
        formats = ", ".join(sorted({kind.format for kind in found} - {""}))
        cure = "Name the delay files too. `tropocert inspect` says how each file is read."
        raise InputError(f"no file holds zenith delays (found: {formats})", str(paths[0]), cure=cure)
    if len(decisions := found.get(DECISIONS, [])) > 1:
        cause = f"these decisions and {root / decisions[1]} cannot both be used"
        raise InputError(cause, str(root / decisions[0]), cure="Join them in one file.")
    return study_of_kinds(found, root, paths)


def study_of_kinds(found: Mapping[Kind, list[str]], root: Path, paths: list[Path]) -> StudyFile:
    from tropocert.study.study_text import study_text

    document = Document(STUDY_NAME, study_text(found, with_help=False).encode())
    return StudyFile(parse_study(document), root, document, data=tuple(paths))
