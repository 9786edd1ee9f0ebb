"""The extremes stage's part of results.json."""

from typing import NotRequired

from typing_extensions import TypedDict

from tropocert.results.base import Closed
from tropocert.results.bounds_extremes import Bsm, ComponentName


class HeightBias(Closed):
    """In metres of height for each metre of zenith error."""

    median: float
    max: float
    vdop_correlation: float | None
    lowest_correlation: float | None


class HeightBiases(Closed):
    mask_deg: float
    geometries: int
    unweighted: HeightBias
    weighted: HeightBias


class ExtremeValues(Closed):
    return_period_years: float
    min_years: int
    season_coverage: float
    draws: int
    cutoff_m: float
    k: float
    confidence: float
    advised_years: int
    mops_sigma_m: float
    height_bias: HeightBiases | None


class IncompleteYear(Closed):
    year: int
    emptiest_season: str


class WidenedFor(Closed):
    test: str
    station: str
    slice: NotRequired[str]
    """Such as "in May". Absent for the whole record."""


class SeasonalFit(Closed):
    years_pooled: bool
    flattened: bool
    rms_misfit_m: float


class GevFit(Closed):
    """Of r/σ(D) if the quantity is "normalised", and in metres if it is "daily_mean"."""

    quantity: str
    side: str
    location: float
    scale: float
    shape: float
    fitted_level: float
    interval_low: float
    interval_high: float
    observed: float
    level: float
    anderson_darling: float
    p_value: float
    failed_refits: int


class BandTrial(Closed):
    """The later years against a model of the earlier ones."""

    first_year: int
    last_year: int
    station_days: int
    bsm_exceeded: int
    bcm_exceeded: int
    margin_m: float


class BandPlace(Closed):
    lat_min_deg: float
    lat_max_deg: float
    component: ComponentName


class BandSizes(Closed):
    """All is null for a band without a model."""

    bcm_sigma_m: float | None
    bsm: Bsm | None
    fitted_bcm_sigma_m: float | None
    """Before the widening: the paper's own value."""
    widening: float | None
    widened_for: WidenedFor | None
    gain: float | None
    seasonal_gain: float | None


class BandEvidence(Closed):
    upper_bcm_sigma_m: float | None
    seasonal_fit: SeasonalFit | None
    fits: list[GevFit]
    trial: BandTrial | None
    rejected_fits: NotRequired[int]
    """How many of the fits the Anderson–Darling test rejects at 5 %."""


class BandResults(BandPlace, BandSizes, BandEvidence):
    name: str
    stations: list[str]
    n: int
    largest_m: float
    complete_years: list[int]
    incomplete_years: list[IncompleteYear]
    reason: str | None
    """Why it has no model."""


_From = TypedDict("_From", {"from": str})


class SlantSigma(Closed, _From):
    lat_min_deg: float
    lat_max_deg: float
    elevation_deg: float
    sigma_m: float
    mops_sigma_m: float


class BeyondCutoff(Closed):
    """How many samples lie beyond the cut-off."""

    negative: int
    positive: int


class TailMoments(BeyondCutoff):
    n: int
    mean_m: float
    sigma_m: float


class YearTails(TailMoments):
    year: int


class StationTails(BeyondCutoff):
    station: str


class Family(Closed):
    """In sizes, so positive on both sides. A period is null where the fit says that the size never occurs."""

    side: str
    family: str
    location_m: float
    scale_m: float
    shape: float
    threshold_m: float | None
    aic: float
    best: bool
    level_m: float
    observed_m: float
    observed_period_years: float | None
    cutoff_period_years: float | None


class Tails(TailMoments):
    min_m: float
    max_m: float
    years: list[YearTails]
    stations: list[StationTails]
    complete_years: list[int]
    families: list[Family]


class ModelExtremes(Closed):
    bands: list[BandResults]
    slant: list[SlantSigma]
    tails: Tails | None
