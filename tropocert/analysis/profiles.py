"""Zenith delays from profiles of the air, with the refractivity constants of Thayer (1974).

The integrals run over pressure, in hydrostatic balance. Between levels, temperature is linear and vapour
pressure exponential in the logarithm of pressure. The trapezoid rule would add centimetres on coarse levels.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tropocert.arrays import Floats
from tropocert.models import iso_atmosphere
from tropocert.models.askne_nordius import K2_PRIME_K_HPA, K3_K2_HPA
from tropocert.models.base import Split
from tropocert.models.iso_atmosphere import DRY_GAS_CONSTANT, EARTH_RADIUS_M, GRAVITY_M_S2, LAPSE_K_M
from tropocert.models.saastamoinen import VAPOUR_EXPONENT
from tropocert.models.unb3 import K1_K_HPA

#: The molar mass of water over that of dry air.
_EPSILON = 18.0152 / 28.9644
_GEOPOTENTIAL_M_PER_K = DRY_GAS_CONSTANT / GRAVITY_M_S2
#: The air above this pressure delays a signal by 2 µm.
_TOP_HPA = 0.001
#: Where the added levels lie between the last one and the top, in the logarithm of pressure.
_ADDED_SHARES = np.linspace(0, 1, 9)[1:] ** 2
_ISO_HEIGHTS_M = np.arange(47_000, -1, -500)
_ISO_LOG_HPA = np.log(iso_atmosphere.pressure_hpa(_ISO_HEIGHTS_M))
_ISO_K = iso_atmosphere.temperature_k(_ISO_HEIGHTS_M)
#: Three-point Gauss–Legendre quadrature on [0, 1].
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
_WEIGHTS = np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class Profiles:
    """A row a profile and a column a level, upward, with no value missing. A level may repeat."""

    pressure_hpa: Floats
    temperature_k: Floats
    vapour_hpa: Floats
    geopotential_m: Floats

    @property
    def quantities(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.pressure_hpa, self.temperature_k, self.vapour_hpa, self.geopotential_m

    @classmethod
    def stacked(cls, singles: Sequence[Profiles]) -> Profiles:
        """From profiles of one row each. The shorter ones repeat their last level."""
        counts = np.array([one.pressure_hpa.size for one in singles])[:, None]
        levels = np.cumsum(counts)[:, None] - counts + np.minimum(np.arange(counts.max()), counts - 1)
        by_quantity = zip(*(one.quantities for one in singles), strict=True)
        return cls(*(np.concatenate(rows, axis=None)[levels] for rows in by_quantity))


@dataclass(frozen=True)
class Column:
    """The air from ground to space at quadrature nodes: an integral is a sum weighted by `thickness_m`."""

    lat_deg: float
    #: One value a profile. Heights are above sea level.
    ground_m: Floats
    height_m: Floats
    thickness_m: Floats
    #: Refractivity, as the index of refraction minus one.
    hydrostatic: Floats
    wet: Floats
    vapour_kg_m3: Floats

    def zenith_m(self) -> Split:
        return Split(np.vecdot(self.hydrostatic, self.thickness_m), np.vecdot(self.wet, self.thickness_m))

    def precipitable_water_mm(self) -> Floats:
        water_mm: Floats = np.vecdot(self.vapour_kg_m3, self.thickness_m)
        return water_mm


def _gravity_ratio(lat_deg: float) -> float:
    """Normal gravity at sea level over standard gravity."""
    cosine = np.cos(2 * np.radians(lat_deg))
    return float(9.80616 * (1 - 0.0026373 * cosine + 0.0000059 * cosine**2) / GRAVITY_M_S2)


def geopotential_m(height_m: float, lat_deg: float) -> float:
    return _gravity_ratio(lat_deg) * EARTH_RADIUS_M * height_m / (EARTH_RADIUS_M + height_m)


def geometric_m(geopotential: Floats, lat_deg: float) -> Floats:
    return EARTH_RADIUS_M * geopotential / (_gravity_ratio(lat_deg) * EARTH_RADIUS_M - geopotential)


def _virtual_k(pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats) -> Floats:
    return temperature_k / (1 - (1 - _EPSILON) * vapour_hpa / pressure_hpa)


def rise_m(pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats) -> Floats:
    """Each level's geopotential height above the first, by the hypsometric equation."""
    virtual_k = _virtual_k(pressure_hpa, temperature_k, vapour_hpa)
    layers = (virtual_k[..., :-1] + virtual_k[..., 1:]) / 2 * -np.diff(np.log(pressure_hpa))
    return _GEOPOTENTIAL_M_PER_K * np.cumulative_sum(layers, axis=-1, include_initial=True)


