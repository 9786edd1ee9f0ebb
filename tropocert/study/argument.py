"""Opens what the user names: a study file, a folder that holds one, or bare data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.study.study_file import StudyFile, load_study, parse_study

STUDY_NAME = "study.toml"


def as_paths(given: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]) -> list[Path]:
    names = [given] if isinstance(given, str | os.PathLike) else given
    if not names or "" in names:
        raise InputError(
            "no study file or data is named", cure="Name a study file, or data files and folders."
        )
    return [Path(name) for name in names]


def open_study(
    given: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], out: Path | None = None
) -> StudyFile:
    paths = as_paths(given)
    studies = [path for path in paths if path.suffix.lower() == ".toml"]
    if studies and len(paths) > 1:
        cure = "Name the study file alone, and list the data in it."
        raise InputError("a study file cannot be combined with other paths", str(studies[0]), cure=cure)
    if studies:
        return load_study(studies[0])
    if len(paths) == 1 and (paths[0] / STUDY_NAME).is_file():
        return load_study(paths[0] / STUDY_NAME)
    if out and any(path.resolve() == out.resolve() for path in paths):
        raise InputError(
            "holds the data, so it cannot hold the output", str(out), cure="Name another with --out."
        )
    return _study_of_data(paths)


def _study_of_data(paths: list[Path]) -> StudyFile:
    """Its paths start from the folder that holds all the data, which is then the one to give `verify`."""
    from tropocert.study.file_kinds import common_folder, sort_files
    from tropocert.study.study_text import study_text

    root = common_folder(paths)
    document = Document(STUDY_NAME, study_text(sort_files(root, paths), with_help=False).encode())
    return StudyFile(parse_study(document), root, document)
