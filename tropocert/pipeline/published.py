"""Reads bounds.json. Anything that it does not understand is an error, since a part left out would pass."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.formats.base import Document
from tropocert.formats.decoding import decode
from tropocert.results.bounds import Bounds
from tropocert.results.bounds_extremes import LEAST_SIGMA_M
from tropocert.stages.extremes.published import from_published
from tropocert.text import suggestion
from tropocert.times import YEAR_DAYS

_SMALLEST = 'The smallest file is {"models": {"unb3": {"overall": {"beta_m": 0.15, "sigma_m": 0.06}}}}.'
_MOST_PROBLEMS = 20
_BOUNDS = TypeAdapter(Bounds)


def parse_bounds(document: Document) -> Bounds:
    """The file's content, without the parts of a model's entry that are null."""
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
        bounds = _BOUNDS.validate_python(content)
    except ValidationError as error:
        raise _explained(error.errors(), text, name) from None
    if errors := list(_vanishing_sigmas(bounds)):
        raise _explained(errors, text, name)
    return bounds


def _vanishing_sigmas(bounds: Bounds) -> Iterator[ErrorDetails]:
    for model, entry in bounds["models"].items():
        for index, band in enumerate(entry["extremes"]["bands"] if "extremes" in entry else []):
            if (bsm := band.get("bsm")) and from_published(bsm).least_sigma_m(
                0, 2 * YEAR_DAYS
            ) < LEAST_SIGMA_M:
                where = "models", model, "extremes", "bands", index, "bsm"
                cause = "the seasonal sigma must be positive on every day"
                yield {"type": "value_error", "loc": where, "msg": cause, "input": bsm}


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
    part = schema = _BOUNDS.json_schema()
    for step in where:
        part = part.get("properties", {}).get(step) or part.get("items") or part["additionalProperties"]
        part = part.get("anyOf", [part])[0]
        part = schema["$defs"][part["$ref"].rpartition("/")[2]] if "$ref" in part else part
    return list(part["properties"])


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
