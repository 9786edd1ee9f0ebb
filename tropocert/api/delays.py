"""One model's delay at places, times and elevations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from tropocert.api import array_inputs
from tropocert.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import ArrayLike

    from tropocert.arrays import Floats, Ints
    from tropocert.models.base import Model, Place, SurfaceWeather

    Times: TypeAlias = ArrayLike | date | Sequence[date]

#: From the shore of the Dead Sea to the tropopause, above which the models' air goes on cooling.
_HEIGHT_RANGE_M = (-500, 11_000)
_PLACE = ("lat_deg", "lon_deg", "height_ell_m", "height_msl_m")
_WEATHER = ("pressure_hpa", "temperature_c", "humidity_pct")
_PARTS = ("zhd_m", "zwd_m", "mapping_hydrostatic", "mapping_wet")


@dataclass(frozen=True)
class Delay:
    """Delays are positive: they lengthen the measured range."""

    model: str
    title: str
    mapping: str
    note: str
    time: str
    lat_deg: float
    lon_deg: float
    height_ell_m: float
    height_msl_m: float
    elevation_deg: float
    zhd_m: float
    zwd_m: float
    ztd_m: float
    mapping_hydrostatic: float
    mapping_wet: float
    slant_m: float


@overload
def delay(
    model: str = "unb3",
    *,
    lat_deg: float,
    lon_deg: float,
    time: str | date | np.datetime64,
    height_ell_m: float | None = None,
    height_msl_m: float | None = None,
    elevation_deg: float = 90.0,
    pressure_hpa: float | None = None,
    temperature_c: float | None = None,
    humidity_pct: float | None = None,
    grids: Mapping[str, str | Path] | None = None,
) -> Delay: ...
@overload
def delay(
    model: str = "unb3",
    *,
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    time: Times,
    height_ell_m: ArrayLike | None = None,
    height_msl_m: ArrayLike | None = None,
    elevation_deg: ArrayLike = 90.0,
    pressure_hpa: ArrayLike | None = None,
    temperature_c: ArrayLike | None = None,
    humidity_pct: ArrayLike | None = None,
    grids: Mapping[str, str | Path] | None = None,
) -> pd.DataFrame: ...
def delay(
    model: str = "unb3",
    *,
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    time: Times,
    height_ell_m: ArrayLike | None = None,
    height_msl_m: ArrayLike | None = None,
    elevation_deg: ArrayLike = 90.0,
    pressure_hpa: ArrayLike | None = None,
    temperature_c: ArrayLike | None = None,
    humidity_pct: ArrayLike | None = None,
    grids: Mapping[str, str | Path] | None = None,
) -> Delay | pd.DataFrame:
    """A model's delay: slant = zhd·m_h(E) + zwd·m_w(E), as in Lai, Blanch and Walter (2023), section II.

    Give one of the two heights. A time without an offset is UTC. The weather, measured at that height, is for
    the models that need it. `grids` names TU Wien's files, as a study's [grids] table does.

    Single values give a `Delay`. If any is a list, an array or a Series, the result is a DataFrame with the
    same numbers as columns, a row for each entry, and the Series' index.

    >>> from tropocert import api
    >>> place = {"lat_deg": 45, "lon_deg": 10, "height_msl_m": 0}
    >>> round(api.delay("unb3", time="2024-07-01", **place).ztd_m, 3)
    2.49
    >>> api.delay("unb3", time=["2024-01-01", "2024-07-01"], **place).ztd_m.round(3).tolist()
    [2.388, 2.49]
    """
    import numpy as np

    from tropocert.models.registry import get_model
    from tropocert.times import iso

    chosen = get_model(model, {key: _grid(Path(path)) for key, path in (grids or {}).items()})
    if (height_ell_m is None) == (height_msl_m is None):
        raise InputError(
            "one height is needed, above the ellipsoid or above sea level",
            cure="Give the one that you know; the other follows from EGM96.",
        )
    height = {"height_ell_m": height_ell_m} if height_msl_m is None else {"height_msl_m": height_msl_m}
    given: dict[str, Any] = {"lat_deg": lat_deg, "lon_deg": lon_deg, **height, "elevation_deg": elevation_deg}
    given |= _measured(chosen, dict(zip(_WEATHER, (pressure_hpa, temperature_c, humidity_pct), strict=True)))
    arrays: dict[str, Any] = {name: array_inputs.numbers(name, one, (0, 1)) for name, one in given.items()}
    arrays["time"] = array_inputs.times_s(time)
    lengths = {name: len(values) for name, values in arrays.items() if values.ndim}
    if len(set(lengths.values())) > 1:
        shapes = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"the shapes differ: {shapes}", cure="Give each one value, or one for every row.")
    rows = {name: np.broadcast_to(one, max(lengths.values(), default=1)) for name, one in arrays.items()}
    columns = _columns(chosen, rows)
    about: dict[str, Any] = {"model": chosen.name, "title": chosen.title, "note": chosen.note}
    about["mapping"] = chosen.mapping_name
    if not lengths:
        values: dict[str, Any] = {name: column.item() for name, column in columns.items()}
        return Delay(**about, time=iso(rows["time"][0]), **values)
    from tropocert.api.frames import frame_of

    frame = frame_of({"time": rows["time"], **columns}, **about)
    index = array_inputs.shared_index(time=time, **given)
    return frame if index is None else frame.set_axis(index)


def _columns(model: Model, rows: dict[str, Any]) -> dict[str, Floats]:
    """The numbers of a `Delay`. A model takes one place at a time."""
    import numpy as np

    from tropocert.models import geoid

    at_sea_level = "height_msl_m" in rows
    position = np.array([rows[name] for name in _PLACE if name in rows])
    _require("the height", position[2], *_HEIGHT_RANGE_M, "m")
    _require("the elevation", rows["elevation_deg"], 0, 90, "degrees")
    order = np.lexsort((rows["time"], *position))
    columns = {name: np.empty(len(order)) for name in (*_PLACE, *_PARTS)}
    for here in np.split(order, np.flatnonzero(np.diff(position[:, order]).any(axis=0)) + 1):
        lat_deg, lon_deg, height_m = position[:, here[0]].tolist()
        place = geoid.place(lat_deg, lon_deg, height_m, "msl" if at_sea_level else "ellipsoidal")
        weather = _weather(place, *(rows[name][here] for name in _WEATHER)) if model.needs_weather else None
        parts = _parts(model, place, rows["time"][here], rows["elevation_deg"][here], weather)
        for name, values in zip(columns, [*(getattr(place, key) for key in _PLACE), *parts], strict=True):
            columns[name][here] = values
    zhd_m, zwd_m, hydrostatic, wet = (columns[name] for name in _PARTS)
    return columns | {
        "ztd_m": zhd_m + zwd_m,
        "elevation_deg": rows["elevation_deg"].copy(),
        "slant_m": zhd_m * hydrostatic + zwd_m * wet,
    }


def _parts(
    model: Model, place: Place, time_s: Ints, elevation_deg: Floats, weather: SurfaceWeather | None
) -> tuple[Floats, Floats, Floats, Floats]:
    import numpy as np

    zenith, factor = model.zenith(place, time_s, weather), model.mapping(place, time_s, elevation_deg)
    if not np.isfinite(zenith.hydrostatic + zenith.wet).all():
        raise InputError(f"{model.name} has no value at this place and time")
    if len(unmapped := elevation_deg[~np.isfinite(factor.hydrostatic + factor.wet)]):
        raise InputError(
            f"the mapping function of {model.name} has no value at an elevation of {unmapped[0]:g}°",
            cure="Give degrees: the MOPS function starts at 2°, Niell's and the Vienna ones at 3°, "
            "and Saastamoinen's at 10°.",
        )
    return zenith.hydrostatic, zenith.wet, factor.hydrostatic, factor.wet


def _require(quantity: str, values: Floats, low: float, high: float, unit: str) -> None:
    if len(outside := values[(values < low) | (values > high)]):
        raise InputError(f"{quantity} cannot be {outside[0]:g}", cure=f"Give {low:,g} to {high:,g} {unit}.")


def _grid(path: Path) -> bytes:
    from tropocert.formats.base import Limits
    from tropocert.formats.containers import read_bytes, unpack

    documents = list(unpack(str(path), read_bytes(path, str(path), Limits()), Limits()))
    if len(documents) != 1:
        raise InputError(f"holds {len(documents)} files where one grid is expected", str(path))
    return documents[0].data


def _measured(model: Model, weather: dict[str, Any]) -> dict[str, Any]:
    given = {name: values for name, values in weather.items() if values is not None}
    if given and not model.needs_weather:
        cure = "Leave the weather out, or choose unb3_surface or saastamoinen_surface."
        raise InputError(f"{model.name} does not use measured weather", cure=cure)
    if model.needs_weather and len(given) < len(weather):
        cure = "Give the pressure, temperature and humidity at the antenna."
        raise InputError(f"{model.name} needs measured weather", cure=cure)
    return given


def _weather(
    place: Place, pressure_hpa: Floats, temperature_c: Floats, humidity_pct: Floats
) -> SurfaceWeather:
    from tropocert.models import iso_atmosphere
    from tropocert.models.base import SurfaceWeather
    from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa

    usual_hpa = float(iso_atmosphere.pressure_hpa(place.height_msl_m))
    unit = "hPa at this height, not reduced to sea level"
    _require("the pressure", pressure_hpa, round(0.84 * usual_hpa), round(1.09 * usual_hpa), unit)
    _require("the temperature", temperature_c, -95, 60, "°C")
    _require("the humidity", humidity_pct, 0, 100, "per cent")
    temperature_k = temperature_c + ZERO_CELSIUS_K
    vapour_hpa = humidity_pct / 100 * saturation_hpa(temperature_k)
    return SurfaceWeather(pressure_hpa, temperature_k, vapour_hpa, place.height_msl_m)
