"""The new-site stage's part of results.json. Heights are above sea level."""

from typing import Literal, NotRequired

from tropocert.results.base import Closed, Pair

Support = Literal["supports", "contradicts", "undecided", "too_short"]


class NewSites(Closed):
    """The rules that were applied."""

    coverage: float
    confidence: float
    fewest_sites: int
    site_km: float
    site_height_m: float
    below_m: float
    reach_km: float
    tail_probability: float
    tail_shares: list[float]
    tail_years: float


class SiteFactor(Closed):
    station: str
    """The site's worst."""
    stations: int
    height_m: float
    factor: float
    left_out_ratio: float | None
    """What it needs, over what a bound made without it gives. Null if no such bound reaches it."""


class HeightFactor(Pair):
    height_m: float
    factor: float
    reach_m: float
    """β + Kσ."""


class SiteTrial(Closed):
    """`left_out` is "each site" or a region. No site is `tested` where too few are left to make a bound."""

    left_out: str
    sites: int
    tested: int
    missed: list[str]
    worst_ratio: float | None
    station: str | None


class SiteFit(Closed):
    sites: list[SiteFactor]
    by_height: list[HeightFactor]
    at_sea_level: HeightFactor
    """Or at the lowest height claimed, if that is higher."""
    lat_min_deg: float
    lat_max_deg: float
    slope_per_km: float | None
    """Of the logarithm of the factor. Null where the heights span too little."""
    deviation: float
    normality_p: float | None
    distribution_free_coverage: float
    distribution_free_sites: int
    sites_above_1500_m: int
    trials: list[SiteTrial]


class HelpfulPlace(Closed):
    lat_deg: float
    lon_deg: float
    height_m: float
    predicted_bias_m: float | None
    cause: Literal["bias", "latitude", "height"]


class ClimateMap(Closed):
    untested: str | None
    """Why the climatology cannot test this model."""
    stations: int
    rms_m: float | None
    """Of the predicted bias minus the median residual, at the stations that cover the seasons."""
    spread_m: float | None
    """The standard deviation of those medians."""
    land_claimed: float
    helpful_places: list[HelpfulPlace]


class TailRecord(Closed):
    station: str
    years: float
    least_upper_m: float | None
    greatest_upper_m: float | None
    """Across the thresholds, of the sign that reaches further."""
    support: Support


class Tail(Closed):
    reach_m: float
    """β + Kσ of the overall bound."""
    records: list[TailRecord]


class WorstDayBound(Pair):
    """The overall σ, with the least β that keeps the integrity risk on every day by itself."""

    station_days: int
    failing_days: int
    """Under the overall bound. A lower limit unless `complete`."""
    complete: bool
    worst_ratio: float | None
    station: str | None
    date: str | None


class ModelNewSites(Closed):
    sites: int
    reason: str | None
    """Why there is no bound."""
    fit: SiteFit | None
    map: ClimateMap | None
    tail: Tail | None
    worst_day: WorstDayBound | None


class Answer(Closed):
    """What `tropocert lookup` says of one place."""

    claimed: bool
    beta_m: float | None
    sigma_m: float | None
    reasons: list[str]
    """Why no bound is claimed."""
    notes: list[str]
    model: str
    name: NotRequired[str]
    """Of a place in a table."""
    lat_deg: float | None
    lon_deg: float | None
    height_m: float | None
    coverage: float | None
    confidence: float | None
    predicted_bias_m: float | None
