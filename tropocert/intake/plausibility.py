"""Catches a wrong unit, height or hemisphere, means, and unused sources before they become a bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tropocert.errors import InputError
from tropocert.formats.averages import AVERAGED, INSTANTS_CURE, is_monthly
from tropocert.intake.station import DelayRecord
from tropocert.models.base import Place
from tropocert.models.registry import get_model
from tropocert.results.inputs import SourceAccount
from tropocert.text import counted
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


def refuse_means(reference: DelayRecord, file: str, are_instants: bool) -> None:
    """Judged on the merged record, since one file may hold only one of its months."""
    if are_instants:
        return
    if AVERAGED in reference.columns and (reference.columns[AVERAGED] > 0).any():
        cause = (
            f"the files of {reference.name} say that its delays are means, and means cannot bound instants"
        )
        raise InputError(cause, file, cure=INSTANTS_CURE)
    # Weather models are also served as monthly means of each hour of the day, all dated the first.
    by_day = "zhd_m" in reference.columns
    if is_monthly(np.unique(reference.time_s // DAY_S) * DAY_S if by_day else reference.time_s):
        cause = f"{reference.name} has delays only once a month, like means, and means cannot bound instants"
        cure = f"{INSTANTS_CURE} Only if each row is one instant, set instants = true under [inputs]."
        raise InputError(cause, file, cure=cure)


def unused_sources(sources: Sequence[SourceAccount]) -> list[str]:
    """A warning for each source that gave nothing, unless the study itself left all its stations out."""
    warnings = []
    for source in sources:
        reasons = source["rows_set_aside"]
        # Soundings are listed under `stations` too, in case their files give a position.
        may_be_empty = source["role"] == "stations" and not reasons
        if not (source["rows_used"] or may_be_empty or list(reasons) == ["station left out by the study"]):
            why = "; ".join(f"{counted(rows, 'row')}: {reason}" for reason, rows in reasons.items())
            warnings.append(
                f"No row of '{source['name']}' ({source['role']}) is used ({why or 'it has none'})."
            )
    return warnings


def describe_offset(key: str, place: Place, offset_m: float) -> str:
    return (
        f"the delays of {key} are {abs(offset_m):.2f} m {'above' if offset_m > 0 else 'below'} what is "
        f"usual at latitude {place.lat_deg:.2f}°, longitude {place.lon_deg:.2f}° and "
        f"{place.height_msl_m:.0f} m above sea level, "
        f"as if its height were wrong by about {abs(offset_m) * _METRES_OF_HEIGHT_PER_METRE:.0f} m"
    )
