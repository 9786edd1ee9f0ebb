"""Writes the text of a study file."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from tropocert.archives.catalogue import ARCHIVES
from tropocert.errors import InputError
from tropocert.study.file_kinds import Kind
from tropocert.study.settings.study import SOURCE_KEYS, Study
from tropocert.text import printable

_WIDTH = 110
_TABLE_HINTS = """\
# columns = { time = 1, ztd = 2 }  # header names, or positions from 1
# unit = "m"
# station_from_name = '^(\\w{4})'"""


def study_text(
    found: Mapping[Kind, list[str]], with_help: bool, notes: Mapping[Kind, Sequence[str]] | None = None
) -> str:
    """`with_help` adds every other setting, commented out, at its default. `notes` go above their tables."""
    lines = ["# Paths are files, folders, archives or globs, relative to this file.", "format_version = 1"]
    if with_help:
        lines += _commented(Study, ("title", "models", "seed", "simulated"))
    for key in SOURCE_KEYS:
        kinds = [kind for kind in found if key in kind.keys]
        for kind in kinds:
            lines += ["", *_source(key, kind, found[kind], (notes or {}).get(kind, ()))]
        if with_help and not kinds:
            lines += ["", *_comment(Study.model_fields[key].description or ""), f"# [[{key}]]"]
            lines += ['# name = "my_model"'] * (key == "user_model") + [f'# paths = ["{key}"]']
    named = {kind.keys[0]: names for kind, names in found.items()}
    for name, field in Study.model_fields.items():
        if isinstance(field.default, BaseModel):
            section = type(field.default)
            given = {key: named[f"{name}.{key}"] for key in section.model_fields if f"{name}.{key}" in named}
            lines += ["", f"[{name}]"] if with_help or given else []
            for key, (first, *others) in given.items():
                lines += _comment(f"Only one can be used, so join it with: {', '.join(others)}") * bool(
                    others
                )
                lines.append(f"{key} = {toml_value(first)}")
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


def columns_line(columns: Mapping[str, int]) -> str:
    return f"columns = {{ {', '.join(f'{name} = {place}' for name, place in columns.items())} }}"


def _source(key: str, kind: Kind, patterns: list[str], notes: Sequence[str]) -> Iterator[str]:
    archive = ARCHIVES.get(kind.archive)
    if kind.problem:
        ending = "" if kind.columns else " Describe these files here, or remove this table."
        yield from _comment(f"Not recognised: {kind.problem}{ending}")
    for note in notes:
        yield from [f"# {printable(note)}"] if note.startswith(" ") else _comment(note)
    yield f"[[{key}]]"
    unnamed = "table" if kind.columns else "not recognised"
    yield f"name = {toml_value(archive.title if archive else kind.format or unnamed)}"
    line = f"paths = {toml_value(patterns)}"
    yield from (
        [line] if len(line) <= _WIDTH else ["paths = [", *(f"  {toml_value(p)}," for p in patterns), "]"]
    )
    if archive:
        yield from (f"{name} = {toml_value(value)}" for name, value in archive.credit.items() if value)
    if kind.columns:
        yield "# TO CONFIRM: if these columns, which the values suggest, are right, remove the # below."
        yield f"# {columns_line(dict(kind.columns))}"
    elif kind.problem:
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
