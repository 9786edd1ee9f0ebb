"""The intervals stage's part of results.json."""

from tropocert.results.base import Closed


class EnclosureCounts(Closed):
    """How the residuals lie in their intervals."""

    n: int
    untested: int
    below: int
    above: int
    enclosure_rate: float
    mean_width_m: float
    lower_90_m: float
    upper_90_m: float
    lower_min_m: float
    upper_max_m: float
    margin_m: float
    epoch: str


class StationEnclosure(EnclosureCounts):
    weather_station: str
    distance_km: float
    trailing_enclosure_rate: float | None


class ScenarioEnclosure(EnclosureCounts):
    direction: str
    inputs: str
    window: str
    quantiles: str
    station: str


class ResidualRange(Closed):
    low_m: float
    high_m: float


class BudgetFactor(ResidualRange):
    factor: str
    low: float
    high: float
    first_order_radius_m: float
    share: float


class NetworkBudget(ResidualRange):
    station_days: int
    factors: list[BudgetFactor]
    first_order_radius_m: float
    joint_low_m: float
    joint_high_m: float


class SlantRange(ResidualRange):
    elevation_deg: float


class IntervalEnds(Closed):
    """The weather as measured minus standard, and the residual."""

    pressure_low_hpa: float
    pressure_high_hpa: float
    temperature_low_k: float
    temperature_high_k: float
    vapour_pressure_low_hpa: float
    vapour_pressure_high_hpa: float
    residual_low_m: float
    residual_high_m: float


class MapStation(IntervalEnds):
    station: str
    lat_deg: float
    lon_deg: float


class MapTrial(Closed):
    """How far the map, made without a station, falls short of that station's own interval of the residual."""

    stations: int
    median_shortfall_m: float
    largest_shortfall_m: float
    station: str


class IntervalMap(Closed):
    date: str
    step_deg: float
    nodes: int
    west_deg: float
    narrowest_m: float
    widest_m: float
    meridians_deg: list[float]
    meridians_off_map_deg: list[float]
    stations: list[MapStation]
    left_out: MapTrial | None


class IntervalsAsked(Closed):
    """The study file's [intervals] table."""

    window_days: int
    window_coverage: float
    map_date: str | None
    map_window: str
    map_quantiles: str
    map_gap_km: float
    map_meridians_deg: list[float]


class Intervals(IntervalsAsked):
    reason: str | None
    """Why there is no interval."""
    stations_without_weather: int
    elevation_deg: float | None
    stations: dict[str, StationEnclosure]
    scenarios: list[ScenarioEnclosure]
    budget: NetworkBudget | None
    slant: list[SlantRange]
    shown_stations: list[str]
    map: IntervalMap | None
    map_reason: str | None
