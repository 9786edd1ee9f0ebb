"""The protection stage's part of results.json. A median or a largest value of no geometry is null."""

from tropocert.results.base import Closed, Pair, Verdict


class SceneSize(Closed):
    scene: str
    fewest_satellites: int
    most_satellites: int


class MopsStatistics(Closed):
    """How the MOPS equation fares when the troposphere's error is common to all satellites."""

    geometries: int
    singular: int
    understatement_median: float | None
    understatement_max: float | None
    error_over_vpl_max: float | None
    error_above_vpl: int
    horizontal_understated: int


class MopsInScene(MopsStatistics):
    scene: str
    budget: str
    shortfall_m: list[float | None]
    """For each alert limit."""


class MopsBySatellites(MopsStatistics):
    satellites: int
    budget: str


class WorstGeometry(Closed):
    azimuth_deg: list[float]
    elevation_deg: list[float]
    understatement: float
    """The true vertical deviation over the MOPS one."""
    mops_vpl_m: float
    correlated_vpl_m: float
    vertical_gain: float


class SolutionBias(Closed):
    vertical_median_m: float | None
    vertical_max_m: float | None
    horizontal_median_m: float | None
    horizontal_max_m: float | None
    over_lowest_median: float | None
    correlation_with_lowest: float | None
    correlation_with_vdop: float | None


class BiasStatistics(Closed):
    geometries: int
    singular: int
    weighted_over_unweighted_median: float | None
    solutions: dict[str, SolutionBias]


class GeometryResults(Closed):
    """What no delay affects."""

    main_scene: str
    users: int
    budgets: dict[str, str]
    alert_limits_m: list[float]
    scenes: list[SceneSize]
    mops: list[MopsInScene]
    satellite_counts: list[MopsBySatellites]
    worst: dict[str, WorstGeometry | None]
    position_bias: BiasStatistics


class ProtectionLevels(GeometryResults):
    k_v: float
    k_h: float
    allowed_risk: float
    mops_sigma_m: float
    budget: str
    rho_range_per_m: list[float] | None
    bound_titles: dict[str, str]


class BoundRisk(Pair):
    verdict: Verdict
    factor: float | None
    """By how much β and σ could both shrink and still pass."""
    station: str
    largest_m: float
    epoch: str
    worst_ratio: float
    stations: int
    failing_stations: int


class LevelStatistics(Closed):
    vpl_median_m: float | None
    vpl_max_m: float | None
    hpl_median_m: float | None
    hpl_max_m: float | None
    availability: list[float]
    """For each alert limit."""


class SceneLevels(LevelStatistics):
    scene: str
    budget: str
    bound: str


class GroupLevels(BoundRisk, LevelStatistics):
    region: str


class PairLevels(Pair, LevelStatistics):
    """A bound and its protection levels."""


class BandLevels(Closed):
    region: str
    bcm: PairLevels
    bsm_least: PairLevels


class BestPoint(Pair):
    vpl_median_m: float


class RiskWidening(Closed):
    bound: str
    station: str
    from_beta_m: float
    beta_m: float


class ModelProtection(Closed):
    bounds: dict[str, Pair]
    risk: dict[str, BoundRisk]
    best_on_curve: dict[str, BestPoint]
    levels: list[SceneLevels]
    groups: list[GroupLevels]
    bands: list[BandLevels]
    widened: list[RiskWidening]
