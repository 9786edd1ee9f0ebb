"""Works out what each station's task needs: its rows, second products, weather and neighbours."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.base import Document, Site
from tropocert.intake.catalogue import Catalogue, Located
from tropocert.intake.identity import Holding, Identified, identify, place_of, same_place
from tropocert.intake.site_lists import code_of
from tropocert.models.base import Place
from tropocert.models.geodesy import distance_km
from tropocert.screening.decisions import Decision, parse_decisions
from tropocert.screening.observed import NetworkStep
from tropocert.study.settings.study import InputSettings, Study

_MOST_NEIGHBOURS = 3
#: Under another code, a second product must be from the same antenna.
_SAME_ANTENNA_KM, _SAME_ANTENNA_M = 0.05, 5.0


@dataclass(frozen=True)
class NearbyHolding:
    key: str
    distance_km: float
    holding: Holding


@dataclass
class StationPlan:
    key: str
    reference: Holding
    #: By source index.
    second_products: dict[int, list[Located]] = field(default_factory=dict)
    predictions: dict[int, list[Located]] = field(default_factory=dict)
    weather: NearbyHolding | None = None
    neighbours: list[NearbyHolding] = field(default_factory=list)
    decisions: tuple[Decision, ...] = ()
    network_steps: tuple[NetworkStep, ...] = ()

    def fingerprint(self) -> object:
        """All that decides the station's results, and nothing of where the files lie."""
        nearby = [*self.neighbours, *filter(None, [self.weather])]
        others = [*self.second_products.values(), *self.predictions.values()]
        return (
            self.key,
            fingerprint(self.reference),
            [[(one.source, one.piece.key) for one in pieces] for pieces in others],
            [(one.key, fingerprint(one.holding)) for one in nearby],
            self.decisions,
            self.network_steps,
        )


@dataclass
class Plans:
    stations: dict[str, StationPlan]
    weather: dict[str, Holding]
    decisions: tuple[Decision, ...]
    problems: list[InputError]
    warnings: list[str]


def fingerprint(holding: Holding) -> object:
    return holding.place, [(one.source, one.piece.key, getattr(one, "rises_m", ())) for one in holding.pieces]


def plan_stations(catalogue: Catalogue, study: Study, decisions_file: Document | None) -> Plans:
    """Rows that no station takes are counted in the catalogue."""
    listed, within_km = catalogue.listed_sites(), study.inputs.same_place_km
    warnings: list[str] = []
    references = identify(_selected(catalogue, study.inputs, warnings), listed, within_km)
    stations = references.stations

    def key_of(name: str) -> str:
        return code_of(name) if name not in stations and code_of(name) in stations else name

    decisions = parse_decisions(decisions_file, key_of) if decisions_file else ()
    # An on-site sensor's file often gives no position, but names the GNSS station.
    known = {code_of(site.code) for site, _ in listed}
    on_site = [
        (Site(one.code, one.place.lat_deg, one.place.lon_deg, one.place.height_ell_m), "the delay files")
        for one in stations.values()
        if one.code not in known
    ]
    weather_pieces = catalogue.pieces("weather")
    stated = {code_of(one.piece.station) for one in weather_pieces if one.piece.site}
    # A sensor that states its own position keeps it: the list's entry is the antenna's.
    entries = [entry for entry in [*listed, *on_site] if code_of(entry[0].code) not in stated]
    skipped = set(study.inputs.skip_stations)
    catalogue.set_aside(
        [one for one in weather_pieces if _named(one, skipped)], "station left out by the study"
    )
    weather = identify([one for one in weather_pieces if not _named(one, skipped)], entries, within_km)

    for _, pieces in references.unplaced + weather.unplaced:
        catalogue.set_aside(pieces, "station without a position")
    plans = {key: StationPlan(key, holding) for key, holding in stations.items()}
    for key, source, pieces in _matched(catalogue, "cross_check", stations, within_km, warnings):
        plans[key].second_products[source] = pieces
    for key, source, pieces in _matched(catalogue, "user_model", stations, within_km, warnings):
        plans[key].predictions[source] = pieces
    gnss_map, weather_map = _Chart(stations), _Chart(weather.stations)
    for key, plan in plans.items():
        place = plan.reference.place
        near = gnss_map.around(plan.reference, study.screening.neighbour_km)
        plan.neighbours = [one for one in near if one.key != key][:_MOST_NEIGHBOURS]
        level = [
            one
            for one in weather_map.around(plan.reference, study.screening.weather_km)
            if abs(one.holding.place.height_msl_m - place.height_msl_m) <= study.screening.weather_height_m
        ]
        plan.weather = _nearest_covering(level, plan.reference)
        plan.decisions = tuple(decision for decision in decisions if decision.station == key)
    problems = _distinct(references)
    # Missing weather never counts toward an exclusion, so it need not stop the run.
    warnings += [f"Weather not used: {problem}" for problem in _distinct(weather)]
    return Plans(
        plans, weather.stations, decisions, problems, warnings + references.warnings + weather.warnings
    )


