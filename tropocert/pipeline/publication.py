"""Makes the bounds of bounds.json from the stages' parts."""

from __future__ import annotations

from collections.abc import Iterable

from tropocert.results.bounds import ModelBounds
from tropocert.results.plain import plain
from tropocert.stages.base import Network, Widening
from tropocert.stages.registry import stage


def publish(network: Network, stages: Iterable[str]) -> tuple[dict[str, ModelBounds], list[Widening]]:
    """Each stage gets what a reader of bounds.json would: plain values, already widened."""
    published: dict[str, ModelBounds] = {}
    widenings: list[Widening] = []
    for name in stages:
        if own := stage(name).publish:
            publication = own(network, published)
            published = plain({**published, **publication.models})
            for widening in publication.widenings:
                entry = published[widening.model]
                bound = entry["overall"] if widening.group is None else entry["groups"][widening.group]
                bound["beta_m"] = widening.beta_m
            widenings += publication.widenings
    return published, widenings
