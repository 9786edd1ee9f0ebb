"""What is drawn and computed for the one episode in view."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from tropocert.arrays import Ints, Json
from tropocert.intake.merged import Ledger
from tropocert.intake.plans import fingerprint
from tropocert.intake.station import Station
from tropocert.pipeline.network import CachedNetwork
from tropocert.pipeline.publication import publish
from tropocert.pipeline.station_task import merge_reference
from tropocert.results.plain import plain
from tropocert.review.items import Item, without_spans
from tropocert.runtime.cache import key_of
from tropocert.screening.day_rules import Case
from tropocert.screening.ledger import DayLedger, Span
from tropocert.screening.observed import between
from tropocert.screening.panel import Window, panel_lines
from tropocert.stages.base import Published
from tropocert.stages.screening.summary import screen_of, summarise
from tropocert.study.settings.study import Study
from tropocert.times import DAY_S

#: Enough for every sample of two weeks at five minutes. A longer line keeps its extremes.
_POINTS = 4200
#: Of an hour, so that an epoch comes back to the second.
_DIGITS = 5


def overall(published: Published) -> Json:
    return {
        name: {"beta_m": one["overall"]["beta_m"], "sigma_m": one["overall"]["sigma_m"]}
        for name, one in published.items()
    }


def quick_bounds(network: CachedNetwork) -> Published:
    """The bounds stage alone, which sets the overall bounds."""
    return publish(network, ["bounds"])[0]


def reversed_bounds(network: CachedNetwork, item: Item, span: Span | None) -> Json:
    """The overall bounds if an episode, or this span of it, were out of the data; or in, if it is out."""
    tasks, summaries = dict(network.station_tasks), network.summaries(summarise)
    for key, whole in item.spans.items():
        spans = without_spans(whole, without_spans(whole, [span]) if span else [])
        out = [one for entry in summaries[key].findings.entries for one in entry.excluded]
        tasks[key] = tasks[key].variant(without_spans(out, spans) if item.kind == "excluded" else out + spans)
    return overall(quick_bounds(replace(network, station_tasks=tasks)))


def inputs_key(network: CachedNetwork) -> str:
    """What the page has drawn holds until this changes."""
    settings = network.study.model_dump(mode="json", exclude={"screening": {"decisions"}})
    return key_of(settings, [fingerprint(task.plan.reference) for task in network.station_tasks.values()])


def epochs(network: CachedNetwork, station: str) -> Ints:
    return merge_reference(network.study, network.station_tasks[station].plan.reference, Ledger()).time_s


def drawing(network: CachedNetwork, item: Item, station: str) -> Json:
    """No decision changes it: the page marks those itself."""
    first_day, last_day = (time_s // DAY_S for time_s in item.span)
    drawn = network.revisit(draw, {station: (first_day, last_day - first_day + 1, item.model)})
    return cast(Json, plain(drawn[station]))


def draw(station: Station, study: Study, wanted: tuple[int, int, str]) -> Json:
    day, days, model = wanted
    screen = screen_of(station, study)
    observed, window, ledger = screen.observed, Window(day, days, _POINTS, _DIGITS), DayLedger(screen, ())
    # The model that questions the delays need not be one of the study's.
    if model in station.unscreened:
        residuals = station.unscreened[model].time_s, station.unscreened[model].total_m
    else:
        residuals = observed.time_s, observed.residuals_m[model]
    cases = (one.case for one in ledger.findings().entries if 0 <= one.case.day - day < days)
    return {
        **panel_lines(screen, ledger.excluded, window, *residuals),
        "origin_s": day * DAY_S,
        "window_s": window.span_s,
        "thinned": np.size(observed.time_s[between(observed.time_s, *window.span_s)]) > _POINTS,
        "days": [_day(case) for case in cases],
    }


def _day(case: Case) -> Json:
    return {
        "day": case.day,
        "ground": case.ground,
        "faults": " ".join({fault.kind: fault.text for fault in reversed(case.faults)}.values()),
        "evidence": {
            kind: {"points_to": one.points_to, "text": one.text} for kind, one in case.evidence.items()
        },
    }
