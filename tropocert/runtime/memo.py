"""Remembers results within one run, by which objects they were made from.

Weighing episodes publishes the bounds hundreds of times, with all but a few summaries the same. Hashing their
content for the cache would cost more than most of the work.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Call: TypeAlias = tuple[Any, ...]


class Memo:
    """Neither the objects nor the results may be changed afterwards."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        #: Kept alive, so that no other object takes the identity of one.
        self._objects: dict[int, object] = {}

    def results(
        self, function: Callable[..., T], calls: Sequence[Call], make: Callable[[list[Call]], Sequence[T]]
    ) -> list[T]:
        """`make` gets the calls that are new."""
        keys = [(function, *map(self._mark, call)) for call in calls]
        new = {key: call for key, call in zip(keys, calls, strict=True) if key not in self._results}
        self._results.update(zip(new, make(list(new.values())), strict=True))
        return [self._results[key] for key in keys]

    def _mark(self, argument: object) -> Hashable:
        if isinstance(argument, dict):
            return "dict", tuple(argument), self._identities(list(argument.values()))
        try:
            hash(argument)
        except TypeError:
            return "object", self._identities([argument])
        return "value", argument

    def _identities(self, objects: list[object]) -> tuple[int, ...]:
        identities = tuple(map(id, objects))
        self._objects.update(zip(identities, objects, strict=True))
        return identities
