"""Catches a wrong unit, height or hemisphere, and means given as instants, before it becomes a bound."""

from __future__ import annotations

import numpy as np

from tropocert.formats.averages import AVERAGED, is_monthly
from tropocert.intake.station import DelayRecord
from tropocert.models.base import Place
from tropocert.models.registry import get_model
from tropocert.times import DAY_S

_SAMPLES = 2000
#: Weather alone can hold a shorter record far from climatology, so it is given twice the room.
_SETTLED_S = 30 * DAY_S
_METRES_OF_HEIGHT_PER_METRE = 3000


def offset_from_climate_m(place: Place, reference: DelayRecord) -> float:
    """The median of reference minus climatology, against whichever of two models is nearer."""
    step = max(1, len(reference.time_s) // _SAMPLES)
    time_s, ztd_m = reference.time_s[::step], reference.ztd_m[::step]
    delays = [get_model(name).zenith(place, time_s, None) for name in ("unb3", "gpt2w")]
    return min((float(np.median(ztd_m - delay.hydrostatic - delay.wet)) for delay in delays), key=abs)


def allowed_offset_m(reference: DelayRecord, implausible_m: float) -> float:
    return implausible_m * (1 if reference.time_s[-1] - reference.time_s[0] >= _SETTLED_S else 2)


def describe_means(reference: DelayRecord) -> str | None:
    """Why the merged delays are taken for means, if they are. One file may hold only one of their months."""
    if AVERAGED in reference.columns and (reference.columns[AVERAGED] > 0).any():
        return f"the files say that delays of {reference.name} are means, which cannot bound instants"
    if is_monthly(reference.time_s):
        return f"{reference.name} has delays once a month or less, like means, which cannot bound instants"
    return None


def describe_offset(key: str, place: Place, offset_m: float) -> str:
    return (
        f"the delays of {key} are {abs(offset_m):.2f} m {'above' if offset_m > 0 else 'below'} what is "
        f"usual at latitude {place.lat_deg:.2f}°, longitude {place.lon_deg:.2f}° and "
        f"{place.height_msl_m:.0f} m above sea level, "
        f"as if its height were wrong by about {abs(offset_m) * _METRES_OF_HEIGHT_PER_METRE:.0f} m"
    )
