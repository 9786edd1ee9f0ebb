"""Remembers results within one run, by which objects they were made from.

Weighing episodes publishes the bounds hundreds of times, with all but a few summaries the same. Hashing their
content for the cache would cost more than most of the work.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias, TypeVar

from tropocert.runtime.cache import key_of

T = TypeVar("T")
Call: TypeAlias = tuple[Any, ...]


class Memo:
    """Neither the objects nor the results may be changed afterwards."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        #: Kept alive, so that no other object takes the identity of one.
        self._objects: dict[int, object] = {}
        self._hashes: dict[int, str] = {}

    def hashed(self, argument: object) -> str:
        """For a key of the cache. Each value of a dictionary is hashed once in a run."""
        if not isinstance(argument, dict):
            return key_of(argument)
        for value in argument.values():
            if id(value) not in self._hashes:
                self._objects[id(value)], self._hashes[id(value)] = value, key_of(value)
        return key_of("by value", list(argument), [self._hashes[id(value)] for value in argument.values()])

    def results(
        self, function: Callable[..., T], calls: Sequence[Call], make: Callable[[list[Call]], Sequence[T]]
    ) -> list[T]:
        """`make` gets the calls that are new. A list or an array may change, so no call with one is kept."""
        keys = [self._key(function, call) or index for index, call in enumerate(calls)]
        new = {key: call for key, call in zip(keys, calls, strict=True) if key not in self._results}
        made = dict(zip(new, make(list(new.values())), strict=True))
        self._results.update((key, result) for key, result in made.items() if not isinstance(key, int))
        return [made[key] if key in made else self._results[key] for key in keys]

    def _key(self, function: Callable[..., Any], call: Call) -> Hashable | None:
        """A dictionary counts by the identities of its values, and anything else by its value."""
        marks = (
            (tuple(one), tuple(map(id, one.values()))) if isinstance(one, dict) else (one,) for one in call
        )
        key = function, *marks
        try:
            hash(key)
        except TypeError:
            return None
        self._objects.update((id(v), v) for one in call if isinstance(one, dict) for v in one.values())
        return key
