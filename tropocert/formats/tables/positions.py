"""The position in each row of a table: geocentric, or latitude, longitude and a height of a known kind."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from tropocert.arrays import Floats
from tropocert.errors import InputError
from tropocert.formats.base import HeightKind, Role
from tropocert.formats.fields import HEIGHTS_M
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.looks import as_numbers
from tropocert.formats.tables.names import height_kind_in, squeezed
from tropocert.formats.tables.numbers import is_blank, plain
from tropocert.formats.tables.units import converted, stated_unit
from tropocert.models.geodesy import geodetic

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+nsew]?) ?{_PART}(?:[°º˚d: ] *(?:{_PART}(?:['′’m: ] *(?:{_PART}(?:[\"″”]|'')?)?)?)?)? *([nsew]?)"
)
_ANGLE_CURE = "Write it like -31.9729, 31.9729 S or 31°58'22\" S."
#: The column that may hold each angle's hemisphere, and the positive and the negative one.
_HEMISPHERES = {"lat": ("north_south", "north", "south"), "lon": ("east_west", "east", "west")}
_MSL = re.compile(r"(?i)sea.level|\ba?msl\b|orthometric")
_FEET, _WEST = (
    re.compile(r"(?i)\b(?:feet|ft)\b"),
    re.compile(r"(?i)positive (?:to the )?west|west (?:is )?positive"),
)
_SIDE = re.compile(r"(?:deg(?:rees)?)?(?:e|w|east|west)")
_GEOGRAPHIC = ("lat", "lon", "height")
#: O is east in German, and west in Spanish, French and Portuguese.
_MEANING_OF_O = {"lange": "e", "laenge": "e", "langengrad": "e", "longitud": "w"}
_NO_HEIGHT_M = (-999.0, -999.9, -9999.0, -9999.9, 9999.0, -99999.0)


def positions(body: Body, role: Role) -> tuple[Floats, HeightKind] | None:
    """Latitude, longitude and height, a row each, with NaN for none. None if no columns give them."""
    _adopt_stated(body, role)
    have = body.columns.keys()
    geographic = have >= {"lat", "lon", "height"}
    if have >= {"x", "y", "z"} and ((found := _geocentric(body, not geographic)) is not None):
        return found, "ellipsoidal"
    if not geographic:
        if have >= {"lat", "lon"}:
            body.notes.append("The table's latitude and longitude are not used, since it gives no height.")
        return None
    kind = _height_kind(body, role)
    _check_words(body)
    height = body.numbers("height")
    height_m = converted(
        np.where(np.isin(height, _NO_HEIGHT_M), np.nan, height), "height", stated_unit(body, "height") or "m"
    )
    table = np.column_stack([_signed(body, "lat"), _signed(body, "lon"), height_m])
    for at, name, (low, high), cure in (
        (0, "lat", (-90, 90), "Are latitude and longitude swapped? `columns` sets them."),
        (1, "lon", (-360, 360), "Give degrees, east positive."),
        (2, "height", HEIGHTS_M, "Check its unit, which `units` sets, and `decimal`."),
    ):
        if (wrong := (table[:, at] < low) | (table[:, at] > high)).any():
            row = int(wrong.argmax())
            raise body.error(f"{body.column(name)[row][:30]} in {body.label(name)} is impossible", row, cure)
    table[(table[:, 0] == 0) & (table[:, 1] == 0)] = np.nan
    return table, kind


def _adopt_stated(body: Body, role: Role) -> None:
    """A position above the header counts if it is whole, and its kind of height is beyond doubt."""
    known = role == "weather" or any(height_kind_in(key) for key, _ in body.said.said.get("height", ()))
    unplaced = body.columns.keys().isdisjoint(_GEOGRAPHIC) and "station" not in body.columns
    if known and unplaced and all(_is_one_number(body.said.values(name)) for name in _GEOGRAPHIC):
        for name in _GEOGRAPHIC:
            body.adopt(name, inherited=False)


def _is_one_number(values: list[str]) -> bool:
    return len(values) == 1 and bool(re.fullmatch(r"[-+]?\d+(?:\.\d+)? ?(?:°? ?[NSEW]?|m)", values[0]))


def _geocentric(body: Body, required: bool) -> Floats | None:
    """None if the columns are something else, such as map coordinates, or have gaps that others may fill."""
    xyz = np.column_stack(
        [converted(body.numbers(axis), axis, stated_unit(body, axis) or "m") for axis in "xyz"]
    )
    xyz[~xyz.any(axis=1)] = np.nan
    distinct, index = np.unique(np.nan_to_num(xyz), axis=0, return_inverse=True)
    table = np.array([geodetic(*point) for point in distinct.tolist()]).reshape(-1, 3)[index]
    table[np.isnan(xyz).any(axis=1)] = np.nan
    wrong = (table[:, 2] < HEIGHTS_M[0]) | (table[:, 2] > HEIGHTS_M[1])
    if not required and (wrong.any() or np.isnan(table).any()):
        return None
    if wrong.any():
        cure = "Give geocentric coordinates in metres, or name lat, lon and height in `columns`."
        raise body.error("X, Y and Z are not on the Earth's surface", int(wrong.argmax()), cure)
    return table


def _words_around(body: Body) -> str:
    """The text around the rows, and the first cell of each column whose heading is not known."""
    known = {column.at for column in body.header.columns.values()}
    others = (cells for at, cells in enumerate(body.block.columns) if at not in known)
    words = [cell for cells in others for cell in cells.sample[:1] if len(cell.split()) == 1]
    return "\n".join([*(text for text, _ in body.said.lines.values()), *words])


def _check_words(body: Body) -> None:
    words = _words_around(body)
    if (found := _FEET.search(words)) and not stated_unit(body, "height"):
        cause = f"the table says '{found[0]}', but {body.label('height')} states no unit"
        raise body.error(cause, None, 'Set `units`: height = "ft" or "m".')
    if (found := _WEST.search(words)) and not _SIDE.fullmatch(squeezed(body.columns["lon"].unit or "")):
        cause = f"the table says '{found[0]}'"
        raise body.error(cause, None, "If its longitudes count west, head them 'lon (W)'. Else, 'lon (E)'.")


def _height_kind(body: Body, role: Role) -> HeightKind:
    """The two kinds differ by up to 100 m, which is 3 cm of delay."""
    column = body.columns["height"]
    keys = [key for key, value in body.options.columns.items() if value in (column.at + 1, column.heading)]
    stated = height_kind_in(" ".join([column.heading, *keys]))
    if body.options.height_kind and stated not in (None, body.options.height_kind):
        cause = f"`height_kind` is {body.options.height_kind} but {body.label('height')} is {stated}"
        raise body.error(cause, None, "Mend whichever is wrong.")
    if kind := body.options.height_kind or stated:
        return kind
    # Geodesists write h for the ellipsoidal height and H for the other; RAiDER heads the former Hgt_m.
    from_raider = {"id", "hgtm"} <= set(map(squeezed, body.header.cells))
    if not _MSL.search(_words_around(body)) and (
        re.match(r"h(?![A-Za-z])", column.heading)
        or from_raider
        or "ellip" in body.header.grid.file.lower().split("/")[-1]
    ):
        body.notes.append("Heights are taken as ellipsoidal, by the name of their column or file.")
        return "ellipsoidal"
    if role == "weather":
        body.notes.append("Heights are taken as above sea level, as weather services give them.")
        return "msl"
    cause = f"{body.label('height')} may be above the ellipsoid or above sea level"
    cure = 'Head it height_ell_m or height_msl_m, or set `height_kind` to "ellipsoidal" or "msl"'
    where = ', like stations = [{ paths = ["FILE"], height_kind = "msl" }]' * (role == "stations")
    raise body.error(cause, None, f"{cure}{where}.")


def _signed(body: Body, quantity: str) -> Floats:
    """In degrees north or east. The heading, or a column of its own, may give the hemisphere."""
    letters, positive, negative = _HEMISPHERES[quantity]
    sides = {positive: 1, positive[0]: 1, negative: -1, negative[0]: -1}
    in_heading = sides.get(re.sub("^deg(?:rees)?", "", squeezed(body.columns[quantity].unit or "")))
    unit = "deg" if in_heading else stated_unit(body, quantity) or "deg"
    angles = converted(_angles(body, quantity, positive[0] + negative[0]), quantity, unit)
    _check_whole(body, quantity, angles)
    if letters in body.columns:
        cells = body.texts(letters)
        signs = cells.spread([sides.get(_letter(body, squeezed(cell)), 0) for cell in cells.texts])
        if signs.any():
            if (wrong := (signs == 0) & cells.filled()).any():
                cause = f"'{cells[int(wrong.argmax())][:20]}' in {body.label(letters)} is no hemisphere"
                raise body.error(cause, int(wrong.argmax()), f"Write {positive} or {negative}.")
            if (wrong := (signs > 0) & (angles < 0)).any():
                cause = f"{body.label(quantity)} is negative where {body.label(letters)} says {positive}"
                raise body.error(cause, int(wrong.argmax()), "Keep either the sign or the letter.")
            return np.where(signs, np.abs(angles) * signs, angles)
    if in_heading != -1:
        return angles
    if (angles < 0).any():
        cause = f"{body.label(quantity)} counts degrees {negative}, so a minus sign may mean either side"
        raise body.error(cause, int((angles < 0).argmax()), f"Give degrees {positive}, headed {quantity}.")
    return -angles


def _check_whole(body: Body, quantity: str, degrees: Floats) -> None:
    """Whole degrees before an unknown column of numbers under 60 have lost their minutes."""
    at = body.columns[quantity].at + 1
    known = {column.at for name, column in body.columns.items() if name not in ("minute", "second")}
    if 0 < at < len(body.block.columns) and at not in known and not (degrees % 1 > 0).any():
        minutes = as_numbers(body.block.columns[at].sample)
        if len(minutes) and minutes.min() >= 0 and 0 < minutes.max() < 60:
            cause = f"the minutes of {body.label(quantity)} stand in another column, '{body.heading(at)}'"
            raise body.error(cause, None, f"Join degrees, minutes and seconds in one cell. {_ANGLE_CURE}")


def _letter(body: Body, text: str) -> str:
    """With an O replaced, where the language of the longitude's heading says by what."""
    word = squeezed(re.split(r"[\s_(\[]", body.columns["lon"].heading)[0])
    return re.sub(r"^o|o$", _MEANING_OF_O.get(word, "o"), text.lower())


def _angles(body: Body, quantity: str, hemispheres: str) -> Floats:
    with suppress(InputError):
        return body.numbers(quantity)
    cells = body.column(quantity)
    values = [_degrees(_letter(body, cell), hemispheres) for cell in cells.texts]
    if None in values:
        cell = cells.texts[values.index(None)]
        cause = f"'{cell[:30]}' in {body.label(quantity)} is not an angle"
        raise body.error(cause, cells.row_of(cell), _ANGLE_CURE)
    return cells.spread(np.array(values, float))


def _degrees(cell: str, hemispheres: str) -> float | None:
    if is_blank(plain(cell)):
        return np.nan
    if not (match := _ANGLE.fullmatch(" ".join(cell[:60].lower().replace("−", "-").split()))):
        return None
    marks = (match[1] + match[5]).strip("+")
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0")[1:4])
    if marks not in ("", "-", *hemispheres) or minutes >= 60 or seconds > 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if marks in ("-", "s", "w") else 1)
