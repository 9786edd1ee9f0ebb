"""The dynamics stage's part of results.json."""

from typing import NotRequired

from tropocert.results.base import Closed, Pair
from tropocert.results.bounds_dynamics import GaussMarkovBound, SecondOrderBound, TwoProcessBound


class Gallon2020(Closed):
    source: str
    data: str
    mops: GaussMarkovBound
    gauss_markov: GaussMarkovBound
    second_order: SecondOrderBound


class Dynamics(Closed):
    block_s: int
    fewest_blocks: int
    longest_interval_s: int
    longest_lag_s: int
    front_window_s: int
    gallon2020: Gallon2020


class SettingBlock(Closed):
    station: str
    block_start: str | None
    """Null if the station's whole record decides."""
    frequency_hz: float | None
    """Null if the variance decides, and not the spectrum."""
    under_review: NotRequired[bool]


class ProcessMargin(Closed):
    margin_db: float | None
    stations_outside: int | None
    set_by: list[SettingBlock]


class JudgedGaussMarkov(GaussMarkovBound, ProcessMargin):
    pass


class JudgedSecondOrder(SecondOrderBound, ProcessMargin):
    pass


class JudgedTwoProcesses(TwoProcessBound, ProcessMargin):
    total_sigma_m: float


class CalendarWeeks(Closed):
    """The paper's own values, from calendar weeks alone. They do not bound the other blocks."""

    gauss_markov: JudgedGaussMarkov
    second_order: JudgedSecondOrder
    sigma_by_tau: list[GaussMarkovBound]


class ProcessComparisons(Closed):
    mops: JudgedGaussMarkov
    gallon_gauss_markov: JudgedGaussMarkov
    gallon_second_order: JudgedSecondOrder


class FilterValues(Closed):
    """The Gauss–Markov model at the shortest sampling interval."""

    interval_s: int
    transition: float
    process_variance_m2: float
    process_density_m2_s: float
    largest_bias_m: float
    bias_covered_s: float | None


class FittedProcesses(Closed):
    """Null or empty where there are too few blocks."""

    gauss_markov: JudgedGaussMarkov | None
    second_order: JudgedSecondOrder | None
    without_fronts: GaussMarkovBound | None
    filter: FilterValues | None
    comparisons: ProcessComparisons | None
    sigma_by_tau: list[GaussMarkovBound]
    two_gauss_markov: NotRequired[JudgedTwoProcesses | None]
    calendar_weeks: NotRequired[CalendarWeeks | None]


class StationDynamics(Closed):
    n: int
    mean_m: float
    std_m: float
    blocks: int
    """Calendar weeks that are nearly whole."""
    weeks_unused: int
    fronts: int
    sigma_m: float | None
    tau_s: float | None


class BlockCounts(Closed):
    used: int
    """Calendar weeks that are nearly whole."""
    filled: int
    """Those with gaps."""
    flagged: int
    """Those with a front."""
    sliding: NotRequired[int]
    """All blocks: one starts on each day."""
    shorter: NotRequired[int]
    """Those that an outage or an end of the record cuts short."""


class IntervalBlocks(BlockCounts):
    interval_s: int
    stations: int


class NetworkBlocks(BlockCounts):
    weeks_unused: int
    samples: int
    samples_unused: int
    separate_weeks: NotRequired[int]
    """The most nearly whole weeks that do not overlap."""
    stations_without: list[str]
    by_interval: list[IntervalBlocks]


class FrontRecord(Closed):
    station: str
    epoch: str
    step_m: float


class Fronts(Closed):
    count: int
    in_unused_weeks: int
    largest: list[FrontRecord]


class Autocorrelation(Closed):
    days: int
    tau_lower_s: float | None
    lower_holds_to_s: int | None
    tau_upper_s: float | None


class LatitudeBin(Closed):
    lat_min_deg: float
    lat_max_deg: float
    stations: int
    mean_m: float
    std_m: float
    model_minus_gpt2w_m: float | None


class TableEffect(Pair):
    bias_rms_m: float
    rms_m: float


class Recalibration(Closed):
    stations: int
    stations_alone: int
    before: TableEffect
    in_sample: TableEffect
    out_of_sample: TableEffect


class ByLatitude(Closed):
    latitude_bins: list[LatitudeBin]
    recalibration: Recalibration | None


class ModelDynamics(FittedProcesses, ByLatitude):
    stations: dict[str, StationDynamics]
    blocks: NetworkBlocks
    fronts: Fronts
    autocorrelation: Autocorrelation | None
