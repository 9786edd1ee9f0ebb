"""Reads bounds.json. Anything that it does not understand is an error, since a part left out would pass."""

from __future__ import annotations

import json
import re
import typing
from collections import Counter
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model
from pydantic_core import ErrorDetails

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import decode
from tropocert.stages.bounds.checks import Group, Overall
from tropocert.stages.registry import STAGES, stage, with_needs
from tropocert.text import suggestion

_SMALLEST = 'The smallest file is {"models": {"unb3": {"overall": {"beta_m": 0.15, "sigma_m": 0.06}}}}.'
_FORBID = ConfigDict(extra="forbid")
_MOST_PROBLEMS = 20


@cache
def published_parts() -> dict[str, str]:
    """The optional parts of a model's entry, each with the stage that tests it."""
    modules = {name: stage(name) for name in with_needs(STAGES)}
    return {
        module.PUBLISHED_KEY: name for name, module in modules.items() if hasattr(module, "PUBLISHED_KEY")
    }


def parse_bounds(document: Document) -> Json:
    """The file's content with its defaults filled in, and without the parts that it does not have."""
    name, text = document.name, decode(document)
    try:
        content = json.loads(text, object_pairs_hook=lambda pairs: _unrepeated(pairs, name))
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg}" if text.strip() else "the file is empty"
        raise InputError(cause, name, error.lineno, _SMALLEST) from None
    except (RecursionError, ValueError):
        raise InputError("the file is nested too deeply, or holds an endless number", name) from None
    if isinstance(content, dict) and "checks" in content:
        raise InputError("this holds results, not bounds", name, cure="Give the bounds.json beside it.")
    try:
        bounds = _schema().model_validate(content).model_dump(mode="json")
    except ValidationError as error:
        raise _explained(error.errors(), text, name) from None
    bounds["models"] = {
        model: {key: part for key, part in parts.items() if part} for model, parts in bounds["models"].items()
    }
    return bounds


@cache
def _schema() -> type[BaseModel]:
    parts: dict[str, Any] = {
        key: (stage(name).Published | None, None) for key, name in published_parts().items()
    }
    entry: Any = create_model(
        "ModelBounds", __config__=_FORBID, overall=(Overall, ...), groups=(list[Group] | None, None), **parts
    )
    return create_model(
        "Bounds",
        __config__=_FORBID,
        format_version=(Literal[1], 1),
        title=(str, ""),
        simulated=(bool, False),
        models=(dict[str, entry], Field(min_length=1)),
    )


def _unrepeated(pairs: list[tuple[str, Any]], name: str) -> Json:
    for key, count in Counter(key.strip().lower() for key, _ in pairs).items():
        if count > 1:
            raise InputError(
                f"the key '{key}' is given twice", name, cure="Only one could be tested: remove one."
            )
    return dict(pairs)


def _explained(errors: list[ErrorDetails], text: str, name: str) -> InputError:
    if versions := [error["input"] for error in errors if error["loc"] == ("format_version",)]:
        cure = "This tropocert reads version 1. A later version needs a newer tropocert."
        return InputError(
            f"format_version is {versions[0]!r:.40}", name, _line_of(("format_version",), text), cure
        )
    problems = [_problem(error, text, name) for error in errors[:_MOST_PROBLEMS]]
    if len(problems) == 1:
        return problems[0]
    more = "Only the first are listed." if len(errors) > len(problems) else ""
    return InputError.listing(f"The bounds file has {len(errors):,} problems", problems, more)


def _problem(error: ErrorDetails, text: str, name: str) -> InputError:
    where, kind = error["loc"], error["type"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in where).lstrip(".")
    line = _line_of(where, text)
    if kind == "extra_forbidden":
        return InputError(
            f"unknown key '{key}'", name, line, suggestion(str(where[-1]), _keys_at(where[:-1]))
        )
    if kind == "missing":
        return InputError(f"'{key}' is missing", name, line, _SMALLEST if len(where) <= 3 else None)
    if kind == "too_short" and where == ("models",):
        return InputError("the file publishes no bound", name, line, _SMALLEST)
    if kind in ("model_type", "dict_type"):
        return InputError(f"{key or 'the file'} must be a JSON object", name, line, _SMALLEST)
    cause = error["msg"].removeprefix("Value error, ")
    if cause.startswith("Input") and not isinstance(error["input"], dict | list):
        cause = f"{cause.removeprefix('Input ')}, not {json.dumps(error['input']):.40}"
        return InputError(f"{key} {cause}", name, line)
    return InputError(f"{key}: {cause}", name, line)


def _keys_at(where: tuple[int | str, ...]) -> list[str]:
    part = _schema()
    # The second step is a model's name, which no schema lists.
    for step in where[:1] + where[2:]:
        kinds = [part.model_fields[step].annotation] if step in part.model_fields else []
        while kinds and not (isinstance(kinds[0], type) and issubclass(kinds[0], BaseModel)):
            kinds = [*typing.get_args(kinds[0]), *kinds[1:]]
        part = typing.cast("type[BaseModel]", kinds[0]) if kinds else part
    return list(part.model_fields)


def _line_of(where: tuple[int | str, ...], text: str) -> int:
    """The line of the deepest value on this path. The parser keeps no positions, so walk the text."""
    decoder, gap = json.JSONDecoder(), re.compile(r"[\s,:]*")

    def after(position: int) -> int:
        return next(gap.finditer(text, position)).end()

    position = after(0)
    for step in where:
        is_object, cursor, index = text[position] == "{", after(position + 1), 0
        while text[position] in "{[" and text[cursor] not in "}]":
            label: int | str = index
            if is_object:
                label, end = decoder.raw_decode(text, cursor)
                cursor = after(end)
            if label == step:
                position = cursor
                break
            cursor, index = after(decoder.raw_decode(text, cursor)[1]), index + 1
        else:
            break
    return text.count("\n", 0, position) + 1
