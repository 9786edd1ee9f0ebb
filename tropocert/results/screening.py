"""The screening stage's part of results.json."""

from typing import Literal, NotRequired

from tropocert.results.base import Closed

Ruling = Literal["excluded", "kept", "review"]
#: "weather" stands for "points to real weather".
Pointer = Literal["fault", "weather", "inconclusive", "unavailable"]


class EvidenceRecord(Closed):
    points_to: Pointer
    text: str
    numbers: dict[str, float | None]


class DecisionRecord(Closed):
    station: str
    span: str
    decision: str
    reason: str
    name: str | None
    date: str | None
    rows: NotRequired[int]
    """The rows that it covers."""


class CaseRecord(Closed):
    """One station-day."""

    station: str
    date: str
    verdict: Ruling
    automatic_verdict: Ruling
    triggers: list[str]
    residual_m: float
    model: str
    suspect_epoch: str
    ground: str
    reasons: list[str]
    evidence: dict[str, EvidenceRecord]
    decisions: list[DecisionRecord]
    rows: int
    rows_excluded: int


class AgreementRecord(Closed):
    station: str
    product: str
    epochs_compared: int
    days_compared: int
    offset_m: float
    median_difference_m: float
    rms_difference_m: float
    p99_difference_m: float


class WeatherPairing(Closed):
    station: str
    distance_km: float
    height_difference_m: float
    pressure_is_derived: bool
    values_rejected: dict[str, int]


class StationScreening(Closed):
    days: int
    excluded_days: int
    open_reviews: int
    second_products: list[str]
    neighbours: list[str]
    weather: WeatherPairing | None


class Setting(Closed):
    """A value that a day sets. The latitudes are a group's, or null for the overall bound."""

    model: str
    value: Literal["beta", "sigma"]
    lat_min_deg: float | None
    lat_max_deg: float | None
    epoch: str


class BoundDay(Closed):
    station: str
    date: str
    verdict: Ruling
    sets: list[Setting]
    reasons: list[str]


class Screening(Closed):
    enabled: bool
    models: list[str]
    station_days: int
    excluded_days: int
    rows_excluded: int
    open_reviews: int
    cases: list[CaseRecord]
    decisions: list[DecisionRecord]
    agreement: list[AgreementRecord]
    without_second_product: list[str]
    without_weather: list[str]
    stations: dict[str, StationScreening]
    panels_left_out: NotRequired[int]
    bound_days: NotRequired[list[BoundDay]]
