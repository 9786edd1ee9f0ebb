"""Joins a network's screened days into episodes: consecutive days, and the same event at several stations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tropocert.models.base import Place
from tropocert.models.geodesy import distance_km
from tropocert.results.screening import Ruling
from tropocert.screening.ledger import DayEntry, Span
from tropocert.times import DAY_S

_NETWORK = "network_step"


@dataclass(frozen=True)
class Stretch:
    """One station's share of an episode."""

    station: str
    spans: tuple[Span, ...]
    days: tuple[DayEntry, ...] = field(compare=False)
    #: Whether it follows a step of the whole network.
    network_wide: bool = field(compare=False)


@dataclass(frozen=True)
class Episode:
    verdict: Ruling
    parts: tuple[Stretch, ...]

    @property
    def span(self) -> Span:
        return min(part.spans[0][0] for part in self.parts), max(part.spans[-1][1] for part in self.parts)

    @property
    def suspicion(self) -> float:
        """Only the order in which episodes are tried depends on it."""
        cases = [entry.case for part in self.parts for entry in part.days]
        return max(abs(case.residual_m) + 0.1 * len({*case.triggers} - {"formal_error"}) for case in cases)


def episodes(
    entries: Mapping[str, Sequence[DayEntry]], places: Mapping[str, Place], near_km: float
) -> list[Episode]:
    """In time order. A day that is partly excluded and partly in doubt belongs to two."""
    found = []
    verdicts: tuple[Ruling, ...] = ("review", "excluded", "kept")
    for verdict in verdicts:
        stretches = [one for key in sorted(entries) for one in _stretches(key, entries[key], verdict)]
        found += [Episode(verdict, parts) for parts in _joined(stretches, places, near_km)]
    return sorted(found, key=lambda episode: episode.span)


def _spans(entry: DayEntry, verdict: Ruling) -> tuple[Span, ...]:
    if verdict == "kept":
        return ((entry.case.day * DAY_S, (entry.case.day + 1) * DAY_S - 1),) * (entry.verdict == "kept")
    return entry.open if verdict == "review" else entry.excluded


def _stretches(station: str, entries: Sequence[DayEntry], verdict: Ruling) -> Iterator[Stretch]:
    """Consecutive days stay apart if a decision or a network step covers only some of them."""
    runs: list[list[DayEntry]] = []
    for entry in (entry for entry in entries if _spans(entry, verdict)):
        last = runs[-1][-1] if runs else None
        if last and last.case.day + 1 == entry.case.day and _cause(last, verdict) == _cause(entry, verdict):
            runs[-1].append(entry)
        else:
            runs.append([entry])
    for days in runs:
        spans: list[Span] = []
        for first_s, last_s in (span for entry in days for span in _spans(entry, verdict)):
            spans.append((spans.pop()[0] if spans and spans[-1][1] + 1 == first_s else first_s, last_s))
        yield Stretch(station, tuple(spans), tuple(days), _cause(days[0], verdict) == _NETWORK)


def _cause(entry: DayEntry, verdict: Ruling) -> str:
    if verdict == "review":
        return _NETWORK if _NETWORK in entry.case.doubts else ""
    if entry.decisions:
        return "decision"
    return _NETWORK if any(fault.kind == _NETWORK for fault in entry.case.faults) else ""


def _joined(
    stretches: list[Stretch], places: Mapping[str, Place], near_km: float
) -> list[tuple[Stretch, ...]]:
    """Stretches that overlap in time are one event if the stations are neighbours, or follow the network."""
    stretches = sorted(stretches, key=lambda one: one.spans[0])
    first_s = np.array([one.spans[0][0] for one in stretches], np.int64)
    wide = np.array([one.network_wide for one in stretches], bool)
    lat_deg = np.array([places[one.station].lat_deg for one in stretches])
    lon_deg = np.array([places[one.station].lon_deg for one in stretches])
    links = [(index, index) for index in range(len(stretches))]
    for index, one in enumerate(stretches):
        later = np.arange(index + 1, np.searchsorted(first_s, one.spans[-1][1], "right"))
        near = (
            np.asarray(distance_km(lat_deg[index], lon_deg[index], lat_deg[later], lon_deg[later])) <= near_km
        )
        links += [
            (index, other) for other in later[wide[later] if wide[index] else near & ~wide[later]].tolist()
        ]
    if not links:
        return []
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    _, labels = connected_components(coo_array((np.ones(len(links)), np.array(links).T)), directed=False)
    groups: dict[int, list[Stretch]] = {}
    for label, one in zip(labels.tolist(), stretches, strict=True):
        groups.setdefault(label, []).append(one)
    return [tuple(sorted(group, key=lambda one: (one.station, one.spans))) for group in groups.values()]
