"""Writes the text of a study file."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from tropocert.errors import InputError
from tropocert.study.file_kinds import DECISIONS, Kind
from tropocert.study.settings.study import SOURCE_KEYS, Study
from tropocert.text import printable

_WIDTH = 110
_TABLE_HINTS = """\
# columns = { time = 1, ztd = 2 }  # header names, or positions from 1
# unit = "m"
# station_from_name = '^(\\w{4})'"""


def study_text(found: Mapping[Kind, list[str]], with_help: bool) -> str:
    """`with_help` adds every other setting, commented out, at its default."""
    lines = ["# Paths are files, folders, archives or globs, relative to this file.", "format_version = 1"]
    if with_help:
        lines += _commented(Study, ("title", "models", "seed", "simulated"))
    for key in SOURCE_KEYS:
        kinds = [kind for kind in found if key in kind.keys]
        for kind in kinds:
            lines += ["", *_source(key, kind, found[kind])]
        if with_help and not kinds:
            lines += ["", *_comment(Study.model_fields[key].description or ""), f"# [[{key}]]"]
            lines += ['# name = "my_model"'] * (key == "user_model") + [f'# paths = ["{key}"]']
    for name, field in Study.model_fields.items():
        given = {"decisions": found[DECISIONS][0]} if name == "screening" and DECISIONS in found else {}
        if (with_help or given) and isinstance(field.default, BaseModel):
            section = type(field.default)
            lines += ["", f"[{name}]", *(f"{key} = {toml_value(value)}" for key, value in given.items())]
            if with_help:
                lines += _commented(section, tuple(key for key in section.model_fields if key not in given))
    return "\n".join(lines) + "\n"


def write_new(path: Path, text: str) -> None:
    """Never replaces a file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror})", str(path), cure="Name a new file."
        ) from None


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        items = (f"{key} = {toml_value(item)}" for key, item in value.items() if item is not None)
        return f"{{{', '.join(items)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, BaseModel):
        return toml_value(value.model_dump(mode="json"))
    if isinstance(value, str) and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(
            "the name is not Unicode, so a study file cannot hold it", value, cure="Rename the file."
        )
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _source(key: str, kind: Kind, patterns: list[str]) -> Iterator[str]:
    if kind.problem:
        yield from _comment(
            f"Not recognised: {kind.problem} Describe these files here, or remove this table."
        )
    yield f"[[{key}]]"
    yield f"name = {toml_value(kind.format or 'not recognised')}"
    line = f"paths = {toml_value(patterns)}"
    yield from (
        [line] if len(line) <= _WIDTH else ["paths = [", *(f"  {toml_value(p)}," for p in patterns), "]"]
    )
    if kind.problem:
        yield _TABLE_HINTS


def _commented(section: type[BaseModel], names: tuple[str, ...]) -> Iterator[str]:
    for name in names:
        field = section.model_fields[name]
        default = field.get_default(call_default_factory=True)
        setting = f"# {name} = {'...' if default is None else toml_value(default)}"
        about = (field.description or "").rstrip(".")
        if len(setting) + len(about) + 4 <= _WIDTH:
            yield f"{setting}  # {about}"
        else:
            yield from [setting, *_comment(about, "#     # ")]


def _comment(text: str, start: str = "# ") -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, initial_indent=start, subsequent_indent=start)
