"""One model's sites, and the bound for new sites that they give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np

from tropocert.analysis.paired import round_up
from tropocert.analysis.sites import Positions, chained, worst_of_each
from tropocert.analysis.sites_limit import FEWEST_SITES, ToleranceLimit, curve, tolerance_limit
from tropocert.arrays import Floats, Ints
from tropocert.models.base import Place
from tropocert.results.bounds import Overall
from tropocert.results.bounds_new_sites import AtHeight, SiteStation
from tropocert.stages.bounds.summary import Screened
from tropocert.study.settings.new_sites import NewSitesSettings
from tropocert.text import counted

#: Far more than two machines' arithmetic can differ by, so that a published bound passes on both.
_HEADROOM = 1 + 1e-9


@dataclass(frozen=True)
class Sites:
    """The arrays have a row for each station that has residuals."""

    stations: Mapping[str, Screened]
    positions: Positions
    #: −1 for a station whose record does not cover the seasons.
    site: Ints

    @classmethod
    def of(cls, stations: Mapping[str, Screened], places: Mapping[str, Place]) -> Sites:
        rows = [(places[key].lat_deg, places[key].lon_deg, places[key].height_msl_m) for key in stations]
        positions = Positions(*np.reshape(rows, (-1, 3)).T)
        seasonal = np.array([one.slices.covers_seasons for one in stations.values()], bool)
        site = np.full(len(stations), -1)
        site[seasonal] = _chained(tuple(compress(rows, seasonal)))
        return cls(stations, positions, site)

    @property
    def count(self) -> int:
        return int(self.site.max(initial=-1)) + 1

    def factors(self, beta_m: float, sigma_m: float) -> Floats:
        """What each station needs of this pair, in the slice of its record that needs most."""
        return np.array([one.slices.own_factor(beta_m, sigma_m) for one in self.stations.values()])

    def listed(self) -> list[SiteStation]:
        """The stations that count."""
        at = self.positions
        lat_deg, lon_deg, height_m = at.lat_deg.round(4), at.lon_deg.round(4), at.height_m.round(1)
        return [
            {
                "station": key,
                "lat_deg": lat_deg[row],
                "lon_deg": lon_deg[row],
                "height_m": height_m[row],
            }
            for row, key in enumerate(self.stations)
            if self.site[row] >= 0
        ]


@lru_cache(maxsize=4)
def _chained(rows: tuple[tuple[float, float, float], ...]) -> Ints:
    """Every model and every trial of weighing has much the same stations."""
    return chained(Positions(*np.reshape(rows, (-1, 3)).T))


@dataclass(frozen=True)
class SiteBound:
    #: By station.
    factor: Floats
    #: By site, the row of its worst station.
    worst: Ints
    limit: ToleranceLimit
    #: The published curve, as factors and as bounds.
    curve: Floats
    by_height: list[AtHeight]


def site_bound(sites: Sites, overall: Overall, settings: NewSitesSettings) -> SiteBound | str:
    """Or the reason that there is none."""
    if sites.count < FEWEST_SITES:
        return (
            f"it needs {FEWEST_SITES} sites whose records cover the seasons, and has {sites.count or 'none'}"
        )
    beta_m, sigma_m, height_m = overall["beta_m"], overall["sigma_m"], sites.positions.height_m
    factor, rows = sites.factors(beta_m, sigma_m), np.flatnonzero(sites.site >= 0)
    if unheld := int(np.count_nonzero(~np.isfinite(factor))):
        return f"no multiple of the overall bound holds {counted(unheld, 'station')}"
    worst = rows[worst_of_each(sites.site[rows], factor[rows])]
    limit = tolerance_limit(height_m[worst], factor[worst], settings.coverage, settings.confidence)
    knots_m, needed = curve(limit, height_m, factor)
    by_height: list[AtHeight] = [
        {"height_m": at_m, "beta_m": round_up(k * beta_m), "sigma_m": round_up(k * sigma_m)}
        for at_m, k in zip(knots_m.tolist(), (needed * _HEADROOM).tolist(), strict=True)
    ]
    return SiteBound(factor, worst, limit, needed, by_height)
