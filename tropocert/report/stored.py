"""The stored results of an output folder, as templates and figures see them."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from tropocert.arrays import Json
from tropocert.errors import InputError
from tropocert.text import printable

FORMAT_VERSION = 1
_CURE = "Give a folder that 'tropocert run' wrote."


@dataclass(frozen=True)
class Stored:
    """Each file is read when first wanted, with its control characters spelt out."""

    folder: Path

    @cached_property
    def results(self) -> Json:
        results = self._json("results.json")
        if results.get("format_version") != FORMAT_VERSION:
            cause = f"format version {results.get('format_version')} is not one that this release renders"
            raise InputError(cause, str(self.folder / "results.json"), cure=_CURE)
        return results

    @cached_property
    def bounds(self) -> Json:
        return self._json("bounds.json")

    @cached_property
    def manifest(self) -> Json:
        return self._json("manifest.json")

    @cached_property
    def plots(self) -> Json:
        return self._json("figures/data.json")

    @cached_property
    def tables(self) -> dict[str, list[dict[str, str]]]:
        tables = {}
        for path in sorted(self.folder.glob("tables/*.csv")):
            with path.open(encoding="utf-8-sig", newline="") as lines:
                tables[path.stem] = list(csv.DictReader(lines))
        return tables

    @cached_property
    def titles(self) -> dict[str, str]:
        return {name: model.get("title", name) for name, model in self.results["models"].items()}

    def holds(self, name: str) -> bool:
        """Whether a table's file name, or a dotted path with `*` for any key, leads to something attached."""
        if name.endswith(".csv"):
            return (self.folder / "tables" / name.removeprefix("tables/")).is_file()
        file, _, path = name.rpartition(":")
        files = {"": self.results, "bounds.json": self.bounds, "manifest.json": self.manifest}
        return file in files and any(True for _ in _follow(files[file], path.split(".")))

    def _json(self, name: str) -> Json:
        path = self.folder / name
        try:
            value = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror})", str(path), cure=_CURE) from error
        except ValueError as error:
            raise InputError(f"is not valid JSON ({error})", str(path), cure=_CURE) from error
        if not isinstance(value, dict):
            raise InputError("does not hold a JSON object", str(path), cure=_CURE)
        return {key: _printable(item) for key, item in value.items()}


def _follow(value: Any, keys: list[str]) -> Iterator[Any]:
    if not keys:
        yield value
    elif isinstance(value, list | dict):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        for key, item in items:
            if keys[0] in ("*", str(key)):
                yield from _follow(item, keys[1:])


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {printable(key): _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [item if isinstance(item, float) else _printable(item) for item in value]
    return value
