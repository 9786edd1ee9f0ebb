"""Finds filled-in decisions that lie beside a study which does not name them, and so are not applied."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.screening.decisions import Decision, parse_decisions
from tropocert.screening.stub import STUB_NAME
from tropocert.study.study_file import StudyFile
from tropocert.text import counted

_TABLE = re.compile(r"(?i)[^.~].*\.(?:csv|tsv|txt|xlsx)")
_TELLING_NAME = re.compile(r"(?i)review|decision")
#: A folder of data may hold a million files. So many are opened, and so many folders looked into.
_MOST_OPENED = 200
_HEAD_BYTES, _MOST_BYTES = 2048, 20_000_000


def stray_decisions(study_file: StudyFile) -> Iterator[str]:
    """A warning for each such file. One that adds nothing to the named file gets none."""
    named = study_file.decisions_document()
    applied = set(map(_gist, parse_decisions(named))) if named else set()
    for path in _candidates(study_file.root):
        name = path.relative_to(study_file.root).as_posix()
        if found := _unapplied(path, name, applied):
            cure = (
                f"Copy its rows to {named.name}." if named else f'Add decisions = "{name}" under [screening].'
            )
            cure = (
                cure
                if study_file.path
                else "Write a study with `tropocert init`, and name it under [screening]."
            )
            yield f"{name} holds {found} that the study does not name, so none is applied. {cure}"


def _gist(decision: Decision) -> object:
    return decision.station, decision.start_s, decision.end_s, decision.action


def _candidates(root: Path) -> list[Path]:
    """Tables that are named or headed like decisions, and the stub in any output folder below."""
    with suppress(OSError):
        entries = sorted(os.scandir(root), key=lambda entry: entry.name)
        tables = [Path(entry) for entry in entries if _TABLE.fullmatch(entry.name)]
        stubs = (
            Path(entry, STUB_NAME) for entry in islice(filter(os.DirEntry.is_dir, entries), _MOST_OPENED)
        )
        found = [path for path in tables if _TELLING_NAME.search(path.name)]
        return [*dict.fromkeys([*found, *filter(_is_headed, tables[:_MOST_OPENED])]), *stubs]
    return []


def _is_headed(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES).lower()
            return b"decision" in head and b"reason" in head
    return False


def _unapplied(path: Path, name: str, applied: set[object]) -> str:
    """How many decisions, in words; empty if there is none."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            return ""
        count = len(set(map(_gist, parse_decisions(Document(name, path.read_bytes())))) - applied)
    except OSError:
        return ""
    except InputError as error:
        return "decisions" if error.line else ""  # a slip in a row: it has been filled in
    return counted(count, "decision") if count else ""
