"""One model's delay at a place, a time and an elevation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from tropocert.errors import InputError

if TYPE_CHECKING:
    from tropocert.models.base import Model, Place, SurfaceWeather

#: From the shore of the Dead Sea to the tropopause, above which the models' air goes on cooling.
_HEIGHT_RANGE_M = (-500, 11_000)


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


def delay(
    model: str = "unb3",
    *,
    lat_deg: float,
    lon_deg: float,
    time: str | datetime,
    height_ell_m: float | None = None,
    height_msl_m: float | None = None,
    elevation_deg: float = 90.0,
    pressure_hpa: float | None = None,
    temperature_c: float | None = None,
    humidity_pct: float | None = None,
    grids: Mapping[str, str | Path] | None = None,
) -> Delay:
    """Give one of the two heights. A time without an offset is UTC.

    The weather, measured at that height, is for the models that need it. `grids` names TU Wien's files, as
    a study's [grids] table does.
    """
    import numpy as np

    from tropocert.models.registry import get_model
    from tropocert.times import iso

    chosen = get_model(model, {key: _grid(Path(path)) for key, path in (grids or {}).items()})
    place = _place(lat_deg, lon_deg, height_ell_m, height_msl_m)
    time_s = np.array([_time_s(time)])
    _require("the elevation", elevation_deg, 0, 90, "degrees")
    weather = _weather(chosen, place, pressure_hpa, temperature_c, humidity_pct)
    zenith = chosen.zenith(place, time_s, weather)
    factor = chosen.mapping(place, time_s, np.array([float(elevation_deg)]))
    zhd_m, zwd_m = zenith.hydrostatic.item(), zenith.wet.item()
    hydrostatic, wet = factor.hydrostatic.item(), factor.wet.item()
    if not math.isfinite(zhd_m + zwd_m):
        raise InputError(f"{chosen.name} has no value at this place and time")
    if not math.isfinite(hydrostatic + wet):
        raise InputError(
            f"the mapping function of {chosen.name} has no value at an elevation of {elevation_deg:g}°",
            cure="Give degrees: the MOPS function starts at 2°, Niell's and the Vienna ones at 3°, "
            "and Saastamoinen's at 10°.",
        )
    return Delay(
        model=chosen.name,
        title=chosen.title,
        mapping=chosen.mapping_name,
        note=chosen.note,
        time=iso(time_s[0]),
        lat_deg=place.lat_deg,
        lon_deg=place.lon_deg,
        height_ell_m=place.height_ell_m,
        height_msl_m=place.height_msl_m,
        elevation_deg=elevation_deg,
        zhd_m=zhd_m,
        zwd_m=zwd_m,
        ztd_m=zhd_m + zwd_m,
        mapping_hydrostatic=hydrostatic,
        mapping_wet=wet,
        slant_m=zhd_m * hydrostatic + zwd_m * wet,
    )


def _require(quantity: str, value: float, low: float, high: float, unit: str) -> None:
    if not low <= value <= high:
        raise InputError(f"{quantity} cannot be {value:g}", cure=f"Give {low:,g} to {high:,g} {unit}.")


def _grid(path: Path) -> bytes:
    from tropocert.formats.base import Limits
    from tropocert.formats.containers import read_bytes, unpack

    documents = list(unpack(str(path), read_bytes(path, str(path), Limits()), Limits()))
    if len(documents) != 1:
        raise InputError(f"holds {len(documents)} files where one grid is expected", str(path))
    return documents[0].data


def _place(lat_deg: float, lon_deg: float, height_ell_m: float | None, height_msl_m: float | None) -> Place:
    from tropocert.models import geoid

    heights_m = [height_m for height_m in (height_ell_m, height_msl_m) if height_m is not None]
    if len(heights_m) != 1:
        raise InputError(
            "one height is needed, above the ellipsoid or above sea level",
            cure="Give the one that you know; the other follows from EGM96.",
        )
    _require("the height", heights_m[0], *_HEIGHT_RANGE_M, "m")
    return geoid.place(lat_deg, lon_deg, heights_m[0], "ellipsoidal" if height_msl_m is None else "msl")


def _time_s(time: str | datetime) -> int:
    try:
        moment = datetime.fromisoformat(time) if isinstance(time, str) else time
    except ValueError:
        cure = "Write it as 2024-07-01 or 2024-07-01T12:00, in UTC."
        raise InputError(f"'{time}' is not a date or a time", cure=cure) from None
    return math.floor((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def _weather(
    model: Model,
    place: Place,
    pressure_hpa: float | None,
    temperature_c: float | None,
    humidity_pct: float | None,
) -> SurfaceWeather | None:
    import numpy as np

    from tropocert.models import iso_atmosphere
    from tropocert.models.base import SurfaceWeather
    from tropocert.models.humidity import ZERO_CELSIUS_K, saturation_hpa

    if not model.needs_weather:
        if (pressure_hpa, temperature_c, humidity_pct) != (None, None, None):
            cure = "Leave the weather out, or choose unb3_surface or saastamoinen_surface."
            raise InputError(f"{model.name} does not use measured weather", cure=cure)
        return None
    if pressure_hpa is None or temperature_c is None or humidity_pct is None:
        cure = "Give the pressure, temperature and humidity at the antenna."
        raise InputError(f"{model.name} needs measured weather", cure=cure)
    usual_hpa = float(iso_atmosphere.pressure_hpa(place.height_msl_m))
    unit = "hPa at this height, not reduced to sea level"
    _require("the pressure", pressure_hpa, round(0.84 * usual_hpa), round(1.09 * usual_hpa), unit)
    _require("the temperature", temperature_c, -95, 60, "°C")
    _require("the humidity", humidity_pct, 0, 100, "per cent")
    temperature_k = np.array([temperature_c + ZERO_CELSIUS_K])
    vapour_hpa = humidity_pct / 100 * saturation_hpa(temperature_k)
    return SurfaceWeather(np.array([float(pressure_hpa)]), temperature_k, vapour_hpa, place.height_msl_m)