def _nearest_covering(near: list[NearbyHolding], reference: Holding) -> NearbyHolding | None:
    """The nearest, unless another overlaps the delays for more than twice as long."""
    first_s, last_s = reference.span_s
    overlaps_s = [min(one.holding.span_s[1], last_s) - max(one.holding.span_s[0], first_s) for one in near]
    return next(
        (one for one, own_s in zip(near, overlaps_s, strict=True) if 2 * own_s >= max(overlaps_s)), None
    )


def _distinct(found: Identified) -> list[InputError]:
    return list({problem.cause: problem for problem, _ in found.unplaced}.values())


def _named(located: Located, names: set[str]) -> bool:
    return located.piece.station in names or code_of(located.piece.station) in names


def _selected(catalogue: Catalogue, settings: InputSettings, warnings: list[str]) -> list[Located]:
    only, skip = set(settings.only_stations), set(settings.skip_stations)
    pieces = catalogue.pieces("reference")
    names = {one.piece.station for one in [*pieces, *catalogue.pieces("weather")]}
    for name in sorted((only | skip) - names - set(map(code_of, names))):
        warnings.append(f"[inputs] names the station {name}, which is in none of the files.")
    wanted = [(not only or _named(one, only)) and not _named(one, skip) for one in pieces]
    left_out = [one for one, keep in zip(pieces, wanted, strict=True) if not keep]
    catalogue.set_aside(left_out, "station left out by the study")
    return [one for one, keep in zip(pieces, wanted, strict=True) if keep]


def _matched(
    catalogue: Catalogue, role: str, stations: dict[str, Holding], within_km: float, warnings: list[str]
) -> list[tuple[str, int, list[Located]]]:
    """(station, source, pieces): by code and, where the pieces give one, by position."""
    by_code: dict[str, list[str]] = defaultdict(list)
    for key, holding in stations.items():
        for name in {holding.code, key}:
            by_code[name].append(key)
    chart = _Chart(stations)
    found: dict[tuple[str, int], list[Located]] = defaultdict(list)
    for located in catalogue.pieces(role):
        name, site = located.piece.station, located.piece.site
        keys = namesakes = by_code.get(name) or by_code.get(code_of(name), [])
        if site:
            place = place_of(site)
            keys = [key for key in keys if same_place(stations[key].place, place, within_km)]
            keys = keys or chart.same_antenna(place)
        if len(keys) == 1:
            found[keys[0], located.source].append(located)
            continue
        catalogue.set_aside([located], "no reference station with this code and position")
        source = catalogue.sources[located.source].source.label
        warning = f"{name} in '{source}' is not used: its place cannot be matched to the reference station's."
        if namesakes and warning not in warnings:
            warnings.append(warning)
    return [(key, source, pieces) for (key, source), pieces in found.items()]


class _Chart:
    def __init__(self, holdings: dict[str, Holding]):
        self._keys, self._holdings = list(holdings), list(holdings.values())
        self._lat_deg = np.array([one.place.lat_deg for one in self._holdings])
        self._lon_deg = np.array([one.place.lon_deg for one in self._holdings])

    def _within(self, place: Place, reach_km: float) -> list[NearbyHolding]:
        away_km = np.asarray(distance_km(place.lat_deg, place.lon_deg, self._lat_deg, self._lon_deg))
        near = [
            NearbyHolding(self._keys[i], float(away_km[i]), self._holdings[i])
            for i in np.flatnonzero(away_km <= reach_km)
        ]
        return sorted(near, key=lambda one: one.distance_km)

    def around(self, holding: Holding, reach_km: float) -> list[NearbyHolding]:
        """Nearest first, of those whose record overlaps this one's in time."""
        first_s, last_s = holding.span_s
        near = self._within(holding.place, reach_km)
        return [one for one in near if one.holding.span_s[0] <= last_s and first_s <= one.holding.span_s[1]]

    def same_antenna(self, place: Place) -> list[str]:
        near = self._within(place, _SAME_ANTENNA_KM)
        return [
            one.key
            for one in near
            if abs(one.holding.place.height_msl_m - place.height_msl_m) <= _SAME_ANTENNA_M
        ][:1]
