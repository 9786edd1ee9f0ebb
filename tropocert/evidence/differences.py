"""What differs between two dossiers: inputs, decisions, settings, software and numbers."""

from __future__ import annotations

import csv
import difflib
import hashlib
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

from tropocert.errors import InputError
from tropocert.evidence.dossier import Dossier

#: Another processor moves a fitted value by up to 3e-8 of itself. No published figure has so many digits.
TOLERANCE = 1e-7
#: Lengths and shape parameters can lie near zero, where a share of the value is no measure. Risks can't be
#: given this allowance.
_NEAR_ZERO, _MAY_BE_NEAR_ZERO = 1e-7, ("_m", "shape")
_ABSENT = "(absent)"
#: Keys that identify an item of a list, so that one new item does not shift all the others.
_IDENTITIES = (
    ("id",),
    ("station", "date"),
    ("role", "name"),
    ("lat_min_deg", "component"),
    ("model", "lat_min_deg", "component"),
    ("model", "station"),
    ("model", "station", "year"),
    ("model", "year"),
    ("station",),
    ("year",),
    ("file",),
)


@dataclass(frozen=True)
class Change:
    where: str
    old: Any
    new: Any

    def __str__(self) -> str:
        return f"{self.where}: {brief(self.old)} → {brief(self.new)}"


@dataclass(frozen=True)
class Comparison:
    """Each field lists the changes from the old dossier to the new."""

    verdicts: tuple[Change, ...]
    bounds: tuple[Change, ...]
    inputs: tuple[Change, ...]
    decisions: tuple[Change, ...]
    settings: tuple[Change, ...]
    software: tuple[Change, ...]
    results: tuple[Change, ...]
    tables: tuple[Change, ...]

    @property
    def same(self) -> bool:
        return not any(getattr(self, field.name) for field in fields(self))


def brief(value: Any, length: int = 70) -> str:
    text = "null" if value is None else str(value)
    return text if len(text) <= length else text[: length - 1] + "…"


def compare(old: Dossier, new: Dossier) -> Comparison:
    def in_manifests(*keys: str) -> tuple[Change, ...]:
        return tuple(changes(_picked(old.manifest, keys), _picked(new.manifest, keys)))

    return Comparison(
        verdicts=tuple(changes(_verdicts(old), _verdicts(new))),
        bounds=tuple(changes(old.json("bounds.json"), new.json("bounds.json"))),
        inputs=(*_input_changes(old, new), *in_manifests("reference_data")),
        decisions=tuple(_decision_changes(old, new)),
        settings=in_manifests("settings", "seed"),
        software=in_manifests("software"),
        results=tuple(changes(old.json("results.json"), new.json("results.json"))),
        tables=tuple(changes(_tables(old), _tables(new))),
    )


def changes(old: Any, new: Any, where: str = "") -> Iterator[Change]:
    """The leaves that differ between two JSON values, by dotted path."""
    if isinstance(old, list) and isinstance(new, list):
        old, new = _keyed(old, new)
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from changes(
                old.get(key, _ABSENT), new.get(key, _ABSENT), f"{where}.{key}" if where else str(key)
            )
    elif not _equal(old, new, _NEAR_ZERO if where.endswith(_MAY_BE_NEAR_ZERO) else 1e-15):
        yield Change(where, old, new)


def file_changes(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    """From two sets of hashes by name."""
    names = sorted(name for name in {*old, *new} if old.get(name) != new.get(name))
    return [Change(name, old.get(name, _ABSENT), new.get(name, _ABSENT)) for name in names]


def _picked(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: table.get(key) for key in keys}


def _equal(old: Any, new: Any, allowance: float) -> bool:
    if float in (type(old), type(new)) and {type(old), type(new)} <= {int, float}:
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=allowance)
    return type(old) is type(new) and old == new


def _keyed(*lists: list[Any]) -> list[dict[Any, Any]]:
    if all(isinstance(item, dict) for items in lists for item in items):
        for keys in _IDENTITIES:
            if all(key in item for items in lists for item in items for key in keys):
                keyed = [
                    {f"[{' '.join(str(item[key]) for key in keys)}]": item for item in items}
                    for items in lists
                ]
                if list(map(len, keyed)) == list(map(len, lists)):
                    return keyed
    return [dict(enumerate(items)) for items in lists]


def _verdicts(dossier: Dossier) -> dict[str, Any]:
    results = dossier.json("results.json")
    try:
        claims = {claim["id"]: claim["verdict"] for claim in [*results["checks"], *results["findings"]]}
    except (KeyError, TypeError) as error:
        raise InputError("its results.json has no readable list of checks", str(dossier.path)) from error
    return {"verdict": results.get("verdict"), **claims}


def _input_changes(old: Dossier, new: Dossier) -> list[Change]:
    """File by file, or station by station where a list of inputs is not to hand."""
    before, after = old.manifest["inputs"], new.manifest["inputs"]
    if before.get("sha256") == after.get("sha256"):
        return list(changes(before, after, "inputs"))
    if old.input_hashes is not None and new.input_hashes is not None:
        return file_changes(old.input_hashes, new.input_hashes)
    keys = ("files", "sha256", "by_station")
    return list(changes(_picked(before, keys), _picked(after, keys)))


def _decision_changes(old: Dossier, new: Dossier) -> Iterator[Change]:
    """Line by line for text. A workbook has only its hash; its effect shows among the results."""
    before, after = (
        b"".join(data for name, data in side.files.items() if name.startswith("decisions."))
        for side in (old, new)
    )
    try:
        lines = [data.decode("utf-8-sig").splitlines() for data in (before, after)]
    except UnicodeDecodeError:
        lines = [[f"SHA-256 {hashlib.sha256(data).hexdigest()}"] if data else [] for data in (before, after)]
    for kind, i, j, k, m in difflib.SequenceMatcher(None, lines[0], lines[1], autojunk=False).get_opcodes():
        for offset in range(0 if kind == "equal" else max(j - i, m - k)):
            was, now = lines[0][i:j][offset : offset + 1], lines[1][k:m][offset : offset + 1]
            yield Change(f"line {(k if now else i) + offset + 1}", *(was or [_ABSENT]), *(now or [_ABSENT]))


def _tables(dossier: Dossier) -> dict[str, Any]:
    tables = {}
    for name, data in dossier.files.items():
        if name.startswith("tables/"):
            try:
                rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace"), newline=""))
                tables[name] = [{key: _cell(cell) for key, cell in row.items()} for row in rows]
            except csv.Error as error:
                raise InputError(f"its {name} is not a table ({error})", str(dossier.path)) from error
    return tables


def _cell(text: Any) -> Any:
    try:
        return float(text) if "." in text and math.isfinite(float(text)) else text
    except (TypeError, ValueError):
        return text
