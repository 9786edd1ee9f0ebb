"""What the page lists while the newest numbers are not yet known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tropocert.intake.site_lists import code_of
from tropocert.review.items import Item, Spans, decided_items, overlap, spans_of
from tropocert.review.reckoning import Outlook
from tropocert.screening.decisions import Decision


class Listing:
    """It remembers the last episodes and the last weighing, so that the next episode can show at once."""

    def __init__(self) -> None:
        self.known = Outlook()
        self._weighed: dict[str, Item] = {}

    def learn(self, outlook: Outlook) -> None:
        if outlook.found and outlook is not self.known:
            self.known = outlook
            if outlook.phase == "ready":
                self._weighed = {item.id: item for item in outlook.items}

    def bring_back(self, item: Item) -> None:
        self._weighed = {item.id: item} | self._weighed

    def items(self, outlook: Outlook, decisions: Sequence[Decision]) -> list[Item]:
        found = self.known.found
        model = next(iter(found.network.models)) if found else ""
        decided = decided_items(decisions, model, self.spans)
        if outlook.phase == "ready":
            return [*outlook.items, *decided]
        listed = {item.id: item for item in self.known.items}
        if not outlook.found:
            taken = self.spans(decisions)
            listed = {
                key: one for key, one in (self._weighed | listed).items() if not overlap(one.spans, taken)
            }
        mattered = {key: one for key, one in self._weighed.items() if one.matters and key in listed}
        return [*mattered.values(), *(one for key, one in listed.items() if key not in mattered), *decided]

    def spans(self, decisions: Sequence[Decision]) -> Spans:
        """Under the study's keys: a file may give a station its long name."""
        places = self.known.found.network.places if self.known.found else {}
        return spans_of(
            replace(one, station=code_of(one.station))
            if one.station not in places and code_of(one.station) in places
            else one
            for one in decisions
        )
