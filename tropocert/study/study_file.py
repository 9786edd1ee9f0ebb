"""Reads a study file. It is data: nothing in it is executed."""

from __future__ import annotations

import os
import re
import tomllib
import typing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from tropocert.errors import InputError
from tropocert.formats.base import Document, Limits
from tropocert.formats.containers import read_bytes
from tropocert.formats.decoding import decode
from tropocert.study.settings.sources import Source
from tropocert.study.settings.study import SOURCE_KEYS, Study
from tropocert.text import suggestion

_SMALL_FILE = Limits(file_mb=64)
#: By pydantic's type of error, where its own words are Python's.
_IN_TOML_WORDS = {
    "tuple_type": "Input should be a list in [brackets]",
    "dict_type": "Input should be a table like { key = value }",
    "model_type": "Input should be a table of settings",
    "string_type": 'Input should be text in "quotation marks"',
    "float_parsing": "Input should be a number",
}


@dataclass(frozen=True)
class StudyFile:
    study: Study
    #: The folder that the study's paths start from.
    root: Path
    document: Document
    #: Where it is stored, or None if it was made for a bare folder of data.
    path: Path | None = None
    #: Stands in for the decisions file on disk, when a dossier's attached copy is being verified.
    decisions: Document | None = None
    #: The files and folders that it was made for, as the user named them.
    data: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        """Makes every path relative, so that no result depends on where the study lies."""
        study = self.study
        changes: dict[str, object] = {
            key: tuple(self._with_relative(one, "paths", "orography") for one in getattr(study, key))
            for key in SOURCE_KEYS
        }
        changes["grids"] = self._with_relative(study.grids, *type(study.grids).model_fields)
        changes["screening"] = self._with_relative(study.screening, "decisions")
        changes["report"] = self._with_relative(study.report, "templates")
        object.__setattr__(self, "study", study.model_copy(update=changes))

    def _with_relative(self, section: BaseModel, *keys: str) -> BaseModel:
        given = {key: value for key in keys if (value := getattr(section, key, None))}
        return section.model_copy(
            update={
                key: self.relative(value) if isinstance(value, str) else tuple(map(self.relative, value))
                for key, value in given.items()
            }
        )

    def relative(self, path: str) -> str:
        """A path as the manifest records it."""
        return Path(os.path.relpath(self.root / os.path.expanduser(path), self.root)).as_posix()  # noqa: PTH111

    def read(self, name: str) -> bytes:
        return read_bytes(self.root / name, name, self.study.inputs.limits)

    def own_files(self) -> list[Path]:
        """The study and decisions files on disk."""
        decisions = self.study.screening.decisions
        return [*filter(None, [self.path]), *([self.root / decisions] if decisions else [])]

    def setting_broken_aside(self) -> StudyFile:
        inputs = self.study.inputs.model_copy(update={"on_broken": "set_aside"})
        return replace(self, study=self.study.model_copy(update={"inputs": inputs}))

    def decisions_document(self) -> Document | None:
        name = self.study.screening.decisions
        if self.decisions or not name:
            return self.decisions
        return Document(name, self.read(name))


def load_study(path: Path) -> StudyFile:
    data = read_bytes(path, str(path), _SMALL_FILE)
    study = parse_study(Document(str(path), data))
    return StudyFile(study, path.absolute().parent.resolve(), Document(path.name, data), path)


def parse_study(document: Document) -> Study:
    text = decode(document)
    try:
        return Study.model_validate(_lower_keys(tomllib.loads(text), document.name))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, document.name) from None
    except RecursionError:
        raise InputError("the tables are nested too deeply for a study file", document.name) from None
    except ValidationError as error:
        problems = [_problem(details, text, document.name) for details in _root_causes(error.errors())]
        if len(problems) == 1:
            raise problems[0] from None
        raise InputError.listing(f"The study file has {len(problems)} problems", problems) from None


