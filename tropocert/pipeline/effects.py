"""What each undecided episode does to the published bounds.

Episodes can mask each other. So all are taken out, and then put back: first many at a time, and one by one
only where that raises a number. Each trial publishes the bounds again, by the stages' own code.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tropocert.pipeline.network import CachedNetwork
from tropocert.pipeline.publication import publish
from tropocert.pipeline.sizes import Size, sizes
from tropocert.results.screening import Effect
from tropocert.screening.episodes import Episode
from tropocert.screening.ledger import Span
from tropocert.stages.base import Published, Weighing
from tropocert.stages.registry import STAGES, stage, with_needs
from tropocert.stages.screening.summary import episodes_of

_STEP = "Weighing episodes"
#: A set of stations is tried in so many parts.
_PARTS = 4


@dataclass(frozen=True)
class _Trial:
    episodes: Sequence[Episode]
    #: The numbers that these episodes may raise.
    suspected: frozenset[Size]


def weigh(network: CachedNetwork, published: Published, stages: Sequence[str]) -> Weighing:
    """Against every bound that the study can publish, so that all commands agree on what matters."""
    episodes = episodes_of(network)
    undecided = [episode for episode in episodes if episode.verdict == "review"]
    if not undecided:
        return Weighing(episodes, {}, published)
    everything = [name for name in STAGES if stage(name).publish]
    if not set(everything) <= set(stages):
        network.prepare([network], everything)
        published = publish(network, everything)[0]
    without = _with_only(network, undecided, ())
    network.prepare([without], everything, _STEP)
    least = publish(without, everything)[0]
    base, share = sizes(least), network.study.screening.matters_share

    def raised(bounds: Published, among: Iterable[Size]) -> dict[Size, float]:
        now = sizes(bounds)
        return {size: now[size] for size in among if size in now and base[size] < (1 - share) * now[size]}

    effects: dict[Episode, list[Effect]] = {}
    found = [(undecided, raised(published, base))]
    while found := [(some, numbers) for some, numbers in found if numbers]:
        for (episode,), numbers in (pair for pair in found if len(pair[0]) == 1):
            effects[episode] = [size.effect(value, base[size]) for size, value in numbers.items()]
        trials = [_Trial(part, frozenset(numbers)) for some, numbers in found for part in _parts(some)]
        variants = [_with_only(network, undecided, trial.episodes) for trial in trials]
        network.prepare(variants, _needed(size for trial in trials for size in trial.suspected), _STEP)
        found = [
            (
                list(trial.episodes),
                raised(publish(variant, _needed(trial.suspected))[0], sorted(trial.suspected)),
            )
            for trial, variant in zip(trials, variants, strict=True)
        ]
    return Weighing(episodes, effects, least)


def _needed(suspected: Iterable[Size]) -> list[str]:
    return [name for name in with_needs({size.stage for size in suspected}) if stage(name).publish]


def _with_only(
    network: CachedNetwork, undecided: Sequence[Episode], kept: Sequence[Episode]
) -> CachedNetwork:
    spans: dict[str, list[Span]] = defaultdict(list)
    restored = set(kept)
    for part in (part for episode in undecided if episode not in restored for part in episode.parts):
        spans[part.station] += part.spans
    return network.without(spans)


def _parts(episodes: Sequence[Episode]) -> Iterator[Sequence[Episode]]:
    """By station while there are several, as that needs no station to be read again. Then the worst first."""
    stations = sorted({episode.parts[0].station for episode in episodes})
    if len(stations) > 1:
        for index in range(min(_PARTS, len(stations))):
            chosen = set(stations[index::_PARTS])
            yield [episode for episode in episodes if episode.parts[0].station in chosen]
    elif len(episodes) > 1:
        ranked = sorted(episodes, key=lambda episode: -episode.suspicion)
        cut = len(ranked) // 4 + 1
        yield from filter(None, (ranked[:1], ranked[1:cut], ranked[cut:]))
