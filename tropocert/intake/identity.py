"""Decides which rows belong to which station, and where it stands.

Four-character codes collide between networks, so a station is a code *and* a place.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from tropocert.errors import InputError
from tropocert.formats.base import Site
from tropocert.formats.places import MOVE_KM, MOVE_M
from tropocert.intake import moves
from tropocert.intake.catalogue import Located
from tropocert.intake.site_lists import LONG_NAME, code_of
from tropocert.models import geoid
from tropocert.models.base import Place
from tropocert.models.geodesy import distance_km

#: Ten metres of height are 3 mm of delay.
_HEIGHT_WARNING_M = 10.0
#: More than any geoid undulation, so that a mistaken kind of height does not make a second station.
_OTHER_PLACE_M = 150.0


@dataclass
class Holding:
    """One station's pieces, in the order of the study's sources."""

    code: str
    place: Place
    pieces: list[Located] = field(default_factory=list)

    @property
    def span_s(self) -> tuple[int, int]:
        return moves.span_s(self.pieces)


@dataclass
class Identified:
    stations: dict[str, Holding] = field(default_factory=dict)
    #: Pieces that have no one position, with the reason.
    unplaced: list[tuple[InputError, list[Located]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def place_of(site: Site) -> Place:
    return geoid.place(site.lat_deg, site.lon_deg, site.height_m, site.height_kind)


def apart_km(one: Place | Site, other: Place | Site) -> float:
    return float(distance_km(one.lat_deg, one.lon_deg, other.lat_deg, other.lon_deg))


def same_place(one: Place, other: Place, within_km: float) -> bool:
    return abs(one.height_msl_m - other.height_msl_m) <= _OTHER_PLACE_M and apart_km(one, other) <= within_km


def identify(pieces: list[Located], listed: Iterable[tuple[Site, str]], within_km: float) -> Identified:
    """A station list places a station whose files do not, and corrects their position if it is close by."""
    entries: dict[str, list[tuple[Site, str]]] = defaultdict(list)
    for site, file in listed:
        entries[code_of(site.code)].append((site, file))
    by_code: dict[str, list[Located]] = defaultdict(list)
    for located in pieces:
        by_code[code_of(located.piece.station)].append(located)
    result = Identified()
    for code, group in by_code.items():
        is_weather, own = group[0].batch.role == "weather", moves.as_of(entries[code], group)
        holdings = _stated_places(code, group, within_km)
        if is_weather:
            holdings = _joined_across_moves(holdings)
        else:
            holdings = [era for one in holdings for era in _eras(one, own, within_km, result.warnings)]
        for holding in holdings:
            _correct(holding, own, within_km, result.warnings)
        _place_the_rest(code, group, holdings, own, within_km, result)
        order = {id(located): index for index, located in enumerate(group)}
        for holding in holdings:
            holding.pieces.sort(key=lambda located, order=order: order[id(located)])  # type: ignore[misc]
            if is_weather:
                _set_rises(holding, entries[code], group)
        keys = _keys(holdings)
        result.stations.update(zip(keys, holdings, strict=True))
        if len(keys) > 1:
            places = "; ".join(
                f"{key} at {_spelled(one.place)} ({one.pieces[0].piece.first_file})"
                for key, one in zip(keys, holdings, strict=True)
            )
            result.warnings.append(
                f"The code {code} names {len(keys)} places, kept as separate stations: {places}."
            )
    result.stations = dict(sorted(result.stations.items(), key=lambda item: (item[1].place.lat_deg, item[0])))
    return result


def _stated_places(code: str, group: list[Located], within_km: float) -> list[Holding]:
    """The largest piece gives a station its position, so that one stray header does not move it."""
    holdings: list[Holding] = []
    for located in sorted(group, key=lambda one: (one.source, -one.piece.rows)):
        if not located.piece.site:
            continue
        place = place_of(located.piece.site)
        holding = next((one for one in holdings if same_place(one.place, place, within_km)), None)
        if holding is None:
            holdings.append(holding := Holding(code, place))
        holding.pieces.append(located)
    return holdings


def _eras(
    holding: Holding, entries: list[tuple[Site, str]], within_km: float, warnings: list[str]
) -> list[Holding]:
    """A station for each height at which the antenna stood in turn, unless a station list settles it."""
    levels: list[Holding] = []
    for located in holding.pieces:
        place = place_of(located.piece.site) if located.piece.site else holding.place
        level = next((one for one in levels if _same_height(one.place, place)), None)
        if level is None:
            levels.append(level := Holding(holding.code, place))
        level.pieces.append(located)
    lasting = [level for level in levels if moves.is_lasting(level.pieces)]
    listed = any(apart_km(site, holding.place) <= within_km for site, _ in entries)
    eras = lasting if not listed and moves.are_eras([level.pieces for level in lasting]) else levels[:1]
    for stray in (level for level in levels if level not in eras):
        rise_m = stray.place.height_msl_m - eras[0].place.height_msl_m
        warnings.append(
            f"The height of {holding.code} in {_file(stray)} differs by {rise_m:+.0f} m from that in "
            f"{_file(eras[0])}, which is used. A station list settles it."
        )
        eras[0].pieces += stray.pieces
    return eras


def _same_height(one: Place, other: Place) -> bool:
    return abs(one.height_msl_m - other.height_msl_m) <= _HEIGHT_WARNING_M


def _joined_across_moves(holdings: list[Holding]) -> list[Holding]:
    """Weather stations of one name that follow each other close by are one station."""
    joined: list[Holding] = []
    for holding in holdings:
        for other in joined:
            rise_m = holding.place.height_msl_m - other.place.height_msl_m
            near = abs(rise_m) <= MOVE_M and apart_km(holding.place, other.place) <= MOVE_KM
            if near and all(moves.in_turn(holding.pieces, [one]) for one in other.pieces):
                other.pieces += holding.pieces
                break
        else:
            joined.append(holding)
    return joined


def _set_rises(holding: Holding, entries: list[tuple[Site, str]], group: list[Located]) -> None:
    """Tell each piece of weather how far below the station's place its sensor stood."""
    history = moves.history_of(entries)
    listed_m = moves.listed_rises_m(history, moves.usual_site(history, group)) if history else ((0, 0.0),)
    for index, one in enumerate(holding.pieces):
        site = one.piece.site
        rises_m = ((0, holding.place.height_msl_m - place_of(site).height_msl_m),) if site else listed_m
        holding.pieces[index] = moves.Carried(one.source, one.piece, one.batch, holding.place, rises_m)


