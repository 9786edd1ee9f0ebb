"""The bounds stage's part of results.json."""

from typing import Literal, NotRequired

from tropocert.results.base import Closed, Pair
from tropocert.results.bounds import SetBy

SliceKind = Literal["whole", "weighted", "year", "month", "new"]
Criterion = Literal["envelope", "risk", "hpl_risk"]


class Lai2023(Closed):
    source: str
    data: str
    models: dict[str, Pair]


class PairedBounds(Closed):
    fewest_samples: int
    all_seasons_days: int
    lai2023: Lai2023


class RecordBound(Closed):
    """Of one station's record, or one year of it. A short record has no bound of its own."""

    n: int
    median_m: float | None
    min_m: float | None
    max_m: float | None
    beta_m: float | None
    sigma_m: float | None


class StationBound(RecordBound):
    lat_deg: float
    effective_n: NotRequired[float]
    covers_seasons: NotRequired[bool]


class JointBound(Closed):
    """Of several stations. All is null if none has enough samples."""

    beta_m: float | None
    sigma_m: float | None
    beta_set_by: SetBy | None
    sigma_set_by: SetBy | None
    widened_m: float | None
    """How much of β is there only to hold a station with too few samples for a bound of its own."""
    paper: NotRequired[Pair]
    """The largest β with the largest σ of the stations' whole records, before any widening."""
    widened_for: NotRequired[str | None]
    """What made β larger than the paper's, as in "to keep the integrity risk in May at ABCD"."""


class SliceDemand(Closed):
    """What one kind of slice asks of the overall bound, at its σ."""

    kind: SliceKind
    criterion: Criterion
    slices: int
    least_beta_m: float
    station: str
    name: str


class StationsAndOverall(Closed):
    stations: dict[str, StationBound]
    overall: JointBound


class ConstantBias(Closed):
    beta_m: float
    sigma_m: float | None
    feasible: bool
    least_feasible_beta_m: float
    station: str


class ConstantSigma(Pair):
    station: str
    epoch: str


class GroupBound(JointBound):
    lat_min_deg: float
    lat_max_deg: float
    stations: list[str]
    longest_record_days: int
    uses_overall: NotRequired[bool]
    """True if none of its stations covers the seasons, so that it publishes the overall bound."""
    constant_bias: ConstantBias
    constant_sigma: ConstantSigma


class JointColumns(Pair):
    beta_station: str
    beta_epoch: str
    sigma_station: str
    sigma_epoch: str


class YearBound(JointColumns):
    year: int
    stations: int
    n: int


class TwoStep(Closed):
    bias_m: float
    sigma_m: float
    bias_station: str
    sigma_station: str
    excess_mass: float
    worst_ratio: float | None
    verified: bool


class SampleSize(Closed):
    n: int
    longest_record_days: int
    stations_covering_seasons: NotRequired[int]
    effective_n: float
    smallest_probability: float
    median_station_effective_n: float
    largest_station_effective_n: float
    station_smallest_probability: float


class YearTrial(Pair):
    """The bound of the other years, and how this year met it."""

    year: int
    stations: int
    stations_unseen: int
    stations_outside: int
    margin_m: float
    station: str
    epoch: str


class ModelPaired(Closed, total=False):
    stations: dict[str, StationBound]
    overall: JointBound
    unscreened: StationsAndOverall
    groups: list[GroupBound]
    slices: list[SliceDemand]
    years: list[YearBound]
    tradeoff: list[Pair]
    constant_bias: ConstantBias | None
    constant_sigma: ConstantSigma | None
    two_step: TwoStep | None
    sample_size: SampleSize | None
    leave_one_year_out: list[YearTrial]
