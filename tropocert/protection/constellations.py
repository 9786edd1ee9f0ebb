"""The nominal GPS and Galileo constellations, from their published design parameters.

GPS is the baseline of 24 slots in the GPS Standard Positioning Service Performance Standard. Galileo is the
Walker 24/3/1 pattern of its Open Service Definition Document. The orbits are circular and do not precess. The
phase of one constellation against the other and against the Earth is arbitrary, as it drifts in service.
"""

from __future__ import annotations

import numpy as np

from tropocert.arrays import Floats
from tropocert.protection.geometry import Orbits

_GPS_FIRST_NODE_DEG = 272.847
#: The argument of latitude of the four slots in each of the planes A to F, which lie 60° apart.
_GPS_SLOTS_DEG = (
    (268.126, 161.786, 11.676, 41.806),
    (80.956, 173.336, 309.976, 204.376),
    (111.876, 11.796, 339.666, 241.556),
    (135.226, 265.446, 35.156, 167.356),
    (197.046, 302.596, 66.066, 333.686),
    (238.886, 345.226, 105.206, 135.346),
)


def nominal_gps() -> Orbits:
    node_deg = np.repeat(_GPS_FIRST_NODE_DEG + 60.0 * np.arange(6), 4)
    return _circular(26_559_700.0, 55.0, node_deg, np.ravel(_GPS_SLOTS_DEG))


def nominal_galileo() -> Orbits:
    plane, slot = np.divmod(np.arange(24.0), 8)
    return _circular(29_599_800.0, 56.0, 120 * plane, 45 * slot + 15 * plane)


def _circular(radius_m: float, inclination_deg: float, node_deg: Floats, argument_deg: Floats) -> Orbits:
    zero = np.zeros(len(node_deg))
    return Orbits(
        toa_s=zero,
        age_s=zero,
        semi_major_axis_m=zero + radius_m,
        eccentricity=zero,
        inclination_rad=zero + np.radians(inclination_deg),
        node_rad=np.radians(node_deg),
        node_rate_rad_s=zero,
        perigee_rad=zero,
        mean_anomaly_rad=np.radians(argument_deg),
    )
