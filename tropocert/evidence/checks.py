"""The claims that a dossier makes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tropocert.results.base import Verdict as Verdict
from tropocert.text import counted


@dataclass(frozen=True)
class Check:
    """One claim and its verdict.

    In `checks` it tests a published bound and sets the exit status. In `findings` it judges somebody else's
    model or an out-of-sample trial, and does not.
    """

    #: Stable and dotted, from the general to the particular: "unb3.overall.envelope".
    id: str
    #: The stage whose chapter holds the evidence.
    chapter: str
    claim: str
    criterion: str
    #: What was measured, in words with units; or why nothing could be.
    value: str
    verdict: Verdict
    #: With unit "m" or "dB" the claim holds from 0 up; a "factor" by which the bound could shrink, from 1 up.
    margin: float | None = None
    margin_unit: Literal["m", "dB", "factor"] = "m"
    model: str | None = None
    #: Where the margin is least.
    station: str | None = None
    epoch: str | None = None
    #: On a failure, how far that sample lies outside the bound.
    amount_m: float | None = None
    #: A breach that the bounds file makes no claim about. It is a warning, and leaves the verdict alone.
    warning: str | None = None


def stations_covered(tested: int, total: int) -> str:
    """For a check's value: '48 stations', or '5 of 48 stations'."""
    return ("" if tested == total else f"{tested:,} of ") + counted(total, "station")


def warnings_of(checks: Iterable[Check]) -> list[str]:
    return [check.warning for check in checks if check.warning]


def overall_verdict(checks: Iterable[Check]) -> Verdict:
    """A pass needs at least one check, and every check to pass."""
    verdicts = {check.verdict for check in checks}
    return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "insufficient_data"
