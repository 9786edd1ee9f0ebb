"""Carries out an order: the archives in turn, and then the weather that the stations need."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial

from tropocert.archives.download import Download, Outcome
from tropocert.archives.layouts import ALL, Wanted
from tropocert.archives.request import Need, Request
from tropocert.archives.store import Store, stored_name
from tropocert.archives.tally import tally
from tropocert.archives.weather_choice import GOOD_COVERAGE, TRIALS, Choice, Chooser, described, fullest
from tropocert.arrays import Json


@dataclass(frozen=True)
class Session:
    store: Store
    connections: int
    retries: int
    progress: Callable[[str, int, int], None]

    def fetch(self, request: Request) -> Json:
        with (
            closing(Download(request, self.store, self.connections, self.retries)) as download,
            closing(download.outcomes(request.files())) as outcomes,
        ):
            counts = tally(self._shown(request, outcomes))
        archive, notes = request.archive, download.notes
        if request.days and request.days[-1] > archive.last_day:
            notes.append(f"{archive.title} ended in {archive.last_day:%B %Y}. Fetch ghcnh for later dates.")
        return {"url": download.url, **counts, "notes": notes}

    def _shown(self, request: Request, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
        """How many files all stations have is not known beforehand, so there the days are counted."""
        step, total = f"Fetching {request.archive.name}", sum(1 for _ in request.files())
        self.progress(step, 0, total)
        days = set()
        for done, outcome in enumerate(outcomes, 1):
            days.add(outcome.wanted.period)
            self.progress(step, len(days) if ALL in request.stations else done, total)
            yield outcome

    def fetch_weather(self, requests: Sequence[Request], needs: Sequence[Need]) -> tuple[Json, list[Json]]:
        """Each archive that was asked, as `fetch` gives it, and each station's weather station."""
        trials = Store(self.store.folder / TRIALS)
        choosers: dict[str, Chooser] = {}
        choices: list[Choice | None] = []
        with ExitStack() as stack:

            def ask(request: Request, need: Need) -> Choice | None:
                name = request.archive.name
                if name not in choosers:
                    download = Download(request, trials, self.connections, self.retries)
                    stack.callback(download.close)
                    choosers[name] = Chooser(request.archive, trials, partial(_outcomes, download))
                return choosers[name].best(need)

            for need in needs:
                self.progress("Fetching weather", len(choices), len(needs))
                best = None
                for request in _in_order(requests, need):
                    if not (best and best.coverage >= GOOD_COVERAGE):
                        best = fullest([best, ask(request, need)])
                choices.append(best)
            self.progress("Fetching weather", len(needs), len(needs))
        archives = {
            one.archive.name: {"url": one.url, **self._adopted(one, choosers, choices, trials), "notes": []}
            for one in requests
            if one.archive.name in choosers
        }
        return archives, [described(need, choice) for need, choice in zip(needs, choices, strict=True)]

    def _adopted(
        self, request: Request, choosers: dict[str, Chooser], choices: list[Choice | None], trials: Store
    ) -> Json:
        """The counts are of the download folder: a station that was passed over is in none of them."""
        name = request.archive.name
        chooser, chosen = choosers[name], [one for one in choices if one and one.archive == name]
        files = {file for one in chosen for file in (*one.files, *chooser.list_files)}
        new = self.store.adopt(trials, files)
        listing = [one for one in chooser.listing if chosen or not chooser.list_files]
        outcomes = {one.wanted: one for one in [*listing, *(o for one in chosen for o in one.outcomes)]}

        def seen_from_here(outcome: Outcome) -> Outcome:
            if outcome.status not in ("downloaded", "present"):
                return outcome
            is_new = any(stored_name(name, outcome.wanted, one) in new for one in outcome.wanted.names)
            return replace(outcome, status="downloaded" if is_new else "present")

        return tally([*map(seen_from_here, outcomes.values()), *chooser.failures])


def _outcomes(download: Download, files: Iterable[Wanted]) -> list[Outcome]:
    return list(download.outcomes(files))


def _in_order(requests: Sequence[Request], need: Need) -> list[Request]:
    """ISD-Lite first, whose files are far smaller, unless the record goes on past its end."""
    last = max(last for _, last in need.spans)
    return sorted(requests, key=lambda one: last > one.archive.last_day)
