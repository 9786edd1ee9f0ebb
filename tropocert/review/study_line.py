"""Where a study's decisions go, and the one line that names them in the study file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.review.user_file import SavedText, content
from tropocert.screening.decisions import parse_decisions
from tropocert.screening.stub import STUB_NAME
from tropocert.study.study_file import StudyFile, parse_study
from tropocert.study.study_text import toml_value

_USUAL = "decisions.csv"
_KEY = r"""\s*["']?(?i:screening)["']?\s*"""


def decisions_name(study_file: StudyFile) -> str:
    """Relative to the study. If that names none, a filled-in file beside it is taken, or a new one."""
    if named := study_file.study.screening.decisions:
        return named
    if not study_file.path:
        folder = next((path for path in study_file.data if path.is_dir()), None)
        if folder is None:
            cure = "Name their folder instead, or write a study with `tropocert init`."
            raise InputError("single data files have no place for decisions", cure=cure)
        return study_file.relative(str(folder.resolve() / _USUAL))
    root = study_file.root
    filled = (name for name in (_USUAL, "decisions.xlsx", STUB_NAME) if decisions_in(root / name))
    usual = chain([_USUAL], (f"decisions-{number}.csv" for number in count(2)))
    return next(chain(filled, (name for name in usual if decisions_in(root / name) is not None)))


def decisions_in(path: Path) -> int | None:
    """How many. None if the file is something else."""
    try:
        return len(parse_decisions(Document(path.name, content(path) or b"")))
    except InputError:
        return None


def setting_line(name: str) -> str:
    return f"decisions = {toml_value(name)}"


def naming_decisions(study: Document, name: str) -> bytes:
    """The study file with that setting added. It is read back, and nothing else may have changed."""
    before, text = parse_study(study), SavedText.of(study)
    meant = before.model_copy(update={"screening": before.screening.model_copy(update={"decisions": name})})
    for lines in _placings(text, setting_line(name)):
        for data in text.encodings(lines):
            with suppress(InputError):
                if parse_study(Document(study.name, data)).model_dump() == meant.model_dump():
                    return data
    cure = f"Add {setting_line(name)} under [screening] yourself."
    raise InputError("has no clear place for the line", study.name, cure=cure)


def _placings(text: SavedText, setting: str) -> Iterator[list[str]]:
    lines, end = text.ended(), text.newline
    for at, line in enumerate(lines):
        new = None
        if re.match(rf"\s*\[{_KEY}\]", line):
            new = [line, setting + end]
        elif inline := re.match(_KEY + r"=\s*\{", line):
            rest = line[inline.end() :]
            new = [f"{inline[0]} {setting}{'' if rest.lstrip().startswith('}') else ','} {rest.lstrip()}"]
        elif dotted := re.match(_KEY + r"\.", line):
            new = [dotted[0] + setting + end, line]
        if new:
            yield [*lines[:at], *new, *lines[at + 1 :]]
    yield [*lines, end, f"[screening]{end}", setting + end]
