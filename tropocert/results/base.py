"""What the types of the stored files share."""

from typing import Literal, NotRequired

from pydantic import ConfigDict, with_config

# Pydantic cannot read the standard library's TypedDict before Python 3.12.
from typing_extensions import TypedDict

FORMAT_VERSION: Literal[1] = 1
Verdict = Literal["pass", "fail", "insufficient_data"]


@with_config(ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True))
class Closed(TypedDict):
    """A dictionary with no keys but those declared. A key that an earlier release lacks is NotRequired."""


class Pair(Closed):
    """Two Gaussians of mean ±β and deviation σ."""

    beta_m: float
    sigma_m: float


class CheckRecord(Closed):
    """A claim and its verdict, as `evidence.checks.Check` is stored."""

    id: str
    chapter: str
    claim: str
    criterion: str
    value: str
    verdict: Verdict
    margin: float | None
    margin_unit: Literal["m", "dB", "factor"]
    model: str | None
    station: str | None
    epoch: str | None
    amount_m: float | None
    warning: NotRequired[str | None]
