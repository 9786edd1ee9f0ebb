"""The overall and group bounds of bounds.json, with the widenings that make them pass their checks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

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
        (overall,) = network.once(fitted, [(stations,)])
        if overall is None:
            continue
        fits: dict[int | None, Fitted] = {None: overall}
        groups: list[Group] = []
        found = list(_groups(network, stations))
        alone = network.once(_fitted_alone, [(members,) for *_, members in found])
        for (south_deg, north_deg, members), fit in zip(found, alone, strict=True):
            own = fits[len(groups)] = fit or overall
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


def _fitted_alone(members: Mapping[str, Screened]) -> Fitted | None:
    """A group that has not seen every season cannot stand on its own."""
    return fitted(members) if covering(members) else None


def _groups(
    network: Network, stations: Mapping[str, Screened]
) -> Iterator[tuple[float, float, dict[str, Screened]]]:
    """Stations with a bound of their own form the groups; a shorter record joins the one that it lies in."""
    settings, places = network.study.bounds, network.places
    latitudes = tuple((key, places[key].lat_deg, bool(one.fit.bound)) for key, one in stations.items())
    (groups,) = network.once(_grouped, [(latitudes, settings.group_stations, settings.group_span_deg)])
    for south_deg, north_deg, keys in groups:
        yield south_deg, north_deg, {key: stations[key] for key in keys}


def _grouped(
    latitudes: Sequence[tuple[str, float, bool]], stations: int, span_deg: float
) -> list[tuple[float, float, list[str]]]:
    forming = [lat_deg for _, lat_deg, has_bound in latitudes if has_bound]
    return [
        (*limits_deg, [key for key, lat_deg, _ in latitudes if within(lat_deg, *limits_deg)])
        for limits_deg in latitude_groups(forming, stations, span_deg)
    ]
