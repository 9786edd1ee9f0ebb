"""The episodes and the recorded decisions, as the page lists them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from tropocert.arrays import Json
from tropocert.pipeline.network import CachedNetwork
from tropocert.results.screening import Effect, EpisodeRecord
from tropocert.runtime.cache import key_of
from tropocert.screening.decisions import Decision
from tropocert.screening.episodes import Episode, episodes
from tropocert.screening.ledger import DayEntry, Span
from tropocert.stages.base import Weighing
from tropocert.stages.screening.combine import may_be_real
from tropocert.stages.screening.episode_records import episode_records
from tropocert.stages.screening.records import case_record
from tropocert.stages.screening.summary import summarise
from tropocert.times import DAY_S, from_iso

Kind = Literal["review", "excluded", "kept", "decided"]
#: By station, in order of time.
Spans = Mapping[str, Sequence[Span]]
#: Begins the reason for keeping what a narrowed exclusion leaves of an episode.
REST = "Outside the span excluded for: "
_SHOWN = ("matters", "reason", "effects", "effect", "residual_m")


@dataclass(frozen=True)
class Item:
    kind: Kind
    spans: Spans
    #: The station and the model to draw first.
    station: str
    model: str
    #: None for recorded decisions, which have `decisions` instead.
    record: EpisodeRecord | None = None
    decisions: tuple[Decision, ...] = ()
    #: For each day that may hold real weather: its station, the day from 1970, and its largest residual.
    maybe_real: tuple[tuple[str, int, float], ...] = ()

    @property
    def matters(self) -> bool:
        return bool(self.record and self.record["matters"])

    @cached_property
    def id(self) -> str:
        return key_of(self.kind, sorted(self.spans.items()), self.decisions)[:16]

    @property
    def span(self) -> Span:
        every = [span for some in self.spans.values() for span in some]
        return min(first_s for first_s, _ in every), max(last_s for _, last_s in every)

    def plain(self) -> Json:
        record = self.record
        return {
            "id": self.id,
            "kind": self.kind,
            "spans": self.spans,
            "span": self.span,
            "station": self.station,
            "model": self.model,
            "maybe_real": self.maybe_real,
            "suspect_s": record and from_iso(record["suspect_epoch"]),
            **{key: value for key, value in (record or {}).items() if key in _SHOWN},
            "decisions": [
                {"station": one.station, "span": one.span, "action": one.action}
                | {"reason": one.reason, "signature": one.signature}
                for one in self.decisions
            ],
        }


def without_spans(spans: Iterable[Span], taken: Iterable[Span]) -> list[Span]:
    left = list(spans)
    for first_s, last_s in taken:
        sides = (side for a, b in left for side in ((a, min(b, first_s - 1)), (max(a, last_s + 1), b)))
        left = [(a, b) for a, b in sides if a <= b]
    return left


def spans_of(decisions: Iterable[Decision]) -> dict[str, list[Span]]:
    spans: dict[str, list[Span]] = {}
    for one in sorted(decisions, key=lambda one: (one.station, one.start_s)):
        spans.setdefault(one.station, []).append((one.start_s, one.end_s - 1))
    return spans


def overlap(one: Spans, other: Spans) -> bool:
    return any(a <= d and c <= b for key in one for a, b in one[key] for c, d in other.get(key, ()))


def episode_items(network: CachedNetwork, effects: Mapping[Episode, list[Effect]]) -> list[Item]:
    """In the order of results.json, but without what decisions cover, as those are listed by themselves."""
    entries = {
        key: [_undecided_part(entry) for entry in summary.findings.entries]
        for key, summary in network.summaries(summarise).items()
    }
    settings = network.study.screening
    found = episodes(entries, network.places, settings.neighbour_km)
    real_m = {
        (key, entry.case.day): entry.case.residual_m
        for key, some in entries.items()
        for entry in some
        if may_be_real(case_record(key, entry))
    }
    return [
        _item(one, real_m) for one in episode_records(Weighing(found, effects, {}), settings.matters_share)
    ]


def _undecided_part(entry: DayEntry) -> DayEntry:
    if not entry.decisions:
        return entry
    faults = [(fault.first_s, fault.last_s) for fault in entry.case.faults]
    still = without_spans(sorted(faults), spans_of(entry.decisions)[entry.decisions[0].station])
    return replace(entry, decisions=(), excluded=tuple(still), verdict="excluded")


def _item(record: EpisodeRecord, real_m: Mapping[tuple[str, int], float]) -> Item:
    spans: dict[str, list[Span]] = {}
    for one in record["spans"]:
        spans.setdefault(one["station"], []).append((from_iso(one["start"]), from_iso(one["end"])))
    days = {(key, day) for key in spans for a, b in spans[key] for day in range(a // DAY_S, b // DAY_S + 1)}
    real = tuple((*day, real_m[day]) for day in sorted(days) if day in real_m)
    return Item(record["verdict"], spans, record["station"], record["model"], record, maybe_real=real)


def decided_items(
    decisions: Sequence[Decision], model: str, keyed: Callable[[Sequence[Decision]], Spans]
) -> list[Item]:
    """The latest first."""
    groups = [(keyed(rows), rows) for rows in _together(decisions)]
    return [Item("decided", spans, next(iter(spans)), model, None, rows) for spans, rows in reversed(groups)]


def _together(decisions: Sequence[Decision]) -> Iterator[tuple[Decision, ...]]:
    """Rows that follow each other, within a day and with one reason and signature, are one decision."""
    group: list[Decision] = []
    for one in decisions:
        if group and not any(_belong(one, other) for other in group):
            yield tuple(group)
            group = []
        group.append(one)
    if group:
        yield tuple(group)


def _belong(one: Decision, other: Decision) -> bool:
    same = one.signature == other.signature and one.reason.removeprefix(REST) == other.reason.removeprefix(
        REST
    )
    return same and one.start_s <= other.end_s + DAY_S and other.start_s <= one.end_s + DAY_S
