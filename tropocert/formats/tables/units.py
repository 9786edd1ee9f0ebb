"""The unit of each column: from the settings, from the heading, or from magnitudes that leave no doubt."""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats
from tropocert.formats.tables.body import Body
from tropocert.formats.tables.names import recognise, squeezed
from tropocert.formats.tables.vocabulary import UNITS

_DELAYS = ("ztd", "sigma", "zhd", "zwd")
#: Not centimetres, which a wet delay in millimetres could pass for.
_DELAY_RANGES: dict[str, tuple[float, float]] = {"m": (1.0, 3.2), "mm": (1000, 3200)}
#: Medians that only one unit can give. A lower pressure might be in mmHg, and a lower temperature in °F.
_RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "ztd": _DELAY_RANGES,
    "zhd": _DELAY_RANGES,
    "pressure": {"hpa": (825, 1100), "pa": (45_000, 110_000), "kpa": (45, 110)},
    "sea_level_pressure": {"hpa": (900, 1100), "pa": (90_000, 110_000), "kpa": (90, 110), "inhg": (27, 32)},
    "temperature": {"k": (180, 340)},
    "dew_point": {"k": (150, 320)},
    "humidity": {"pct": (1.5, 105)},
}
#: Values for a median that tells one unit from another.
_ENOUGH = 100_000
_EXAMPLES = {
    "pressure": "hPa",
    "sea_level_pressure": "hPa",
    "temperature": "C",
    "dew_point": "C",
    "wind": "m/s",
}


def stated_unit(body: Body, quantity: str) -> str | None:
    """By the settings or the heading, which must agree. `unit` yields to the heading of a sigma or a part."""
    scales = UNITS[quantity]
    heading = body.columns[quantity].unit
    setting = next(
        (
            unit
            for key, unit in body.options.units.items()
            if (name := recognise(key)) and name.quantity == quantity
        ),
        body.options.unit if quantity == "ztd" or (quantity in _DELAYS and not heading) else None,
    )
    text = setting or heading
    if not text or (quantity in ("lat", "lon") and not squeezed(text)):
        return None
    if (unit := squeezed(text)) not in scales:
        cause = f"'{text[:30]}' is not a known unit of {quantity}"
        if quantity in ("lat", "lon"):
            raise body.error(cause, None, "Convert the angles to decimal degrees, and head them so.")
        raise body.error(cause, None, f"{_cure(quantity)} Known units: {', '.join(scales)}.")
    if heading and scales.get(squeezed(heading), scales[unit]) != scales[unit]:
        cause = f"the settings give {quantity} in {setting} but {body.label(quantity)} is in {heading}"
        raise body.error(cause, None, "Mend whichever is wrong: the heading, `unit` or `units`.")
    return unit


def unit_of(body: Body, quantity: str, values: Floats) -> str:
    if unit := stated_unit(body, quantity):
        return unit
    known = values[:: 1 + len(values) // _ENOUGH]
    known = values[np.isfinite(values)] if np.isnan(known).mean() > 0.9 else known[np.isfinite(known)]
    if not len(known):
        return next(iter(UNITS[quantity]))
    median = float(np.median(known, overwrite_input=True))
    for unit, (low, high) in _RANGES.get(quantity, {}).items():
        if low <= median <= high:
            body.notes.append(f"The unit of {quantity} is not stated. Its magnitude shows it to be {unit}.")
            return unit
    cause = (
        f"the unit of {body.label(quantity)} is not stated, and its median of {median:.6g} does not settle it"
    )
    raise body.error(cause, None, _cure(quantity))


def converted(values: Floats, quantity: str, unit: str) -> Floats:
    """To metres, degrees, hPa, °C, per cent, mm of rain or m/s."""
    factor, offset = UNITS[quantity][unit]
    if (factor, offset) == (1, 0):
        return values
    # Dividing by 1000 gives the very number that a file in metres holds, where multiplying by 0.001 may not.
    return values / round(1 / factor) if factor in (0.01, 0.001) else values * factor + offset


def _cure(quantity: str) -> str:
    if quantity == "ztd":
        return 'Set `unit` to "m", "cm" or "mm", or check `columns`.'
    example = _EXAMPLES.get(quantity, next(iter(UNITS[quantity])))
    return f'Set `units`, like units = {{ {quantity} = "{example}" }}, or write it in the heading.'
