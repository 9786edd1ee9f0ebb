"""The overall and group bounds of bounds.json, with the widenings that make them pass their checks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from tropocert.analysis.paired_groups import latitude_groups, within
from tropocert.analysis.paired_joint import Joint
from tropocert.results.bounds import Group, ModelBounds, Overall
from tropocert.stages.base import Network, Publication, Published, Widening
from tropocert.stages.bounds.domain import domains
from tropocert.stages.bounds.fitting import Fitted, covering, fitted
from tropocert.stages.bounds.summary import Screened, screened_stations, summarise


def publish(network: Network, published: Published) -> Publication:
    summaries = network.summaries(summarise)
    models: dict[str, ModelBounds] = {}
    widenings = []
    for model in network.models:
        stations = screened_stations(summaries, model)
        if (overall := fitted(stations)) is None:
            continue
        fits: dict[int | None, Fitted] = {None: overall}
        groups: list[Group] = []
        for south_deg, north_deg, members in _groups(network, stations):
            # A group that has not seen every season cannot stand on its own.
            own = fits[len(groups)] = (fitted(members) if covering(members) else None) or overall
            bound = with_origins(network, own.joint, own.beta_set_by)
            groups.append(
                {**bound, "lat_min_deg": south_deg, "lat_max_deg": north_deg, "stations": list(members)}
            )
        bound = with_origins(network, overall.joint, overall.beta_set_by)
        models[model] = {"overall": bound, "groups": groups, "holds_by": ["year", "month"]}
        widenings += [
            Widening(model, group, one.joint.beta_m, one.beta_m, one.beta_set_by[0], one.cause)
            for group, one in fits.items()
            if one.cause
        ]
    for model, domain in domains(network).items():
        if model in models:
            models[model]["domain"] = domain
    return Publication(models, widenings)


def with_origins(network: Network, joint: Joint, beta_set_by: tuple[str, int]) -> Overall:
    return {
        "beta_m": joint.beta_m,
        "sigma_m": joint.sigma_m,
        "beta_set_by": network.origin(*beta_set_by),
        "sigma_set_by": network.origin(*joint.sigma_set_by),
    }


def _groups(
    network: Network, stations: Mapping[str, Screened]
) -> Iterator[tuple[float, float, dict[str, Screened]]]:
    """Stations with a bound of their own form the groups; a shorter record joins the one that it lies in."""
    settings, places = network.study.bounds, network.places
    latitudes = [places[key].lat_deg for key, station in stations.items() if station.fit.bound]
    for limits_deg in latitude_groups(latitudes, settings.group_stations, settings.group_span_deg):
        yield (
            *limits_deg,
            {key: one for key, one in stations.items() if within(places[key].lat_deg, *limits_deg)},
        )
