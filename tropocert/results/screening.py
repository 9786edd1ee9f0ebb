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
    open: NotRequired[bool]
    """Whether part of it awaits a decision. A day that also holds a proven fault is "excluded" and open."""


class StationSpan(Closed):
    """Both ends are included."""

    station: str
    start: str
    end: str


class Effect(Closed):
    """A published number when this is the only undecided episode in the data, and when none is."""

    model: str
    quantity: str
    unit: str
    with_it: float
    without_it: float


class EpisodeRecord(Closed):
    """Consecutive days with one verdict, at one station or at several that share the event."""

    stations: list[str]
    start: str
    end: str
    verdict: Ruling
    matters: bool
    """Whether it is undecided, and a published number would be smaller without it."""
    spans: list[StationSpan]
    station_days: int
    rows_excluded: int
    signs: list[str]
    by_decision: bool
    residual_m: float
    """The largest, with its sign."""
    model: str
    station: str
    """With `suspect_epoch`, the place and time that `reason` speaks of."""
    suspect_epoch: str
    reason: str
    effects: list[Effect]
    effect: str
    """The same in words. Empty unless it is undecided."""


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
    episodes: NotRequired[list[EpisodeRecord]]
    """Those that matter come first."""
    panels_left_out: NotRequired[int]
    bound_days: NotRequired[list[BoundDay]]