def _lower_keys(value: Any, name: str) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, name) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {key.strip().lower(): _lower_keys(item, name) for key, item in value.items()}
    if len(lowered) < len(value):
        keys = [key.strip().lower() for key in value]
        twice = next(key for key in keys if keys.count(key) > 1)
        raise InputError(f"the key '{twice}' is given twice, in different letter case", name)
    return lowered


def _syntax_error(message: str, text: str, name: str) -> InputError:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    line = int(place[1]) if place and place[1] else None
    content = text.split("\n")[line - 1] if line else ""
    cure = "`tropocert init` writes a study file to start from."
    if "\\" in content:
        cure = "Write a path or pattern with backslashes in 'single quotes'."
    elif re.search("[“”‘’]", content):
        cure = "Replace the curly quotation marks with straight ones."
    elif re.search(r"=\s*-?\d+,\d", content):
        cure = "Write numbers with a decimal point."
    elif message.startswith("Invalid value"):
        cure = 'Write text in "quotation marks", and true and false in lower case.'
    return InputError(f"not valid TOML: {message[: place.start()] if place else message}", name, line, cure)


def _root_causes(errors: list[ErrorDetails]) -> list[ErrorDetails]:
    """A list whose only table is faulty is also reported as too short, which would mislead."""
    inner = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    return [error for error in errors if error["loc"] not in inner or error["type"] != "too_short"]


def _problem(error: ErrorDetails, text: str, name: str) -> InputError:
    where = error["loc"]
    key = ".".join(part for part in where if isinstance(part, str))
    line = _line_of(where, text)
    if error["type"] == "extra_forbidden":
        cure = suggestion(str(where[-1]), _section_at(where[:-1]).model_fields)
        if len(where) > 1 and where[-1] in Study.model_fields:
            cure = "It belongs at the top of the file, above the first table."
        elif home := _home_of(str(where[-1])):
            cure = f"It belongs {home}."
        return InputError(f"unknown key '{key}'", name, line, cure)
    if error["type"] == "missing":
        cures = {"reference": "Add a [[reference]] table with the paths of your delay files."}
        return InputError(f"'{key}' is missing", name, line, cures.get(key))
    cause = _IN_TOML_WORDS.get(error["type"]) or error["msg"].removeprefix("Value error, ")
    if isinstance(error["input"], str | int | float):
        cause = f"{cause}, not {error['input']!r}" if cause.startswith("Input") else cause
    return InputError(f"{key}: {cause}" if key else cause, name, line)


def _home_of(key: str) -> str | None:
    """Where a known key stands, if not at the top."""
    if key in Source.model_fields:
        return "in the table of a list of files, beside its `paths`"
    for name, field in Study.model_fields.items():
        if isinstance(field.default, BaseModel) and key in type(field.default).model_fields:
            return f"under [{name}]"
    return None


def _section_at(where: tuple[int | str, ...]) -> type[BaseModel]:
    section: type[BaseModel] = Study
    for part in where:
        if isinstance(part, str) and part in section.model_fields:
            kinds = [section.model_fields[part].annotation]
            while kinds and not (isinstance(kinds[0], type) and issubclass(kinds[0], BaseModel)):
                kinds = [*typing.get_args(kinds[0]), *kinds[1:]]
            section = typing.cast("type[BaseModel]", kinds[0]) if kinds else section
    return section


def _line_of(where: tuple[int | str, ...], text: str) -> int | None:
    """tomllib keeps no positions, so follow the keys down the text."""
    position = None
    for index, part in enumerate(where):
        if isinstance(part, str):
            pattern = re.compile(rf"(?im)^[^#\n]*?(?<![\w-]){re.escape(part)}[\"']?[ \t]*[=\].]")
            found = [match.start() for match in pattern.finditer(text, position or 0)]
            following = where[index + 1] if index + 1 < len(where) else 0
            repeat = following if isinstance(following, int) and following < len(found) else 0
            position = found[repeat] if found else position
    return None if position is None else text.count("\n", 0, position) + 1
