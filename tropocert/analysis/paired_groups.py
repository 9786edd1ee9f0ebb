"""Latitude groups: Lai, Blanch and Walter (2023), section IV.1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

#: Latitudes are compared to 0.01°, about a kilometre, so that new coordinates leave a station in its group.
_LATITUDE_DECIMALS = 2


def latitude_groups(lat_deg: Iterable[float], stations: int, span_deg: float) -> list[tuple[float, float]]:
    """The southern and northern limit of each group, filled from the south up to either limit.

    A group is known by its latitudes, so stations at one latitude stay together even if they are too many.
    """
    groups: list[tuple[float, float]] = []
    members = 0
    for latitude, count in sorted(Counter(round(float(lat), _LATITUDE_DECIMALS) for lat in lat_deg).items()):
        members += count
        if groups and members <= stations and round(latitude - groups[-1][0], _LATITUDE_DECIMALS) <= span_deg:
            groups[-1] = groups[-1][0], latitude
        else:
            groups.append((latitude, latitude))
            members = count
    return groups


def within(lat_deg: float, south_deg: float, north_deg: float) -> bool:
    """Both limits belong to the group."""
    # Every station is tried in every group, and rounding is slow.
    if not south_deg - 1 < lat_deg < north_deg + 1:
        return False
    rounded_deg = round(float(lat_deg), _LATITUDE_DECIMALS)
    return south_deg <= lat_deg <= north_deg or south_deg <= rounded_deg <= north_deg