def _correct(
    holding: Holding, entries: list[tuple[Site, str]], within_km: float, warnings: list[str]
) -> None:
    near = [(place_of(site), file) for site, file in entries if apart_km(site, holding.place) <= within_km]
    stated = f"{holding.pieces[0].piece.first_file} puts it at {_spelled(holding.place)}"
    if near:
        place, file = near[0]
        if not _same_height(place, holding.place):
            warnings.append(f"{file} puts {holding.code} at {_spelled(place)}, which is used; {stated}.")
        holding.place = place
    elif entries:
        site, file = entries[0]
        warnings.append(
            f"{file} puts {holding.code} at {_spelled(place_of(site))}, but {stated}, which is used."
        )


def _place_the_rest(
    code: str,
    group: list[Located],
    holdings: list[Holding],
    entries: list[tuple[Site, str]],
    within_km: float,
    result: Identified,
) -> None:
    """Rows without a position join their own source's station; failing that, the listed one; failing that,
    another source's."""
    stated = list(holdings)
    unplaced: dict[tuple[int, str], list[Located]] = defaultdict(list)
    for located in group:
        if not located.piece.site:
            unplaced[located.source, located.piece.station].append(located)
    for (source, name), pieces in unplaced.items():
        named = [(one.place, _file(one)) for one in stated if any(_is(p, source, name) for p in one.pieces)]
        listed = [(place_of(site), file) for site, file in entries if site.code == name]
        options = named or listed or [(place_of(site), file) for site, file in entries]
        options = options or [(one.place, _file(one)) for one in stated]
        problem = _no_one_place(name, options, within_km, pieces[0].piece.first_file)
        if problem:
            result.unplaced.append((problem, pieces))
            continue
        place = options[0][0]
        holding = next((one for one in holdings if same_place(one.place, place, within_km)), None)
        if holding is None:
            holdings.append(holding := Holding(code, place))
        holding.pieces += pieces


def _is(located: Located, source: int, name: str) -> bool:
    return located.source == source and located.piece.station == name and located.piece.site is not None


def _file(holding: Holding) -> str:
    return holding.pieces[0].piece.first_file


def _no_one_place(
    name: str, options: list[tuple[Place, str]], within_km: float, file: str
) -> InputError | None:
    if not options:
        cure = (
            "List station, lat_deg, lon_deg and height_ell_m in a CSV, beside the data or under `stations`."
        )
        return InputError(f"station {name} has no coordinates", file, cure=cure)
    first, first_file = options[0]
    for place, other_file in options[1:]:
        if apart_km(first, place) > within_km or not _same_height(first, place):
            cause = (
                f"the file gives no position for {name}, and that code names two places: "
                f"{_spelled(first)} in {first_file} and {_spelled(place)} in {other_file}"
            )
            return InputError(cause, file, cure="List only the right one under that code.")
    return None


def _keys(holdings: list[Holding]) -> list[str]:
    """The code; where places share it, their long names; failing those, the code with the position."""
    if len(holdings) == 1:
        return [holdings[0].code]
    names = [max((one.piece.station for one in holding.pieces), key=len) for holding in holdings]
    if len(set(names)) == len(names) and all(LONG_NAME.fullmatch(name) for name in names):
        return names
    names = [f"{one.code}_{_degrees(one.place, 0).replace(' ', '').replace('°', '')}" for one in holdings]
    return [name if names.count(name) == 1 else f"{name}_{index}" for index, name in enumerate(names, 1)]


def _degrees(place: Place, digits: int) -> str:
    north, east = "NS"[place.lat_deg < 0], "EW"[place.lon_deg < 0]
    return f"{abs(place.lat_deg):.{digits}f}°{north} {abs(place.lon_deg):.{digits}f}°{east}"


def _spelled(place: Place) -> str:
    return f"{_degrees(place, 3)}, {place.height_msl_m:.0f} m above sea level"
