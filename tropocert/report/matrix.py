"""Arranges checks and findings for the compliance matrix, so that a claim is stated once for all models."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from tropocert.arrays import Json

#: A bracket that gives one model's values, as in "The bound (β = 0.1 m) holds".
_PARAMETERS = re.compile(r" \(([^()]*=[^()]*)\)")


@dataclass(frozen=True)
class Row:
    number: str
    parameters: str
    check: Json


@dataclass(frozen=True)
class Claim:
    text: str
    criterion: str
    rows: list[Row] = field(default_factory=list)


def claims(checks: Iterable[Json], letter: str) -> list[Claim]:
    """In the order of their first checks. Row C2.3 is the third of the second claim."""
    found: dict[tuple[str, str], Claim] = {}
    for check in checks:
        key = (_PARAMETERS.sub("", check["claim"]), check["criterion"])
        claim = found.setdefault(key, Claim(*key))
        number = f"{letter}{list(found).index(key) + 1}.{len(claim.rows) + 1}"
        claim.rows.append(Row(number, "; ".join(_PARAMETERS.findall(check["claim"])), check))
    return list(found.values())
