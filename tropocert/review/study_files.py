"""The study file and its decisions file, as they were on disk at one moment."""

from __future__ import annotations

import hashlib
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tropocert.arrays import Json
from tropocert.formats.base import Document
from tropocert.review.study_line import decisions_name, naming_decisions, setting_line
from tropocert.review.user_file import content
from tropocert.screening.decisions import Decision, parse_decisions
from tropocert.study.argument import open_study
from tropocert.study.study_file import StudyFile, load_study


@dataclass(frozen=True)
class StudyFiles:
    #: What the user named, and the flag that a run needs to give the same numbers.
    paths: Sequence[Path]
    set_aside_broken: bool
    #: It carries the decisions that apply, so that an analysis sees just these.
    study_file: StudyFile
    #: Empty if the file does not exist yet.
    document: Document
    exists: bool
    stored: tuple[Decision, ...]
    version: str

    @classmethod
    def open(cls, paths: Sequence[Path], set_aside_broken: bool) -> StudyFiles:
        return cls._of(paths, set_aside_broken, open_study(paths))

    @classmethod
    def _of(cls, paths: Sequence[Path], set_aside_broken: bool, study_file: StudyFile) -> StudyFiles:
        name = decisions_name(study_file)
        data = content(study_file.root / name)
        document = Document(name, data or b"")
        if study_file.study.screening.decisions or not study_file.path:
            study_file = replace(study_file, decisions=document)
        if set_aside_broken:
            study_file = study_file.setting_broken_aside()
        version = hashlib.sha256(repr((study_file.document.data, name, data)).encode()).hexdigest()[:16]
        return cls(
            paths,
            set_aside_broken,
            study_file,
            document,
            data is not None,
            parse_decisions(document),
            version,
        )

    def reread(self) -> StudyFiles:
        """Itself, if nothing has changed. Raises InputError if either file is now faulty."""
        study_file, path = self.study_file, self.study_file.path
        if path and content(path) != study_file.document.data:
            study_file = load_study(path)
        elif self.applied and content(self.path) == (self.document.data if self.exists else None):
            return self
        now = self._of(self.paths, self.set_aside_broken, study_file)
        return self if now.version == self.version else now

    @property
    def path(self) -> Path:
        return self.study_file.root / self.document.name

    @property
    def applied(self) -> bool:
        """Whether a run reads the decisions file. In a bare folder of data it is found by its name."""
        return self.study_file.decisions is not None

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return self.stored if self.applied else ()

    def naming_study(self) -> bytes:
        return naming_decisions(self.study_file.document, self.document.name)

    @property
    def command(self) -> str:
        flags = ["--set-aside-broken"] * self.set_aside_broken
        return shlex.join(["tropocert", "run", *map(str, self.paths), *flags])

    def warnings(self) -> Iterator[str]:
        if self.study_file.study.screening.decisions and not self.exists:
            yield (
                f"The study names {self.document.name}, which does not exist. The first decision makes it; "
                "until then a run stops there."
            )

    def plain(self) -> Json:
        offer = {"line": setting_line(self.document.name), "decisions": len(self.stored)}
        return {
            "version": self.version,
            "study": self.study_file.document.name if self.study_file.path else str(self.paths[0]),
            "file": self.document.name,
            "offer": None if self.applied else offer,
            "command": self.command,
        }
