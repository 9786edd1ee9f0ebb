"""What the engineer chose for an episode, and the rows that record it."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime

from pydantic import BaseModel, ConfigDict, Field

from tropocert.arrays import Ints
from tropocert.errors import InputError
from tropocert.formats.tables.names import squeezed
from tropocert.review.decision_rows import as_cell
from tropocert.review.items import REST, Item, without_spans
from tropocert.screening.decisions import Action, Decision
from tropocert.screening.ledger import Span, rows_in
from tropocert.times import DAY_S


class Choice(BaseModel):
    model_config = ConfigDict(extra="forbid")

    item: str
    action: Action
    reason: str = Field(max_length=2000)
    name: str = Field(max_length=200)
    #: The first and last second, if less than the whole episode is meant.
    span: Span | None = None
    #: Whether the warning of real weather was accepted, and the offer to name the file in the study.
    despite_weather: bool = False
    name_file: bool = False


def decisions_for(item: Item, choice: Choice, epochs_of: Callable[[str], Ints]) -> list[Decision]:
    """What a narrowed exclusion leaves of an undecided episode is kept, so that none of it stays open.

    `epochs_of` gives a station's epochs. A span that holds none gets no row.
    """
    if not (squeezed(choice.reason) and squeezed(choice.name)):
        raise InputError("Give a reason and your name: an auditor must see who decided, and why.")
    if item.kind in ("decided", {"keep": "kept", "exclude": "excluded"}[choice.action]):
        raise InputError(f"This is {item.kind} already.")
    reason, name, date = as_cell(choice.reason), as_cell(choice.name), datetime.now(UTC).date().isoformat()
    narrowed = choice.span and not (item.kind == "review" and choice.action == "keep")
    chosen: list[Decision] = []
    rest: list[Decision] = []
    for station, spans in item.spans.items():
        inside, outside = list(spans), []
        if choice.span and narrowed:
            time_s = epochs_of(station)
            outside = [span for span in without_spans(spans, [choice.span]) if rows_in(time_s, [span]).any()]
            inside = [span for span in without_spans(spans, outside) if rows_in(time_s, [span]).any()]
        chosen += [Decision(station, a, b + 1, choice.action, reason, name, date) for a, b in inside]
        rest += [Decision(station, a, b + 1, "keep", REST + reason, name, date) for a, b in outside]
    if not chosen:
        raise InputError("The selection holds no sample of this episode.")
    if choice.action == "exclude" and not choice.despite_weather and _may_be_real(item, chosen):
        raise InputError("The rules would keep this as possibly real weather. Confirm that it should go.")
    return chosen + rest if item.kind == "review" else chosen


def _may_be_real(item: Item, excluded: list[Decision]) -> bool:
    return any(
        one.station == station and one.start_s // DAY_S <= day <= (one.end_s - 1) // DAY_S
        for station, day, _ in item.maybe_real
        for one in excluded
    )
