"""The domain of each model's bounds, and the data that lies outside a published one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from tropocert.analysis.paired import round_up
from tropocert.results.bounds_domain import Domain, span_s
from tropocert.stages.base import Network, Published
from tropocert.stages.residuals.summary import summarise
from tropocert.text import counted
from tropocert.times import from_iso

#: By model and station: the limits that the station's data passes.
Outside = dict[str, dict[str, list[str]]]
_NAMED_STATIONS = 5
_DECIMALS = 4


def domains(network: Network) -> dict[str, Domain]:
    """For each model that has residuals. Positions are rounded outward."""
    found: dict[str, Domain] = {}
    for model, spans in _spans(network).items():
        lat_deg = [network.places[key].lat_deg for key in spans]
        height_m = [network.places[key].height_msl_m for key in spans]
        if spans:
            found[model] = {
                "lat_min_deg": 0.0 - round_up(-min(lat_deg), _DECIMALS),
                "lat_max_deg": round_up(max(lat_deg), _DECIMALS),
                "height_min_m": float(math.floor(min(height_m))),
                "height_max_m": float(math.ceil(max(height_m))),
                "start": min(first for first, _ in spans.values()),
                "end": max(last for _, last in spans.values()),
            }
    return found


def outside(network: Network, published: Published) -> Outside:
    """For each model whose entry states a domain."""
    spans, found = _spans(network), Outside()
    for model, entry in published.items():
        if domain := entry.get("domain"):
            start_s, end_s = span_s(domain)
            found[model] = {}
            for key, (first, last) in spans[model].items():
                place = network.places[key]
                limits = {
                    "south": place.lat_deg < domain["lat_min_deg"],
                    "north": place.lat_deg > domain["lat_max_deg"],
                    "below": place.height_msl_m < domain["height_min_m"],
                    "above": place.height_msl_m > domain["height_max_m"],
                    "before": from_iso(first) < start_s,
                    "after": from_iso(last) > end_s,
                }
                if any(limits.values()):
                    found[model][key] = [side for side, passed in limits.items() if passed]
    return found


def outside_warnings(found: Outside, published: Published) -> Iterator[str]:
    """One for all the models that share a domain and the data outside it."""
    models: dict[str, list[str]] = {}
    for model, stations in found.items():
        if stations:
            models.setdefault(_described(stations, published[model]["domain"]), []).append(model)
    for text, names in models.items():
        yield f"{', '.join(names)}: data outside the bounds' domain is tested like the rest: {text}."


def _described(stations: Mapping[str, list[str]], domain: Domain) -> str:
    sides = {
        "south": f"south of {domain['lat_min_deg']:g}°",
        "north": f"north of {domain['lat_max_deg']:g}°",
        "below": f"below a height of {domain['height_min_m']:g} m",
        "above": f"above a height of {domain['height_max_m']:g} m",
        "before": f"with data before {domain['start']}",
        "after": f"with data after {domain['end']}",
    }
    parts = []
    for side, words in sides.items():
        if keys := [key for key, passed in stations.items() if side in passed]:
            named = ", ".join(keys[:_NAMED_STATIONS]) + (", …" if keys[_NAMED_STATIONS:] else "")
            parts.append(f"{counted(len(keys), 'station')} {words} ({named})")
    return "; ".join(parts)


def _spans(network: Network) -> dict[str, dict[str, tuple[str, str]]]:
    """By model and station, the first and last epoch that has a residual."""
    summaries = network.summaries(summarise)
    return {
        model: {
            key: (first, last)
            for key, summary in summaries.items()
            if (first := summary[model].get("first_epoch")) and (last := summary[model].get("last_epoch"))
        }
        for model in network.models
    }
