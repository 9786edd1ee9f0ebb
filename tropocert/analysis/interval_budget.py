"""The uncertainty budget of Saastamoinen's model by interval analysis (Su and Schön 2022, equations 4 to 7).

    d = β₁·(1 + β₂·cos 2φ + β₃·H)·(m_h·p + m_w·(β₄/T + β₅)·e)

with mapping factors of 1 at the zenith. The paper's other four factors, the elevation and the three
constants of the refraction, enter only through tan z, which is zero there.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tropocert.analysis.interval import Interval, Real
from tropocert.arrays import Floats
from tropocert.models.base import Place, Split
from tropocert.models.saastamoinen import SAASTAMOINEN_M_HPA, Air

#: In the order of `Air`.
WEATHER = ("pressure_hpa", "temperature_k", "vapour_pressure_hpa")
CONSTANTS = {
    "beta_1": SAASTAMOINEN_M_HPA,
    "beta_2": 0.0026,
    "beta_3": 2.8e-7,
    "beta_4": 1255.0,
    "beta_5": 0.05,
}
#: Half the last digit. That of β₁ adds its distance from the 0.0022794 of Zhang and others (2016).
RADII = {
    "beta_1": 2.9e-6,
    "beta_2": 5e-5,
    "beta_3": 5e-9,
    "beta_4": 0.5,
    "beta_5": 0.005,
    "height_m": 0.5,
    "lat_deg": 5e-5,
}
#: A thousand times the rounding error of the formula, for any delay up to 100 m.
_ROUNDING_M = 1e-10
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Saastamoinen:
    """The model at the nominal value of each influence factor, at one epoch or many."""

    nominal: Mapping[str, Real]
    delay_m: Floats
    #: None at the zenith.
    mapping: Split | None = None

    @classmethod
    def at(cls, place: Place, air: Air, mapping: Split | None = None) -> Saastamoinen:
        nominal: dict[str, Real] = dict(zip(WEATHER, air, strict=True))
        nominal |= CONSTANTS | {"height_m": place.height_msl_m, "lat_deg": place.lat_deg}
        return cls(nominal, _delay_m(nominal, mapping), mapping)

    def rounding(self) -> dict[str, Interval]:
        """The intervals of the factors that are not weather."""
        return {name: Interval.around(self.nominal[name], radius) for name, radius in RADII.items()}

    def image_m(self, varied: Mapping[str, Interval]) -> Interval:
        """Where the true delay minus the model's lies when these factors vary together."""
        image: Interval = _delay_m({**self.nominal, **varied}, self.mapping)
        return image - self.delay_m

    def budget_m(self, intervals: Mapping[str, Interval]) -> Interval:
        """Equation 5: the sum of the images of each factor varied alone."""
        first, *others = (self.image_m({name: interval}) for name, interval in intervals.items())
        return sum(others, first)

    def first_order_radius_m(self, name: str, interval: Interval) -> Floats:
        """Equation 4. A complex step gives the derivative to full precision."""
        stepped = _delay_m({**self.nominal, name: self.nominal[name] + 1j * _COMPLEX_STEP}, self.mapping)
        return np.asarray(np.abs(np.imag(stepped)) / _COMPLEX_STEP * interval.width / 2)


def residual_interval_m(budget_m: Interval) -> Interval:
    """The budget holds the true weather, and so reference − model. A residual is model − reference."""
    return (-budget_m).widened(_ROUNDING_M)


def _delay_m(x: Mapping[str, Any], mapping: Split | None) -> Any:
    """Each factor may be a number, an array or an Interval. Each stands once, so an image is exact."""
    angle = x["lat_deg"] * (np.pi / 90)
    cosine = angle.cos() if isinstance(angle, Interval) else np.cos(angle)
    scale = x["beta_1"] * (1 + x["beta_2"] * cosine + x["beta_3"] * x["height_m"])
    dry, wet = (
        x["pressure_hpa"],
        (x["beta_4"] * x["temperature_k"] ** -1 + x["beta_5"]) * x["vapour_pressure_hpa"],
    )
    return scale * (dry + wet if mapping is None else mapping.hydrostatic * dry + mapping.wet * wet)