def vapour_between(lower_hpa: Floats, upper_hpa: Floats, share: Floats) -> Floats:
    """Exponential, or linear where an end is dry."""
    moist = (lower_hpa > 0) & (upper_hpa > 0)
    ratio = np.where(moist, upper_hpa, 1) / np.where(moist, lower_hpa, 1)
    return np.where(moist, lower_hpa * ratio**share, lower_hpa + (upper_hpa - lower_hpa) * share)


def starting_at(profiles: Profiles, height_m: float, lat_deg: float) -> Profiles:
    """Cut at this height above sea level, or carried down to it at 6.5 K/km and one specific humidity."""
    ground_m = geopotential_m(height_m, lat_deg)
    buried = profiles.geopotential_m <= ground_m
    first = np.minimum(buried.sum(axis=1, keepdims=True), buried.shape[1] - 1)
    upper_hpa, upper_k, upper_vapour, upper_m = (np.take_along_axis(q, first, 1) for q in profiles.quantities)
    lower_hpa, lower_k, lower_vapour, lower_m = (
        np.take_along_axis(q, np.maximum(first - 1, 0), 1) for q in profiles.quantities
    )
    inside, depth_m = first > 0, upper_m - ground_m
    share = np.where(inside, depth_m, 0) / np.where(inside, upper_m - lower_m, 1)
    temperature_k = upper_k + np.where(inside, (lower_k - upper_k) * share, LAPSE_K_M * depth_m)
    mean_k = (upper_k + temperature_k) / 2
    within = np.log(lower_hpa / upper_hpa) * share * (upper_k + lower_k) / 2 / mean_k
    beneath = depth_m / (_GEOPOTENTIAL_M_PER_K * _virtual_k(upper_hpa, mean_k, upper_vapour))
    pressure_hpa = upper_hpa * np.exp(np.where(inside, within, beneath))
    vapour_hpa = np.where(
        inside, vapour_between(upper_vapour, lower_vapour, share), upper_vapour * pressure_hpa / upper_hpa
    )
    ground = pressure_hpa, temperature_k, vapour_hpa, np.full_like(depth_m, ground_m)
    pairs = zip(ground, profiles.quantities, strict=True)
    return Profiles(*(np.hstack([start, np.where(buried, start, levels)]) for start, levels in pairs))


def _up_to_space(profiles: Profiles) -> tuple[Floats, Floats, Floats]:
    """Above the last level the air has the standard atmosphere's temperature, and dries quickly."""
    last_hpa = profiles.pressure_hpa[:, -1:]
    thinning = np.minimum(_TOP_HPA / last_hpa, 1) ** _ADDED_SHARES
    added_k = np.interp(np.log(last_hpa * thinning), _ISO_LOG_HPA, _ISO_K)
    return (
        np.hstack([profiles.pressure_hpa, last_hpa * thinning]),
        np.hstack([profiles.temperature_k, added_k]),
        np.hstack([profiles.vapour_hpa, profiles.vapour_hpa[:, -1:] * thinning**VAPOUR_EXPONENT]),
    )


def column(profiles: Profiles, lat_deg: float) -> Column:
    """Only the first level's height is used: the others follow from pressure, temperature and humidity."""
    levels = _up_to_space(profiles)
    level_m = profiles.geopotential_m[:, :1] + rise_m(*levels)
    lower_hpa, lower_k, lower_vapour = (values[:, :-1, None] for values in levels)
    upper_hpa, upper_k, upper_vapour = (values[:, 1:, None] for values in levels)
    span = np.log(lower_hpa / upper_hpa)
    pressure_hpa = lower_hpa * np.exp(-span * _NODES)
    temperature_k = lower_k + (upper_k - lower_k) * _NODES
    vapour_hpa = vapour_between(lower_vapour, upper_vapour, _NODES)
    virtual_k = _virtual_k(pressure_hpa, temperature_k, vapour_hpa)

    mean_virtual_k = (_virtual_k(lower_hpa, lower_k, lower_vapour) + virtual_k) / 2
    node_m = level_m[:, :-1, None] + _GEOPOTENTIAL_M_PER_K * mean_virtual_k * span * _NODES
    height_m = geometric_m(node_m, lat_deg)
    gravity = _gravity_ratio(lat_deg) / (1 + height_m / EARTH_RADIUS_M) ** 2
    at_nodes = (
        height_m,
        _GEOPOTENTIAL_M_PER_K * virtual_k / gravity * span * _WEIGHTS,
        1e-6 * K1_K_HPA * pressure_hpa / virtual_k,
        1e-6 * (K2_PRIME_K_HPA + K3_K2_HPA / temperature_k) * vapour_hpa / temperature_k,
        100 * _EPSILON * vapour_hpa / (DRY_GAS_CONSTANT * temperature_k),
    )
    ground_m = geometric_m(level_m[:, 0], lat_deg)
    return Column(lat_deg, ground_m, *(values.reshape(len(ground_m), -1) for values in at_nodes))
