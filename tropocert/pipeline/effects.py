"""What each undecided episode does to the published bounds.

Episodes can mask each other. So all are taken out, and then put back: first many at a time, and one by one
only where that raises a number. Each trial publishes the bounds again, by the stages' own code.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from tropocert.pipeline.network import CachedNetwork
from tropocert.pipeline.publication import publish
from tropocert.pipeline.sizes import Size, sizes
from tropocert.screening.episodes import Episode
from tropocert.screening.ledger import Span
from tropocert.stages.base import Published, Weighing
from tropocert.stages.registry import STAGES, stage, with_needs
from tropocert.stages.screening.summary import episodes_of

_STEP = "Weighing episodes"
#: A set of stations is tried in so many parts.
_PARTS = 4
#: So many of the episodes that the paired bounds convict are tried against the other bounds too.
_TRIED_IN_FULL = 10

#: Numbers that are too high, with their values.
Raised = dict[Size, float]


def weigh(network: CachedNetwork, published: Published, stages: Sequence[str]) -> Weighing:
    """Against every bound that the study can publish, so that all commands agree on what matters."""
    episodes = episodes_of(network)
    undecided = [episode for episode in episodes if episode.verdict == "review"]
    if not undecided:
        return Weighing(episodes, {}, published)
    everything = _needed(name for name in STAGES if stage(name).publish)
    if not set(everything) <= set(stages):
        network.prepare([network], everything)
        published = publish(network, everything)[0]
    scales = _Scales(network.apart(), undecided, everything)
    raised = scales.raised(published, scales.base)
    # The paired bounds are far the cheapest to make, and convict most of what matters.
    paired = {size: value for size, value in raised.items() if size.stage == "bounds"}
    others = [size for size in raised if size not in paired]
    found = scales.search(undecided, paired)
    ranked = sorted(
        found, key=lambda one: min(scales.base[size] / value for size, value in found[one].items())
    )
    first, rest = ranked[:_TRIED_IN_FULL], [episode for episode in undecided if episode not in found]
    *more, left = scales.tried([([episode], others) for episode in first] + [(rest, others)])
    for episode, numbers in zip(first, more, strict=True):
        found[episode] |= numbers
    found |= scales.search(rest, left)
    effects = {
        episode: [size.effect(value, scales.base[size]) for size, value in sorted(numbers.items())]
        for episode, numbers in found.items()
    }
    return Weighing(episodes, effects, scales.least, ranked[_TRIED_IN_FULL:] if others else ())


def _needed(stages: Iterable[str]) -> list[str]:
    return [name for name in with_needs(stages) if name != "screening"]


class _Scales:
    def __init__(self, network: CachedNetwork, undecided: Sequence[Episode], stages: Sequence[str]):
        self._network, self._undecided = network, undecided
        without = self._with_only(())
        network.prepare([without], stages, _STEP)
        #: The bounds with no undecided episode, and their sizes.
        self.least = publish(without, stages)[0]
        self.base = sizes(self.least)

    def raised(self, bounds: Published, among: Iterable[Size]) -> Raised:
        now, kept = sizes(bounds), 1 - self._network.study.screening.matters_share
        return {size: now[size] for size in among if size in now and self.base[size] < kept * now[size]}

    def tried(self, trials: Sequence[tuple[Sequence[Episode], Collection[Size]]]) -> list[Raised]:
        """For each set of episodes, put back alone, which of the suspected numbers it raises."""
        variants = {
            index: self._with_only(some) for index, (some, among) in enumerate(trials) if some and among
        }
        wanted = _needed(size.stage for index in variants for size in trials[index][1])
        self._network.prepare(variants.values(), wanted, _STEP)
        return [
            self.raised(publish(variants[index], _needed(size.stage for size in among))[0], among)
            if index in variants
            else {}
            for index, (_, among) in enumerate(trials)
        ]

    def search(self, episodes: Sequence[Episode], raised: Raised) -> dict[Episode, Raised]:
        """The single episodes behind the numbers that these raise together."""
        found: dict[Episode, Raised] = {}
        suspects = [(episodes, raised)]
        while suspects := [(some, numbers) for some, numbers in suspects if numbers]:
            found |= {some[0]: numbers for some, numbers in suspects if len(some) == 1}
            trials = [(part, numbers) for some, numbers in suspects for part in _parts(some)]
            suspects = [
                (part, numbers) for (part, _), numbers in zip(trials, self.tried(trials), strict=True)
            ]
        return found

    def _with_only(self, kept: Sequence[Episode]) -> CachedNetwork:
        spans: dict[str, list[Span]] = defaultdict(list)
        restored = set(kept)
        for part in (part for one in self._undecided if one not in restored for part in one.parts):
            spans[part.station] += part.spans
        return self._network.without(spans)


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
