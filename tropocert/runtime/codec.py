"""Turns summaries into bytes and back. Unlike pickle it runs no code, so a cache can be shared."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
from pydantic import BaseModel

_Block: TypeAlias = bytes | memoryview
_ALIGNMENT = 16
_PLAIN = (type(None), bool, int, float, str)


def encode(value: Any) -> bytes:
    """The header's length, a JSON header, then the arrays' memory. Equal values give equal bytes."""
    blocks: list[_Block] = []
    size = 0

    def store(block: _Block) -> int:
        nonlocal size
        start, padding = size, -len(block) % _ALIGNMENT
        blocks.extend((block, bytes(padding)))
        size += len(block) + padding
        return start

    header = json.dumps(_describe(value, store), separators=(",", ":")).encode()
    header += b" " * (-(len(header) + 8) % _ALIGNMENT)
    return b"".join([len(header).to_bytes(8, "little"), header, *blocks])


def decode(data: memoryview) -> Any:
    """The arrays are views of `data`."""
    start = 8 + int.from_bytes(data[:8], "little")

    def rebuild(tagged: dict[str, Any]) -> Any:
        ((tag, body),) = tagged.items()
        match tag:
            case "array":
                dtype, shape, count, offset = body
                return np.frombuffer(data, dtype, count, start + offset).reshape(shape)
            case "bytes":
                return bytes(data[start + body[0] : start + body[0] + body[1]])
            case "dict":
                return dict(zip(*body, strict=True))
            case "tuple":
                return tuple(body)
        return _own_class(tag)(**dict(zip(*body, strict=True)))

    return json.loads(bytes(data[8:start]), object_hook=rebuild)


def _describe(value: Any, store: Callable[[_Block], int]) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return {"array": [value.dtype.str, value.shape, value.size, store(value.ravel().view(np.uint8).data)]}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bytes):
        return {"bytes": [store(value), len(value)]}
    if isinstance(value, list | tuple):
        items = [item if type(item) in _PLAIN else _describe(item, store) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    if isinstance(value, dict):
        return {"dict": [_describe(list(value), store), _describe(list(value.values()), store)]}
    if isinstance(value, BaseModel):
        fields = value.model_dump(mode="json")
    elif dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
    else:
        raise TypeError(f"a {type(value).__name__} cannot be stored in the cache")
    tag = f"{type(value).__module__}:{type(value).__qualname__}"
    return {tag: [list(fields), _describe(list(fields.values()), store)]}


@cache
def _own_class(tag: str) -> Any:
    module, name = tag.split(":")
    found = getattr(import_module(module), name) if module.startswith("tropocert.") else None
    own = isinstance(found, type) and found.__module__.startswith("tropocert.")
    if not (own and (dataclasses.is_dataclass(found) or hasattr(found, "model_fields"))):
        raise ValueError(f"{tag} is not one of the package's records")
    return found
